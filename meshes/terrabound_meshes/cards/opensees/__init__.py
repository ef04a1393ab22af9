"""Collapse analyses for OpenSeesPy."""
