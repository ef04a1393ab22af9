"""The skin: cohesion that is added to soil at the surface, to leave out slips that are too small to matter.

Soil without cohesion has no strength at its surface. So the edge of a load, or a spring, fails at a size that tends to
nothing, which is true of the model and of no use to an engineer. A small patch of cohesion at each such point holds
those slips. It is small beside its load, which can so still fail in bearing. With a `minimum_depth`, the skin
also holds each face that would slide above that depth.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.geometry.shapes import across, edges, polygons
from terrabound_mechanisms.ground.ravelling import load_steps, patch_radius, ravelling_at, weakest_soil_at
from terrabound_mechanisms.ground.section import Section
from terrabound_meshes.bounds.problem.facings import band_of
from terrabound_meshes.bounds.problem.pooling import PooledFamily

_SHORT_SEEPAGE = 0.05  # a spring this near to the foot of its face, in sizes of the section, wets too little
_SPRING_REACH = 12.0  # the radius of its patch, over the wetted length
_GRIP = 0.9  # the share of the friction that a facing may use at the edge of a load
_NEAR = 1e-6
_HEXAGON = np.array([(math.cos(angle), math.sin(angle)) for angle in np.radians(np.arange(0, 360, 60))])


@dataclass(frozen=True, eq=False)
class Patch:
    """Added cohesion within `polygon`: `cohesion` at `place`, and `gradient` more for each metre from there."""

    cause: Literal["load edge", "spring", "minimum depth"]
    polygon: shapely.Geometry
    place: FloatArray
    size: float  # its radius or its depth, in m
    cohesion: float
    gradient: FloatArray

    def at(self, points: FloatArray) -> FloatArray:
        """Return the cohesion, in kPa, at `points` in the patch."""
        return np.asarray(np.maximum(self.cohesion + (points - self.place) @ self.gradient, 0.0))

    @property
    def centre(self) -> tuple[float, float]:
        """Its middle."""
        x, y = shapely.get_coordinates(shapely.centroid(self.polygon))[0].round(9).tolist()
        return x, y

    @property
    def greatest(self) -> float:
        """The most cohesion anywhere in it."""
        return float(self.at(shapely.get_coordinates(self.polygon)).max())


@dataclass(frozen=True, eq=False)
class Skin:
    """All patches. Where they overlap, they add up."""

    patches: tuple[Patch, ...] = ()

    @classmethod
    def of(cls, section: Section, factor_of_safety: float) -> Skin:
        """Return the skin that makes the smallest slips of `section` at least as safe as `factor_of_safety`."""
        sides = _free_sides(section)
        found = [_at_load_edges(section, factor_of_safety), _at_springs(section, sides, factor_of_safety)]
        if section.minimum_depth:
            found.append(_on_faces(section, sides, factor_of_safety))
        return cls(tuple(patch for patches in found for patch in patches))

    def weakened(self, share: float) -> Skin:
        """Return the skin with `share` of its cohesion."""
        return Skin(tuple(replace(p, cohesion=share * p.cohesion, gradient=share * p.gradient) for p in self.patches))

    def at_corners(self, corners: FloatArray) -> FloatArray:
        """Return the added cohesion at the (cells, 3, 2) `corners` of a mesh that follows the patches."""
        added = np.zeros(corners.shape[:2])
        for patch in self.patches:
            inside = shapely.contains_xy(patch.polygon, *corners.mean(axis=1).T)
            added[inside] += patch.at(corners[inside])
        return np.where(added > _NEAR * added.max(), added, 0.0)


def _free_sides(section: Section) -> FloatArray:
    """Return the (n, 2, 2) sides of the outline that nothing supports, each with the soil on its left."""
    near = _NEAR * section.size
    sides = edges(shapely.simplify(section.outline, near / 100))
    held = shapely.union_all([part.line for part in section.boundaries if part.support in ("fixed", "roller")])
    return np.asarray(sides[~shapely.dwithin(held, shapely.points(sides.mean(axis=1)), near)])


def _is_held(section: Section, point: FloatArray, friction: float = 1e9) -> bool:
    """Say whether a support, smeared reinforcement or a facing gives the soil at `point` some strength.

    A facing pushes along its row. On a face that leans far back, that push slides on soil of the mobilised `friction`.
    """
    holders = [part.line for part in section.boundaries if part.support != "free"]
    pools = [family for family in section.families if isinstance(family, PooledFamily)]
    holders += [family.zone for family in section.families if family not in pools]
    # Pooled rows stand for the real ones, and the soil above the highest is as bare as it would be with those.
    for bar in dict.fromkeys([*section.lines, *(row for pool in pools for row in pool.rows)]):
        if (band := band_of(section, bar)) is not None:
            run = band[-1] - band[0]
            if abs(run @ bar.direction) <= _GRIP * friction * abs(float(across(bar.direction, run))):
                holders.append(shapely.LineString(band))
    return bool(np.any(shapely.dwithin(holders, shapely.Point(point), _NEAR * section.size)))


def _around(cause: Literal["load edge", "spring"], point: FloatArray, radius: float, cohesion: float) -> Patch:
    return Patch(cause, shapely.Polygon(point + radius * _HEXAGON), point, radius, cohesion, np.zeros(2))


def _at_load_edges(section: Section, factor_of_safety: float) -> Iterator[Patch]:
    """Yield a patch over what ravels at each edge of a load."""
    for point in load_steps(section):
        ravelling = ravelling_at(section, point, factor_of_safety)
        if ravelling and not _is_held(section, point, weakest_soil_at(section, point)[1] / factor_of_safety):
            yield _around("load edge", point, ravelling.radius, ravelling.cohesion)


def _at_springs(section: Section, sides: FloatArray, factor_of_safety: float) -> Iterator[Patch]:
    """Yield a patch wherever a sloping water table comes out just above the foot of a face."""
    waters = dict.fromkeys((section.water, *(layer.water for layer in section.layers)))
    tables = [line for water in waters if water and (line := water.line) is not None and np.ptp(line[:, 1]) > 0]
    if section.pore_field:
        tables.append(section.pore_field.phreatic_line)
    for side in sides[np.abs(np.diff(sides[..., 1])[:, 0]) > _NEAR * section.size] if tables else ():
        foot = side[side[:, 1].argmin()]
        for point in shapely.get_coordinates(
            shapely.intersection(shapely.LineString(side), shapely.MultiLineString(tables))
        ):
            wetted = math.dist(point, foot)
            if _NEAR < wetted / section.size < _SHORT_SEEPAGE and not _is_held(section, point):
                cohesion, friction, _ = weakest_soil_at(section, point)
                # Enough to make up for the uplift of water half as deep as the wetted face is long.
                needed = section.water_unit_weight * wetted / 2 * friction
                if needed > cohesion:
                    yield _around("spring", foot, patch_radius(section, _SPRING_REACH * wetted), needed - cohesion)


def _on_faces(section: Section, sides: FloatArray, factor_of_safety: float) -> Iterator[Patch]:
    """An endless slope needs c = F τ - σ' tan φ on a plane parallel to it, which grows with the depth of that plane."""
    depth = section.minimum_depth
    for start, end in sides[sides[:, 0, 0] - sides[:, 1, 0] > _NEAR * section.size]:  # those that face the sky
        along = (end - start) / math.dist(start, end)
        inward = np.array([-along[1], along[0]])
        strip = shapely.Polygon([start, end, end - [0, depth], start - [0, depth]])
        for index, layer in enumerate(section.layers):
            part = shapely.MultiPolygon(polygons(shapely.intersection(strip, layer.polygon)))
            points = shapely.get_coordinates(shapely.segmentize(part, depth))
            below = (points - start) @ inward
            points, below = points[below > 0.01 * depth * -inward[1]], below[below > 0.01 * depth * -inward[1]]
            if not len(points):
                continue
            layers = np.full(len(points), index)
            x = points[:, 0]
            pond = section.water_pressure(np.column_stack([x, section.strata.tops(x)[0]]))
            force = np.outer(section.overburden(points), section.acceleration) * -inward[1]
            pressure = force @ inward + pond - section.pore_pressure(points, layers)
            lacking = factor_of_safety * np.abs(force @ along) - pressure * section.frictions[index]
            rise = float(np.max((lacking - section.cohesion(points, layers)) / below))
            if rise > 0:
                yield Patch("minimum depth", part, start, depth, 0.0, rise * inward)
