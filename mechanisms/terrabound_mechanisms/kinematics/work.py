"""The forces on trial mechanisms, and the balance of their rates of work.

By the kinematic theorem, ground collapses if in any admissible mechanism the loads do more work than is dissipated.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from operator import add
from typing import NamedTuple

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray
from terrabound_mechanisms.kinematics.facing_forces import FacingResistance
from terrabound_mechanisms.kinematics.field_forces import FieldForces
from terrabound_mechanisms.kinematics.profile import Profile
from terrabound_mechanisms.kinematics.reinforcement_forces import (
    BARS,
    OTHER_ROWS,
    BondedStrips,
    NailDensity,
    RowResistance,
    Slip,
)
from terrabound_mechanisms.kinematics.soil_forces import FreeWater, crack_water, soil_forces
from terrabound_mechanisms.kinematics.spirals import Turning, cross
from terrabound_mechanisms.kinematics.wrenches import Wrench


class Strengths(NamedTuple):
    """For each candidate: the factor that divides the strength, and the one that multiplies the bond."""

    reduction: FloatArray
    bond: FloatArray


class Body(NamedTuple):
    """One rigid body of each candidate, with all forces on it but the friction of its slip lines."""

    motion: Turning
    forces: dict[str, Wrench]
    chord: ComplexArray  # of its outer slip line, from the lower end
    middle: ComplexArray  # of that chord
    stations: tuple[FloatArray, FloatArray]  # between which it reaches the surface


class WorkBalance(NamedTuple):
    """Rates of work, for each candidate. Friction does none, since every jump is inclined to its line at φ."""

    admissible: BoolArray
    unresisted: FloatArray  # of the loads, less that of the soil and the strips: what is left for nails or sheets
    resisted: FloatArray  # against the nails or sheets
    excess: FloatArray  # of the loads, less all resistance: positive in a collapse
    reducible: FloatArray  # roughly how much resistance is lost as the logarithm of the reduction grows by one
    unaided: BoolArray  # no nail or sheet resists


class Trial(NamedTuple):
    """Candidates, evaluated. With two bodies, `slip` holds all first lines, then all second, then all inner ones."""

    balance: WorkBalance
    bodies: tuple[Body, ...]
    slip: Slip
    inner: ComplexArray | None = None  # the middle of the line between two bodies


class Loading:
    """All that acts on the bodies in one section."""

    def __init__(self, profile: Profile) -> None:
        self.profile, section = profile, profile.section
        self._free_water = FreeWater(profile) if section.is_wet else None
        self._fields = FieldForces(profile) if section.is_wet or profile.cohesion_varies.any() else None
        self._strips = [BondedStrips(profile, family) for family in section.strips]
        self._bars = NailDensity(profile, section.smeared_nails) if section.smeared_nails else self.rows
        self._facing = FacingResistance(profile) if any(bar.facing is not None for bar in section.lines) else None
        self._reduces = section.reduces_reinforcement

    @cached_property
    def rows(self) -> RowResistance | None:
        """The nails or sheets one by one, if there are any."""
        return RowResistance(self.profile) if self.profile.section.bars else None

    def along(self, slip: Slip, reduction: FloatArray, rough: bool, cutting: int | None = None) -> dict[str, Wrench]:
        """Return the forces on the left of each slip line. If `cutting` is given, only that many lines can cut bars.

        If they may be `rough`, pore pressure and a cohesion that varies are summed without regard to their kinks.
        """
        forces = soil_forces(self.profile, slip.paths)
        if slip.paths.cracks is not None:
            forces["crack_water"] = crack_water(self.profile, slip.paths)
        if self._fields:
            for name, force in self._fields.along(slip.paths, rough).items():
                forces[name] = forces[name] + force if name in forces else force
        forces["cohesion"] = forces["cohesion"].times(1 / reduction)
        if self._strips:
            forces["strips"] = total(strips.force(slip) for strips in self._strips).times(self.share(reduction))
        if self._bars:
            cut = slip if cutting is None else slip._replace(paths=slip.paths.first(cutting))
            for name, pull in self._bars.forces(cut).items():
                padded = pull if cutting is None else pull.gathered(np.arange(cutting), slip.paths.count)
                forces[name] = padded.times(self.share(reduction))
        return forces

    def above(self, first: FloatArray, last: FloatArray) -> dict[str, Wrench]:
        """Return the forces on the surface between two stations that `along` leaves out."""
        return self._free_water.on_ground(first, last) if self._free_water else {}

    def with_facing(self, body: Body, strengths: Strengths) -> Body:
        """Return `body` with the pull of the rows through whose facing it comes out."""
        pulls = self._facing.forces(*body.stations, body.motion, strengths.bond) if self._facing else {}
        share = self.share(strengths.reduction)
        return body._replace(forces=body.forces | {n: body.forces[n] + pull.times(share) for n, pull in pulls.items()})

    def share(self, reduction: FloatArray) -> FloatArray | float:
        """Return the share of the reinforcement's resistance that a reduction leaves."""
        return 1 / reduction if self._reduces else 1.0

    def balance(self, bodies: Sequence[Body], friction: FloatArray, admissible: BoolArray) -> WorkBalance:
        """Sum the rates of work over `bodies`, whose slip lines have about the mobilised tan φ `friction`."""
        excess, resisted, reducible, fastest = np.zeros((4, len(friction)))
        sine = friction / np.sqrt(1 + friction * friction)
        for body in bodies:
            whole, speed = total(body.forces.values()), np.abs(body.motion.at(body.middle))
            excess += whole.work(body.motion)
            fastest = np.maximum(fastest, speed)
            if BARS in body.forces:
                resisted -= body.forces[BARS].work(body.motion)
            if self._reduces:
                reducible -= sum(
                    body.forces[name].work(body.motion) for name in ("strips", OTHER_ROWS) if name in body.forces
                )
            normal = np.abs(cross(body.chord, whole.force)) / (np.abs(body.chord) + 1e-300)
            size = np.abs(whole.force)
            pressing = np.maximum(normal, 0.2 * size) * sine + 1e-9 * size
            reducible += pressing * speed - body.forces["cohesion"].work(body.motion)
        reducible = np.abs(reducible + resisted * self._reduces) + 1e-200
        unaided = np.abs(resisted) <= 1e-10 * fastest * (self._bars.most if self._bars else 0.0)
        return WorkBalance(admissible, excess + resisted, resisted, excess, reducible, unaided)


def total(forces: Iterable[Wrench]) -> Wrench:
    """Return the resultant of one force or more."""
    return reduce(add, forces)
