"""Soil nails: their inputs, their layout, and the two-body mechanisms of Gässler (1988)."""
