"""Characteristic values and partial factors."""
