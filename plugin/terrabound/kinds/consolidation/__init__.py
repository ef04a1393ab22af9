"""Consolidation of level ground under a wide load, with or without vertical drains."""
