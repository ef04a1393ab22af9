"""A mechanism as rigid blocks alone, which is all that its check is given."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from terrabound_mechanisms.arrays import ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.kinematics.plane import as_complex

AT_REST = -1
"""Stands for the ground that does not move, where the place of a block is expected."""

CHORD_ANGLE = math.radians(0.5)
"""The most by which a spiral turns along one side of a block."""

ROUNDING = 1e-5
"""Of the greatest speed. A smaller jump parts no blocks and is no slip, and a smaller misfit is none."""


@dataclass(frozen=True, eq=False)
class MovingBlocks:
    """Polygons, and the motion of each. A footing has no polygon, and its motion comes last."""

    polygons: list[shapely.Polygon]
    centres: ComplexArray
    velocities: ComplexArray  # at the centres
    spins: FloatArray
    crack: float | None = None  # the x of the one tension crack
    sheets_above: bool = True  # where soil slips along a sheet, whether the sheet stays with the soil above

    @property
    def footing(self) -> int:
        """The place of the footing's motion, if there is one."""
        return len(self.polygons)

    def velocity(self, block: IntArray, points: ComplexArray) -> ComplexArray:
        """Return the velocity of each `block` at `points`."""
        return np.asarray(
            (block != AT_REST) * (self.velocities[block] + 1j * self.spins[block] * (points - self.centres[block]))
        )

    def spin(self, block: IntArray) -> FloatArray:
        """Return the rate at which each `block` turns anticlockwise."""
        return np.asarray((block != AT_REST) * self.spins[block])

    def block_at(self, points: ComplexArray) -> IntArray:
        """Return the block in which each of `points` lies."""
        found = np.full(len(points), AT_REST)
        for place, polygon in enumerate(self.polygons):
            shapely.prepare(polygon)
            found[shapely.contains_xy(polygon, points.real, points.imag)] = place
        return found

    def fastest(self) -> float:
        """Return the greatest speed."""
        points, block = shapely.get_coordinates(self.polygons, return_index=True)
        return float(np.abs(np.append(self.velocity(block, as_complex(points)), self.velocities)).max(initial=0.0))

    def scaled(self, factor: float) -> MovingBlocks:
        """Return the same mechanism, faster."""
        return replace(self, velocities=self.velocities * factor, spins=self.spins * factor)


class Forces(NamedTuple):
    """Forces in kN/m, each `on` a block at a point, with its reaction `against` another."""

    on: IntArray
    against: IntArray
    point: ComplexArray
    force: ComplexArray

    def work(self, blocks: MovingBlocks) -> FloatArray:
        """Return the rate of work of each."""
        jump = blocks.velocity(self.on, self.point) - blocks.velocity(self.against, self.point)
        return np.asarray((self.force.conj() * jump).real)
