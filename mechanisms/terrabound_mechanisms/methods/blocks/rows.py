"""Its rows of the table of methods."""

from terrabound_mechanisms.methods.method import Method

BLOCK_METHODS: tuple[Method, ...] = ()
