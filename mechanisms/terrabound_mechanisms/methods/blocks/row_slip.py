"""A row's own slip through the soil, as unknowns of the search.

One slip line may stretch a row where another slackens it. The row then need not break or pull out to its end: it slips
from the one place to the other, against the bond between them. So does a grid that runs from under a footing into the
heaving ground beside it, and an anchor whose head pushes up a wedge of the crest.

Each row has stations, and each station an equation. What the lines stretch the row there is made up by breaking or
pulling out, at the row's capacity, or by slip from the next station, at the bond. Slack is free.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray
from terrabound_mechanisms.ground.reinforcement import Bar, RowCapacities
from terrabound_mechanisms.methods.blocks.program import Unknowns

_STATIONS = 24  # along each row


class RowStations:
    """The stations of those of some `bars` that `may_slip`, numbered from the first head to the last tail.

    Forces are in kN/m, and enter the program over its `unit` of force.
    """

    def __init__(self, bars: Sequence[Bar], may_slip: BoolArray, unit: float) -> None:
        self._may_slip, self._lengths = may_slip, np.array([bar.length for bar in bars])
        row = np.flatnonzero(may_slip).repeat(_STATIONS)
        self.count, place = len(row), np.arange(len(row)) % _STATIONS
        distances = self._lengths[row] * place / (_STATIONS - 1)
        limits = RowCapacities(bars).limits(row, distances) if self.count else np.zeros((3, 0))
        self._capacities = limits.min(axis=0)
        spans = np.flatnonzero(place < _STATIONS - 1)
        bond_behind = limits[0]
        self.unknowns = _unknowns(self._capacities / unit, spans, -np.diff(bond_behind)[spans] / unit)

    def places(self, row: IntArray, distance: FloatArray) -> FloatArray:
        """Return where points at a `distance` from the head of each `row` lie among the stations; -1 if it has none."""
        first = _STATIONS * (np.cumsum(self._may_slip) - 1)
        return np.where(self._may_slip[row], first[row] + (_STATIONS - 1) * distance / self._lengths[row], -1.0)

    def capacities(self, places: FloatArray) -> FloatArray:
        """Return the capacity that the stations charge for a stretch at these `places`."""
        return np.asarray(np.interp(places, np.arange(self.count), self._capacities))

    def shared_out(
        self, line: IntArray, places: FloatArray, stretch: FloatArray, lines: int
    ) -> tuple[IntArray, FloatArray]:
        """Return the equations and the entries of so many `lines`. Each cut gives its `stretch` to two stations."""
        order = np.argsort(line, kind="stable")
        line, places, stretch = line[order], places[order], stretch[order]
        nth_cut = np.arange(len(line)) - np.searchsorted(line, line)
        before = np.minimum(places.astype(np.int64), self.count - 2)
        equations = np.zeros((lines, nth_cut.max(initial=-1) + 1, 2), dtype=np.int64)
        entries = np.zeros(equations.shape)
        equations[line, nth_cut] = before[:, None] + [0, 1]
        entries[line, nth_cut] = stretch[:, None] * np.column_stack([before + 1 - places, places - before])
        return equations.reshape(lines, -1), entries.reshape(lines, -1)


def _unknowns(capacities: FloatArray, spans: IntArray, bonds: FloatArray) -> Unknowns:
    """Return the yield and the slack at each station, and the slip either way along each span from one to the next."""
    stations = np.arange(len(capacities))
    supplied = np.concatenate([stations, stations, spans, spans])
    signs = np.repeat([-1.0, 1.0, -1.0, 1.0], [len(stations), len(stations), len(spans), len(spans)])
    each, slips = np.arange(len(supplied)), np.arange(2 * len(stations), len(supplied))
    cost, none = np.concatenate([capacities, np.zeros(len(stations)), bonds, bonds]), np.zeros(len(each))
    equations, entries = np.append(supplied, supplied[slips] + 1), np.append(signs, -signs[slips])
    return Unknowns(np.append(each, slips), equations, entries, cost, none, none, np.full(len(each), np.inf))
