"""The critical spiral, and the factor of safety or top displacement at which it is just in balance."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.kinematics.search import lattice
from terrabound_mechanisms.sheets.roots import Residuals, find_roots
from terrabound_mechanisms.sheets.wall import Crossings, Spirals, Wall, crossings, moments, trial_spirals

LEAST_FACTOR, GREATEST_FACTOR = 0.01, 100.0
GREATEST_DISPLACEMENT = 0.2  # of the height
_LEAST_DISPLACEMENT = 1e-7  # of the height
_CUTS = 200_000  # held in memory at once


@dataclass(frozen=True)
class Effort:
    """How hard to search: a grid of chords and openings, then `rounds` of descent from its `starts` deepest hollows."""

    grid: tuple[int, int]
    starts: int
    rounds: int
    tolerance: float  # on the logarithm of the unknown


FINE, ROUGH, SCAN = Effort((33, 9), 3, 7, 5e-6), Effort((17, 5), 2, 4, 5e-4), Effort((17, 5), 1, 0, 5e-3)


@dataclass(frozen=True, eq=False)
class Balance:
    """A factor of safety and a top displacement at which one spiral is just in balance and none fails."""

    factor: float
    top_displacement: float
    spiral: Spirals
    cut: Crossings

    @classmethod
    def of(cls, wall: Wall, factor: float, top_displacement: float, trial: FloatArray) -> Balance:
        """Return the balance on the spiral of `trial`: the factor, displacement and place at which it was found."""
        spiral = trial_spirals(wall, trial[:1], trial[None, 2:])
        return cls(float(factor), float(top_displacement), spiral, crossings(wall, spiral, trial[1:2]))


def margins(wall: Wall, factor: FloatArray, displacement: FloatArray, places: FloatArray) -> FloatArray:
    """Return the (n, m) margins of (n, m, 2) `places`, for n pairs of a factor and a top displacement."""
    count = places.shape[1]
    flat, factors, displacements = places.reshape(-1, 2), factor.repeat(count), displacement.repeat(count)
    size = max(_CUTS // len(wall.levels), 1)
    found = [
        moments(wall, trial_spirals(wall, factors[part], flat[part]), factors[part], displacements[part]).margin
        for part in (slice(start, start + size) for start in range(0, len(flat), size))
    ]
    return np.concatenate(found).reshape(-1, count)


def least_margin(
    wall: Wall, factor: FloatArray, displacement: FloatArray, effort: Effort
) -> tuple[FloatArray, FloatArray]:
    """Return the least margin over all spirals, and its place, for each pair of a factor and a top displacement.

    The margin jumps wherever a spiral clears the end of a sheet, so several hollows of the grid are followed down.
    """
    grid = np.stack(np.meshgrid(*(np.linspace(0, 1, size) for size in effort.grid), indexing="ij"), axis=-1)
    values = margins(wall, factor, displacement, np.broadcast_to(grid.reshape(-1, 2), (len(factor), grid.size // 2, 2)))
    owner, cell = _hollows(values.reshape(-1, *effort.grid), effort.starts)
    places, least = grid.reshape(-1, 2)[cell], values[owner, cell]
    steps = np.tile(1 / (np.array(effort.grid) - 1), (len(owner), 1))
    stencil = (lattice(2, 5) - 0.5) * 2.5
    for _ in range(effort.rounds):
        trials = np.clip(places[:, None] + steps[:, None] * stencil, 0.0, 1.0)
        values = margins(wall, factor[owner], displacement[owner], trials)
        best = np.arange(len(owner)), values.argmin(axis=1)
        places, least, steps = trials[best], values[best], steps * 0.4
    ranked = np.lexsort((least, owner))
    winners = ranked[np.searchsorted(owner[ranked], np.arange(len(factor)))]
    return least[winners], places[winners]


def _hollows(values: FloatArray, count: int) -> tuple[IntArray, IntArray]:
    """Return the grid and the cell of up to `count` of the lowest local minima in each of a stack of grids."""
    padded = np.pad(values, ((0, 0), (1, 1), (1, 1)), constant_values=np.inf)
    around = np.lib.stride_tricks.sliding_window_view(padded, (3, 3), axis=(1, 2)).min(axis=(3, 4))
    depths = np.where(values <= around, values, np.inf).reshape(len(values), -1)
    cells = np.argsort(depths, axis=1, kind="stable")[:, :count]
    owner, rank = np.nonzero(np.isfinite(np.take_along_axis(depths, cells, axis=1)))
    return owner, cells[owner, rank]


def factors_of_safety(wall: Wall, displacements: FloatArray, effort: Effort) -> list[Balance]:
    """Return the balance at each top displacement. Out of range, its factor is 0 or infinite."""

    def trial(weakness: FloatArray, index: IntArray) -> tuple[FloatArray, FloatArray]:
        return np.exp(-weakness), displacements[index]

    bounds = -math.log(GREATEST_FACTOR), -math.log(LEAST_FACTOR)
    return _balances(wall, trial, np.zeros(len(displacements)), bounds, effort)


def limit_displacement(wall: Wall, given: Balance) -> Balance | None:
    """Return the balance at the least top displacement with a factor of safety of 1, or None if none reaches it.

    Sheets that pull out lose tension again, so the displacements are scanned from below, up to `given` if that holds.
    """
    unmoved, place = least_margin(wall, np.ones(1), np.zeros(1), FINE)
    if unmoved[0] >= 0:
        return Balance.of(wall, 1.0, 0.0, np.array([1.0, 0.0, *place[0]]))
    if given.factor >= 1:
        top, halvings = max(given.top_displacement, _LEAST_DISPLACEMENT * wall.height), np.arange(8.0, -1, -1)
    else:
        top, halvings = max(given.top_displacement, GREATEST_DISPLACEMENT * wall.height), np.linspace(10, 0, 21)
    ladder = top * 0.5**halvings
    scanned = least_margin(wall, np.ones(len(ladder)), ladder, SCAN)[0]
    start = ladder[np.argmax(scanned >= 0) if scanned.max() >= 0 else np.argmax(scanned)]

    def trial(logarithm: FloatArray, _: IntArray) -> tuple[FloatArray, FloatArray]:
        return np.ones(len(logarithm)), np.exp(logarithm)

    bounds = math.log(min(_LEAST_DISPLACEMENT * wall.height, start)), math.log(top) + 10 * FINE.tolerance
    (found,) = _balances(wall, trial, np.log([start]), bounds, FINE)
    if math.isfinite(found.top_displacement):
        return found
    return replace(given, factor=1.0) if given.factor >= 1 else None


def _balances(
    wall: Wall,
    trial: Callable[[FloatArray, IntArray], tuple[FloatArray, FloatArray]],
    start: FloatArray,
    bounds: tuple[float, float],
    effort: Effort,
) -> list[Balance]:
    """Find where the least margin passes zero, as `trial` turns an unknown into a factor and a displacement."""
    critical, failed = np.zeros((len(start), 4)), np.zeros(len(start), dtype=bool)

    def refined(unknown: FloatArray, index: IntArray) -> FloatArray:
        pair = trial(unknown, index)
        margin, places = least_margin(wall, *pair, effort)
        # Keep the last spiral that failed: at a jump, the one on the other side is far from balance.
        kept = (margin <= 0) | ~failed[index]
        critical[index[kept]] = np.column_stack([*pair, places])[kept]
        failed[index] |= margin <= 0
        return margin

    rough = _rising_root(lambda x, index: least_margin(wall, *trial(x, index), SCAN)[0], start, 0.4, bounds, SCAN)
    roots = _rising_root(refined, np.where(np.isfinite(rough), rough, start), 0.03, bounds, effort)
    return [Balance.of(wall, *found) for found in zip(*trial(roots, np.arange(len(start))), critical, strict=True)]


def _rising_root(
    function: Residuals, start: FloatArray, step: float, bounds: tuple[float, float], effort: Effort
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
    roots = find_roots(function, (near, at_near), (far, at_far), absolute=effort.tolerance)
    return np.where((at_far < 0) == rising, np.where(rising, np.inf, -np.inf), roots)
