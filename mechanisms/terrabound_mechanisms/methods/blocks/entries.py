"""Its rows of the table of methods."""

from terrabound_mechanisms.methods.blocks.analysis import solve_blocks
from terrabound_mechanisms.methods.blocks.critical_blocks import NAME
from terrabound_mechanisms.methods.blocks.scope import BLOCK_FEATURES
from terrabound_mechanisms.methods.method import Method, no_objection

BLOCK_METHODS = (
    Method(NAME, "factor_of_safety", True, BLOCK_FEATURES, no_objection, solve_blocks),
    Method(NAME, "bearing_pressure", True, BLOCK_FEATURES, no_objection, solve_blocks),
)
