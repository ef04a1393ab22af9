"""Straight segments that slip lines may cross: the sides of layers, rows of nails, the kinks of a water table."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray, pairs
from terrabound_mechanisms.kinematics.spirals import ArcCrossings, Arcs, cross

_FEW = 24  # segments in a column


class FixedSegments:
    """Segments whose starts and ends are (2, segments, columns), or (2, segments) for one column.

    Each arc is tried against one `column`, or the only one. A crossing is `rising` when it goes to its segment's left.
    """

    def __init__(self, ends: ComplexArray) -> None:
        self.ends = ends if ends.ndim == 3 else ends[..., None]
        start, end = self.ends
        corners = np.array([self.ends.real, self.ends.imag])
        # In the order of `Arcs.box`, but from the opposite corners: two boxes overlap if none of these is less.
        self._boxes = np.concatenate([corners.max(axis=1), -corners.min(axis=1)])
        self._starts, self._steps = start.ravel(), (end - start).ravel()
        self._normals, self._offsets = 1j * self._steps, cross(self._steps, self._starts)

    def lines_crossed(self, arcs: Arcs, column: IntArray | None = None, falling_only: bool = False) -> ArcCrossings:
        """Return where arcs cross the segments, and perhaps the lines of those just past their ends."""
        count, columns = self.ends.shape[1:]
        line, arc = self._near(arcs, column) if count <= _FEW else self._near_by_runs(arcs, column)
        if column is not None:
            line = line * columns + column[arc]
        pair, share, rising = arcs.take(arc).crossing_own(self._normals[line], self._offsets[line], falling_only)
        return ArcCrossings(arc[pair], line[pair], share, rising)

    def crossed(
        self, arcs: Arcs, column: IntArray | None = None, falling_only: bool = False
    ) -> tuple[ArcCrossings, ComplexArray]:
        """Return where arcs cross the segments themselves, and the points."""
        arc, line, share, rising = self.lines_crossed(arcs, column, falling_only)
        points = arcs.on(arc, share)
        along = ((points - self._starts[line]) / self._steps[line]).real
        on = (np.abs(along - 0.5) <= 0.5 + 1e-10).nonzero()[0]
        return ArcCrossings(arc[on], line[on], share[on], rising[on]), points[on]

    def meet(self, arcs: Arcs) -> BoolArray:
        """Return which arcs cross any of the segments anywhere but at their own ends."""
        found, _ = self.crossed(arcs.part(np.array(1e-6), np.array(1 - 1e-6)))
        return np.bincount(found.arc, minlength=len(arcs.start)) > 0

    def _near(self, arcs: Arcs, column: IntArray | None) -> tuple[IntArray, IntArray]:
        """Return the pairs of a segment and an arc whose boxes overlap."""
        boxes = self._boxes if column is None else self._boxes.take(column, axis=2)
        return pairs(np.logical_and.reduce(boxes >= arcs.box[:, None]))

    def _near_by_runs(self, arcs: Arcs, column: IntArray | None) -> tuple[IntArray, IntArray]:
        """Likewise for a surveyed line, along which an arc comes near only a few runs of segments."""
        runs, centre, radius = self._runs
        column = np.zeros(len(arcs.start), dtype=np.int64) if column is None else column
        run, arc = pairs(arcs.may_meet(centre[:, column], radius[:, column]))
        lines = runs[run].T
        boxes = self._boxes.reshape(4, -1).take(lines * self.ends.shape[2] + column[arc], axis=1)
        place, pair = pairs(np.logical_and.reduce(boxes >= arcs.box.take(arc, axis=1)[:, None]) & (lines >= 0))
        return lines[place, pair], arc[pair]

    @cached_property
    def _runs(self) -> tuple[IntArray, ComplexArray, FloatArray]:
        """The segments of each run, filled up with -1, and the centre and the radius of a disc that holds it."""
        count = self.ends.shape[1]
        size = math.isqrt(count // 2)
        runs = np.append(np.arange(count), np.full(-count % size, -1)).reshape(-1, size)
        ends = self.ends[:, runs]
        centre = ends.mean(axis=(0, 2))
        return runs, centre, np.abs(ends - centre[:, None]).max(axis=(0, 2))
