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
from terrabound_mechanisms.methods.blocks.layout import SlipLayout
from terrabound_mechanisms.methods.blocks.normal_position import NormalPosition
from terrabound_mechanisms.methods.blocks.refinement import Refinement

ALLOWANCE = 1e-4
"""The share by which the value is raised past the balance, so that the check finds a collapse."""

_CHORDS = 12
_FIRST_LIMIT, _MOST_LIMIT, _TIGHTER = 1e-2, 3e-2, 0.12  # on moving and bending
_ROOM = 3  # times what is left to close, which a limit must allow
_MOVE_PENALTY, _EASIER = 0.02, 4  # the price of a move as a share of that of a gap, and what divides it if too high
_PATIENCE = 4  # steps with a gap, in which it must halve
_CLOSED = 2e-6  # of the greatest jump
_UNSEEN = 2e-7  # likewise: what a step may leave open, being linear in the moves and in the slips
_LINE_PRICE = 1e-4  # of the value, on further lines: no more of them are taken than the closure needs
_OPEN = "its jumps do not close"
_MOST_STEPS, _CORRECTIONS = 32, 3


def settled(section: Section, ground: BlockGround, layout: SlipLayout, position: NormalPosition) -> Checked | str:
    """Return the checked blocks of a layout in the real `section`, or why they fail the check."""
    found = _settled(section, ground, layout, position)
    if found == _OPEN:
        # A line that touches the floor of its soil cannot turn into it, and may need another beside it to close.
        found = _settled(section, ground, enriched(ground, layout), position, _LINE_PRICE)
    return found


def _settled(
    section: Section, ground: BlockGround, layout: SlipLayout, position: NormalPosition, line_price: float = 0.0
) -> Checked | str:
    refinement, limit, mismatch = Refinement(ground, layout, line_price=line_price), _FIRST_LIMIT, 0.0
    collapsing = None
    for _ in range(_CORRECTIONS):
        if (closed := _closed(refinement, limit, mismatch)) is None:
            return collapsing or _OPEN
        blocks, speed = cut_into_blocks(ground, closed, position)
        if not speed:
            return "nothing in it moves"
        checked, limit = check(section, blocks, closed.demand), _FIRST_LIMIT * _TIGHTER
        if checked.fault:
            return collapsing or checked.fault
        surplus = checked.surplus * speed / (ground.stress * ground.size * (2 if ground.half else 1))
        if surplus >= 0:
            collapsing = checked
            if closed.demand.at_limit or surplus <= 3 * ALLOWANCE * refinement.sensitivity:
                break
        # The search integrates more roughly than the check, so it is told by how much they differ.
        mismatch = -refinement.margin - surplus
    return collapsing or "its work does not balance"


def _closed(refinement: Refinement, limit: float, mismatch: float) -> SlipLayout | None:
    """Return the layout once it closes and balances, at the demand of the last step.

    Each move opens the jumps by its square. So only the first step, which measures the sensitivity, still sharpens the
    mechanism. The others pay for their moves, and so make no more of them than the closure needs.
    """
    move_penalty, gaps = _MOVE_PENALTY, []
    for _ in range(_MOST_STEPS):
        before, sensitivity = refinement.layout, refinement.sensitivity
        refinement.tighten(limit)
        if not refinement.step(_CHORDS, mismatch + ALLOWANCE * sensitivity, move_penalty if sensitivity else 0.0):
            return None
        after = refinement.layout
        unseen = refinement.moved * (limit + _change_of_slips(before, after))
        if refinement.gap >= _CLOSED:
            gaps.append(refinement.gap)
            if len(gaps) > _PATIENCE and gaps[-1] > gaps[-_PATIENCE] / 2:
                return None
            if refinement.moved < limit / 2:  # it had room, and found the gap cheaper
                move_penalty /= _EASIER
            limit = min(max(_ROOM * limit, 10 * refinement.gap), _MOST_LIMIT)
        elif unseen < _UNSEEN and abs(math.log(after.demand.value / before.demand.value)) < ALLOWANCE / 2:
            return replace(after, demand=before.demand)
        else:
            # Another factor of safety turns every jump, which the next step must have room to follow.
            turning = abs(math.log(after.demand.reduction / before.demand.reduction))
            limit = min(max(limit * _TIGHTER, _ROOM * turning, _ROOM * unseen), limit)
    return None


def _change_of_slips(before: SlipLayout, after: SlipLayout) -> float:
    """Return the greatest change in any line's amount, over the greatest amount; 1 if lines have been dropped."""
    if len(before.lines) != len(after.lines):
        return 1.0
    return float(np.abs(after.amounts - before.amounts).max() / np.abs(after.amounts).max())
