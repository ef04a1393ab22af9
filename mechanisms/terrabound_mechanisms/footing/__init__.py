"""The bearing pressure of a strip footing."""
