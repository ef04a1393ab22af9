"""The spiral with the least margin, for given pairs of a factor of safety and a top displacement.

The margin jumps wherever a spiral clears the end of a sheet, and the least often lies in the groove at the foot of such
a jump. So a grid is scanned first, and several of its hollows are followed down.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.methods.displacement.wall import Wall, moments, trial_spirals

_CUTS = 200_000  # held in memory at once


@dataclass(frozen=True, eq=False)
class Descent:
    """A stencil of chords and openings, which shrinks in each of `rounds`."""

    points: tuple[int, int]
    reach: tuple[float, float]
    shrink: float
    rounds: int


@dataclass(frozen=True, eq=False)
class SpiralSearch:
    """A grid of chords and openings, then a descent from its `starts` deepest hollows."""

    grid: tuple[int, int]
    starts: int
    descent: Descent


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
    wall: Wall, factor: FloatArray, displacement: FloatArray, search: SpiralSearch
) -> tuple[FloatArray, FloatArray]:
    """Return the least margin over all spirals, and its place in the unit square, for each pair."""
    grid = _grid(*search.grid)
    values = margins(wall, factor, displacement, np.broadcast_to(grid, (len(factor), *grid.shape)))
    owner, cell = _hollows(values.reshape(-1, *search.grid), search.starts)
    least, places = values[owner, cell], grid[cell]
    if search.descent.rounds:
        least, places = descend(wall, factor[owner], displacement[owner], places, search.descent)
    ranked = np.lexsort((least, owner))
    winners = ranked[np.searchsorted(owner[ranked], np.arange(len(factor)))]
    return least[winners], places[winners]


def descend(
    wall: Wall, factor: FloatArray, displacement: FloatArray, places: FloatArray, descent: Descent
) -> tuple[FloatArray, FloatArray]:
    """Return the least margin near each of `places`, and where it is."""
    stencil = (2 * _grid(*descent.points) - 1) * descent.reach
    for step in range(descent.rounds):
        trials = np.clip(places[:, None] + stencil * descent.shrink**step, 0.0, 1.0)
        values = margins(wall, factor, displacement, trials)
        places = trials[np.arange(len(places)), values.argmin(axis=1)]
    return values.min(axis=1), places


def _grid(chords: int, openings: int) -> FloatArray:
    return np.asarray(np.indices((chords, openings)).reshape(2, -1).T / [chords - 1, openings - 1])


def _hollows(values: FloatArray, count: int) -> tuple[IntArray, IntArray]:
    """Return the grid and the cell of up to `count` of the lowest local minima in each of a stack of grids."""
    padded = np.pad(values, ((0, 0), (1, 1), (1, 1)), constant_values=np.inf)
    around = np.lib.stride_tricks.sliding_window_view(padded, (3, 3), axis=(1, 2)).min(axis=(3, 4))
    depths = np.where(values <= around, values, np.inf).reshape(len(values), -1)
    cells = np.argsort(depths, axis=1, kind="stable")[:, :count]
    owner, rank = np.nonzero(np.isfinite(np.take_along_axis(depths, cells, axis=1)))
    return owner, cells[owner, rank]
