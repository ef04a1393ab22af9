"""Gauss-Legendre rules, and exact integrals of piecewise polynomials."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray


@functools.cache
def _rule(order: int) -> tuple[FloatArray, FloatArray]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def gauss_points(breaks: FloatArray, order: int) -> tuple[FloatArray, FloatArray]:
    """Return Gauss-Legendre nodes and weights over the panels between (n, m) `breaks`, as (n, (m - 1) order)."""
    nodes, weights = _rule(order)
    widths = np.diff(breaks, axis=1)[..., None]
    return (breaks[:, :-1, None] + widths * nodes).reshape(len(breaks), -1), (widths * weights).reshape(len(breaks), -1)


def integral(knots: FloatArray, values: FloatArray, upto: FloatArray) -> FloatArray:
    """Integrate, from the first knot to `upto`, what is linear between `knots` and constant past them.

    A knot given twice is a step.
    """
    totals = np.concatenate([[0.0], np.cumsum(np.diff(knots) * (values[:-1] + values[1:]) / 2)])
    last = np.maximum(np.searchsorted(knots, upto, side="right") - 1, 0)
    return np.asarray(totals[last] + (upto - knots[last]) * (values[last] + np.interp(upto, knots, values)) / 2)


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
        piece = self._knots[1:-1].searchsorted(ends)
        share = (ends - self._knots[piece]) / self._widths[piece]
        *lower_terms, values = self._terms.take(piece + table * len(self._widths), axis=2)
        for term in reversed(lower_terms):  # Horner's rule, in place
            values *= share
            values += term
        return np.asarray(values[:, 1] - values[:, 0])
