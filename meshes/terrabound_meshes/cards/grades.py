"""A material card has one strength, so a strength that varies from cell to cell is rounded into grades."""

from collections.abc import Iterator

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray

GRADES = 50
"""The strength of reinforcement is rounded down to one of this many."""
COHESION_STEP = 0.01
"""A cohesion that varies is rounded down by at most this share."""


def graded(strength: FloatArray) -> FloatArray:
    """Return `strength` rounded down to a multiple of its largest value over `GRADES`."""
    return np.asarray(np.floor(strength / strength.max() * GRADES + 1e-9) / GRADES * strength.max())


def graded_cohesion(cohesion: FloatArray) -> FloatArray:
    """Return the cohesions of the cells of one soil, each rounded down to a step of a geometric series."""
    steps = np.floor(np.log(cohesion / cohesion.min()) / np.log1p(COHESION_STEP))
    return np.asarray(cohesion.min() * (1 + COHESION_STEP) ** steps)


def grades(values: FloatArray, name: str) -> Iterator[tuple[str, float, IntArray]]:
    """Yield a name, the value and the places for each distinct one of `values`."""
    distinct = np.unique(values)
    for number, value in enumerate(distinct, start=1):
        yield f"{name}_G{number}" if len(distinct) > 1 else name, float(value), np.flatnonzero(values == value)
