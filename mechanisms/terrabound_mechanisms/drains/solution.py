"""A solved site, and the time steps in which an FE code can follow it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.drains.equivalents import Equivalents
from terrabound_mechanisms.drains.response import Response

SAME_STEP = 1e-9  # times that differ by less than this share fall on the end of one step
_STEP_ERROR = 8e-5  # |U''| dt² of each step; backward Euler then trails a sudden load by about 0.0015
_STEPS_PER_DECADE = 2.0
_STAGE = np.r_[0.0, np.logspace(-5, 0, 101)]


@dataclass(frozen=True, eq=False)
class ConsolidationSolution:
    """The response of a site, its equivalent permeabilities if it has drains, and the times of its results in days."""

    response: Response
    equivalents: Equivalents | None
    times: FloatArray

    @property
    def shown_time(self) -> float:
        """The time at which meshes carry the pore pressure: that to 50 %, or else the last change of loading."""
        return self.response.time_to(0.5) or float(self.response.corners[-1])

    def time_steps(self) -> FloatArray:
        """Return the ends of steps for backward Euler, up to the last time. They are short where the degree bends.

        The times of the results and of each change of loading are among them.
        """
        response, end = self.response, float(self.times[-1]) or 1e-6 * self.response.slowest
        corners = np.append(response.corners[response.corners < end], end)
        steps = [self.times[self.times > 0], corners[1:]]
        for start, stop in pairwise(corners):
            elapsed = min(stop - start, 12 * response.slowest) * _STAGE
            rates = np.diff(response.degree(start + elapsed)) / np.diff(elapsed)
            bending = np.sqrt(np.abs(np.gradient(rates) * np.diff(elapsed)) / _STEP_ERROR)
            count = np.cumsum(np.r_[0.0, np.maximum(bending, _STEPS_PER_DECADE / 20)])
            marks = np.linspace(0, count[-1], int(count[-1]) + 2)[1:]
            steps.append(start + np.interp(marks, count, elapsed))
        fixed, free = np.unique(np.concatenate(steps[:2])), np.concatenate(steps[2:])
        # Two ends a hair apart would leave a step too short to solve.
        fixed = fixed[np.append(np.diff(fixed) > SAME_STEP * fixed[1:], True)]
        place = np.searchsorted(np.r_[0.0, fixed], free * (1 - 1e-7))
        clear = np.r_[0.0, fixed, np.inf][place] > free * (1 + 1e-7)
        return np.union1d(fixed, free[clear])
