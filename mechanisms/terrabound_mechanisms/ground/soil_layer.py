"""One soil of a section, with the ground that it fills."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.geometry.polylines import height_at
from terrabound_mechanisms.ground.water import Water
from terrabound_mechanisms.materials.coulomb import Coulomb
from terrabound_mechanisms.materials.criterion import Criterion
from terrabound_mechanisms.materials.material import Inclusion, Material
from terrabound_mechanisms.materials.soil import Soil

PointField = Callable[[FloatArray], FloatArray]
"""Gives a value at each of (n, 2) points."""


@dataclass(frozen=True, eq=False)
class Layer:
    """The polygon, or polygons, that one soil fills."""

    name: str
    soil: Soil
    polygon: shapely.Geometry
    datum: FloatArray | None = None  # the line, left to right, below which the cohesion changes by its gradient
    water: Water | None = None  # its own, in place of the section's
    gained_strength: PointField | None = None  # kPa more cohesion, from consolidation; smooth, but not linear
    excess_pore_pressure: PointField | None = None  # kPa, on top of that of the water; likewise
    inclusion: Inclusion | None = None  # what gives the layer another criterion than Coulomb's
    is_interface: bool = False  # a thin one that is drawn for a deck, and stands for the face of a sheet

    @property
    def material(self) -> Material:
        """What the layer is made of, without the reinforcement that passes through it."""
        return Material(self.soil, inclusion=self.inclusion)

    def criterion(self, soil: Coulomb, excess: FloatArray) -> Criterion:
        """Return its strength at points with this `soil`, and with that `excess_beside_stone`."""
        columns = self.material.columns
        return columns.criterion(soil, excess) if columns else self.material.criterion(soil)

    def excess_beside_stone(self, points: FloatArray) -> FloatArray:
        """Return by how much the pore pressure at (n, 2) `points` is above that in any stone columns, in kPa."""
        if self.inclusion and self.excess_pore_pressure:
            return np.maximum(self.excess_pore_pressure(points), 0.0)
        return np.zeros(len(points))

    def cohesion(self, points: FloatArray) -> FloatArray:
        """Return the cohesion at (n, 2) `points` of the layer, in kPa: c + k z, with z the depth below the datum."""
        values = np.full(len(points), self.soil.cohesion)
        if self.soil.cohesion_gradient:
            assert self.datum is not None, "`builders.soils.with_soil_properties` sets it"
            values += self.soil.cohesion_gradient * np.maximum(height_at(self.datum, points[:, 0]) - points[:, 1], 0.0)
        return values + self.gained_strength(points) if self.gained_strength else values

    @property
    def uniform(self) -> bool:
        """Whether the cohesion is the same throughout."""
        return not (self.soil.cohesion_gradient or self.gained_strength)

    def is_like(self, other: Layer) -> bool:
        """Return whether the two layers are one material, whatever their names."""
        plain = self.uniform and other.uniform and self.excess_pore_pressure is other.excess_pore_pressure
        return self is other or (
            plain and self.inclusion == other.inclusion and self.soil.properties == other.soil.properties
        )
