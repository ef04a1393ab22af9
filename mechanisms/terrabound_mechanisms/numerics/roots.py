"""Roots of many functions of one variable at once."""

from collections.abc import Callable

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.errors import AnalysisError

Residuals = Callable[[FloatArray, IntArray], FloatArray]
"""Takes trial values and the numbers of the functions that they belong to, and returns one residual for each."""

Sample = tuple[FloatArray, FloatArray]
"""A value of the variable for each function, and the residuals there."""


def find_roots(residuals: Residuals, low: Sample, high: Sample, *, absolute: float, relative: float = 0) -> FloatArray:
    """Return where each function changes sign between `low` and `high`; without a change, the end nearer to zero.

    This is Chandrupatla's mix of inverse quadratic steps and bisection, which also closes in on a jump. Unlike
    the one in scipy, it reuses the residuals at the ends, which the callers already have and which are costly.
    """
    roots = np.where(np.abs(low[1]) <= np.abs(high[1]), low[0], high[0])
    active = np.flatnonzero(np.sign(low[1]) * np.sign(high[1]) < 0)
    newest, at_newest, opposite, at_opposite = (values[active] for values in (*low, *high))
    share = np.clip(at_newest / (at_newest - at_opposite), 0.02, 0.98)
    for _ in range(400):
        if not active.size:
            return roots
        trial = newest + share * (opposite - newest)
        at_trial = residuals(trial, active)
        same = (at_trial < 0) == (at_newest < 0)
        old, at_old = np.where(same, newest, opposite), np.where(same, at_newest, at_opposite)
        opposite, at_opposite = np.where(same, opposite, newest), np.where(same, at_opposite, at_newest)
        newest, at_newest = trial, at_trial
        roots[active] = np.where(np.abs(at_newest) < np.abs(at_opposite), newest, opposite)
        with np.errstate(all="ignore"):  # equal residuals fail the test of smoothness, and so bisect
            least = (absolute + relative * np.abs(newest)) / np.abs(opposite - newest)
            place = (newest - opposite) / (old - opposite)
            rise = (at_newest - at_opposite) / (at_old - at_opposite)
            near = at_newest / (at_opposite - at_newest) * at_old / (at_opposite - at_old)
            far = at_newest / (at_old - at_newest) * at_opposite / (at_old - at_opposite)
            quadratic = near + far * (old - newest) / (opposite - newest)
            share = np.where((rise**2 < place) & ((1 - rise) ** 2 < 1 - place), quadratic, 0.5)
        share = np.minimum(np.maximum(share, least), 1 - least)
        going = (least < 0.5) & (at_newest != 0)
        if not going.all():
            active, share, newest, opposite = active[going], share[going], newest[going], opposite[going]
            at_newest, at_opposite = at_newest[going], at_opposite[going]
    raise AnalysisError("A search for a root did not converge, so no result is given. Please report this case.")
