"""Reinforcement as a section holds it: single rows, and families smeared over a zone.

All forces are for one metre out of the plane. An unlimited strength is `math.inf`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.geometry.shapes import across, distances_across
from terrabound_mechanisms.materials.fibres import Fibres
from terrabound_mechanisms.materials.sheet_types import SheetProduct
from terrabound_mechanisms.materials.strips import Strips
from terrabound_mechanisms.numerics.quadrature import integral

RowKind = Literal["nail", "sheet", "anchor"]

LIMITS = ("pull-out", "strength", "head")
"""What may limit the tension of a row, in the order of `tension_limits`."""

OVERHANG = 0.15
"""Of the section's size: a band of facing that reaches further than this to one side of its head is a long one."""

_OFF_CENTRE, _AT_THE_END = 0.2, 0.03  # of a band, from either end


def tension_limits(
    bond_behind: FloatArray, strength: FloatArray | float, head_strength: FloatArray | float, bond_in_front: FloatArray
) -> FloatArray:
    """Return the three `LIMITS` on the tension at points of a row, along a new first axis. The least is its capacity.

    They are the bond between the point and the tail, the bar's own strength, and the head plus the bond in front.
    """
    return np.array(np.broadcast_arrays(bond_behind, strength, head_strength + bond_in_front))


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


@dataclass(frozen=True)
class Interface:
    """The shear strength of each face of a sheet: `adhesion + σn' friction`. Soil may slide along it."""

    adhesion: float  # kPa
    friction: float  # tan δ

    def factored(self, factor: float) -> Interface:
        """Return this interface, divided by a partial factor."""
        return Interface(self.adhesion / factor, self.friction / factor)


@dataclass(frozen=True, eq=False)
class Bar:
    """One row of nails or anchors, or one sheet, from its head to its tail in the ground. It takes tension only."""

    name: str
    kind: RowKind
    head: FloatArray
    tail: FloatArray
    bond: Bond
    strength: float = math.inf  # kN/m
    head_strength: float = math.inf  # kN/m that the facing holds; 0 for a free end
    stiffness: float | None = None  # EA, in kN/m
    spacing: float = 1.0  # m between bars out of the plane, for cards that want the values of one bar
    facing: FloatArray | None = None  # the (n, 2) band of the face, from below, over which the head's force is spread
    interface: Interface | None = None  # on which soil may slide along a sheet; `bond` limits its pull-out
    product: SheetProduct | None = None  # of a sheet, for the checks of a code
    diameter: float | None = None  # m, of the grouted hole, for cards
    yield_strength: float | None = None  # kPa, of a nail's steel, for codes whose factors go by its grade
    on_pad: bool = False  # whether its `facing` is a pad, with the face bare beside it

    @property
    def length(self) -> float:
        """The distance from head to tail."""
        return float(np.linalg.norm(self.tail - self.head))

    @property
    def direction(self) -> FloatArray:
        """The unit vector from head to tail."""
        return (self.tail - self.head) / self.length

    @property
    def inclination(self) -> float:
        """The angle of `direction`, in degrees anticlockwise from +x."""
        x, y = self.direction
        return math.degrees(math.atan2(y + 0.0, x))

    def factored(self, bond: float, strength: float) -> Bar:
        """Return the row with its bond divided by one partial factor, and its strengths by another."""
        limits = self.strength / strength, self.head_strength / strength
        design, interface = self.bond.times(1 / bond), self.interface and self.interface.factored(bond)
        gripping = replace(self, bond=design, interface=interface, product=self.product and self.product.factored(bond))
        return replace(gripping, strength=limits[0], head_strength=limits[1])


def needs_neighbour(bar: Bar, band: FloatArray, size: float) -> bool:
    """Return whether the `band` of `bar` is kept from tipping by the next, since its head is near one end.

    A continuous facing does that over a short reach. Over a long one, for a section of that `size`, it would be a
    cantilever that nobody has checked. So a long band may tip, unless its head is at the very end and holds nothing.
    """
    foot, head, top = across(bar.direction, np.array([band[0], bar.head, band[-1]]))
    width = abs(top - foot)
    inside = width / 2 - abs(head - (foot + top) / 2)
    return bool(inside <= width * (_OFF_CENTRE if width - inside <= OVERHANG * size else _AT_THE_END))


class RowCapacities:
    """The capacity of many rows, at many points at once."""

    def __init__(self, bars: Sequence[Bar]) -> None:
        self.lengths = np.array([bar.length for bar in bars])
        self._strengths = np.array([[bar.strength, bar.head_strength] for bar in bars]).T
        # The rows lie end to end in one table, so that one look-up serves all.
        self._starts = np.concatenate([[0.0], np.cumsum(self.lengths)])
        knots, bonds = [], []
        for bar, start, end in zip(bars, self._starts, self._starts[1:], strict=False):
            head = float(bar.head @ bar.direction)
            inner = (bar.bond.stations > head) & (bar.bond.stations < head + bar.length)
            ends = bar.bond.at(head + bar.length * np.array([1e-12, 1 - 1e-12]))
            knots.append([start, *np.minimum(start + (bar.bond.stations[inner] - head), end), end])
            bonds.append([ends[0], *bar.bond.values[inner], ends[1]])
        self._knots, self._bonds = np.concatenate(knots), np.concatenate(bonds)
        self._totals = integral(self._knots, self._bonds, self._starts)
        self.most = float(np.minimum(np.diff(self._totals), self._strengths[0]).sum())  # of all rows together

    def limits(self, row: IntArray, distance: FloatArray, bond: FloatArray | float = 1.0) -> FloatArray:
        """Return (3, n) `tension_limits` at a `distance` from the head of each `row`, with `bond` times its bond."""
        so_far = integral(self._knots, self._bonds, self._starts[row] + distance)
        behind, in_front = bond * (self._totals[row + 1] - so_far), bond * (so_far - self._totals[row])
        strength, head_strength = self._strengths.take(row, axis=1)
        return np.asarray(np.maximum(tension_limits(behind, strength, head_strength, in_front), 0.0))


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
    is_bond_assumed: bool = False  # it never slips, and the case does not say so

    @classmethod
    def of_strips(cls, strips: Strips, name: str, zone: shapely.Geometry, inclination: float) -> Family:
        """Return `strips` filling `zone`, at `inclination` in the section's axes."""
        strength, modulus, assumed = strips.tensile_strength, strips.smeared_modulus, not strips.perfect_bond
        return cls(
            name, zone, inclination, strength, strips.compression_ratio, modulus=modulus, is_bond_assumed=assumed
        )

    @property
    def direction(self) -> FloatArray:
        """The unit vector e."""
        angle = math.radians(self.inclination)
        return np.array([math.cos(angle), math.sin(angle)])

    @cached_property
    def fibres(self) -> Fibres:
        """The family as a part of a material: without its zone and its bond."""
        return Fibres.inclined(self.inclination, self.strength, self.compression_ratio, self.modulus)

    def capacity(self, points: FloatArray) -> FloatArray:
        """Return the most tension, in kPa, that the family can carry at (n, 2) `points` inside its zone."""
        if self.bond is None:
            return np.full(len(points), self.strength)
        station = points @ self.direction
        to_head, to_tail = distances_across(self.zone, points, self.direction)
        behind, in_front = self.bond.between(station, station + to_tail), self.bond.between(station - to_head, station)
        return np.asarray(tension_limits(behind, self.strength, self.head_strength, in_front).min(axis=0))

    def factored(self, bond: float, strength: float) -> Family:
        """Return the family with its bond divided by one partial factor, and its strengths by another."""
        design = self.bond.times(1 / bond) if self.bond else None
        return replace(
            self, bond=design, strength=self.strength / strength, head_strength=self.head_strength / strength
        )
