"""Reinforcement as a section holds it: discrete bars, and families smeared over a zone.

All forces are for one metre out of the plane. An unlimited strength is `math.inf`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.polylines import integral
from terrabound_mechanisms.ground.shapes import distances_across
from terrabound_mechanisms.ground.strips import Strips


@dataclass(frozen=True, eq=False)
class Bond:
    """The most force that reinforcement can shed to the soil for each metre of its length.

    It is linear between `stations` and constant past them. A station is `point · direction`, so one `Bond` serves a
    bar and the band of soil around it. For a bar the values are in kN/m for each metre run; for a family, in kN/m³.
    """

    stations: FloatArray
    values: FloatArray

    @classmethod
    def uniform(cls, value: float) -> Bond:
        """Return a bond that is the same everywhere."""
        return cls(np.zeros(1), np.array([float(value)]))

    def at(self, stations: FloatArray) -> FloatArray:
        """Return the bond at `stations`."""
        return np.asarray(np.interp(stations, self.stations, self.values))

    def between(self, start: FloatArray, end: FloatArray) -> FloatArray:
        """Return the force that the bond can build up from station `start` to station `end`."""
        return integral(self.stations, self.values, end) - integral(self.stations, self.values, start)

    def times(self, factor: float) -> Bond:
        """Return this bond, scaled."""
        return Bond(self.stations, self.values * factor)


@dataclass(frozen=True, eq=False)
class Bar:
    """One row of nails, or one sheet, from its head on the face to its tail in the ground. It takes tension only."""

    name: str
    kind: Literal["nail", "sheet"]
    head: FloatArray
    tail: FloatArray
    bond: Bond
    strength: float = math.inf  # kN/m
    head_strength: float = math.inf  # kN/m that the facing holds; 0 for a free end
    stiffness: float | None = None  # EA, in kN/m
    spacing: float = 1.0  # m between bars out of the plane, for cards that want the values of one bar

    @property
    def length(self) -> float:
        """The distance from head to tail."""
        return float(np.linalg.norm(self.tail - self.head))

    @property
    def direction(self) -> FloatArray:
        """The unit vector from head to tail."""
        return (self.tail - self.head) / self.length


@dataclass(frozen=True, eq=False)
class Family:
    """Parallel reinforcement smeared over `zone`, where it adds a stress `s e⊗e` with `-k σ0 <= s <= σ0`.

    Without a `bond` it never slips and carries its full strength up to the edge of the zone. With one, `s` starts
    from at most `head_strength` where e enters the zone, changes along e by at most the bond, and is zero where e
    leaves it. The zone may reach past the section into firm ground, where the bars still grip.
    """

    name: str
    zone: shapely.Geometry
    inclination: float  # degrees from +x to e, anticlockwise; e points from head to tail
    strength: float  # σ0, kPa
    compression_ratio: float = 0.0  # k
    bond: Bond | None = None
    head_strength: float = math.inf  # kPa
    modulus: float | None = None  # kPa, smeared
    kind: Literal["strips", "nail", "sheet"] = "strips"

    @classmethod
    def of_strips(cls, strips: Strips, name: str, zone: shapely.Geometry, inclination: float) -> Family:
        """Return `strips` filling `zone`, at `inclination` in the section's axes."""
        return cls(
            name, zone, inclination, strips.tensile_strength, strips.compression_ratio, modulus=strips.smeared_modulus
        )

    @property
    def direction(self) -> FloatArray:
        """The unit vector e."""
        angle = math.radians(self.inclination)
        return np.array([math.cos(angle), math.sin(angle)])

    def capacity(self, points: FloatArray) -> FloatArray:
        """Return the most tension, in kPa, that the family can carry at (n, 2) `points` inside its zone.

        It is the least of the bars' strength, pull-out behind the point, and head strength plus bond in front of it.
        """
        if self.bond is None:
            return np.full(len(points), self.strength)
        station = points @ self.direction
        to_head, to_tail = distances_across(self.zone, points, self.direction)
        pull_out = self.bond.between(station, station + to_tail)
        pull_through = self.head_strength + self.bond.between(station - to_head, station)
        return np.minimum(self.strength, np.minimum(pull_out, pull_through))
