"""Polygons as arrays."""

from collections.abc import Sequence

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray


def polygons(shape: shapely.Geometry) -> list[shapely.Polygon]:
    """Return the polygons in `shape`, outlines anticlockwise, without any stray lines and points."""
    pieces = shapely.get_parts(shapely.get_parts(shape))
    return [shapely.orient_polygons(p) for p in pieces if isinstance(p, shapely.Polygon) and p.area > 0]


def welded(shapes: Sequence[shapely.Geometry], hair: float) -> shapely.Geometry:
    """Return the union of `shapes`, without the slits that rounding leaves where a corner meets a side."""
    whole = shapely.union_all(shapes)
    if shapely.minimum_clearance(whole) > hair:
        return whole
    corners = shapely.multipoints(np.unique(shapely.get_coordinates(shapes), axis=0))
    snapped = shapely.make_valid(shapely.snap(shapes, corners, hair))
    return shapely.union_all([part for shape in snapped for part in polygons(shape)])


def edges(shape: shapely.Geometry) -> FloatArray:
    """Return the sides of the polygons in `shape` as (n, 2, 2), each with the inside on its left."""
    rings = [shapely.get_coordinates(ring) for polygon in polygons(shape) for ring in shapely.get_rings(polygon)]
    return segments(rings)


def across(direction: FloatArray, points: FloatArray) -> FloatArray:
    """Return the lever arm about the origin of a force along `direction` at `points`."""
    return np.asarray(points[..., 1] * direction[..., 0] - points[..., 0] * direction[..., 1])


def distances_across(
    shape: shapely.Geometry, points: FloatArray, direction: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return how far each of `points` inside `shape` is from its edge, against `direction` and along it."""
    axes = np.array([direction, [-direction[1], direction[0]]]).T
    along, aside = (points @ axes).T
    behind, ahead = np.full(len(points), np.inf), np.full(len(points), np.inf)
    for (along0, across0), (along1, across1) in edges(shape) @ axes:
        hit = np.flatnonzero((aside >= min(across0, across1)) & (aside < max(across0, across1)))
        if hit.size:
            gap = along0 + (aside[hit] - across0) * (along1 - along0) / (across1 - across0) - along[hit]
            # With the inside on its left, a side that climbs across the direction is one that the ray leaves by.
            nearest, gap = (ahead, gap) if across1 > across0 else (behind, -gap)
            nearest[hit] = np.minimum(nearest[hit], np.where(gap >= 0, gap, np.inf))
    # A point on the edge may miss it by rounding.
    return np.where(np.isfinite(behind), behind, 0.0), np.where(np.isfinite(ahead), ahead, 0.0)


def segments(lines: Sequence[FloatArray]) -> FloatArray:
    """Return the straight pieces of polylines as (n, 2, 2)."""
    return np.concatenate([np.empty((0, 2, 2)), *(np.stack([line[:-1], line[1:]], axis=1) for line in lines)])


def clipped_lines(lines: shapely.Geometry, window: shapely.Geometry) -> shapely.Geometry:
    """Return the part of `lines` in `window`, without any stray points."""
    parts = shapely.get_parts(shapely.intersection(lines, window))
    return shapely.MultiLineString([part for part in parts if part.length])
