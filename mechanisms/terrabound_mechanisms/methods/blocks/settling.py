"""The last steps: a mechanism is made to close exactly, cut into blocks, and checked."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.methods.blocks.block_ground import BlockGround
from terrabound_mechanisms.methods.blocks.check import Checked, check
from terrabound_mechanisms.methods.blocks.cutting import cut_into_blocks
from terrabound_mechanisms.methods.blocks.enrichment import enriched
from terrabound_mechanisms.methods.blocks.layout import Layout
from terrabound_mechanisms.methods.blocks.refinement import Refinement

ALLOWANCE = 1e-4
"""The share by which the value is raised past the balance, so that the check finds a collapse."""

_CHORDS = 12
_FIRST_LIMIT, _LAST_LIMIT, _TIGHTER = 1e-2, 3e-6, 0.12  # on moving and bending. What does not close goes as its square.
_GENTLY = 0.5
_CLOSED = 2e-6  # of the greatest jump
_UNSEEN = 2e-7  # likewise: what a step may leave open, being linear in the moves and in the slips
_OPEN = "its jumps do not close"
_MOST_STEPS, _CORRECTIONS = 32, 3


def settled(section: Section, ground: BlockGround, layout: Layout) -> Checked | str:
    """Return the checked blocks of a layout in the whole `section`, or why they fail the check."""
    found = _settled(section, ground, layout)
    if found == _OPEN:
        # It may lack a line that hardly slips, and that was dropped as noise. So all lines are offered once more.
        found = _settled(section, ground, enriched(ground, layout, layout.nodes[:0]))
    return found


def _settled(section: Section, ground: BlockGround, layout: Layout) -> Checked | str:
    refinement, limit, mismatch = Refinement(ground, layout), _FIRST_LIMIT, 0.0
    fault, collapsing = "its work does not balance", None
    for _ in range(_CORRECTIONS):
        if (closed := _closed(refinement, limit, mismatch)) is None:
            return collapsing or _OPEN
        blocks, speed = cut_into_blocks(ground, closed)
        if not speed:
            return "nothing in it moves"
        checked, limit = check(section, blocks, closed.demand), _FIRST_LIMIT * _TIGHTER
        if checked.fault:
            fault = checked.fault
            continue
        surplus = checked.surplus * speed / (ground.stress * ground.size * (2 if ground.half else 1))
        if surplus >= 0:
            collapsing = checked
            if closed.demand.at_limit or surplus <= 3 * ALLOWANCE * refinement.sensitivity:
                break
        # The search integrates more roughly than the check, so it is told by how much they differ.
        mismatch = -refinement.margin - surplus
    return collapsing or fault


def _closed(refinement: Refinement, limit: float, mismatch: float) -> Layout | None:
    """Return the layout once steps within ever tighter limits have made it close, at the demand of the last."""
    tighter = _TIGHTER
    for _ in range(_MOST_STEPS):
        before = refinement.layout
        demand = before.demand
        refinement.tighten(limit)
        if not refinement.step(_CHORDS, mismatch + ALLOWANCE * refinement.sensitivity):
            return None
        # Another factor of safety turns every jump, which the next step must have room to follow.
        turning = abs(math.log(refinement.layout.demand.reduction / demand.reduction))
        balanced = abs(math.log(refinement.layout.demand.value / demand.value)) < ALLOWANCE / 2
        at_rest = balanced and limit * (limit + _change_of_slips(before, refinement.layout)) < _UNSEEN
        if (at_rest or limit <= max(_LAST_LIMIT, 20 * refinement.gap)) and refinement.gap < _CLOSED:
            return replace(refinement.layout, demand=demand)
        if turning > limit:  # the limit fell faster than the mechanism could follow
            tighter = _GENTLY
        limit = min(max(limit * tighter, turning, 10 * refinement.gap), 3 * _FIRST_LIMIT)
    return None


def _change_of_slips(before: Layout, after: Layout) -> float:
    """Return the greatest change in any line's amount, over the greatest amount; 1 if lines have been dropped."""
    if len(before.lines) != len(after.lines):
        return 1.0
    return float(np.abs(after.amounts - before.amounts).max() / np.abs(after.amounts).max())
