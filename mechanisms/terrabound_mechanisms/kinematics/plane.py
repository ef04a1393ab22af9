"""Points of the plane as complex numbers, and integration along arcs."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from terrabound_mechanisms.arrays import ComplexArray, FloatArray


def as_points(numbers: ArrayLike) -> FloatArray:
    """Return complex numbers as arrays whose last axis is (x, y)."""
    array = np.asarray(numbers, dtype=complex)
    return np.stack([array.real, array.imag], axis=-1)


def as_complex(points: FloatArray) -> ComplexArray:
    """Return arrays whose last axis is (x, y) as complex numbers."""
    return np.asarray(points[..., 0] + 1j * points[..., 1])


@functools.cache
def _rule(order: int) -> tuple[FloatArray, FloatArray]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def gauss_points(breaks: FloatArray, order: int) -> tuple[FloatArray, FloatArray]:
    """Return Gauss-Legendre nodes and weights over the panels between (n, m) `breaks`, as (n, (m - 1) order)."""
    nodes, weights = _rule(order)
    widths = np.diff(breaks, axis=1)[..., None]
    return (breaks[:, :-1, None] + widths * nodes).reshape(len(breaks), -1), (widths * weights).reshape(len(breaks), -1)
