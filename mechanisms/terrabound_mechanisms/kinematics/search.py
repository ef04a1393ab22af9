"""A search for the least value in a box, for functions that take all their candidates at once."""

from collections.abc import Callable

import numpy as np

from terrabound_mechanisms.arrays import FloatArray

Objective = Callable[[FloatArray], FloatArray]
"""Takes (n, d) candidates in the unit cube and returns n values: infinite, never NaN, where one is not admissible."""


def lattice(dimensions: int, count: int) -> FloatArray:
    """Return the centres of the cells of a regular grid over the unit cube."""
    ticks = (np.arange(count) + 0.5) / count
    return np.stack(np.meshgrid(*[ticks] * dimensions, indexing="ij"), axis=-1).reshape(-1, dimensions)


def descend(objective: Objective, start: FloatArray, step: float, tolerance: float = 1e-7) -> tuple[FloatArray, float]:
    """Move to the best point of a stencil, shrinking it when the best is inside. Return the point and its value.

    One call on a whole stencil costs little more than a call on one point, which is why scipy's minimisers lose here.
    """
    stencil = (lattice(len(start), 5) - 0.5) * 2.5
    stencil = stencil[np.argsort(np.abs(stencil).sum(axis=1), kind="stable")]  # a tie keeps the centre
    best, value = start, np.inf
    for _ in range(200):
        candidates = np.clip(best + step * stencil, 0.0, 1.0)
        values = objective(candidates)
        index = int(np.argmin(values))
        on_rim = np.abs(stencil[index]).max() > 0.9 and values[index] < values[0] - 1e-12 * abs(values[index])
        best, value = candidates[index], float(values[index])
        step *= 1.0 if on_rim else 0.4
        if step < tolerance:
            break
    return best, value


def minimise(objective: Objective, dimensions: int, count: int, starts: int = 1) -> tuple[FloatArray, float]:
    """Scan `count` points a side, descend from the best few, and return the least point with its value."""
    candidates = lattice(dimensions, count)
    best = np.argsort(objective(candidates), kind="stable")[:starts]
    return min((descend(objective, candidates[index], 1 / count) for index in best), key=lambda found: found[1])
