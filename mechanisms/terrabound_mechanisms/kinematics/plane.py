"""Points of the plane as complex numbers."""

import numpy as np
from numpy.typing import ArrayLike

from terrabound_mechanisms.arrays import ComplexArray, FloatArray

_MANY = 200  # numbers: with fewer, the cost of numpy's calls outweighs that of its arithmetic


def as_points(numbers: ArrayLike) -> FloatArray:
    """Return complex numbers as arrays whose last axis is (x, y)."""
    return np.array(numbers, dtype=complex, order="C")[..., None].view(np.float64)


def as_complex(points: FloatArray) -> ComplexArray:
    """Return arrays whose last axis is (x, y) as complex numbers."""
    return np.asarray(points[..., 0] + 1j * points[..., 1])


def bearing(vectors: ComplexArray | complex) -> FloatArray:
    """Return the angle of each vector from +x, anticlockwise."""
    return np.asarray(np.arctan2(vectors.imag, vectors.real))


def expm1(powers: ComplexArray) -> ComplexArray:
    """Return e^z − 1, with all its digits for a small z. On many numbers it is several times quicker than numpy's.

    With t = tan(y/2), e^{iy} − 1 = 2t (i − t) / (1 + t²).
    """
    if powers.size < _MANY:
        return np.expm1(powers)
    stretch, tangent = np.expm1(powers.real.copy()), np.tan(0.5 * powers.imag)
    # In place, since fresh memory for each step would cost more than the step.
    secant_squared = tangent * tangent
    secant_squared += 1
    rise = stretch + 1
    rise *= tangent
    rise /= secant_squared
    rise += rise
    tangent *= rise
    stretch -= tangent
    result = np.empty(powers.shape, dtype=complex)
    result.real, result.imag = stretch, rise
    return result
