"""Consolidation of layered ground, with vertical drains and their smear zones."""
