"""Rigid blocks by discontinuity layout optimisation."""
