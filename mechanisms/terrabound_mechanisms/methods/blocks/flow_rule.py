"""Whether the jump across each side of a block obeys the flow rule, and what then resists it.

In ground of strength c + σ' tan φ, a slip δs must open by at least δs tan φ (associated flow).
A side has ground on both hands, and perhaps a contact between them. So there are two ways to take a jump (δs, δn):

1. All of the slip lies in one material. Any further opening, δn - δs tan φ, parts a second one against its tension.
2. The slip is shared with a second material of more friction, by just so much that the opening is used up.

Each is admissible, so the one that dissipates least is taken. Vectors are complex numbers, x + i y.
"""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.methods.blocks.block_sides import BlockSides
from terrabound_mechanisms.methods.blocks.demand import Demand
from terrabound_mechanisms.methods.blocks.moving_blocks import CHORD_ANGLE, ROUNDING, MovingBlocks
from terrabound_mechanisms.methods.blocks.slip_materials import NEVER, SlipMaterial, materials_beside

_MOST_WORK = NEVER * ROUNDING**3  # any more, and the jump lies in what cannot give way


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


class _Jump(NamedTuple):
    """The velocity of the left side less that of the right, at each point."""

    velocity: ComplexArray
    along: ComplexArray  # the unit vector of the side
    local: ComplexArray  # δs + i δn
    turning: FloatArray  # the most by which the turning of the two blocks changes the jump within the mechanism

    @property
    def slip(self) -> FloatArray:
        return np.abs(self.local.real)

    @property
    def opening(self) -> FloatArray:
        return self.local.imag


class _Way(NamedTuple):
    """One way to take the jump: where it is possible, and the shear and the tension that then resist it, in kPa."""

    possible: BoolArray
    shear: FloatArray
    tension: FloatArray


def resistance(section: Section, blocks: MovingBlocks, sides: BlockSides, demand: Demand) -> Resistance:
    """Return the least resistance with which the materials beside each point of `sides` can take its jump."""
    jump = _jump_across(blocks, sides)
    materials = materials_beside(section, blocks, sides, jump.velocity, demand)
    count = len(sides.point)
    nothing, no_force = np.zeros(count), np.zeros(count, dtype=complex)
    no_material, nowhere = np.zeros(count, dtype=np.int64), np.zeros(count, dtype=bool)
    best = Resistance(jump.local, no_material, nothing, no_force, nothing, no_force, no_force, nowhere, nothing)
    least_work = np.full(count, _MOST_WORK)
    for main, second in product(materials, repeat=2):
        for candidate in _resistances(jump, main, second):
            work = _work(jump, candidate)
            better = candidate.admissible & (work < least_work)
            best = Resistance._make(np.where(better, new, old) for new, old in zip(candidate, best, strict=True))
            least_work = np.where(better, work, least_work)
    return best


def _jump_across(blocks: MovingBlocks, sides: BlockSides) -> _Jump:
    along = np.sign(sides.step)
    velocity = blocks.velocity(sides.block, sides.point) - blocks.velocity(sides.other, sides.point)
    spin = np.abs(blocks.spin(sides.block) - blocks.spin(sides.other))
    extent = 2 * np.abs(sides.point - sides.point[:1]).max(initial=0.0)
    return _Jump(velocity, along, velocity / along, spin * extent)


def _resistances(jump: _Jump, main: SlipMaterial, second: SlipMaterial) -> list[Resistance]:
    """Return both ways to take a jump that slips in `main`, and opens any further in `second`."""
    # A chord of a spiral opens too little along one half, and too much along the other.
    tolerance = np.minimum(CHORD_ANGLE * np.abs(jump.local) * (1 + main.friction**2), jump.turning) + ROUNDING
    excess = jump.opening - main.friction * jump.slip
    may_slip = (excess >= -tolerance) & (main.cohesion < NEVER)
    further = np.where(excess > tolerance, excess, 0.0)
    share_of_opening = further / np.maximum(jump.opening, ROUNDING)
    pore_pressure = main.pore_pressure + (second.pore_pressure - main.pore_pressure) * share_of_opening
    strips = _stronger_where(further > 0, main.strips, second.strips)
    nails = _stronger_where(further > 0, main.nails, second.nails)
    return [
        Resistance(
            jump=jump.local,
            material=main.place,
            friction=main.friction,
            cohesion=-(way.shear * np.sign(jump.local.real) + 1j * way.tension) * jump.along,
            pore_pressure=pore_pressure,
            strips=strips,
            nails=nails,
            admissible=may_slip & way.possible,
            misfit=excess - further,
        )
        for way in (_slip_and_parting(main, second, share_of_opening), _shared_slip(jump, main, second, further))
    ]


def _slip_and_parting(main: SlipMaterial, second: SlipMaterial, share_of_opening: FloatArray) -> _Way:
    """D = c₁ δs + t₂ (δn - δs tan φ₁), where the tension t is c cot φ in Coulomb soil."""
    return _Way(np.ones(len(share_of_opening), dtype=bool), main.cohesion, second.tension * share_of_opening)


def _shared_slip(jump: _Jump, main: SlipMaterial, second: SlipMaterial, further: FloatArray) -> _Way:
    """D = c₁ δs₁ + c₂ δs₂, with δs₁ + δs₂ = δs and δs₁ tan φ₁ + δs₂ tan φ₂ = δn."""
    most_further = (second.friction - main.friction) * jump.slip  # with all of the slip in the second
    possible = further < most_further
    share_of_slip = np.divide(further, most_further, out=np.zeros(len(further)), where=possible)
    return _Way(possible, main.cohesion + (second.cohesion - main.cohesion) * share_of_slip, np.zeros(len(further)))


def _stronger_where(in_both: BoolArray, main: ComplexArray, second: ComplexArray) -> ComplexArray:
    """A jump that lies in both materials must stretch the smeared reinforcement of either."""
    return np.where(in_both & (np.abs(second) > np.abs(main)), second, main)


def _work(jump: _Jump, resisting: Resistance) -> FloatArray:
    """Return the dissipation, less the work of the pore pressure on the opening."""
    traction = resisting.cohesion + resisting.strips + resisting.nails
    return np.asarray(-(traction.conj() * jump.velocity).real - resisting.pore_pressure * jump.opening)
