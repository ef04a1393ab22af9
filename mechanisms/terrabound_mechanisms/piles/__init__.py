"""Elastic buckling of a pile on layered springs, and its strongest taper."""
