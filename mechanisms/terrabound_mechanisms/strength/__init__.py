"""The homogenised strength of reinforced soil, after de Buhan and Salençon (1990)."""
