"""Lines that have one height for each x: the ground, the top of a layer, the water table."""

import numpy as np
import shapely
from numpy.typing import ArrayLike

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import Fault
from terrabound_mechanisms.ground.shapes import polygons


def left_to_right(points: ArrayLike) -> FloatArray:
    """Return a polyline as an (n, 2) array with x rising, whichever way it was written."""
    line = np.asarray(points, dtype=float)
    return line[::-1] if line[0, 0] > line[-1, 0] else line


def polyline_faults(key: str, points: ArrayLike | None) -> list[Fault]:
    """Check that a polyline never turns back. Vertical steps are allowed."""
    if points is None:
        return []
    line = left_to_right(points)
    back = np.flatnonzero(np.diff(line[:, 0]) < 0)
    if back.size:
        x, y = line[back[0] + 1]
        return [Fault(key, f"turns back at [{x:g}, {y:g}]. List its points in order of x, without overhangs")]
    return []


def height_at(line: FloatArray, x: ArrayLike) -> FloatArray:
    """Return the height of a left-to-right polyline, which runs level past its ends."""
    return np.asarray(np.interp(np.asarray(x, dtype=float), line[:, 0], line[:, 1]))


def below(line: FloatArray, left: float, right: float, bottom: float) -> shapely.Geometry:
    """Return the part of the band from `left` to `right` that lies between a polyline and `bottom`."""
    start, end = min(left, line[0, 0]) - 1, max(right, line[-1, 0]) + 1
    floor, top = min(bottom, line[:, 1].min()) - 1, max(bottom, line[:, 1].max()) + 1
    ring = [(start, floor), (start, line[0, 1]), *line, (end, line[-1, 1]), (end, floor)]
    band = shapely.intersection(shapely.make_valid(shapely.Polygon(ring)), shapely.box(left, bottom, right, top))
    return shapely.MultiPolygon(polygons(band))


def integral(knots: FloatArray, values: FloatArray, upto: FloatArray) -> FloatArray:
    """Integrate, from the first knot to `upto`, what is linear between `knots` and constant past them.

    A knot given twice is a step.
    """
    totals = np.concatenate([[0.0], np.cumsum(np.diff(knots) * (values[:-1] + values[1:]) / 2)])
    last = np.maximum(np.searchsorted(knots, upto, side="right") - 1, 0)
    return np.asarray(totals[last] + (upto - knots[last]) * (values[last] + np.interp(upto, knots, values)) / 2)
