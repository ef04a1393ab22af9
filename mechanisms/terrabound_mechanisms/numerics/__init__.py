"""Optimisers, a root finder and quadrature, each for many problems at once."""
