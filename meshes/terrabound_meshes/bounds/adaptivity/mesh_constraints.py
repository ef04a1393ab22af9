"""Lines for the mesh to follow: those of the problem itself, and fans where the stress is singular."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from terrabound_mechanisms.arrays import BoolArray, FloatArray
from terrabound_mechanisms.geometry.shapes import edges, polygons, segments
from terrabound_mechanisms.ground.features import FEATURES
from terrabound_mechanisms.ground.outcrops import thin_outcrops
from terrabound_mechanisms.ground.section import Section
from terrabound_meshes.bounds.adaptivity.rough_ground import kinks, sharp_corners, without_bumps
from terrabound_meshes.bounds.adaptivity.strong_bodies import buried_corners, touching_soil
from terrabound_meshes.bounds.problem.facings import panels
from terrabound_meshes.bounds.problem.pooling import PooledFamily
from terrabound_meshes.bounds.problem.row_lines import bonded_line
from terrabound_meshes.bounds.problem.statement import Problem

_NEAR = 1e-6  # of the section's size
_MOST_FANS = 12
_LESSER_STEP, _IDLE_STEP, _STEP_AT_A_KINK = np.radians([20, 40, 60])
# Lengths of rays, in sizes of the section. A footing's must reach through its whole plastic zone.
_FOOTING_REACH, _MAIN_REACH, _LESSER_REACH = 1.6, 0.5, 0.15


class Fans(NamedTuple):
    """The angle between the rays at each of the section's corners, and the ground that is `active` in the collapse."""

    steps: FloatArray
    active: shapely.Geometry


def guide_lines(problem: Problem) -> list[FloatArray]:
    """Return the lines that the mesh must follow, besides the layers, the loads and the smeared zones."""
    section, facing = problem.section, panels(problem.section, problem.facing_reach, problem.joins_bands)
    lines = [*section.pore_pressure_kinks, *section.strength_kinks, *map(bonded_line, section.lines)]
    lines += [shapely.get_coordinates(part) for panel in facing for part in shapely.get_parts(panel.line)]
    wraps = [family.wrap[0] for family in section.families if isinstance(family, PooledFamily)]
    for shape in [*wraps, *(panel.zone for panel in facing), *(patch.polygon for patch in problem.skin.patches)]:
        lines += [shapely.get_coordinates(ring) for polygon in polygons(shape) for ring in shapely.get_rings(polygon)]
    if section.pore_field:
        lines.append(section.pore_field.phreatic_line)
    if problem.crack:
        lines.append(problem.crack.points)
    return lines


def with_singular_corners(section: Section) -> Section:
    """Return the same ground, with the corners that earn a fan: no bump and no step of a wall, but its toe and heel."""
    corners = touching_soil(section, without_bumps(section, np.reshape(section.corners, (-1, 2))))
    corners = np.concatenate([corners, buried_corners(section)])
    return replace(section, corners=tuple(map(tuple, corners.tolist())))


def fan_reach(section: Section) -> float:
    """Return the length of the rays at the section's corners."""
    return section.size * (_FOOTING_REACH if section.footing else _MAIN_REACH)


def fan_lines(problem: Problem, lines: list[FloatArray], fans: Fans) -> list[FloatArray]:
    """Return the rays of a fan at each of the section's corners, and of coarse ones at lesser corners.

    Rays divide the angles between the `lines` and the edges that already meet there, and so leave no slivers.
    """
    section = problem.section
    shapes = [layer.polygon for layer in section.layers] + [family.zone for family in section.families]
    drawn = np.concatenate([*map(edges, shapes), segments(lines)])
    main = np.reshape(section.corners, (-1, 2))[:_MOST_FANS]
    patched = np.reshape([patch.place for patch in problem.skin.patches if patch.cause == "load edge"], (-1, 2))
    centres = np.concatenate([main, _lesser_corners(problem, np.concatenate([main, patched]))])
    before_kinks = len(centres)
    centres = np.concatenate([centres, _unheld(section, kinks(section), np.concatenate([centres, patched]))])
    rays: list[FloatArray] = []
    least_spacings = _IDLE_STEP * _are_idle(section, centres, fans.active)
    for place, centre in enumerate(centres):
        if place < len(main):
            reach, spacing, rivals = fan_reach(section), fans.steps[place], main - centre
        else:
            spacing = _LESSER_STEP if place < before_kinks else _STEP_AT_A_KINK
            reach, rivals = _LESSER_REACH * section.size, centres - centre
        angles = np.fromiter(_ray_angles(section, centre, drawn, max(spacing, least_spacings[place])), float)
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        # A ray ends half way to the next fan, since two that cross would cut each other into small pieces.
        rivals = rivals[np.linalg.norm(rivals, axis=1) > _NEAR * section.size]
        closing = np.max(2 * directions @ rivals.T / np.sum(rivals**2, axis=1), axis=1, initial=0.0)
        lengths = 1 / np.maximum(closing, 1 / reach)
        rays += [np.array([centre, tip]) for tip in centre + lengths[:, None] * directions]
    return [_short_of_rows(ray, section) for ray in rays] if section.lines and not section.footing else rays


def _are_idle(section: Section, corners: FloatArray, active: shapely.Geometry) -> BoolArray:
    """Return which corners need few rays: in cohesive soil, away from the collapse and from the edge of a load."""
    points = shapely.points(corners)
    load_edges = shapely.MultiPoint([point for load in section.loads for point in load.break_points])
    is_far = ~shapely.dwithin(active, points, _LESSER_REACH * section.size)
    is_unloaded = ~shapely.dwithin(load_edges, points, _NEAR * section.size)
    return np.asarray(is_far & is_unloaded & (section.cohesion(corners) > 0))


def _short_of_rows(ray: FloatArray, section: Section) -> FloatArray:
    """Return `ray` as far as the first row that it meets. Between the rows of a wall a fan only makes slivers."""
    rows = shapely.MultiLineString([bonded_line(bar) for bar in section.lines])
    crossings = shapely.get_coordinates(shapely.intersection(shapely.LineString(ray), rows))
    distances = np.linalg.norm(crossings - ray[0], axis=1)
    distances[distances < _NEAR * section.size] = np.inf
    return np.array([ray[0], crossings[distances.argmin()]]) if np.isfinite(distances).any() else ray


def _lesser_corners(problem: Problem, main: FloatArray) -> FloatArray:
    """Return the edges of loads and pads, and the sharp turns of the free surface: each needs several triangles."""
    section, crack = problem.section, problem.crack
    found = [load.break_points for load in section.loads if load.pressure]
    if crack and section.surface_traction(np.array([crack.x])).any():  # a load's shear must die out towards its faces
        found.append(np.array([[crack.x, crack.top]]))
    found += [bar.facing[[0, -1]] for bar in section.lines if bar.on_pad and bar.facing is not None]
    found += [_free_sheet_ends(section), _springs(section), *thin_outcrops(section)]
    if section.footing:
        found.append(shapely.get_coordinates(shapely.boundary(section.footing.line)))
    found.append(touching_soil(section, sharp_corners(section)))
    return _unheld(section, np.concatenate(found), main)


def _unheld(section: Section, points: FloatArray, known: FloatArray) -> FloatArray:
    """Return the first of `points`, each once, that are neither on a support nor among the `known` ones."""
    held = [part.line for part in section.boundaries if part.support in ("fixed", "roller")]
    taken = shapely.union_all([*held, shapely.MultiPoint(known)])
    corners: list[FloatArray] = []
    for point in points:
        near = [np.linalg.norm(point - other) < _NEAR * section.size for other in corners]
        if not any(near) and not shapely.dwithin(taken, shapely.Point(point), _NEAR * section.size):
            corners.append(point)
        if len(corners) == 4 * _MOST_FANS:
            break
    return np.reshape(corners, (-1, 2))


def _free_sheet_ends(section: Section) -> FloatArray:
    """Return where a sheet ends in a bare face. The thin edge of soil on it may slide off."""
    heads = np.reshape([bar.head for bar in section.lines if bar.interface and bar.facing is None], (-1, 2))
    return np.asarray(
        heads[shapely.dwithin(shapely.boundary(section.outline), shapely.points(heads), _NEAR * section.size)]
    )


def _springs(section: Section) -> FloatArray:
    """Return where the pore pressure has a kink at the surface of soil without cohesion."""
    kinks = shapely.MultiLineString(section.pore_pressure_kinks)
    points = shapely.get_coordinates(shapely.intersection(kinks, shapely.boundary(section.outline)))
    return points[section.cohesion(points) == 0] if len(points) and _has_seepage(section) else points[:0]


def _has_seepage(section: Section) -> bool:
    return FEATURES["a sloping water table"](section)


def _ray_angles(section: Section, centre: FloatArray, drawn: FloatArray, spacing: float) -> Iterator[float]:
    near = _NEAR * section.size
    touching = drawn[shapely.dwithin(shapely.linestrings(drawn), shapely.Point(centre), near)]
    arms = (touching.reshape(-1, 2) - centre) @ [1, 1j]
    angles = np.sort(np.angle(arms[np.abs(arms) > near])) if len(touching) else np.zeros(1)
    for start, end in zip(angles, [*angles[1:], angles[0] + 2 * math.pi], strict=True):
        probe = centre + 100 * near * np.array([math.cos((start + end) / 2), math.sin((start + end) / 2)])
        if shapely.contains_xy(section.outline, *probe):
            yield from np.linspace(start, end, max(round((end - start) / spacing), 1) + 1)[1:-1]
