"""Geosynthetic sheets: the variational displacement method of Lemonnier, Soubra and Kastner (1998)."""
