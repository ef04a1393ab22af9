"""The mechanisms and the stress field of a strip footing."""
