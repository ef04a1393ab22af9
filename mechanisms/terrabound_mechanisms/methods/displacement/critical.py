"""The spiral with the least margin, followed while an unknown moves to where that margin is zero.

The margin jumps wherever a spiral clears the end of a sheet, and the least often lies in the groove at the foot of such
a jump. So a grid is scanned first, and several of its hollows are followed down.

A place in the unit square means another spiral at another factor of safety. So the search moves a shape: the angle of
the chord and the share of the widest opening. In those terms a groove hardly moves with the factor.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.methods.displacement.wall import Wall, chord_at, moments, place_of, trial_spirals
from terrabound_mechanisms.numerics.evolution_strategy import Populations, peaks

Pair = Callable[[FloatArray, IntArray], tuple[FloatArray, FloatArray]]
"""Turns the unknowns of some problems into their factors and top displacements. The margin rises with the unknown."""

_CUTS = 200_000  # held in memory at once
_NUDGE = 1e-4  # of the unknown, to find how fast the margin rises with it
_LARGEST_STEP = 0.25  # of the unknown, in one generation
_GROOVE_DRIFT = 0.01  # how far a groove may move across the shapes, for each unit of the unknown
_HOPELESS = 4  # a population is dropped when it trails the best by this many times its own spread of margins


@dataclass(frozen=True)
class SpiralSearch:
    """A grid of chords and openings, then populations of `size` from its `starts` deepest hollows."""

    grid: tuple[int, int]
    starts: int
    size: int
    tolerance: float  # of the unknown
    generations: int  # at most


class Followed(NamedTuple):
    """For n problems: where the unknowns have come to, and the (n, m, 2) best shapes on the way, the latest first."""

    unknowns: FloatArray
    shapes: FloatArray

    @classmethod
    def at(cls, unknowns: FloatArray) -> Followed:
        """Return a start, with no shapes met yet."""
        return cls(unknowns, np.empty((len(unknowns), 0, 2)))


def margins(wall: Wall, factor: FloatArray, displacement: FloatArray, places: FloatArray) -> FloatArray:
    """Return the (n, m) margins of (n, m, 2) `places`, for factors and top displacements that are (n,) or (n, m)."""
    shape, flat = places.shape[:2], places.reshape(-1, 2)
    factors, displacements = (np.broadcast_to(x.reshape(shape[0], -1), shape).ravel() for x in (factor, displacement))
    size = max(_CUTS // len(wall.levels), 1)
    found = [
        moments(wall, trial_spirals(wall, factors[part], flat[part]), factors[part], displacements[part]).margin
        for part in (slice(start, start + size) for start in range(0, len(flat), size))
    ]
    return np.concatenate(found).reshape(shape)


def grid_margins(wall: Wall, factor: FloatArray, displacement: FloatArray, grid: tuple[int, int]) -> FloatArray:
    """Return the (n, chords, openings) margins on a grid over the unit square."""
    places = np.indices(grid).reshape(2, -1).T / (np.array(grid) - 1)
    return margins(wall, factor, displacement, np.broadcast_to(places, (len(factor), *places.shape))).reshape(-1, *grid)


def places_of(wall: Wall, factor: FloatArray, shapes: FloatArray) -> FloatArray:
    """Return the places of (n, m, 2) `shapes`, at factors that are (n,) or (n, m)."""
    return np.stack([place_of(wall, factor.reshape(len(shapes), -1), shapes[..., 0]), shapes[..., 1]], axis=-1)


def follow(
    wall: Wall, pair: Pair, index: IntArray, start: Followed, search: SpiralSearch, bounds: tuple[float, float]
) -> Followed:
    """Search the spirals of the problems `index`. After each generation, Newton's method moves their unknowns."""
    unknowns, trail = start.unknowns.copy(), [*start.shapes.swapaxes(0, 1)[::-1]]
    populations = _populations(wall, *pair(unknowns, index), search)
    nudges = np.append(np.zeros(search.size), [-_NUDGE, _NUDGE])
    leaders = np.zeros((len(index), 2))
    for generation in range(search.generations):
        owner, candidates = populations.owner, populations.candidates(generation, search.size)
        shapes = np.concatenate([candidates, candidates[:, :2]], axis=1)  # the first two are the centre
        factor, top = pair((unknowns[owner, None] + nudges).ravel(), index[owner].repeat(len(nudges)))
        values = margins(wall, factor, top, places_of(wall, factor, shapes))
        highest, spread = populations.advance(candidates, -values[:, :-2])
        ranked = np.lexsort((-highest, owner))
        best = ranked[np.searchsorted(owner[ranked], owner)]  # for each population, the best of its problem
        rate = _rate_of_rise(*values[best][:, [-2, 0, -1]].T)
        step = np.clip(highest[best] / rate, -_LARGEST_STEP, _LARGEST_STEP)
        moved = np.clip(unknowns[owner] + step, *bounds)
        step, unknowns[owner] = moved - unknowns[owner], moved
        leaders[owner] = populations.centre[best]
        trail.append(leaders.copy())

        populations.covariance[:, 0, 0] += (_GROOVE_DRIFT * step) ** 2
        behind = highest[best] - highest
        hopeless = (behind > _HOPELESS * spread + np.abs(step) * rate) & (generation > 0)
        unsettled = ~hopeless & (np.maximum(spread / rate, np.abs(step)) > search.tolerance)
        going = np.isin(owner, owner[unsettled]) & (unsettled | (behind == 0))
        if not going.any():
            break
        populations = populations.keep(going)
    return Followed(unknowns, np.stack(trail[::-1], axis=1))


def _rate_of_rise(before: FloatArray, here: FloatArray, after: FloatArray) -> FloatArray:
    """Return how fast margins rise with the unknown, from a nudge to either side, of which one may span a jump."""
    gentle, steep = np.sort([here - before, after - here], axis=0) / _NUDGE
    return np.asarray(np.maximum(np.where(gentle > 0, gentle, steep), 1e-12))


def _populations(wall: Wall, factor: FloatArray, displacement: FloatArray, search: SpiralSearch) -> Populations:
    """Return populations in the deepest hollows of the grid of each problem, about as wide as its cells."""
    hollows = [peaks(-values, search.starts) for values in grid_margins(wall, factor, displacement, search.grid)]
    owner, cell = np.repeat(np.arange(len(factor)), list(map(len, hollows))), 1 / (np.array(search.grid) - 1)
    along, opening = np.unravel_index(np.concatenate(hollows), search.grid) * cell[:, None]
    chord, low, high = (
        chord_at(wall, factor[owner], x) for x in (along, np.maximum(along - cell[0], 0), along + cell[0])
    )
    covariance = np.zeros((len(owner), 2, 2))
    covariance[:, 0, 0], covariance[:, 1, 1] = (0.5 * (high - low)) ** 2, (0.6 * cell[1]) ** 2
    corners = (np.tile(corner, (len(owner), 1)) for corner in ([0.0, 0.0], [wall.angle, 1.0]))
    return Populations(owner, np.column_stack([chord, opening]), covariance, *corners)
