"""Whether the jump across each side of a block obeys the flow rule, and what then resists it.

In soil of strength c + σ' tan φ, a slip δs must open by δn >= δs tan φ. It dissipates c δs, and c cot φ for each unit
of any further opening. Between two materials the jump may lie in either, or partly in each.
"""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.plane import as_complex, as_points
from terrabound_mechanisms.methods.blocks.block_sides import IN_SOIL, Sides
from terrabound_mechanisms.methods.blocks.demand import Demand
from terrabound_mechanisms.methods.blocks.geometry import HAIR, within
from terrabound_mechanisms.methods.blocks.moving_blocks import CHORD_ANGLE, MovingBlocks
from terrabound_mechanisms.methods.blocks.outline import ROLLER, ROUGH_FOOTING, SMOOTH_FOOTING, crack_pressure
from terrabound_mechanisms.methods.blocks.reinforcement import PlacedRows, smeared_families

CONTACTS = ("roller", "footing", "sheet", "tension crack")
"""What a slip may lie in besides the layers, whose places come first."""

_ROUNDING = 1e-5  # of the greatest speed: a smaller misfit is none
_NEVER = 1e30  # kPa: the strength of what cannot give way


class Material(NamedTuple):
    """What each side may slip in. Cohesion and friction are those mobilised."""

    place: IntArray
    cohesion: FloatArray
    friction: FloatArray
    tension: FloatArray
    pore_pressure: FloatArray
    strips: ComplexArray  # the force of smeared strips on the left side, in kPa
    nails: ComplexArray  # likewise


class Resistance(NamedTuple):
    """For each point of the sides: the jump, and the tractions on the left side besides friction."""

    jump: ComplexArray  # slip + i opening
    material: IntArray
    friction: FloatArray
    cohesion: ComplexArray
    pore_pressure: FloatArray
    strips: ComplexArray
    nails: ComplexArray
    admissible: BoolArray
    misfit: FloatArray  # the opening that a chord has beyond the flow rule, where it stands for a spiral


def resistance(section: Section, blocks: MovingBlocks, sides: Sides, demand: Demand) -> Resistance:
    """Return the least resistance with which the materials beside each point can take its jump."""
    along = np.sign(sides.step)
    whole = blocks.velocity(sides.block, sides.point) - blocks.velocity(sides.other, sides.point)
    jump = whole / along
    slip, opening, speed = np.abs(jump.real), jump.imag, np.abs(jump)
    turning = (
        np.abs(blocks.spin(sides.block) - blocks.spin(sides.other))
        * np.abs(sides.point - sides.point[:1]).max(initial=0.0)
        * 2
    )
    materials = _materials(section, blocks, sides, whole, demand)
    none = np.zeros(len(slip))
    least = np.full(len(slip), _NEVER * _ROUNDING**3)
    best = Resistance._make(
        [
            jump,
            *(np.zeros(len(slip), dtype=kind) for kind in (int, float, complex, float, complex, complex, bool, float)),
        ]
    )
    for main, second in product(materials, repeat=2):
        # A chord of a spiral opens too little along one half, and too much along the other.
        slack = np.minimum(CHORD_ANGLE * speed * (1 + main.friction**2), turning) + _ROUNDING
        excess = opening - main.friction * slip
        further = np.where(excess > slack, excess, 0.0)
        steeper = np.maximum(second.friction - main.friction, 1e-100)
        shared = further < steeper * slip
        for in_second, parted, possible in ((none, further, True), (further * shared / steeper, none, shared)):
            shear = main.cohesion + (second.cohesion - main.cohesion) * in_second / (slip + 1e-100)
            cohesion = shear * np.sign(jump.real) + 1j * second.tension * (parted > 0)
            water = main.pore_pressure + (second.pore_pressure - main.pore_pressure) * further / np.maximum(
                opening, _ROUNDING
            )
            strips, nails = (
                np.where((further > 0) & (np.abs(b) > np.abs(a)), b, a)
                for a, b in zip(main[-2:], second[-2:], strict=True)
            )
            cohesion = np.where(
                parted > 0, cohesion.real + 1j * cohesion.imag * parted / np.maximum(opening, _ROUNDING), cohesion
            )
            work = (cohesion.conj() * jump).real - water * opening - ((strips + nails).conj() * whole).real
            better = possible & (excess >= -slack) & (work < least) & (main.cohesion < _NEVER)
            found = (main.place, main.friction, -cohesion * along, water, strips, nails, better, excess - further)
            for kept, new in zip(best[1:], found, strict=True):
                kept[better] = new[better]
            least = np.where(better, work, least)
    return best


def _materials(
    section: Section, blocks: MovingBlocks, sides: Sides, jump: ComplexArray, demand: Demand
) -> list[Material]:
    """Return the soil on the left, the soil on the right, and any contact between them."""
    left, right = (_soil(section, sides, beside, jump, demand) for beside in (sides.left, sides.right))
    count, first = len(jump), len(section.layers)
    place, (cohesion, tension), friction = np.full(count, first), np.full((2, count), _NEVER), np.zeros(count)
    pore_pressure = np.where(left.cohesion < _NEVER, left.pore_pressure, right.pore_pressure)
    cohesion[np.isin(sides.support, (ROLLER, SMOOTH_FOOTING))] = 0.0
    under_footing = np.isin(sides.support, (SMOOTH_FOOTING, ROUGH_FOOTING))
    place[under_footing], tension[under_footing] = first + CONTACTS.index("footing"), 0.0
    rows, hair = PlacedRows(section, blocks.sheets_above), HAIR * section.size
    for bar, head, along, shift in zip(rows.bars, rows.heads, rows.along, rows.shifts, strict=True):
        local = (sides.point - head) / along
        on_it = (np.abs(local.imag) < hair / 2) & (np.abs(local.real - bar.length / 2) < bar.length / 2)
        on_it &= np.abs((np.sign(sides.step) / along).imag) < CHORD_ANGLE
        # The row stays with the soil on one side, so that soil cannot slip here.
        stays_left = (shift / sides.step).imag > 0
        left.cohesion[on_it & stays_left] = right.cohesion[on_it & ~stays_left] = _NEVER
        if bar.interface:
            adhesion, tangent = bar.interface.adhesion, bar.interface.friction
            place[on_it], tension[on_it] = first + CONTACTS.index("sheet"), adhesion / tangent if tangent else _NEVER
            cohesion[on_it], friction[on_it] = adhesion / demand.reduction, tangent / demand.reduction
    if blocks.crack is not None and section.crack is not None:
        cracked = (np.abs(sides.point.real - blocks.crack) < hair / 2) & (
            np.abs(sides.step.real) < HAIR * np.abs(sides.step)
        )
        cracked &= section.depth_below_surface(as_points(sides.point)) < section.crack.depth
        place[cracked], cohesion[cracked], friction[cracked], tension[cracked] = (
            first + CONTACTS.index("tension crack"),
            0,
            0,
            0,
        )
        pore_pressure[cracked] = crack_pressure(section, as_points(sides.point[cracked]))
        for soil in (left, right):
            soil.cohesion[cracked] = soil.tension[cracked] = _NEVER
    buried = sides.support == IN_SOIL
    contact = Material(place, cohesion, friction, tension, pore_pressure, left.strips * buried, left.nails * buried)
    return [left, right, *[contact] * bool(np.any(np.minimum(cohesion, tension) < _NEVER))]


def _soil(section: Section, sides: Sides, beside: ComplexArray, jump: ComplexArray, demand: Demand) -> Material:
    points, layers = as_points(sides.point), section.layer_at(as_points(beside))
    cohesion, friction, there = (
        section.cohesion(points, layers),
        section.frictions[layers],
        within(section.outline, beside),
    )
    tension = np.divide(cohesion, friction, out=np.full(len(points), _NEVER), where=there & (friction > 0))
    pulls = {kind: np.zeros(len(points), dtype=complex) for kind in ("strips", "rows")}
    for family in smeared_families(section, demand):
        inside, along = within(family.zone, beside), complex(as_complex(family.direction))
        width = (along / np.sign(sides.step[inside])).imag
        stretched = width * (jump[inside] / along).real > 0
        stress = family.capacity(
            as_points(sides.point[inside] + (beside - sides.left)[inside] + (sides.left - sides.right)[inside] / 2)
        )
        stress = stress * np.where(stretched, 1.0, -family.compression_ratio) * demand.reinforcement(section)
        share = demand.nails if family.kind == "nail" else 1.0
        pulls["strips" if family.kind == "strips" else "rows"][inside] -= share * stress * width * along
    mobilised = np.where(there, cohesion / demand.reduction, _NEVER), friction / demand.reduction
    return Material(layers, *mobilised, tension, section.pore_pressure(points, layers), pulls["strips"], pulls["rows"])
