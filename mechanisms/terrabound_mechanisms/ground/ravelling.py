"""Ravelling: slips at the edge of a load that are too small to matter. The mechanisms and the bounds share this rule.

The step from a pressure q0 to q needs q <= c Nc + q0 Nq, however small the slip (Prandtl). Where that fails, only the
soil's weight holds the edge, and it does so from some size of slip on. If that size is small beside the load, the edge
only ravels. If it is not, the load fails in bearing, and real cohesion must hold that alone.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.section import Section

TRACE_OF_COHESION = 0.05
"""Of a load: soil with less cohesion is as good as sand, whose surface ravels under the edge of any load."""

_RESERVE = 4.0  # on the cohesion that would hold the edge: a slip then goes round it, and through the real soil
_SMALLEST, _LARGEST = 0.01, 0.08  # radius of what ravels, in sizes of the section
_BESIDE_THE_LOAD = 0.1  # the greatest radius, over the width of its load
_NEAR = 1e-6  # of the section's size


class Ravelling(NamedTuple):
    """The ground round the edge of a load in which slips are left out."""

    radius: float  # m
    cohesion: float  # kPa that, if added there, would stop them
    is_cut_short: bool  # whether slips just outside that radius may fail too


def load_steps(section: Section) -> FloatArray:
    """Return the (n, 2) points of the surface at which a load ends or has a kink. At a support it has no edge."""
    points = np.unique(np.concatenate([np.empty((0, 2)), *(load.break_points for load in section.loads)]), axis=0)
    return np.asarray(points[~shapely.dwithin(section.supports, shapely.points(points), _NEAR * section.size)])


def pressures_beside(section: Section, point: FloatArray) -> FloatArray:
    """Return the loads just left and right of `point`. A horizontal one counts twice, roughly, in bearing."""
    near = _NEAR * section.size
    return np.asarray(np.abs(section.surface_traction(point[0] + np.array([-near, near]))) @ [2.0, 1.0])


def ravelling_at(section: Section, point: FloatArray, factor_of_safety: float) -> Ravelling | None:
    """Return what ravels at one of the `load_steps`; None if the edge holds, or if its failure counts."""
    cohesion, friction, weight = weakest_soil_at(section, point)
    low, high = sorted(pressures_beside(section, point))
    if not (friction and weight and high):
        return None
    tangent, fan = friction / factor_of_safety, max(_inner_angle(section, point) - math.pi / 2, 0.0)
    n_q = (tangent + math.hypot(1, tangent)) ** 2 * math.exp(2 * fan * tangent)
    needed = factor_of_safety * (high - low * n_q) * tangent / (n_q - 1)
    if needed <= cohesion:
        return None
    # Its own weight carries a strip from the width 2 q / (γ Nγ) on, with Hansen's Nγ = 1.5 (Nq - 1) tan φ.
    radius = patch_radius(section, 1.5 * 2 * high / (weight * 1.5 * (n_q - 1) * tangent))
    most = max(_BESIDE_THE_LOAD * _load_width(section, point), section.minimum_depth)
    if radius > most and cohesion >= TRACE_OF_COHESION * high and not section.minimum_depth:
        return None
    return Ravelling(min(radius, most), _RESERVE * needed - cohesion, radius > most)


def patch_radius(section: Section, radius: float) -> float:
    """Return `radius`, brought within the sizes that are small beside the section and can still be meshed."""
    return float(np.clip(radius, _SMALLEST * section.size, _LARGEST * section.size))


def weakest_soil_at(section: Section, point: FloatArray) -> tuple[float, float, float]:
    """Return c, tan φ and γ of the soil with the least cohesion around `point`."""
    shapes = [layer.polygon for layer in section.layers]
    near = np.flatnonzero(shapely.dwithin(shapes, shapely.Point(point), _NEAR * section.size))
    cohesions = section.cohesion(np.tile(point, (len(near), 1)), near)
    layer = near[int(cohesions.argmin())]
    return float(cohesions.min()), float(section.frictions[layer]), float(section.unit_weights[layer])


def distance_to_weaker_soil(section: Section, point: FloatArray, cohesion: float) -> float:
    """Return how far the nearest soil with less than a `cohesion` is from `point`; infinity if there is none."""
    weaker = [layer.polygon for layer in section.layers if layer.soil.cohesion < cohesion]
    return float(shapely.distance(weaker, shapely.Point(point)).min(initial=math.inf))


def _load_width(section: Section, point: FloatArray) -> float:
    """Return the width of the narrowest load that has an edge or a kink at `point`."""
    near = _NEAR * section.size
    own = [load for load in section.loads if np.any(np.abs(load.break_points - point).max(axis=1) < near)]
    return min(float(np.ptp(load.break_points[:, 0])) or math.inf for load in own)


def _inner_angle(section: Section, point: FloatArray) -> float:
    """Return the angle that the soil fills around a `point` of the outline."""
    disc = shapely.buffer(shapely.Point(point), 1e-4 * section.size)
    return float(2 * math.pi * shapely.area(shapely.intersection(disc, section.outline)) / shapely.area(disc))
