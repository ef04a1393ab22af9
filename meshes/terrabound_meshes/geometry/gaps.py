"""Lines that stop just short of the line that they were meant to meet."""

from __future__ import annotations

from dataclasses import dataclass
from typing import cast

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray

_TAIL = 25  # reaches
_AHEAD = np.cos(np.radians(30))


@dataclass(frozen=True, eq=False)
class LooseEnd:
    """The free end of a line, the way that the line heads there, and the line back to its other end or junction."""

    point: FloatArray
    heading: FloatArray
    line: shapely.LineString
    attached: bool  # whether its other end meets other lines


def pieces_of(lines: shapely.Geometry) -> FloatArray:
    """Return the straight pieces of `lines` as (n, 2, 2)."""
    points, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    return np.asarray(np.stack([points[:-1], points[1:]], axis=1)[line[:-1] == line[1:]])


def lines_of(pieces: FloatArray) -> shapely.MultiLineString:
    """Return (n, m, 2) points as n lines in one shape."""
    return cast(shapely.MultiLineString, shapely.multilinestrings(pieces))


def loose_ends(noded: shapely.Geometry) -> list[LooseEnd]:
    """Return the ends that meet nothing, of lines that are cut at every crossing."""
    chains = shapely.get_parts(shapely.line_merge(noded))
    ends = np.stack([shapely.get_coordinates(shapely.get_point(chains, end)) for end in (0, -1)], axis=1)
    _, node, meeting = np.unique(ends.reshape(-1, 2), axis=0, return_inverse=True, return_counts=True)
    free = (meeting[node] == 1).reshape(-1, 2)
    found = []
    for chain, end in zip(*np.nonzero(free), strict=True):
        points = shapely.get_coordinates(chains[chain])[:: -1 if end else 1]
        step = points[0] - points[1]
        found.append(LooseEnd(points[0], step / np.hypot(*step), shapely.LineString(points), not free[chain, 1 - end]))
    return found


def with_gaps_closed(noded: shapely.Geometry, reach: float, hair: float) -> tuple[shapely.Geometry, FloatArray]:
    """Return lines whose loose ends are carried on by up to `reach` to meet others, and the (n, 2, 2) pieces added.

    An end goes straight on if it can, so that a thin seam stays open and a corner stays sharp. Those that are left go
    to the nearest loose end, or else to the nearest line.
    """
    added = np.empty((0, 2, 2))
    for targets_of in (_ahead_to_lines, _ahead_to_each_other, _nearest_targets):
        # A stub that pokes out past a junction has overshot, and has met its line already.
        ends = [end for end in loose_ends(noded) if not (end.attached and end.line.length <= reach)]
        if not ends:
            break
        pairs = zip(ends, targets_of(ends, noded, reach), strict=True)
        found = [(end.point, target) for end, target in pairs if target is not None and np.any(target != end.point)]
        if found:
            start, stop = np.transpose(found, (1, 0, 2))
            # A computed point misses its line by rounding, so each piece is run a `hair` past it.
            past = stop + (stop - start) * (hair / np.linalg.norm(stop - start, axis=1))[:, None]
            noded = shapely.union(noded, lines_of(np.stack([start, stop, past], axis=1)))
            added = np.concatenate([added, found])
    return noded, added


def _ahead_to_lines(ends: list[LooseEnd], noded: shapely.Geometry, reach: float) -> list[FloatArray | None]:
    drawn = _Pieces(pieces_of(noded))
    return [drawn.ahead(end, reach) for end in ends]


def _ahead_to_each_other(ends: list[LooseEnd], _noded: shapely.Geometry, reach: float) -> list[FloatArray | None]:
    rays = _rays(ends, reach)
    return [rays.ahead(end, reach) for end in ends]


def _nearest_targets(ends: list[LooseEnd], noded: shapely.Geometry, reach: float) -> list[FloatArray | None]:
    rays, drawn = _rays(ends, reach), _Pieces(pieces_of(noded))
    return [drawn.near(end, reach) if (other := rays.start_near(end, reach)) is None else other for end in ends]


def _rays(ends: list[LooseEnd], reach: float) -> _Pieces:
    return _Pieces(np.array([(end.point, end.point + reach * end.heading) for end in ends]))


class _Pieces:
    """Straight pieces that a loose end may be joined to."""

    def __init__(self, pieces: FloatArray) -> None:
        self.starts, self.steps = pieces[:, 0], pieces[:, 1] - pieces[:, 0]
        self.tree = shapely.STRtree(np.asarray(shapely.linestrings(pieces)))

    def _round(self, end: LooseEnd, reach: float) -> tuple[FloatArray, FloatArray]:
        """Return the starts, as seen from `end`, and the steps of the pieces within `reach` of it."""
        near = self.tree.query(shapely.Point(end.point), predicate="dwithin", distance=reach)
        return self.starts[near] - end.point, self.steps[near]

    def ahead(self, end: LooseEnd, reach: float) -> FloatArray | None:
        """Return where `end`, carried straight on, first crosses a piece."""
        starts, steps = self._round(end, reach)
        across = np.array([-end.heading[1], end.heading[0]])
        crossing = np.abs(steps @ across) > 1e-6 * np.hypot(*steps.T)
        starts, steps = starts[crossing], steps[crossing]
        share = -(starts @ across) / (steps @ across)
        hits = starts + np.clip(share, 0, 1)[:, None] * steps
        return _nearest(end, hits[(np.abs(share - 0.5) <= 0.5 + 1e-9) & (hits @ end.heading > 1e-6 * reach)], reach)

    def start_near(self, end: LooseEnd, reach: float) -> FloatArray | None:
        """Return the nearest start of a piece."""
        return _nearest(end, _meant(end, self._round(end, reach)[0], reach), reach)

    def near(self, end: LooseEnd, reach: float) -> FloatArray | None:
        """Return the nearest point of a piece."""
        starts, steps = self._round(end, reach)
        share = np.clip(-np.sum(starts * steps, axis=1) / np.sum(steps**2, axis=1), 0, 1)
        return _nearest(end, _meant(end, starts + share[:, None] * steps, reach), reach)


def _meant(end: LooseEnd, offsets: FloatArray, reach: float) -> FloatArray:
    """Leave out the points of the end's own line, unless that line has gone a long way round to them."""
    if end.attached and end.line.length <= _TAIL * reach:  # it may have overshot at a slant: no turning aside
        offsets = offsets[offsets @ end.heading > _AHEAD * np.hypot(*offsets.T)]
    points = shapely.points(end.point + offsets)
    own = shapely.dwithin(end.line, points, 1e-6 * reach) & (shapely.line_locate_point(end.line, points) < 3 * reach)
    return np.asarray(offsets[~own])


def _nearest(end: LooseEnd, offsets: FloatArray, reach: float) -> FloatArray | None:
    distances = np.hypot(*offsets.T)
    if not np.any(distances <= reach):
        return None
    return np.asarray(end.point + offsets[distances.argmin()])
