"""A section as slip lines see it: the toe at the origin, the face rising towards +x, and tables for fast sums."""

from __future__ import annotations

import functools
import math
from functools import cached_property

import numpy as np
import shapely

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.geometry.polylines import mirrored, straightened
from terrabound_mechanisms.geometry.shapes import edges, segments
from terrabound_mechanisms.ground.domain import deepest_boundary, landmarks
from terrabound_mechanisms.ground.face import Face
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.fixed_segments import FixedSegments
from terrabound_mechanisms.kinematics.plane import as_complex, as_points
from terrabound_mechanisms.numerics.quadrature import Antiderivatives

_USUAL_REACH, _FURTHEST_REACH = 6, 30  # lengths of the face
_ON_SURFACE = 1e-6  # heights
_NEIGHBOURS = np.array([[-2], [-1], [0]])


@functools.lru_cache(maxsize=4)
def profile_of(section: Section) -> Profile:
    """Return the profile of a section's main face."""
    return Profile(section, section.main_face)


class Profile:
    """A cache of `section` in the frame of one `face`. A station is a distance along the surface from the toe.

    A layer here is a stratum of the section's columns; where all soil is alike, there is one.
    """

    def __init__(self, section: Section, face: Face) -> None:
        assert section.surface is not None, "a face is part of a surface"
        self.section, self.face = section, face
        self.height = face.height or section.size
        self.crest = complex(self.inward(face.crest))
        self.face_length = float(np.abs(np.diff(as_complex(face.points))).sum())
        self.surface = as_complex(straightened(mirrored(section.surface - face.toe, face.facing)))
        steps = np.diff(self.surface)
        self.stations = np.concatenate([[0.0], np.cumsum(np.abs(steps))])
        at_toe = self.stations[self.surface == 0]  # exactly, if that is a corner
        self.stations -= at_toe[0] if at_toe.size else self.station_of(np.zeros(1, dtype=complex))[0]
        self.surface_sides = FixedSegments(np.array([self.surface[:-1], self.surface[1:]]))
        self.bends = np.concatenate([[0.0], np.diff(np.angle(steps)), [0.0]])  # positive at a concave corner
        self.fall = max(-float(np.angle(steps).min()), 0.0)  # the steepest descent towards +x, in radians
        self.firm_level = section.firm_level - float(face.toe[1])
        self.extent = float(np.ptp(shapely.bounds(section.outline).reshape(2, 2), axis=0).sum())
        self.acceleration = section.acceleration * [face.facing, 1]
        self.shakes = bool(section.seismic or section.seismic_vertical)
        self.layered = not all(layer.is_like(section.layers[0]) for layer in section.layers)
        self.layers = section.strata.layers if self.layered else np.zeros(1, dtype=np.int64)  # places in the section
        self.unit_weight, self.friction = section.unit_weights[self.layers], section.frictions[self.layers]
        self.cohesion_varies = np.array([not section.layers[layer].uniform for layer in self.layers])
        self.one_friction = not np.ptp(self.friction)

    def inward(self, points: FloatArray) -> ComplexArray:
        """Return the case's `points` in this frame."""
        return as_complex((points - self.face.toe) * [self.face.facing, 1])

    def outward(self, points: ComplexArray) -> FloatArray:
        """Return `points` of this frame in the case's coordinates."""
        return as_points((points if self.face.facing > 0 else -points.conjugate()) + complex(*self.face.toe))

    def point_at(self, stations: FloatArray) -> ComplexArray:
        """Return the points of the surface at `stations`."""
        return np.asarray(np.interp(stations, self.stations, self.surface))

    def station_of(self, points: ComplexArray) -> FloatArray:
        """Return the station of each of `points` of the surface."""
        # On a vertical face x alone does not tell the segment, so the nearest of its neighbours is taken.
        starts, ways, lengths = self._segments
        near = self.surface.real.searchsorted(points.real) + _NEIGHBOURS
        near = np.minimum(np.maximum(near, 0), len(lengths) - 1)
        local = (points - starts[near]) * ways[near]
        along = np.minimum(np.maximum(local.real, 0.0), lengths[near])
        (before, at, after), stations = np.abs(local - along), self.stations[near] + along
        later = np.where(at <= after, stations[1], stations[2])
        return np.asarray(np.where(before <= np.minimum(at, after), stations[0], later))

    @cached_property
    def _segments(self) -> tuple[ComplexArray, ComplexArray, FloatArray]:
        """The start of each segment of the surface, what turns it on to +x, and its length."""
        steps = np.diff(self.surface)
        return self.surface[:-1], steps.conjugate() / np.abs(steps), np.abs(steps)

    def on_surface(self, points: ComplexArray, stations: FloatArray | None = None) -> BoolArray:
        """Return which `points` lie on the free surface. Their `stations` may be given, if they are known."""
        nearest = self.point_at(self.station_of(points) if stations is None else stations)
        return np.asarray(np.abs(nearest - points) < _ON_SURFACE * self.height)

    def layer_at(self, points: ComplexArray) -> IntArray:
        """Return the layer at each of `points`, or -1 outside the ground."""
        stratum = self.section.strata.stratum_at(self._case_x(points.real), points.imag + self.face.toe[1])
        return stratum if self.layered else np.minimum(stratum, 0)

    def nearest_layer(self, points: ComplexArray) -> IntArray:
        """Return the layer at each of `points`, which may lie on the outline of the ground."""
        stratum = self.section.strata.nearest_stratum(self._case_x(points.real), points.imag + self.face.toe[1])
        return stratum if self.layered else np.minimum(stratum, 0)

    def tops(self, x: FloatArray) -> FloatArray:
        """Return the top of each layer at `x`, and last the underside of the ground, as (layers + 1, n)."""
        tops = self.section.strata.tops(self._case_x(x)) - self.face.toe[1]
        return np.asarray(tops if self.layered else tops[[0, -1]])

    def _case_x(self, x: FloatArray) -> FloatArray:
        return np.asarray(self.face.facing * x + self.face.toe[0])

    @cached_property
    def cohesion(self) -> FloatArray:
        """The cohesion of each layer; where that varies, its value at the layer's highest corner."""
        layers = [self.section.layers[layer] for layer in self.layers]
        corners = [shapely.get_coordinates(layer.polygon) for layer in layers]
        return np.concatenate([x.cohesion(at[[at[:, 1].argmax()]]) for x, at in zip(layers, corners, strict=True)])

    def depth_of(self, points: ComplexArray) -> FloatArray:
        """Return how far points lie straight below the surface."""
        return np.asarray(np.interp(points.real, self.surface.real, self.surface.imag) - points.imag)

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The stations between which a slip line may end: well past all reinforcement, loads, hills and deep layers."""
        section, toe = self.section, self.face.toe
        lowest = section.firm_level if section.firm_level > -math.inf else deepest_boundary(section)
        longest = max([toe[1] - lowest, *(bar.length for bar in section.bars)])
        wanted = max(4 * longest, 1.5 * np.abs(landmarks(section)[:, 0] - toe[0]).max(initial=0.0))
        reach = float(np.clip(wanted, _USUAL_REACH * self.face_length, _FURTHEST_REACH * self.face_length))
        return max(-reach, float(self.stations[0])), min(self.face_length + reach, float(self.stations[-1]))

    @cached_property
    def knots(self) -> FloatArray:
        """Each x at which the surface, a layer or a load changes."""
        x = np.concatenate([self.section.strata.knots, *(load.break_points[:, 0] for load in self.section.loads)])
        return np.unique(self.face.facing * (x - self.face.toe[0]))

    @cached_property
    def column_integrals(self) -> Antiderivatives:
        """For each layer, the integrals over x of A, x A and B, and of the loads' two forces and their moment.

        Above a point of that layer stands a column of weight A − γ y and first moment B − γ y²/2.
        B is left out where there is no earthquake, and the last three where there is no load.
        """
        steps = np.diff(self.unit_weight, prepend=0.0)[:, None]

        def integrands(x: FloatArray) -> FloatArray:
            tops = self.tops(x)[:-1]
            weight, moment = np.cumsum(steps * tops, axis=0), np.cumsum(steps * tops**2 / 2, axis=0)
            push, lift = (self.section.surface_traction(self._case_x(x)) * [self.face.facing, 1]).T
            loads = [push, lift, x * lift - tops[0] * push] if self.section.loads else []
            parts = np.broadcast_arrays(weight, x * weight, *([moment] if self.shakes else []), *loads)
            return np.stack(parts, axis=1)

        return Antiderivatives(self.knots, integrands)

    @cached_property
    def outlines(self) -> list[shapely.Geometry]:
        """The shape of each layer."""
        section, counts = self.section, np.bincount(self.layers)
        shapes = [
            section.layers[layer].polygon if counts[layer] == 1 else section.strata.outline(stratum)
            for stratum, layer in enumerate(self.layers)
        ]
        return [self.local_shape(shape) for shape in (shapes if self.layered else [section.outline])]

    def local_shape(self, shape: shapely.Geometry) -> shapely.Geometry:
        """Return a shape of the case in this frame."""
        return shapely.transform(shape, lambda points: as_points(self.inward(points)))

    @cached_property
    def sides(self) -> FixedSegments:
        """The sides of each layer, in a column of their own, with the layer on their left."""
        found = [as_complex(edges(shapely.simplify(outline, 1e-11 * self.height))) for outline in self.outlines]
        # What pads the shorter lists lies above everything, and so is never crossed.
        sides = np.empty((2, max(map(len, found)), len(found)), dtype=complex)
        sides[:] = (1e3j * self.extent + np.array([0.0, 1.0]))[:, None, None]
        for layer, ends in enumerate(found):
            sides[:, : len(ends), layer] = ends.T
        return FixedSegments(sides)

    @cached_property
    def floors(self) -> FixedSegments:
        """The sides at which a layer rests on another."""
        sides = self.sides.ends.reshape(2, -1)
        start, end = sides
        in_the_ground = (start.imag < self.surface.imag.max()) & (np.maximum(start.imag, end.imag) > self.firm_level)
        return FixedSegments(sides[:, (end.real >= start.real) & in_the_ground])

    @cached_property
    def crack_feet(self) -> FixedSegments:
        """The surface, lowered by the depth of the tension crack, with the ground below on its left."""
        assert self.section.crack is not None
        return FixedSegments(self.surface_sides.ends[::-1] - 1j * self.section.crack.depth)

    @cached_property
    def supported_sides(self) -> FixedSegments | None:
        """The sides of a drawing that are held. Ground without end has none but its firm level."""
        if self.section.is_open:
            return None
        held = shapely.line_merge(self.section.supports)
        lines = shapely.get_parts(shapely.simplify(held, 1e-11 * self.height))
        return FixedSegments(self.inward(segments([shapely.get_coordinates(line) for line in lines])).T)

    @cached_property
    def face_frictions(self) -> FloatArray:
        """The tan φ of the soil at points throughout the face, and for a height behind it."""
        x = np.linspace(0, self.crest.real + self.height, 26)[1:]
        thickness = -np.diff(np.maximum(self.tops(x), 0.0), axis=0).mean(axis=1)
        counts = np.ceil(100 * (thickness / (thickness.sum() or 1.0) - 1e-9)).astype(int)
        return np.repeat(self.friction, np.maximum(counts, 0)) if thickness.any() else self.friction

    @cached_property
    def face_friction(self) -> float:
        """The mean tan φ behind the face."""
        present = self.face_frictions if self.layered else self.friction
        return float(present.mean() if np.ptp(present) else present[0])
