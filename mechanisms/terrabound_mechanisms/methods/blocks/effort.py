"""How hard the search for blocks tries, by what the ground asks of it."""

from __future__ import annotations

import math
from typing import NamedTuple

from terrabound_mechanisms.methods.blocks.block_ground import BlockGround


class Effort(NamedTuple):
    """Gains are shares of the mechanism's value."""

    nodes: int  # of the first layout
    new_nodes: int  # that a later layout adds beside the lines of the last
    layout_rounds: int  # in which a layout takes up more lines
    steps: int  # in which its nodes then move
    worth_moving: float  # the gain of a later layout, for which its nodes are moved too
    worth_a_round: float  # the gain of both, for which there is yet another layout
    within_reach: float  # times that gain: a mechanism that is further above its rival will not catch up
    as_good: float  # what is given up for a mechanism with fewer blocks


_PLAIN = Effort(
    nodes=72,
    new_nodes=16,
    layout_rounds=3,
    steps=8,
    worth_moving=0.004,
    worth_a_round=0.012,
    within_reach=0.35,
    as_good=0.004,
)
_WITH_ROWS = _PLAIN._replace(new_nodes=25, worth_moving=-math.inf)
# A footing's fan needs many blocks, and its pressure gains more from them than a factor of safety does.
_FOOTING = _WITH_ROWS._replace(new_nodes=36, layout_rounds=4, within_reach=math.inf, as_good=0.002)
# Soil slides on each sheet and shears in the thin strips between them, which few nodes cannot follow.
_WITH_SHEETS = _WITH_ROWS._replace(nodes=130, new_nodes=60, layout_rounds=4)
_FOOTING_ON_GRIDS = _FOOTING._replace(nodes=150, new_nodes=90, steps=12, worth_a_round=0.004)


def effort_for(ground: BlockGround) -> Effort:
    """Return the effort that brings the blocks within about 3 % of the bounds on most such ground."""
    sheets = sum(contact.kind == "sheet" for contact in ground.contacts)
    if ground.footing:
        return _FOOTING_ON_GRIDS if sheets else _FOOTING
    if sheets > 1 and ground.unbroken is None:  # else only the edge of a load is searched
        return _WITH_SHEETS
    return _WITH_ROWS if ground.rows.bars or ground.section.families else _PLAIN
