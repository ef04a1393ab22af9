"""Many searches for a maximum, moved in step so that one call evaluates the candidates of them all.

Each is an evolution strategy: a population of candidates whose covariance takes the shape of the best among them. That
lets it follow a ridge, such as the one along which a slip line meets the tail of a nail, or the edge of what is
admissible. A fixed stencil stalls on both. The candidates are drawn once, so a search always gives the same answer.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray

Objective = Callable[[FloatArray], FloatArray]
"""Takes (n, d) candidates and returns n values: infinite, never NaN, where one is not admissible."""

GENERATIONS = 90
_SIZE = 20  # candidates in a population, for each dimension
_MEMORY = 0.2  # the share of a population's shape that outlives a generation


@functools.cache
def _patterns(dimensions: int, size: int) -> FloatArray:
    """Return a fixed population for each generation, with unit covariance. The first two are at its centre."""
    half = np.random.default_rng(1988).standard_normal((GENERATIONS, size // 2 - 1, dimensions))
    whitening = np.linalg.inv(np.linalg.cholesky(half.mT @ half / half.shape[1]))
    half = half @ whitening.mT
    return np.concatenate([np.zeros((GENERATIONS, 2, dimensions)), half, -half], axis=1)


def peaks(values: FloatArray, count: int) -> IntArray:
    """Return the flat places of the `count` highest local maxima on a grid, where -inf marks what is inadmissible."""
    highest = values > -np.inf
    for axis in range(values.ndim):
        along, marks = values.swapaxes(0, axis), highest.swapaxes(0, axis)
        marks[1:] &= along[1:] > along[:-1]
        marks[:-1] &= along[:-1] >= along[1:]
    places = np.flatnonzero(highest)
    return places[np.argsort(-values.ravel()[places], kind="stable")[:count]]


@dataclass
class Populations:
    """Populations in boxes. All arrays have one row for each population."""

    owner: IntArray
    centre: FloatArray
    covariance: FloatArray
    low: FloatArray
    high: FloatArray

    def keep(self, which: BoolArray) -> Populations:
        """Return some of the populations."""
        return Populations(
            self.owner[which], self.centre[which], self.covariance[which], self.low[which], self.high[which]
        )

    def shapes(self) -> FloatArray:
        """Return the matrices that turn a ball of radius 1 into each population."""
        floor = 1e-12 * np.einsum("nii->n", self.covariance) + 1e-30
        return np.asarray(np.linalg.cholesky(self.covariance + floor[:, None, None] * np.eye(self.centre.shape[1])))

    def candidates(self, generation: int, size: int) -> FloatArray:
        """Return (populations, size, dimensions) candidates. Those outside the box are moved on to its sides."""
        population = self.centre[:, None] + _patterns(self.centre.shape[1], size)[generation] @ self.shapes().mT
        return np.asarray(np.minimum(np.maximum(population, self.low[:, None]), self.high[:, None]))

    def advance(self, candidates: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Move each population to its best candidate. Return its value, and its lead over the others near the top."""
        rows = np.arange(len(values))[:, None]
        order = np.argsort(-values, axis=1, kind="stable")[:, : values.shape[1] // 7 + 1]
        ranked, elite = values[rows, order], candidates[rows, order]
        admissible = ranked > -np.inf
        found = admissible[:, 0]
        # Steps count from the old centre, so a population stretches as it climbs, and shrinks on its peak.
        steps = (elite - self.centre[:, None]) * admissible[..., None]
        shape = (steps.mT @ steps + np.einsum("ni,nj->nij", steps[:, 0], steps[:, 0])) / (order.shape[1] - 1)
        widen = ~found & (self.covariance.max(axis=(1, 2)) < 0.1)
        self.covariance = np.where(widen, 9.0, _MEMORY)[:, None, None] * self.covariance + (1 - _MEMORY) * shape
        self.centre = np.where(found[:, None], elite[:, 0], self.centre)
        return ranked[:, 0], np.where(found, ranked[:, 0], 0.0) - ranked[:, -1]


def minimise(
    objective: Objective, start: FloatArray, spread: float, tolerance: float, size: int | None = None
) -> tuple[FloatArray, float]:
    """Return the least point in the unit cube, and its value, from populations about the (n, d) points `start`.

    `spread` is their first radius, and `size` the even number of candidates in each. One stops when its best candidates
    agree within the share `tolerance`.
    """
    count, dimensions = start.shape
    covariance = np.tile(spread**2 * np.eye(dimensions), (count, 1, 1))
    populations = Populations(np.arange(count), start, covariance, np.zeros_like(start), np.ones_like(start))
    best, least = np.full(dimensions, 0.5), np.inf
    for generation in range(GENERATIONS):
        if not populations.owner.size:
            break
        candidates = populations.candidates(generation, size or _SIZE * dimensions)
        values = objective(candidates.reshape(-1, dimensions)).reshape(candidates.shape[:2])
        top, lead = populations.advance(candidates, -values)
        if -top.max() < least:
            best, least = populations.centre[top.argmax()], float(-top.max())
        populations = populations.keep(lead > tolerance * np.abs(top))
    return best, least


def minimise_from_grid(
    objective: Objective, shape: tuple[int, ...], starts: int, tolerance: float
) -> tuple[FloatArray, float]:
    """Scan a grid of `shape` over the unit cube, and go on from its `starts` deepest local minima."""
    grid = (np.indices(shape).reshape(len(shape), -1).T + 0.5) / shape
    deepest = peaks(-objective(grid).reshape(shape), starts)
    return minimise(objective, grid[deepest], 0.7 / min(shape), tolerance)
