"""How hard the search for blocks tries, by what the ground asks of it."""

from __future__ import annotations

import math
from typing import NamedTuple

from terrabound_mechanisms.methods.blocks.block_ground import BlockGround


class Effort(NamedTuple):
    """The defaults suit a slope. Gains are shares of the mechanism's value."""

    nodes: int = 72  # of the first layout
    later_layouts: int = 4  # at most
    new_nodes: int = 20  # that each of those adds beside the lines of the last
    in_fans: int = 12  # of the new nodes, at most, lie where the fan of a footing would pass into another soil
    halved: int = 8  # of those lines get a node in their middle, and then as many of the halves
    layout_rounds: int = 3  # in which a layout takes up more lines
    steps: int = 8  # in which its nodes then move
    worth_a_round: float = 0.012  # the gain of both, for which there is yet another layout
    within_reach: float = 0.35  # times that gain: a mechanism that is further above its rival will not catch up
    as_good: float = 0.004  # what is given up for a mechanism with fewer blocks


_THOROUGH = Effort(halved=14, layout_rounds=4)
# A footing's fan needs many blocks, and its pressure gains more from them than a factor of safety does.
_FOOTING = _THOROUGH._replace(new_nodes=36, worth_a_round=0.01, within_reach=math.inf, as_good=0.002)
# Soil slides on each sheet and shears in the thin strips between them, which few nodes cannot follow.
_WALL_WITH_SHEETS = _THOROUGH._replace(nodes=130, new_nodes=60)
_FOOTING_ON_GRIDS = _FOOTING._replace(nodes=150, new_nodes=90, steps=12, worth_a_round=0.004)
# Each pad is a small footing, and so is the soil that squeezes out under each row.
_ROUND_THE_HEADS = Effort(nodes=110, new_nodes=40, halved=14, within_reach=math.inf)


def effort_for(ground: BlockGround, is_guided: bool) -> Effort:
    """Return the effort for some ground. A search that `is_guided` is told beforehand where the soil shears."""
    sheets = sum(contact.kind == "sheet" for contact in ground.contacts)
    is_edge_of_a_load = ground.unbroken is not None
    if is_guided and ground.loose_rows and not is_edge_of_a_load:
        return _ROUND_THE_HEADS
    if sheets < (1 if ground.footing else 2) or is_edge_of_a_load:
        return _FOOTING if ground.footing else Effort()
    among_sheets = _FOOTING_ON_GRIDS if ground.footing else _WALL_WITH_SHEETS
    # Nodes in the right places may be fewer, and leave little for more layouts to gain.
    return among_sheets._replace(nodes=100, later_layouts=1) if is_guided else among_sheets
