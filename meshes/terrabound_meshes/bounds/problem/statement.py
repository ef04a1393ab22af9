"""What is to be bracketed, and the units in which it is solved."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.facing import REACH_OF_A_FACING
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.materials.criterion import ResistanceFactors
from terrabound_meshes.bounds.options import Quantity
from terrabound_meshes.bounds.problem.skin import Skin


@dataclass(frozen=True)
class Crack:
    """A tension crack at one place, in m. Its smooth faces may press on each other."""

    x: float
    top: float
    bottom: float
    water_level: float

    @property
    def line(self) -> FloatArray:
        """Its two ends, from below."""
        return np.array([[self.x, self.bottom], [self.x, self.top]])

    @property
    def points(self) -> FloatArray:
        """Its ends and any water level between them, from below."""
        levels = np.unique(np.clip([self.bottom, self.water_level, self.top], self.bottom, self.top))
        return np.column_stack([np.full(len(levels), self.x), levels])


@dataclass(frozen=True, eq=False)
class Problem:
    """A section and the quantity to bracket. The section's `families` are smeared, and its `lines` are not.

    Inside, each quantity is a resistance multiplier: the inverse of a factor of safety or of a load factor, the
    multiplier on the nails, or minus the bearing pressure. The larger it is, the more easily the ground stands. So by
    the theorems of limit analysis a stress field bounds it from above, and a mechanism from below.
    """

    section: Section
    quantity: Quantity
    guess: float | None = None  # of the quantity; it sets the units and starts the search
    density: float = 1.0  # of the nails as they are
    skin: Skin = field(default_factory=Skin)
    facing_reach: float = REACH_OF_A_FACING  # of the section's size: how far behind it a facing pushes on the soil
    joins_bands: bool = True  # whether a band whose head cannot balance it is one panel with its neighbour
    crack: Crack | None = None
    level_sides: tuple[float, ...] = ()  # the x of each cut side past which the stress field must go on for ever
    is_half: bool = False  # whether the section is the right half of a symmetric one

    @cached_property
    def origin(self) -> FloatArray:
        """The point from which lengths are measured, in units of the section's size."""
        return np.asarray(shapely.bounds(self.section.outline).reshape(2, 2).mean(axis=0))

    @cached_property
    def load_point(self) -> FloatArray:
        """The point at which the load of the footing meets its base, in the units of the problem."""
        assert self.section.footing is not None
        left, level, right, _ = shapely.bounds(self.section.footing.line)
        x = (left + right) / 2 + self.section.footing_load.eccentricity
        return np.asarray((np.array([x, level]) - self.origin) / self.section.size)

    @cached_property
    def stress(self) -> float:
        """The unit of stress, in kPa: about the largest that matters."""
        section = self.section
        weight = max(layer.soil.unit_weight for layer in section.layers) * section.size
        load = max([weight, *(load.pressure for load in section.loads)])
        cohesion = min((layer.soil.cohesion for layer in section.layers if layer.soil.cohesion), default=0.0)
        if self.quantity == "bearing_pressure":
            return max(load, self.guess / 4 if self.guess else cohesion) or 1.0
        return load or cohesion or 1.0

    def factors(self, resistance_multiplier: float) -> ResistanceFactors:
        """Return the factor on each resistance. To multiply all loads is the same as to divide all strengths."""
        if self.quantity == "factor_of_safety":
            return ResistanceFactors(
                resistance_multiplier,
                resistance_multiplier,
                bars=resistance_multiplier if self.section.reduces_reinforcement else 1.0,
            )
        if self.quantity == "load_factor":
            return ResistanceFactors(resistance_multiplier, cutoff=resistance_multiplier, bars=resistance_multiplier)
        if self.quantity == "required_density":
            left = 1 / self.section.required_factor
            bars = left if self.section.reduces_reinforcement else 1.0
            return ResistanceFactors(left, left, bars=bars, nails=resistance_multiplier)
        return ResistanceFactors()

    def value(self, resistance_multiplier: float) -> float:
        """Return the quantity at `resistance_multiplier`."""
        if self.quantity == "bearing_pressure":
            return -resistance_multiplier * self.stress
        if self.quantity == "required_density":
            return max(resistance_multiplier, 0.0) * self.density
        return 1 / resistance_multiplier if resistance_multiplier > 0 else math.inf

    def resistance_multiplier(self, value: float) -> float:
        """Return the multiplier at which the quantity is `value`."""
        if self.quantity == "bearing_pressure":
            return -value / self.stress
        if self.quantity == "required_density":
            return value / self.density
        return 1 / value if value > 0 else math.inf


def relative_gap(first: float, second: float) -> float:
    """Return the distance between two values, or two multipliers, over their mean."""
    if first == second:
        return 0.0
    return 2 * abs(first - second) / (abs(first) + abs(second)) if math.isfinite(first - second) else math.inf
