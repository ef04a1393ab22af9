"""Its rows of the table of methods."""

from terrabound_mechanisms.methods.method import Method

SLICE_METHODS: tuple[Method, ...] = ()
