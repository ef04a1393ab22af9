"""Cuts trial surfaces into slices, with an edge wherever the ground or its loads change."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.geometry.polylines import straightened
from terrabound_mechanisms.geometry.shapes import edges, segments
from terrabound_mechanisms.geometry.strata import VOID
from terrabound_mechanisms.ground.reinforcement import RowCapacities
from terrabound_mechanisms.kinematics.plane import as_complex
from terrabound_mechanisms.kinematics.profile import Profile
from terrabound_mechanisms.kinematics.soil_forces import FreeWater
from terrabound_mechanisms.methods.slices.facing import FacingBands
from terrabound_mechanisms.methods.slices.surfaces import Surfaces
from terrabound_mechanisms.numerics.roots import find_roots

_HAIR = 1e-7  # of the section's size: no slice is narrower
_SLIGHT_BEND = 1e-3  # likewise: a corner that is nearer than this to a straight line gets no edge of its own


class Slicer:
    """The lines of a section, as one `profile` sees them, at which slices must part."""

    def __init__(self, profile: Profile) -> None:
        self.profile, self.section = profile, profile.section
        self.hair = _HAIR * self.section.size
        self.free_water = FreeWater(profile) if self.section.is_wet else None
        self.families = self.section.families
        rows = self.section.lines
        self.bars = profile.inward(np.reshape([(bar.head, bar.tail) for bar in rows], (-1, 2, 2)))
        self.capacities = RowCapacities(rows) if rows else None
        self.facing = FacingBands(profile) if any(bar.facing is not None for bar in rows) else None

    def _simplified(self, shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.simplify(shape, _SLIGHT_BEND * self.section.size)

    @cached_property
    def layer_boundaries(self) -> ComplexArray:
        """The (k, 2) segments, from left to right, that have a layer under them and ground above them."""
        sides = self.profile.inward(np.concatenate([edges(self._simplified(x.polygon)) for x in self.section.layers]))
        buried = self.profile.depth_of(sides.mean(axis=1)) > 2 * _SLIGHT_BEND * self.section.size
        roofs = self.profile.face.facing * np.diff(sides.real)[:, 0] < -self.hair
        return np.sort(sides[buried & roofs], axis=1)

    @cached_property
    def floor(self) -> ComplexArray | None:
        """The top of firm ground, or the underside of a drawing, from left to right. None if the soil has no end."""
        if self.profile.firm_level == -np.inf:
            return None
        knots = self.profile.knots
        x = np.unique([knots[:-1] + self.hair, knots[1:] - self.hair])  # it may step at a knot
        return as_complex(straightened(np.column_stack([x, self.profile.tops(x)[-1]])))

    @cached_property
    def _lines(self) -> ComplexArray:
        """The segments across which the strength, the pore pressure or the reinforcement steps or bends."""
        kinks = [shapely.LineString(line) for line in (*self.section.pore_pressure_kinks, *self.section.strength_kinks)]
        sloping = [shapely.get_coordinates(self._simplified(line)) for line in kinks if np.ptp(line.xy[0])]
        zones = [edges(family.zone) for family in self.families if not self.section.fills(family)]
        others = np.concatenate([np.empty((0, 2, 2)), *(segments([line]) for line in sloping), *zones])
        return np.concatenate([self.layer_boundaries, self.profile.inward(others)])

    @cached_property
    def _knots(self) -> FloatArray:
        """Each x at which a layer, a load or one of the lines has a corner."""
        corners = shapely.get_coordinates([self._simplified(layer.polygon) for layer in self.section.layers])
        points = np.concatenate([corners, *(load.break_points for load in self.section.loads)])
        return np.unique(np.concatenate([self.profile.inward(points).real, self._lines.real.ravel()]))

    def cracked(self, surfaces: Surfaces, count: int) -> Surfaces:
        """Return the surfaces, each ended where it last rises to the depth of the tension crack, if it is that deep."""
        if self.section.crack is None:
            return surfaces
        depth, x = self.section.crack.depth, self._with_knots(surfaces, count)
        excess = self.profile.depth_of(surfaces.at(np.minimum(x, surfaces.upper.real - self.hair))) - depth
        rows, last = np.arange(len(x)), x.shape[1] - 1 - np.argmax(excess[:, ::-1] >= 0, axis=1)
        after, reaches = np.minimum(last + 1, x.shape[1] - 1), excess[rows, last] >= 0

        def excess_at(trial: FloatArray, rows: IntArray) -> FloatArray:
            return self.profile.depth_of(surfaces.take(rows).at(trial[:, None]))[:, 0] - depth

        samples = ((x[rows, place], excess[rows, place]) for place in (last, after))
        end = np.maximum(find_roots(excess_at, *samples, absolute=self.hair), x[:, 0] + 2 * self.hair)
        height = np.where(last == after, np.maximum(surfaces.crack, depth), depth)
        return surfaces.ending_at(np.where(reaches, end, x[:, -1]), np.where(reaches, height, surfaces.crack))

    def edges(self, surfaces: Surfaces, count: int) -> ComplexArray:
        """Return the ends of the bases of `count` slices or more. Rows are filled up by repeating the lower end."""
        x = self._with_knots(surfaces, count)
        row, point = surfaces.crossings(self._lines)
        rank = np.arange(len(row)) - np.searchsorted(row, row)
        more = np.tile(x[:, :1], rank.max(initial=-1) + 1)
        more[row, rank] = point.real
        return surfaces.at(self._distinct(np.hstack([x, more])))

    def _with_knots(self, surfaces: Surfaces, count: int) -> FloatArray:
        left, right = surfaces.lower.real, surfaces.upper.real
        knots = self._knots[(self._knots > left.min()) & (self._knots < right.max())]
        return self._distinct(
            np.clip(np.hstack([surfaces.divided(count), np.tile(knots, (len(left), 1))]), left, right)
        )

    def _distinct(self, x: FloatArray) -> FloatArray:
        """Sort each row, and move what repeats to its start, in as few columns as will do."""
        x = np.sort(x, axis=1)
        repeats = (np.diff(x, axis=1) < self.hair) | (x[:, :-1] < x[:, :1] + self.hair)
        x[:, :-1] = np.where(repeats, x[:, :1], x[:, :-1])
        return np.sort(x, axis=1)[:, repeats.sum(axis=1).min() - 1 :]

    def ground_above(self, edges: ComplexArray) -> ComplexArray:
        """Return the surface above `edges`. At a vertical step it is the foot, so the higher slice has the step."""
        depth = np.minimum(*(self.profile.depth_of(edges + aside) for aside in (-self.hair, self.hair)))
        return np.asarray(edges + 1j * depth)

    def in_ground(self, points: ComplexArray) -> BoolArray:
        """Return whether `points` are in soil, or on its underside."""
        columns, (x, y) = self.section.strata, self.profile.outward(points.ravel()).T
        stratum = columns.stratum_at(x, y + self.hair)
        return np.asarray(((stratum >= 0) & (columns.layers[stratum] != VOID)).reshape(points.shape))
