"""Many searches for a maximum, moved in step so that one call evaluates the candidates of them all.

Each is a cloud that takes the shape of its best candidates. That lets it follow a ridge, such as the one along which a
slip line meets the tail of a nail, or the edge of what is admissible. A fixed stencil stalls on both.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray

GENERATIONS = 90
_MEMORY = 0.2  # the share of a cloud's shape that outlives a generation


@functools.cache
def _patterns(dimensions: int, size: int) -> FloatArray:
    """Return a fixed cloud for each generation, with unit covariance. The first two candidates are at its centre."""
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
class Swarm:
    """Clouds in boxes. All arrays have one row for each cloud."""

    owner: IntArray
    centre: FloatArray
    covariance: FloatArray
    low: FloatArray
    high: FloatArray

    def keep(self, which: BoolArray) -> Swarm:
        """Return some of the clouds."""
        return Swarm(self.owner[which], self.centre[which], self.covariance[which], self.low[which], self.high[which])

    def candidates(self, generation: int, size: int) -> FloatArray:
        """Return (clouds, size, dimensions) candidates. Those outside the box are moved on to its sides."""
        dimensions = self.centre.shape[1]
        floor = 1e-12 * np.einsum("nii->n", self.covariance) + 1e-30
        shape = np.linalg.cholesky(self.covariance + floor[:, None, None] * np.eye(dimensions))
        cloud = self.centre[:, None] + _patterns(dimensions, size)[generation] @ shape.mT
        return np.asarray(np.minimum(np.maximum(cloud, self.low[:, None]), self.high[:, None]))

    def advance(self, candidates: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Move each cloud to its best candidate. Return that one's value, and its lead over the others near the top."""
        rows = np.arange(len(values))[:, None]
        order = np.argsort(-values, axis=1, kind="stable")[:, : values.shape[1] // 7 + 1]
        ranked, elite = values[rows, order], candidates[rows, order]
        admissible = ranked > -np.inf
        found = admissible[:, 0]
        # Steps count from the old centre, so a cloud that is still climbing stretches, and one on its peak shrinks.
        steps = (elite - self.centre[:, None]) * admissible[..., None]
        shape = (steps.mT @ steps + np.einsum("ni,nj->nij", steps[:, 0], steps[:, 0])) / (order.shape[1] - 1)
        widen = ~found & (self.covariance.max(axis=(1, 2)) < 0.1)
        self.covariance = np.where(widen, 9.0, _MEMORY)[:, None, None] * self.covariance + (1 - _MEMORY) * shape
        self.centre = np.where(found[:, None], elite[:, 0], self.centre)
        return ranked[:, 0], np.where(found, ranked[:, 0], 0.0) - ranked[:, -1]
