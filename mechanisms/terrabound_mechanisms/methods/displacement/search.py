"""The factor of safety, or the top displacement, at which the critical spiral is just in balance."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.methods.displacement.critical import Descent, SpiralSearch, descend, least_margin
from terrabound_mechanisms.methods.displacement.wall import SheetCrossings, Spirals, Wall, crossings, trial_spirals
from terrabound_mechanisms.numerics.roots import Residuals, find_roots

LEAST_FACTOR, GREATEST_FACTOR = 0.01, 100.0
GREATEST_DISPLACEMENT = 0.2  # of the height
_LEAST_DISPLACEMENT = 1e-7  # of the height

_SCAN = SpiralSearch((17, 4), 1, Descent((5, 5), (0, 0), 0.4, 0))
_ROUGH = SpiralSearch((29, 5), 3, Descent((5, 5), (1 / 28, 1 / 4), 0.35, 3))
# A groove slants across the square, and a stencil follows it only if it has many chords for each opening.
_DENSE = SpiralSearch((129, 9), 5, Descent((25, 5), (0.03, 1 / 8), 0.5, 4))
_POLISH = Descent((21, 5), (0.01, 0.04), 0.3, 4)
# The same for the points of a curve, which can do with fewer digits.
_BRISK = SpiralSearch((129, 5), 4, Descent((17, 5), (0.025, 1 / 4), 0.4, 3))
_BRISK_POLISH = Descent((21, 3), (0.01, 0.04), 0.2, 2)

Effort = Literal["rough", "dense", "fine"]
"""A rough search may miss a groove by a few per cent. A dense one finds it, and a fine one adds two more digits."""

Pair = Callable[[FloatArray, IntArray], tuple[FloatArray, FloatArray]]
"""Turns the unknowns of some problems into their factors and top displacements. The margin rises with the unknown."""


@dataclass(frozen=True, eq=False)
class LimitState:
    """A factor of safety and a top displacement at which one spiral is just in balance and none fails."""

    factor: float
    top_displacement: float
    spiral: Spirals
    cut: SheetCrossings

    @classmethod
    def of(cls, wall: Wall, factor: float, top_displacement: float, trial: FloatArray) -> LimitState:
        """Return the balance on the spiral of `trial`: the factor, displacement and place at which it was found."""
        spiral = trial_spirals(wall, trial[:1], trial[None, 2:])
        return cls(float(factor), float(top_displacement), spiral, crossings(wall, spiral, trial[1:2]))


def factors_of_safety(wall: Wall, displacements: FloatArray, effort: Effort) -> list[LimitState]:
    """Return the balance at each top displacement. Out of range, its factor is 0 or infinite."""

    def pair(weakness: FloatArray, index: IntArray) -> tuple[FloatArray, FloatArray]:
        return np.exp(-weakness), displacements[index]

    bounds = -math.log(GREATEST_FACTOR), -math.log(LEAST_FACTOR)
    return _balances(wall, pair, np.zeros(len(displacements)), bounds, effort)


def limit_displacement(wall: Wall, given: LimitState) -> LimitState | None:
    """Return the balance at the least top displacement with a factor of safety of 1, or None if none reaches it.

    Sheets that pull out lose tension again, so the displacements are scanned from below, up to `given` if that holds.
    """
    unmoved, place = least_margin(wall, np.ones(1), np.zeros(1), _DENSE)
    if unmoved[0] >= 0:
        return LimitState.of(wall, 1.0, 0.0, np.array([1.0, 0.0, *place[0]]))
    if given.factor >= 1:
        top, halvings = max(given.top_displacement, _LEAST_DISPLACEMENT * wall.height), np.arange(8.0, -1, -1)
    else:
        top, halvings = max(given.top_displacement, GREATEST_DISPLACEMENT * wall.height), np.linspace(10, 0, 21)
    ladder = top * 0.5**halvings
    scanned = least_margin(wall, np.ones(len(ladder)), ladder, _SCAN if given.factor >= 1 else _ROUGH)[0]
    start = ladder[np.argmax(scanned >= 0) if scanned.max() >= 0 else np.argmax(scanned)]

    def pair(logarithm: FloatArray, _: IntArray) -> tuple[FloatArray, FloatArray]:
        return np.ones(len(logarithm)), np.exp(logarithm)

    bounds = math.log(min(_LEAST_DISPLACEMENT * wall.height, start)), math.log(top)
    (found,) = _balances(wall, pair, np.log([start]), bounds, "fine")
    if math.isfinite(found.top_displacement):
        return found
    return replace(given, factor=1.0) if given.factor >= 1 else None


def _balances(
    wall: Wall, pair: Pair, start: FloatArray, bounds: tuple[float, float], effort: Effort
) -> list[LimitState]:
    """Find where the least margin passes zero: on a grid, then by descents, then from the best of a dense search."""
    everything = np.arange(len(start))
    roots = _rising_root(lambda x, index: least_margin(wall, *pair(x, index), _SCAN)[0], start, 0.4, bounds, 2e-2)
    rough = _Trail(pair, lambda factor, top, _: least_margin(wall, factor, top, _ROUGH), len(start))
    start = np.where(np.isfinite(roots), roots, start)
    roots, critical = _rising_root(rough, start, 0.03, bounds, 5e-3 if effort == "dense" else 1e-3), rough.critical
    if effort != "rough":
        search, polish, tolerance = (_DENSE, _POLISH, 1e-5) if effort == "fine" else (_BRISK, _BRISK_POLISH, 4e-3)
        start = np.clip(roots, *bounds)
        places = least_margin(wall, *pair(start, everything), search)[1]
        close = _Trail(pair, lambda factor, top, index: descend(wall, factor, top, places[index], polish), len(start))
        closer = _rising_root(close, start, 0.004, bounds, tolerance)
        # Following one spiral can lose a narrow groove. A failure that the rough search has seen still stands.
        better = closer >= rough.failed_at - tolerance
        roots, critical = np.where(better, closer, roots), np.where(better[:, None], close.critical, critical)
    return [LimitState.of(wall, *found) for found in zip(*pair(roots, everything), critical, strict=True)]


class _Trail:
    """The least margins as functions of the unknowns, with a record of the last spiral that failed in each problem.

    At a jump, that is the critical one: the spiral on the other side is far from balance.
    """

    def __init__(
        self,
        pair: Pair,
        search: Callable[[FloatArray, FloatArray, IntArray], tuple[FloatArray, FloatArray]],
        count: int,
    ) -> None:
        self._pair, self._search = pair, search
        self.critical = np.zeros((count, 4))  # factor, top displacement and place
        self.failed_at = np.full(count, -np.inf)

    def __call__(self, unknown: FloatArray, index: IntArray) -> FloatArray:
        values = self._pair(unknown, index)
        margin, places = self._search(*values, index)
        kept = (margin <= 0) | np.isinf(self.failed_at[index])
        self.critical[index[kept]] = np.column_stack([*values, places])[kept]
        self.failed_at[index[margin <= 0]] = unknown[margin <= 0]
        return margin


def _rising_root(
    function: Residuals, start: FloatArray, step: float, bounds: tuple[float, float], tolerance: float
) -> FloatArray:
    """Walk from `start`, in growing steps, to where each function rises through zero. Past a bound that is infinite."""
    near, at_near = start.copy(), function(start, np.arange(len(start)))
    far, at_far = near.copy(), at_near.copy()
    rising = at_near < 0
    end = np.where(rising, bounds[1], bounds[0])
    while (walking := np.flatnonzero(((at_far < 0) == rising) & (far != end))).size:
        near[walking], at_near[walking] = far[walking], at_far[walking]
        far[walking] = np.clip(far[walking] + np.where(rising[walking], step, -step), *bounds)
        at_far[walking] = function(far[walking], walking)
        step *= 2.5
    roots = find_roots(function, (near, at_near), (far, at_far), absolute=tolerance)
    return np.where((at_far < 0) == rising, np.where(rising, np.inf, -np.inf), roots)
