"""A footing by stress characteristics."""
