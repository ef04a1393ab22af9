"""Reliability: distributions, the first-order method and importance sampling, for any limit state."""
