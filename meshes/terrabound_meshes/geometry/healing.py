"""Make shapes that were meant to meet share their corners exactly.

A hairline between two soils would otherwise be meshed as an open crack, and the answer would be that of other ground.
"""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from terrabound_mechanisms.arrays import FloatArray, IntArray


def heal(shapes: Sequence[shapely.Geometry], tolerance: float) -> list[shapely.Geometry]:
    """Return polygons and lines with corners nearer than `tolerance` made one, and put into the sides they touch.

    Points that lie on a straight side are dropped first, so that a fine mesh gives no more corners than its drawing.
    """
    plain = [shapely.simplify(shape, tolerance / 10) for shape in shapes]
    corners = _Corners(shapely.get_coordinates(plain), tolerance)
    return [corners.fit(shape) for shape in plain]


class _Corners:
    def __init__(self, points: FloatArray, tolerance: float) -> None:
        # The first of a cluster stands for it, so the shapes that are listed first keep their place.
        points = points[np.sort(np.unique(points, axis=0, return_index=True)[1])]
        marks = np.asarray(shapely.points(points))
        one, other = shapely.STRtree(marks).query(marks, predicate="dwithin", distance=tolerance)
        kept = np.ones(len(points), dtype=bool)
        for later, earlier in sorted(zip(one[other < one].tolist(), other[other < one].tolist(), strict=True)):
            kept[later] &= not kept[earlier]  # only a kept point stands for others, or a fine line would vanish
        self.points = points[kept]
        self.tree = shapely.STRtree(np.asarray(shapely.points(self.points)))
        self.tolerance = tolerance

    def fit(self, shape: shapely.Geometry) -> shapely.Geometry:
        parts = shapely.get_parts(shape)
        if shapely.get_dimensions(shape) == 1:
            return shapely.MultiLineString([path for path in self._paths(parts) if len(path) > 1])
        rings = [self._paths(shapely.get_rings(part)) for part in parts]
        return shapely.MultiPolygon(
            [(shell, [hole for hole in holes if len(hole) > 3]) for shell, *holes in rings if len(shell) > 3]
        )

    def _paths(self, lines: NDArray[np.object_]) -> list[FloatArray]:
        """Return each line through the corners nearest its own, and through those that its sides pass."""
        points, line = shapely.get_coordinates(lines, return_index=True)
        path, line = _without_repeats(np.asarray(self.tree.nearest(shapely.points(points))), line)
        first = np.flatnonzero(line[:-1] == line[1:])
        start, end = self.points[path[first]], self.points[path[first + 1]]
        sides = shapely.linestrings(np.stack([start, end], axis=1))
        side, corner = self.tree.query(sides, predicate="dwithin", distance=self.tolerance)
        along = np.sum((self.points[corner] - start[side]) * (end - start)[side], axis=1)
        kept = np.flatnonzero((along >= 0) & (along <= np.sum((end - start) ** 2, axis=1)[side]))
        order = kept[np.lexsort((along[kept], side[kept]))]
        path, line = _without_repeats(corner[order], line[first[side[order]]])
        return np.split(self.points[path], np.searchsorted(line, np.arange(1, len(lines))))


def _without_repeats(path: IntArray, line: IntArray) -> tuple[IntArray, IntArray]:
    new = (np.diff(path, prepend=-1) != 0) | (np.diff(line, prepend=-1) != 0)
    return path[new], line[new]
