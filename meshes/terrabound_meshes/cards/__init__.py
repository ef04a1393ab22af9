"""Material cards and decks, one module for each FE code."""
