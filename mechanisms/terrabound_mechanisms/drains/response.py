"""Pore pressure, degree of consolidation and settlement of a site at any time."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.drains.history import Lag
from terrabound_mechanisms.drains.modes import modes_of
from terrabound_mechanisms.drains.site import Site

_AT_REST = 40.0  # time constants, after which nothing is left to rounding
_BLOCK = 32_768  # amplitudes at a time: they stay in the cache
_PROBES_PER_DECADE = 16


class Response:
    """The solution for a site. Times are arrays of days; at a step in the load, pressures are those just after it."""

    def __init__(self, site: Site) -> None:
        self.site, self.modes = site, modes_of(site)
        drives = ((site.load, self.modes.load_shares), (site.vacuum, self.modes.vacuum_shares))
        self._lags = [(Lag(h, self.modes.time_constants), shares) for h, shares in drives if h.settled.any()]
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

    @cached_property
    def full_gains(self) -> FloatArray:
        """The gain in each stratum if the heaviest loading of the history stayed for ever."""
        site = self.site
        load = np.r_[site.load.at(self.corners, "before"), site.load.at(self.corners)]
        suction = np.r_[site.vacuum.at(self.corners, "before"), site.vacuum.at(self.corners)]
        gains = load[:, None] + suction[:, None] * (self.modes.stratum_means @ self.modes.vacuum_shares)
        return np.asarray(gains[np.abs(gains @ self._shares).argmax()])

    @property
    def full_gain(self) -> float:
        """The mean of `full_gains` over the depth."""
        return float(self.full_gains @ self._shares)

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
        faces = np.zeros((column.size, 2))
        faces[0, 0], faces[-1, 1] = 1.0, site.base_drained
        top, base = column.interpolate(faces, depths).T
        gain = self._observe(column.interpolate(self.modes.shapes, depths), times)
        suction = site.vacuum.at(times) * site.membrane
        return np.asarray(np.outer(site.load.at(times), 1 - top - base) - np.outer(suction, top) - gain)

    def drain_pressure(self, times: FloatArray, depths: FloatArray) -> FloatArray:
        """Return w, the excess pressure in the drain, at depths that it reaches."""
        shapes = self.modes.column.interpolate(self.modes.drain_shapes, depths)
        undrained = np.outer(self.site.load.at(times), shapes[:, :-1] @ self.modes.load_shares)
        suction = np.outer(self.site.vacuum.at(times), shapes[:, -1])
        return np.asarray(undrained + suction - self._observe(shapes[:, :-1], times))

    def layer_settlements(self, times: FloatArray) -> FloatArray:
        """Return the compression of each soil, in m, with a row for each time."""
        gains = self._layer_means(self.stratum_gains(times))
        if self._rises or not any(soil.compression_index for soil in self.site.soils):
            return self._compression(gains, gains)
        when, peaks = self._past_peaks
        return self._compression(gains, peaks[np.searchsorted(when, times, "right") - 1])

    def full_settlement(self) -> float:
        """Return the settlement if the heaviest loading of the history stayed for ever."""
        gains = self._layer_means(self.full_gains[None])
        return float(self._compression(gains, gains).sum())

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
        """Times, and the largest gain of each soil up to each. A deep layer peaks some time after the load falls."""
        probes = self.probes
        gains = self._layer_means(self.stratum_gains(probes))
        record = np.maximum.accumulate(gains)[1:-1]
        falls = gains[2:] < gains[1:-1] - 1e-9 * abs(self.full_gain)
        turns = np.flatnonzero(((gains[1:-1] >= record) & falls).any(axis=1))
        closer = np.linspace(probes[turns], probes[turns + 2], 33).ravel()
        times, gains = np.r_[probes, closer], np.vstack([gains, self._layer_means(self.stratum_gains(closer))])
        order = np.argsort(times)
        return times[order], np.maximum.accumulate(gains[order])

    def _layer_means(self, gains: FloatArray) -> FloatArray:
        weights = np.zeros((len(self.site.strata), len(self.site.soils)))
        for row, stratum in enumerate(self.site.strata):
            weights[row, stratum.layer] = stratum.thickness / self.site.soils[stratum.layer].thickness
        return gains @ weights

    def _compression(self, gains: FloatArray, peaks: FloatArray) -> FloatArray:
        """Apply mv, or eq. 23 of Walker and Indraratna (2006), to the mean effective stress of each soil."""
        compressibility = {stratum.layer: stratum.compressibility for stratum in self.site.strata}
        strains = gains * list(compressibility.values())
        for index, soil in enumerate(self.site.soils):
            if (curve := soil.curve()) and soil.initial_stress:
                now, most = (np.maximum(soil.initial_stress + g[:, index], 1e-6) for g in (gains, peaks))
                strains[:, index] = curve.strain(now, most)
        return np.asarray(strains * [soil.thickness for soil in self.site.soils])

    def _observe(self, shapes: FloatArray, times: FloatArray) -> FloatArray:
        """Return the sum over the modes of each row of `shapes` times its amplitude."""
        values, rows = np.zeros((len(times), len(shapes))), max(_BLOCK // shapes.shape[1], 32)
        for lag, shares in self._lags:
            weighted = (shapes * shares).T
            for start in range(0, len(times), rows):
                values[start : start + rows] += lag.at(times[start : start + rows]) @ weighted
        return values
