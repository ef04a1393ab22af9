"""The last steps: a mechanism is made to close exactly, cut into blocks, and checked."""

from __future__ import annotations

from dataclasses import replace

from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.methods.blocks.block_ground import BlockGround
from terrabound_mechanisms.methods.blocks.check import Checked, check
from terrabound_mechanisms.methods.blocks.cutting import cut_into_blocks
from terrabound_mechanisms.methods.blocks.layout import Layout
from terrabound_mechanisms.methods.blocks.refinement import Refinement

ALLOWANCE = 1e-4
"""The share by which the value is raised past the balance, so that the check finds a collapse."""

_CHORDS = 12
_LIMITS = [1e-2, 2e-3, 2e-4, 1e-5, 1e-6]  # on moving and bending, in turn. What does not close goes as their square.
_CORRECTIONS = 3


def settled(section: Section, ground: BlockGround, layout: Layout) -> Checked | str:
    """Return the checked blocks of a layout in the whole `section`, or why they fail the check."""
    refinement, limits, mismatch = Refinement(ground, layout), _LIMITS, 0.0
    fault, collapsing = "its work does not balance", None
    for _ in range(_CORRECTIONS):
        for limit in limits:
            demand = refinement.layout.demand
            refinement.tighten(limit)
            if not refinement.step(_CHORDS, mismatch + ALLOWANCE * refinement.sensitivity):
                return "its jumps do not close"
        limits = _LIMITS[1:]
        if not refinement.closes:
            fault = "its jumps do not close"
            continue
        blocks, speed = cut_into_blocks(ground, replace(refinement.layout, demand=demand))
        if not speed:
            return "nothing in it moves"
        checked = check(section, blocks, demand)
        # The search integrates more roughly than the check, so it is told by how much they differ.
        surplus = checked.surplus * speed / (ground.stress * ground.size * (2 if ground.half else 1))
        if checked.fault:
            fault = checked.fault
            continue
        if surplus >= 0:
            collapsing = checked
            if demand.at_limit or surplus <= 3 * ALLOWANCE * refinement.sensitivity:
                break
        mismatch = -refinement.margin - surplus
    return collapsing or fault
