"""The plane-strain problem that footings, slopes, walls and users' own geometry all become."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.loads import Water
from terrabound_mechanisms.ground.polylines import height_at, left_to_right
from terrabound_mechanisms.ground.reinforcement import Bar, Family
from terrabound_mechanisms.ground.shapes import edges
from terrabound_mechanisms.ground.soil import Soil

Support = Literal["free", "fixed", "roller", "smooth_footing", "rough_footing"]


@dataclass(frozen=True, eq=False)
class Layer:
    """The polygon, or polygons, that one soil fills."""

    name: str
    soil: Soil
    polygon: shapely.Geometry


@dataclass(frozen=True, eq=False)
class Boundary:
    """A named part of the outline. Parts may overlap; a part that none names is free.

    A roller stops movement square to the boundary. A footing is rigid, level, and moves straight down.
    """

    name: str
    line: shapely.Geometry
    support: Support = "free"
    pressure: float = 0.0  # kPa, downwards, for each horizontal metre
    cut: bool = False  # the real ground goes on past this edge, so a mechanism must not reach it


@dataclass(frozen=True, eq=False)
class Section:
    """Soil, reinforcement, loads, water and supports in the plane, in the case's own coordinates, with y up.

    Nails and sheets appear twice: one by one in `bars`, and smeared in those `families` whose kind is not "strips".
    An analysis takes one form or the other, never both.
    """

    layers: tuple[Layer, ...]
    boundaries: tuple[Boundary, ...]
    size: float  # the height of the slope or the width of the footing: the scale of the problem
    families: tuple[Family, ...] = ()
    bars: tuple[Bar, ...] = ()
    water: Water | None = None
    seismic: float = 0.0  # acceleration of the soil along +x, as a share of g
    corners: tuple[tuple[float, float], ...] = ()  # where the stress is singular: a footing's edge, a toe
    reduces_reinforcement: bool = False  # whether a factor of safety divides the reinforcement's resistance too

    @cached_property
    def outline(self) -> shapely.Geometry:
        """All of the soil, as one shape."""
        return shapely.union_all([layer.polygon for layer in self.layers])

    def pore_pressure(self, points: FloatArray) -> FloatArray:
        """Return the pore pressure at (n, 2) `points` in the soil, positive in compression."""
        if self.water is not None and self.water.pore_pressure_ratio is not None:
            return self.water.pore_pressure_ratio * self.overburden(points)
        return self.water_pressure(points)

    def water_pressure(self, points: FloatArray) -> FloatArray:
        """Return the pressure under the water table. On a free boundary this is the load of the free water."""
        if self.water is None or self.water.table is None:
            return np.zeros(len(points))
        depth = height_at(left_to_right(self.water.table), points[:, 0]) - points[:, 1]
        return self.water.unit_weight * np.maximum(depth, 0.0)

    def overburden(self, points: FloatArray) -> FloatArray:
        """Return the weight of the soil above each of (n, 2) `points`, in kPa."""
        x, y = points.T
        weight = np.zeros(len(points))
        for layer in self.layers:
            for (x0, y0), (x1, y1) in edges(layer.polygon):
                # Anticlockwise, the edges that roof the soil run to the left and those that floor it to the right.
                under = np.flatnonzero((x >= min(x0, x1)) & (x < max(x0, x1)))
                if under.size:
                    rise = np.maximum(y0 + (x[under] - x0) * (y1 - y0) / (x1 - x0) - y[under], 0.0)
                    weight[under] += np.sign(x0 - x1) * layer.soil.unit_weight * rise
        return weight
