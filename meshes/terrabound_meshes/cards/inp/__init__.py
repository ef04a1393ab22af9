"""Keyword decks for Abaqus and CalculiX."""
