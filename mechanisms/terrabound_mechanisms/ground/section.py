"""The plane-strain ground that footings, slopes, walls and drawings all become, and that every solver reads."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.errors import AnalysisError
from terrabound_mechanisms.ground.columns import VOID, Columns
from terrabound_mechanisms.ground.face import Face
from terrabound_mechanisms.ground.loads import Load
from terrabound_mechanisms.ground.polylines import between, left_to_right, straightened
from terrabound_mechanisms.ground.reinforcement import Bar, Family
from terrabound_mechanisms.ground.soil import Soil
from terrabound_mechanisms.ground.water import Water

Support = Literal["free", "fixed", "roller", "smooth_footing", "rough_footing"]

_STRAIGHT = 1e-9  # of the section's size: a corner that is nearer than this to a straight line is none


@dataclass(frozen=True, eq=False)
class Layer:
    """The polygon, or polygons, that one soil fills."""

    name: str
    soil: Soil
    polygon: shapely.Geometry

    def cohesion(self, points: FloatArray) -> FloatArray:
        """Return the cohesion at (n, 2) `points` of the layer, in kPa."""
        return np.full(len(points), self.soil.cohesion)

    def is_like(self, other: Layer) -> bool:
        """Return whether the two layers are one material, whatever their names."""
        return self is other or self.soil.material == other.soil.material


@dataclass(frozen=True, eq=False)
class Boundary:
    """A named part of the outline. Parts may overlap; a part that none names is free.

    A roller stops movement square to the boundary. A footing is rigid, level, and moves straight down.
    """

    name: str
    line: shapely.Geometry
    support: Support = "free"
    cut: bool = False  # the real ground goes on past this edge, so a mechanism must not reach it


@dataclass(frozen=True, eq=False)
class Section:
    """Soil, reinforcement, loads, water and supports in the plane, in the case's own coordinates, with y up.

    It is built from the input alone. Ground that goes on for ever is cut off far away; `domain.py` cuts a part to mesh.

    Nails and sheets appear twice: one by one in `bars`, and smeared in those `families` whose kind is not "strips".
    An analysis takes one form or the other, never both.
    """

    layers: tuple[Layer, ...]
    boundaries: tuple[Boundary, ...]
    size: float  # the height of the slope or the width of the footing: the scale of the problem
    families: tuple[Family, ...] = ()
    bars: tuple[Bar, ...] = ()
    loads: tuple[Load, ...] = ()
    water: Water | None = None
    seismic: float = 0.0  # acceleration of the soil along +x, as a share of g
    seismic_reverses: bool = False  # whether the earthquake must be tried the other way too
    corners: tuple[tuple[float, float], ...] = ()  # where the stress is singular: a footing's edge, a toe
    reduces_reinforcement: bool = False  # whether a factor of safety divides the reinforcement's resistance too
    surface: FloatArray | None = None  # the top of the ground from left to right, if it is one line with no overhang
    face: Face | None = None  # the main face, if the surface has one
    nails_are_smeared: bool = False  # the case gives a density, not rows: `bars` only stand for `smeared_nails`

    @cached_property
    def outline(self) -> shapely.Geometry:
        """All of the soil, as one shape."""
        return shapely.union_all([layer.polygon for layer in self.layers])

    @cached_property
    def columns(self) -> Columns:
        """The layers as vertical columns."""
        return Columns([layer.polygon for layer in self.layers])

    @cached_property
    def layer_corners(self) -> FloatArray:
        """The (n, 2) corners of all layers."""
        return shapely.get_coordinates([shapely.simplify(x.polygon, _STRAIGHT * self.size) for x in self.layers])

    @property
    def named_lines(self) -> tuple[Boundary | Load, ...]:
        """All parts of the outline that a mesh knows by name."""
        return (*self.boundaries, *self.loads)

    @property
    def main_face(self) -> Face:
        """The `face` of a section that must have one."""
        if self.face is None:
            raise AnalysisError("This ground has no face.")
        return self.face

    @property
    def footing(self) -> Boundary | None:
        """The base of the footing, if there is one."""
        return next((part for part in self.boundaries if part.support.endswith("footing")), None)

    @property
    def is_open(self) -> bool:
        """Whether the ground goes on past the outline. A drawing's does not."""
        return any(part.cut for part in self.boundaries)

    @cached_property
    def firm_level(self) -> float:
        """The y below which nothing shears; minus infinity where the ground goes on downwards."""
        cuts = [shapely.bounds(part.line) for part in self.boundaries if part.cut]
        bottom = float(shapely.bounds(self.outline)[1])
        return -math.inf if any(top <= bottom + _STRAIGHT * self.size for *_, top in cuts) else bottom

    @property
    def acceleration(self) -> FloatArray:
        """The body force over the unit weight: gravity and the earthquake."""
        return np.array([self.seismic, -1.0])

    @property
    def strips(self) -> tuple[Family, ...]:
        """The families that never slip, and have no rows."""
        return tuple(family for family in self.families if family.kind == "strips")

    @property
    def smeared_nails(self) -> Family | None:
        """The nails, if given as a density. The corners of their zone are toe, lowest tail, highest tail and crest."""
        return next(family for family in self.families if family.kind == "nail") if self.nails_are_smeared else None

    def fills(self, family: Family) -> bool:
        """Return whether `family` reinforces all of the ground."""
        return bool(shapely.area(shapely.difference(self.outline, family.zone)) <= _STRAIGHT * self.size**2)

    def layer_at(self, points: FloatArray) -> IntArray:
        """Return the place in `layers` of the soil at (n, 2) `points` in the ground or on its outline."""
        return np.asarray(np.maximum(self.columns.layers, 0)[self.columns.nearest_stratum(*points.T)])

    def cohesion(self, points: FloatArray, layers: IntArray | None = None) -> FloatArray:
        """Return the cohesion at (n, 2) `points`, in kPa. `layers` settles the soil of points on a boundary."""
        layers = self.layer_at(points) if layers is None else layers
        values = np.empty(len(points))
        for index in np.unique(layers):
            values[layers == index] = self.layers[index].cohesion(points[layers == index])
        return values

    @cached_property
    def frictions(self) -> FloatArray:
        """The tan φ of each layer."""
        return np.tan(np.radians([layer.soil.friction_angle for layer in self.layers]))

    @cached_property
    def unit_weights(self) -> FloatArray:
        """The total unit weight of each layer, in kN/m³."""
        return np.array([layer.soil.unit_weight for layer in self.layers])

    def overburden(self, points: FloatArray) -> FloatArray:
        """Return the weight of the soil above each of (n, 2) `points`, in kPa, without any surcharge."""
        weights = np.where(self.columns.layers == VOID, 0.0, self.unit_weights[self.columns.layers])
        cover = np.maximum(self.columns.tops(points[:, 0]) - points[:, 1], 0.0)
        return np.asarray(np.diff(weights, prepend=0.0, append=0.0) @ cover)

    def surface_traction(self, x: FloatArray) -> FloatArray:
        """Return the (n, 2) force of all loads for each horizontal metre at `x`, in kPa."""
        return sum((load.traction(x) * load.covers(x)[:, None] for load in self.loads), np.zeros((len(x), 2)))

    def pore_pressure(self, points: FloatArray) -> FloatArray:
        """Return the pore pressure at (n, 2) `points` in the soil, positive in compression."""
        if self.water is not None and self.water.pore_pressure_ratio is not None:
            return self.water.pore_pressure_ratio * self.overburden(points)
        return self.water_pressure(points)

    def water_pressure(self, points: FloatArray) -> FloatArray:
        """Return the pressure of free water at (n, 2) `points` on the outline."""
        return self.water.pressure(points) if self.water else np.zeros(len(points))

    def vertical_effective_stress(self, points: FloatArray) -> FloatArray:
        """Return σ'v at (n, 2) `points`: soil, loads and free water straight above each, less its pore pressure."""
        x = points[:, 0]
        free_water = self.water_pressure(np.column_stack([x, self.columns.tops(x)[0]]))
        return self.overburden(points) - self.surface_traction(x)[:, 1] + free_water - self.pore_pressure(points)

    @cached_property
    def pore_pressure_kinks(self) -> list[FloatArray]:
        """Polylines between which, within one layer, the pore pressure and that of free water are linear."""
        if self.water is None:
            return []
        if self.water.table is None:
            return self._uprights(self.layer_corners)  # the weight of the soil above has a kink under each corner
        left, _, right, _ = shapely.bounds(self.outline)
        table = straightened(between(left_to_right(self.water.table), left - self.size, right + self.size))
        return [table, *self._uprights(table)]

    def _uprights(self, points: FloatArray) -> list[FloatArray]:
        """Return a line from the highest of `points` at each x down to the base."""
        left, bottom, right, top = shapely.bounds(self.outline)
        inside = points[(points[:, 0] > left) & (points[:, 0] < right) & (points[:, 1] > bottom)]
        highest = {x: min(y, top) for x, y in inside[np.argsort(inside[:, 1])]}
        return [np.array([[x, bottom], [x, y]]) for x, y in highest.items()]
