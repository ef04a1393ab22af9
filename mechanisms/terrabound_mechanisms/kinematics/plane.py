"""Points of the plane as complex numbers."""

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
