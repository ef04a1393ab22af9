"""A slope as the mechanisms see it: the toe at the origin, the face rising towards +x, and tables for fast sums."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from terrabound_mechanisms.arrays import ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.ground.layers import layered
from terrabound_mechanisms.ground.names import distinct
from terrabound_mechanisms.ground.polylines import height_at, left_to_right
from terrabound_mechanisms.ground.shapes import edges
from terrabound_mechanisms.ground.soil import Soil
from terrabound_mechanisms.kinematics.plane import as_complex, as_points
from terrabound_mechanisms.kinematics.spirals import dot
from terrabound_mechanisms.kinematics.wrenches import Antiderivatives
from terrabound_mechanisms.slopes.ground import Ground, Load
from terrabound_mechanisms.slopes.surface import mirrored, straightened

_USUAL_REACH, _FURTHEST_REACH = 6, 30  # lengths of the face


class Profile:
    """The ground in the mechanisms' frame. A station is a distance along the surface from the toe."""

    def __init__(self, ground: Ground) -> None:
        self.source = ground
        self.height = ground.height
        self.face_length = float(np.abs(np.diff(as_complex(ground.face))).sum())
        self.reach = self._reach()
        far = 3 * self.reach + self.face_length
        self.ground = self._localised(far)
        self.surface = as_complex(self.ground.surface)
        along = np.concatenate([[0.0], np.cumsum(np.abs(np.diff(self.surface)))])
        self.stations = along  # counted from the far left, until the toe has been found among them
        self.stations = along - self.station_of(np.zeros(1, dtype=complex))[0]
        self.surface_sides = np.array([self.surface[:-1], self.surface[1:]])[..., None]
        steps = np.diff(self.surface)
        self.bends = np.concatenate([[0.0], np.diff(np.angle(steps)), [0.0]])  # positive in a hollow
        self.fall = max(-float(np.angle(steps).min()), 0.0)  # the steepest descent towards +x, in radians
        self.floor = max(self.ground.firm_level, float(self.surface.imag.min()) - far)
        self.outlines = self._outlines(far)
        if len({(s.unit_weight, s.cohesion, s.friction_angle) for s in self._present()}) == 1:
            self.ground = replace(self.ground, soils=self._present()[:1], tops=self.ground.tops[:1])
            self.outlines = {0: shapely.union_all(list(self.outlines.values()))} if self.outlines else {}
        soils = self.ground.soils
        self.layered = len(soils) > 1
        self.unit_weight = np.array([soil.unit_weight for soil in soils])
        self.cohesion = np.array([soil.cohesion for soil in soils])
        self.friction = np.tan(np.radians([soil.friction_angle for soil in soils]))
        self.one_friction = len({soil.friction_angle for soil in self._present()}) == 1

    def inward(self, points: FloatArray) -> ComplexArray:
        """Return the case's `points` in this frame."""
        return as_complex((points - self.source.toe) * [self.source.facing, 1])

    def outward(self, points: ComplexArray) -> FloatArray:
        """Return `points` of this frame in the case's coordinates."""
        return np.asarray(as_points(points) * [self.source.facing, 1] + self.source.toe)

    def point_at(self, stations: FloatArray) -> ComplexArray:
        """Return the points of the surface at `stations`."""
        return np.asarray(np.interp(stations, self.stations, self.surface))

    def station_of(self, points: ComplexArray) -> FloatArray:
        """Return the station of each of `points` of the surface."""
        # On a vertical face x alone does not tell the segment, so the nearest of its neighbours is taken.
        after = np.searchsorted(self.surface.real, points.real)
        near = np.clip(after + np.arange(-2, 1)[:, None], 0, len(self.surface) - 2)
        start, step = self.surface[near], self.surface[near + 1] - self.surface[near]
        share = np.clip(dot(step, points - start) / np.abs(step) ** 2, 0, 1)
        nearest = np.argmin(np.abs(start + share * step - points), axis=0)
        return np.asarray((self.stations[near] + share * np.abs(step))[nearest, np.arange(len(points))])

    def layer_at(self, points: ComplexArray) -> IntArray:
        """Return the layer at each of `points`, or -1 in the air."""
        middles, levels, gradients = self._tops
        piece = np.searchsorted(self.knots[1:-1], points.real)
        tops = levels[:, piece] + gradients[:, piece] * (points.real - middles[piece])
        return np.asarray(np.count_nonzero(tops > points.imag, axis=0) - 1)

    @cached_property
    def knots(self) -> FloatArray:
        """Each x at which the surface, a layer or a surcharge changes."""
        corners = [shapely.get_coordinates(outline)[:, 0] for outline in self.outlines.values()]
        loads = [x for load in self.ground.loads for x in (load.left, load.right)]
        ends = self.surface.real[[0, -1]]
        return np.unique(np.clip(np.concatenate([self.surface.real, loads, *corners]), *ends))

    @cached_property
    def columns(self) -> Antiderivatives:
        """For each layer, the integrals over x of A, x A, B, q and x q.

        Above a point of that layer stands a column of weight A − γ y and first moment B − γ y²/2, under a load q.
        """
        steps = np.diff(self.unit_weight, prepend=0.0)[:, None]

        def integrands(x: FloatArray) -> FloatArray:
            tops = self.ground.nested_tops(x)
            weight, load = np.cumsum(steps * tops, axis=0), np.broadcast_to(self.ground.surcharge_at(x), tops.shape)
            return np.stack([weight, x * weight, np.cumsum(steps * tops**2 / 2, axis=0), load, x * load], axis=1)

        return Antiderivatives(self.knots, integrands)

    @cached_property
    def sides(self) -> ComplexArray:
        """The start and the end of the sides of each layer, as (2, sides, layers), with the layer on their left."""
        outlines = self.outlines or {0: self._layers(-self.surface[0].real)[0]}
        found = {
            layer: as_complex(edges(shapely.simplify(outline, 1e-11 * self.height)))
            for layer, outline in outlines.items()
        }
        # What pads the shorter lists lies above everything, and so is never crossed.
        sides = np.empty((2, max(map(len, found.values())), len(self.ground.soils)), dtype=complex)
        sides[:] = (1j * 1e3 * self.surface[-1].real + np.array([0.0, 1.0]))[:, None, None]
        for layer, ends in found.items():
            sides[:, : len(ends), layer] = ends.T
        return sides

    @cached_property
    def face_frictions(self) -> FloatArray:
        """The tan φ of the soil at points throughout the face, and for a height behind it."""
        x = np.linspace(0, self.ground.crest[0] + self.height, 26)[1:]
        levels = np.maximum(self.ground.nested_tops(x), 0.0)
        thickness = -np.diff(levels, axis=0, append=np.zeros((1, len(x)))).mean(axis=1)
        counts = np.ceil(100 * (thickness / thickness.sum() - 1e-9)).astype(int)
        return np.repeat(self.friction, np.maximum(counts, 0))

    @cached_property
    def face_friction(self) -> float:
        """The mean tan φ behind the face."""
        present = self.face_frictions if self.layered else self.friction
        return float(present.mean() if np.ptp(present) else present[0])

    @cached_property
    def _tops(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        middles, quarter = (self.knots[:-1] + self.knots[1:]) / 2, np.diff(self.knots) / 4
        before, after = self.ground.nested_tops(middles - quarter), self.ground.nested_tops(middles + quarter)
        return middles, (before + after) / 2, (after - before) / (2 * quarter)

    def _reach(self) -> float:
        """Return how far from the face a slip line may end: past all reinforcement, loads, hills and deep layers."""
        ground = self.source
        lengths = [bar.length for bar in ground.bars] + [strips.length or 0.0 for strips in ground.strips]
        floors = [ground.firm_level, *(top[:, 1].min() for top in ground.tops[1:])]
        depths = [ground.toe[1] - level for level in floors if level >= ground.firm_level and math.isfinite(level)]
        marks = [x for load in ground.loads for x in (load.left, load.right) if math.isfinite(x)]
        distances = np.abs(np.array([*marks, *ground.surface[1:-1, 0]]) - ground.toe[0])
        wanted = max(4 * max(lengths, default=0.0), 4 * max(depths, default=0.0), 1.5 * distances.max(initial=0.0))
        return float(np.clip(wanted, _USUAL_REACH * self.face_length, _FURTHEST_REACH * self.face_length))

    def _localised(self, far: float) -> Ground:
        ground, side = self.source, self.source.facing

        def local(line: FloatArray) -> FloatArray:
            line = mirrored(line - ground.toe, side)
            ends = np.column_stack([[-far, far], height_at(line, [-far, far])])
            return straightened(np.concatenate([ends[:1], line[np.abs(line[:, 0]) < far], ends[1:]]))

        def placed(load: Load) -> Load:
            left, right = sorted(side * (x - ground.toe[0]) for x in (load.left, load.right))
            return Load(left, right, load.pressure)

        water, surface = ground.water, local(ground.surface)
        if water is not None and water.table is not None:
            water = water.model_copy(update={"table": local(left_to_right(water.table))})
        return Ground(
            surface=surface,
            face=(ground.face - ground.toe) * [side, 1],
            facing=1,
            firm_level=ground.firm_level - float(ground.toe[1]),
            soils=ground.soils,
            tops=(surface, *map(local, ground.tops[1:])),
            loads=tuple(map(placed, ground.loads)),
            water=water,
            seismic=ground.seismic,
        )

    def _layers(self, far: float) -> dict[int, shapely.Geometry]:
        names = distinct(soil.name for soil in self.ground.soils)
        # A hair below firm ground, so that a slip line may touch it.
        layers = layered(self.ground.soils, self.ground.tops, -far, far, self.floor - 1e-9 * self.height)
        return {names.index(layer.name): layer.polygon for layer in layers}

    def _outlines(self, far: float) -> dict[int, shapely.Geometry]:
        if len(self.ground.soils) == 1:
            return {}
        least = 1e-8 * self.height * far
        return {layer: shape for layer, shape in self._layers(far).items() if shapely.area(shape) > least}

    def _present(self) -> tuple[Soil, ...]:
        return tuple(self.ground.soils[layer] for layer in self.outlines) or self.ground.soils
