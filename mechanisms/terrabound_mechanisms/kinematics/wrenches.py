"""Forces with their moments, many at a time, and tables of the integrals that they are made from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from terrabound_mechanisms.arrays import ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.kinematics.spirals import Turning, dot


@dataclass(slots=True)
class Wrench:
    """Forces as complex numbers, and their anticlockwise moments about the origin."""

    force: ComplexArray
    moment: FloatArray

    def __add__(self, other: Wrench) -> Wrench:
        return Wrench(self.force + other.force, self.moment + other.moment)

    def times(self, factor: FloatArray | float) -> Wrench:
        """Return these forces, scaled."""
        return Wrench(self.force * factor, self.moment * factor)

    def take(self, which: IntArray | slice) -> Wrench:
        """Return some of the forces."""
        return Wrench(self.force[which], self.moment[which])

    def gathered(self, owner: IntArray | None, count: int) -> Wrench:
        """Return the sum for each of `count` owners. Without `owner`, each force is its own."""
        if owner is None:
            return self
        x, y, moment = (np.bincount(owner, part, count) for part in (self.force.real, self.force.imag, self.moment))
        return Wrench(x + 1j * y, moment.astype(float))

    def work(self, motion: Turning) -> FloatArray:
        """Return the rate of work on bodies that have `motion`."""
        return dot(self.force, motion.velocity) + self.moment * motion.spin


_SAMPLES = np.array([0.125, 0.5, 0.875])
_INTEGRATOR = np.linalg.inv(np.vander(_SAMPLES, increasing=True)) / np.array([[1.0], [2.0], [3.0]])


class Antiderivatives:
    """The exact integrals of functions that are at most quadratic between `knots`, and may jump at them.

    `functions` maps n places to values of shape (tables, functions, n).
    """

    def __init__(self, knots: FloatArray, functions: Callable[[FloatArray], FloatArray]) -> None:
        self._knots, self._widths = knots, np.diff(knots)
        values = functions((knots[:-1, None] + self._widths[:, None] * _SAMPLES).ravel())
        powers = values.reshape(*values.shape[:2], -1, 3) @ _INTEGRATOR.T * self._widths[:, None]
        whole = powers.sum(axis=-1)
        before = np.cumsum(whole, axis=-1) - whole
        # Counted from the origin, so that the far ends of the table do not swamp a sliver there.
        before -= before[..., [min(int(np.searchsorted(knots, 0.0)), len(knots) - 2)]]
        terms = np.concatenate([before[..., None], powers], axis=-1)
        self._terms = np.ascontiguousarray(terms.transpose(3, 1, 0, 2)).reshape(4, values.shape[1], -1)

    def between(self, start: FloatArray, end: FloatArray, table: IntArray | int = 0) -> FloatArray:
        """Return the integrals from `start` to `end`, as (functions, n)."""
        ends = np.array([start, end])
        piece = np.searchsorted(self._knots[1:-1], ends)
        share = (ends - self._knots[piece]) / self._widths[piece]
        constant, linear, square, cube = self._terms.take(piece + table * len(self._widths), axis=2)
        values = constant + share * (linear + share * (square + share * cube))
        return np.asarray(values[:, 1] - values[:, 0])
