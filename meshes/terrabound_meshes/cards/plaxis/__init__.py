"""Commands for PLAXIS 2D, to be run from its Commands runner."""
