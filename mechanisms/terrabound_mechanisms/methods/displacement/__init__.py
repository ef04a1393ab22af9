"""The displacement method for geosynthetic sheets, after Lemonnier, Soubra and Kastner (1998)."""
