"""Lines that stop just short of the line that they were meant to meet."""

from __future__ import annotations

from dataclasses import dataclass
from typing import cast

import numpy as np
import shapely
from numpy.typing import NDArray

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray

_ROUNDING = 1e-6
_TAIL = 25  # reaches
_AHEAD = np.cos(np.radians(30))


@dataclass(frozen=True, eq=False)
class LooseEnds:
    """The free ends of lines: where they are, the way that they head, and each line back to its next junction."""

    points: FloatArray
    headings: FloatArray
    lines: NDArray[np.object_]
    attached: BoolArray  # whether the other end of that line meets others

    def only(self, chosen: BoolArray) -> LooseEnds:
        """Return those that are `chosen`."""
        return LooseEnds(self.points[chosen], self.headings[chosen], self.lines[chosen], self.attached[chosen])


def pieces_of(lines: shapely.Geometry) -> FloatArray:
    """Return the straight pieces of `lines` as (n, 2, 2)."""
    points, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    return np.asarray(np.stack([points[:-1], points[1:]], axis=1)[line[:-1] == line[1:]])


def lines_of(pieces: FloatArray) -> shapely.MultiLineString:
    """Return (n, m, 2) points as n lines in one shape."""
    return cast(shapely.MultiLineString, shapely.multilinestrings(pieces))


def loose_ends(noded: shapely.Geometry) -> LooseEnds:
    """Return the ends that meet nothing, of lines that are cut at every crossing."""
    chains = shapely.get_parts(shapely.line_merge(noded))
    lines = np.concatenate([chains, shapely.reverse(chains)])
    points, behind = (shapely.get_coordinates(shapely.get_point(lines, index)) for index in (0, 1))
    _, node, meeting = np.unique(points, axis=0, return_inverse=True, return_counts=True)
    free, steps = meeting[node] == 1, points - behind
    return LooseEnds(points, steps / np.hypot(*steps.T)[:, None], lines, ~np.roll(free, len(chains))).only(free)


def with_gaps_closed(noded: shapely.Geometry, reach: float, hair: float) -> tuple[shapely.Geometry, FloatArray]:
    """Return lines whose loose ends are carried on by up to `reach` to meet others, and the (n, 2, 2) pieces added.

    An end goes straight on if it can, so that a thin seam stays open and a corner stays sharp. Those that are left go
    to the nearest loose end, or else to the nearest line.
    """
    added, ends = np.empty((0, 2, 2)), None
    for offsets_of in (_ahead_to_lines, _ahead_to_each_other, _to_each_other, _to_lines):
        if ends is None:
            ends, pieces = loose_ends(noded), pieces_of(noded)
            # A stub that pokes out past a junction has overshot, and has met its line already.
            ends = ends.only(~ends.attached | (shapely.length(ends.lines) > reach))
        if not len(ends.points):
            break
        end, offsets = _nearest(*offsets_of(ends, pieces, reach), reach)
        if len(end):
            # A computed point misses its line by rounding, so each piece is run a `hair` past it.
            past = offsets * (1 + hair / np.hypot(*offsets.T))[:, None]
            bridges = ends.points[end, None] + np.stack([0 * offsets, offsets, past], axis=1)
            noded, added, ends = shapely.union(noded, lines_of(bridges)), np.concatenate([added, bridges[:, :2]]), None
    return noded, added


Choices = tuple[IntArray, FloatArray]
"""Places that ends may be joined to: for each the end, and the way from there."""


def _within_reach(ends: LooseEnds, pieces: FloatArray, reach: float) -> tuple[IntArray, FloatArray, FloatArray]:
    """Return pairs of an end and a piece: the end, the start of the piece as seen from it, and the piece's step."""
    tree = shapely.STRtree(np.asarray(shapely.linestrings(pieces)))
    end, piece = tree.query(np.asarray(shapely.points(ends.points)), predicate="dwithin", distance=reach)
    return end, pieces[piece, 0] - ends.points[end], pieces[piece, 1] - pieces[piece, 0]


def _rays(ends: LooseEnds, reach: float) -> FloatArray:
    return np.stack([ends.points, ends.points + reach * ends.headings], axis=1)


def _ahead_to_lines(ends: LooseEnds, pieces: FloatArray, reach: float) -> Choices:
    end, starts, steps = _within_reach(ends, pieces, reach)
    across = ends.headings[end, ::-1] * [-1, 1]
    rate = np.sum(steps * across, axis=1)
    crossing = np.abs(rate) > _ROUNDING * np.hypot(*steps.T)
    share = -np.sum(starts * across, axis=1) / np.where(crossing, rate, 1.0)
    hits = starts + np.clip(share, 0, 1)[:, None] * steps
    ahead = np.sum(hits * ends.headings[end], axis=1) > _ROUNDING * reach
    met = crossing & ahead & (np.abs(share - 0.5) <= 0.5 + 1e-9)
    return end[met], hits[met]


def _ahead_to_each_other(ends: LooseEnds, _pieces: FloatArray, reach: float) -> Choices:
    return _ahead_to_lines(ends, _rays(ends, reach), reach)


def _to_each_other(ends: LooseEnds, _pieces: FloatArray, reach: float) -> Choices:
    end, starts, _ = _within_reach(ends, _rays(ends, reach), reach)
    return _meant(ends, end, starts, reach)


def _to_lines(ends: LooseEnds, pieces: FloatArray, reach: float) -> Choices:
    end, starts, steps = _within_reach(ends, pieces, reach)
    share = np.clip(-np.sum(starts * steps, axis=1) / np.sum(steps**2, axis=1), 0, 1)
    return _meant(ends, end, starts + share[:, None] * steps, reach)


def _meant(ends: LooseEnds, end: IntArray, offsets: FloatArray, reach: float) -> Choices:
    """Leave out an end's own line, unless that has gone a long way round; and do not turn a short tail aside."""
    lines, points = ends.lines[end], shapely.points(ends.points[end] + offsets)
    own = shapely.dwithin(lines, points, _ROUNDING * reach) & (shapely.line_locate_point(lines, points) < 3 * reach)
    tail = ends.attached[end] & (shapely.length(lines) <= _TAIL * reach)  # it may have overshot at a slant
    aside = np.sum(offsets * ends.headings[end], axis=1) <= _AHEAD * np.hypot(*offsets.T)
    kept = ~own & ~(tail & aside)
    return end[kept], offsets[kept]


def _nearest(end: IntArray, offsets: FloatArray, reach: float) -> Choices:
    """Return the nearest choice of each end that has one within `reach`."""
    distances = np.hypot(*offsets.T)
    order = np.argsort(distances, kind="stable")
    order = order[(distances[order] > 0) & (distances[order] <= reach)]
    chosen = order[np.unique(end[order], return_index=True)[1]]
    return end[chosen], offsets[chosen]
