"""The factor of safety, or the top displacement, at which the critical spiral is just in balance."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.methods.displacement.critical import (
    Followed,
    Pair,
    SpiralSearch,
    follow,
    grid_margins,
    margins,
    places_of,
)
from terrabound_mechanisms.methods.displacement.wall import SheetCrossings, Spirals, Wall, crossings, trial_spirals
from terrabound_mechanisms.numerics.evolution_strategy import minimise_from_grid
from terrabound_mechanisms.numerics.roots import Residuals, find_roots

LEAST_FACTOR, GREATEST_FACTOR = 0.01, 100.0
GREATEST_DISPLACEMENT = 0.2  # of the height
_LEAST_DISPLACEMENT = 1e-7  # of the height

_SCAN, _LADDER = (17, 4), (29, 5)  # grids of chords and openings
_APPROACH = SpiralSearch((29, 5), 2, 24, 1e-2, 4)
_SEARCHES = {
    "rough": SpiralSearch((29, 5), 2, 24, 5e-4, 12),
    "dense": SpiralSearch((129, 5), 4, 28, 5e-4, 14),
    "fine": SpiralSearch((129, 9), 5, 40, 2e-5, 24),
}
_STILL_NEAR = 0.1  # if the unknown ends further than this from where the grid was laid, the grid is laid again
_MOST_GRIDS = 4

Effort = Literal["rough", "dense", "fine"]
"""A rough search may miss a groove by a few per cent. A dense one finds it, and a fine one adds two more digits."""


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


def factors_of_safety(
    wall: Wall, displacements: FloatArray, effort: Effort, guess: float = 1.0, is_near: bool = False
) -> list[LimitState]:
    """Return the balance at each top displacement. Out of range, its factor is 0 or infinite.

    The search comes up to each factor from a `guess`. If that `is_near`, it lays its grid there at once.
    """

    def pair(weakness: FloatArray, index: IntArray) -> tuple[FloatArray, FloatArray]:
        return np.exp(-weakness), displacements[index]

    bounds = -math.log(GREATEST_FACTOR), -math.log(LEAST_FACTOR)
    weakness = np.full(len(displacements), -math.log(min(max(guess, LEAST_FACTOR), GREATEST_FACTOR)))
    start = Followed.at(weakness) if is_near else _approach(wall, pair, weakness, bounds, effort)
    return _balances(wall, pair, start, bounds, effort)


def limit_displacement(wall: Wall, given: LimitState) -> LimitState | None:
    """Return the balance at the least top displacement with a factor of safety of 1, or None if none reaches it.

    Sheets that pull out lose tension again, so the displacements are scanned from below, up to `given` if that holds.
    """
    if unmoved := _standing_unmoved(wall):
        return unmoved
    if given.factor >= 1:
        top, halvings = max(given.top_displacement, _LEAST_DISPLACEMENT * wall.height), np.arange(8.0, -1, -1)
    else:
        top, halvings = max(given.top_displacement, GREATEST_DISPLACEMENT * wall.height), np.linspace(10, 0, 21)
    ladder = top * 0.5**halvings
    scanned = grid_margins(wall, np.ones(len(ladder)), ladder, _SCAN if given.factor >= 1 else _LADDER).min(axis=(1, 2))
    start = ladder[np.argmax(scanned >= 0) if scanned.max() >= 0 else np.argmax(scanned)]

    def pair(logarithm: FloatArray, _: IntArray) -> tuple[FloatArray, FloatArray]:
        return np.ones(len(logarithm)), np.exp(logarithm)

    bounds = math.log(min(_LEAST_DISPLACEMENT * wall.height, start)), math.log(top)
    (found,) = _balances(wall, pair, _approach(wall, pair, np.log([start]), bounds, "fine"), bounds, "fine")
    if math.isfinite(found.top_displacement):
        return found
    return replace(given, factor=1.0) if given.factor >= 1 else None


def _standing_unmoved(wall: Wall) -> LimitState | None:
    """Return the least margin of the soil alone as a balance at no displacement, if no spiral fails there."""

    def margin(places: FloatArray) -> FloatArray:
        return np.asarray(margins(wall, np.ones(1), np.zeros(1), places[None])[0])

    if grid_margins(wall, np.ones(1), np.zeros(1), _SCAN).min() < 0:
        return None
    place, least = minimise_from_grid(margin, _LADDER, 2, 1e-6)
    return LimitState.of(wall, 1.0, 0.0, np.array([1.0, 0.0, *place])) if least >= 0 else None


def _approach(wall: Wall, pair: Pair, start: FloatArray, bounds: tuple[float, float], effort: Effort) -> Followed:
    """Come near enough to each root for a grid to be worth laying."""

    def on_grid(unknown: FloatArray, index: IntArray) -> FloatArray:
        return np.asarray(grid_margins(wall, *pair(unknown, index), _SCAN).min(axis=(1, 2)))

    near = Followed.at(np.clip(_rising_root(on_grid, start, 0.4, bounds, 0.2), *bounds))
    return near if effort == "rough" else follow(wall, pair, np.arange(len(start)), near, _APPROACH, bounds)


def _balances(
    wall: Wall, pair: Pair, followed: Followed, bounds: tuple[float, float], effort: Effort
) -> list[LimitState]:
    """Find where the least margin passes zero, by following the critical spirals from near there."""
    count, search = len(followed.unknowns), _SEARCHES[effort]
    index, roots, critical = np.arange(count), np.zeros(count), np.zeros((count, 4))
    for _ in range(_MOST_GRIDS):
        laid_at, followed = followed.unknowns, follow(wall, pair, index, followed, search, bounds)
        # Newton's steps prove nothing, so the answer is a true root: that of the best spirals which were met.
        trail = _Trail(wall, pair, index, followed.shapes)
        found = _rising_root(trail, followed.unknowns, 2 * search.tolerance, bounds, search.tolerance)
        roots[index], critical[index], reached = found, trail.critical, np.clip(found, *bounds)
        again = np.abs(reached - laid_at) > _STILL_NEAR
        if not again.any():
            break
        index, followed = index[again], Followed(reached[again], followed.shapes[again])
    values = pair(roots, np.arange(count))
    return [LimitState.of(wall, *balance) for balance in zip(*values, critical, strict=True)]


class _Trail:
    """The least margins of given shapes as functions of the unknowns, with a record of the last that failed.

    At a jump, that is the critical one: the spiral on the other side is far from balance.
    """

    def __init__(self, wall: Wall, pair: Pair, problems: IntArray, shapes: FloatArray) -> None:
        self._wall, self._pair, self._problems, self._shapes = wall, pair, problems, shapes
        self.critical = np.zeros((len(problems), 4))  # factor, top displacement and place
        self._has_failed = np.zeros(len(problems), dtype=bool)

    def __call__(self, unknown: FloatArray, index: IntArray) -> FloatArray:
        factor, top = self._pair(unknown, self._problems[index])
        places = places_of(self._wall, factor, self._shapes[index])
        values = margins(self._wall, factor, top, places)
        margin, place = values.min(axis=1), places[np.arange(len(index)), values.argmin(axis=1)]
        kept = (margin <= 0) | ~self._has_failed[index]
        self.critical[index[kept]] = np.column_stack([factor, top, place])[kept]
        self._has_failed[index] |= margin <= 0
        return np.asarray(margin)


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
