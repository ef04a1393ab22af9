"""Pore pressure, degree of consolidation and settlement of a site at any time."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import brentq

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.drains.history import History, Lag
from terrabound_mechanisms.drains.modes import Modes, modes_of
from terrabound_mechanisms.drains.settlement import Settlement
from terrabound_mechanisms.drains.site import Site

_AT_REST = 40.0  # time constants, after which nothing is left to rounding
_BLOCK = 32_768  # amplitudes at a time: they stay in the cache
_PROBES_PER_DECADE = 16


class StressChange(NamedTuple):
    """One part of the added vertical stress: a `history`, times an `influence` that is given any depths."""

    history: History
    influence: Callable[[FloatArray], FloatArray]


class Response:
    """The solution for a site. Times are arrays of days; at a step in the load, pressures are those just after it.

    The site's load is wide, and reaches every depth in full. Under a narrow one, `changes` take its place.
    """

    def __init__(self, site: Site, changes: Sequence[StressChange] = (), modes: Modes | None = None) -> None:
        self.site, self.modes = site, modes or modes_of(site)
        changes = changes or [StressChange(site.load, np.ones_like)]
        self._histories = [change.history for change in changes]
        self._influences = np.array([change.influence(self.modes.column.depths) for change in changes])
        self._load_shares = self.modes.shares_of(self._influences)
        drives = (*zip(self._histories, self._load_shares, strict=True), (site.vacuum, self.modes.vacuum_shares))
        self._lags = [(Lag(h, self.modes.time_constants), shares) for h, shares in drives if h.settled.any()]
        self._settlement = Settlement(site, self.modes)
        self._shares = np.diff(site.depths) / site.depth
        self.corners = np.union1d(site.load.times, site.vacuum.times)
        self._rises = site.load.rises and site.vacuum.rises

    @property
    def slowest(self) -> float:
        """The longest time constant, in days."""
        return float(self.modes.time_constants[-1])

    @property
    def end(self) -> float:
        """A time by which all has come to rest."""
        return float(self.corners[-1]) * (1 + 1e-9) + _AT_REST * self.slowest

    def stratum_gains(self, times: FloatArray) -> FloatArray:
        """Return the mean gain in effective stress of each stratum, with a row for each time."""
        return self._observe(self.modes.stratum_means, times)

    def mean_gain(self, times: FloatArray) -> FloatArray:
        """Return the gain in effective stress, q - ū, over the whole depth."""
        return self._observe((self._shares @ self.modes.stratum_means)[None], times)[:, 0]

    def lasting_gain(self, loads: FloatArray, suction: float) -> float:
        """Return the `mean_gain` in the end, under a `suction` and with the history of each change held at `loads`."""
        amplitudes = loads @ self._load_shares + suction * self.modes.vacuum_shares
        return float(self._shares @ self.modes.stratum_means @ amplitudes)

    @cached_property
    def full_gain(self) -> float:
        """The mean gain if the heaviest loading of the history stayed for ever."""
        return float(self._shares @ self.modes.stratum_means @ self._full_amplitudes)

    def degree(self, times: FloatArray) -> FloatArray:
        """Return the degree of consolidation by mean excess pressure: the gain over the full gain."""
        return self.mean_gain(times) / self.full_gain

    def time_to(self, degree: float) -> float | None:
        """Return the first time at which `degree` is reached, if it ever is."""
        probes = self.probes
        reached = np.flatnonzero(self.degree(probes) >= degree)
        if not len(reached):
            return None
        early, late = probes[reached[0] - 1], probes[reached[0]]

        def excess(time: float) -> float:
            return float(self.degree(np.array([time]))[0]) - degree

        if excess(early) * excess(late) >= 0:  # a probe is on the root, to rounding
            return float(min(early, late, key=lambda time: abs(excess(time))))
        return float(brentq(excess, early, late, xtol=1e-13 * late, rtol=1e-12))

    def excess_pressure(self, times: FloatArray, depths: FloatArray) -> FloatArray:
        """Return u, the mean across the cell, with a row for each time and a column for each depth."""
        site, column = self.site, self.modes.column
        undrained = np.column_stack([self._influences.T, np.zeros(column.size)])  # the last column is for the suction
        undrained[0] = np.r_[np.zeros(len(self._histories)), -float(site.membrane)]
        undrained[-1] *= not site.base_drained
        loading = np.column_stack([self._loads(times), site.vacuum.at(times)])
        gain = self._observe(column.interpolate(self.modes.shapes, depths), times)
        return np.asarray(loading @ column.interpolate(undrained, depths).T - gain)

    def drain_pressure(self, times: FloatArray, depths: FloatArray) -> FloatArray:
        """Return w, the excess pressure in the drain, at depths that it reaches."""
        shapes = self.modes.column.interpolate(self.modes.drain_shapes, depths)
        undrained = self._loads(times) @ (self._load_shares @ shapes[:, :-1].T)
        suction = np.outer(self.site.vacuum.at(times), shapes[:, -1])
        return np.asarray(undrained + suction - self._observe(shapes[:, :-1], times))

    def layer_settlements(self, times: FloatArray) -> FloatArray:
        """Return the compression of each soil, in m, with a row for each time."""
        gains = self._observe(self._settlement.shapes, times)
        if self._rises or not any(soil.compression_index for soil in self.site.soils):
            return self._settlement.of(gains, gains)
        when, peaks = self._past_peaks
        return self._settlement.of(gains, peaks[np.searchsorted(when, times, "right") - 1])

    def full_settlement(self) -> float:
        """Return the settlement if the heaviest loading of the history stayed for ever."""
        gains = (self._settlement.shapes @ self._full_amplitudes)[None]
        return float(self._settlement.of(gains, gains).sum())

    @cached_property
    def probes(self) -> FloatArray:
        """Times from 0 to the end, close enough after each change of loading that no turn of a curve is missed."""
        starts = self.corners[-1:] if self._rises else self.corners
        ends = np.r_[starts[1:], self.end]
        decades = np.clip(np.log10((ends - starts) / (1e-7 * self.slowest)), 3, 12)
        spread = [
            start + (end - start) * np.logspace(-count, 0, math.ceil(count * _PROBES_PER_DECADE))[:-1]
            for start, end, count in zip(starts, ends, decades, strict=True)
        ]
        return np.unique(np.concatenate([self.corners, [self.end], *spread]))

    @cached_property
    def _past_peaks(self) -> tuple[FloatArray, FloatArray]:
        """Times, and the largest gain at each sample up to each. A deep layer peaks some time after the load falls."""
        probes, shapes = self.probes, self._settlement.shapes
        gains = self._observe(shapes, probes)
        record = np.maximum.accumulate(gains)[1:-1]
        falls = gains[2:] < gains[1:-1] - 1e-9 * abs(self.full_gain)
        turns = np.flatnonzero(((gains[1:-1] >= record) & falls).any(axis=1))
        closer = np.linspace(probes[turns], probes[turns + 2], 33).ravel()
        times, gains = np.r_[probes, closer], np.vstack([gains, self._observe(shapes, closer)])
        order = np.argsort(times)
        return times[order], np.maximum.accumulate(gains[order])

    def _loads(self, times: FloatArray, side: Literal["before", "after"] = "after") -> FloatArray:
        return np.column_stack([history.at(times, side) for history in self._histories])

    def _final_amplitudes(self, times: FloatArray, side: Literal["before", "after"]) -> FloatArray:
        suction = np.outer(self.site.vacuum.at(times, side), self.modes.vacuum_shares)
        return np.asarray(self._loads(times, side) @ self._load_shares + suction)

    @cached_property
    def _full_amplitudes(self) -> FloatArray:
        """Those of the modes if the heaviest loading of the history stayed for ever."""
        both = np.vstack(
            [self._final_amplitudes(self.corners, "before"), self._final_amplitudes(self.corners, "after")]
        )
        return np.asarray(both[np.abs(both @ (self._shares @ self.modes.stratum_means)).argmax()])

    def _observe(self, shapes: FloatArray, times: FloatArray) -> FloatArray:
        """Return the sum over the modes of each row of `shapes` times its amplitude."""
        values, rows = np.zeros((len(times), len(shapes))), max(_BLOCK // shapes.shape[1], 32)
        for lag, shares in self._lags:
            weighted = (shapes * shares).T
            for start in range(0, len(times), rows):
                values[start : start + rows] += lag.at(times[start : start + rows]) @ weighted
        return values
