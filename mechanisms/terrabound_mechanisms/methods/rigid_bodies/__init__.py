"""Rigid bodies on planes, circles and log-spirals, after Gässler (1988)."""
