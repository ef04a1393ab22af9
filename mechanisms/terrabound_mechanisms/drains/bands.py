"""Integrals across a ring of soil whose permeability varies with the radius.

Radii are in drain radii, y = r/rw, and permeabilities are shares of the undisturbed one. Every term that is summed here
is positive, so no digits are lost where the closed forms are 0/0.
"""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.numerics.quadrature import gauss_points

_GAUSS_POINTS = 14  # no pole comes nearer to a panel than a third of its length, which leaves an error of 3^-28
_CHUNK = 512


class Band(NamedTuple):
    """A ring in which k = k_inner x^exponent + k_outer (1 - x^exponent), as x falls from 1 to 0 outwards."""

    inner: FloatArray
    outer: FloatArray
    inner_permeability: FloatArray
    outer_permeability: FloatArray


def band_integral(
    band: Band, exponent: int, cell: ArrayLike, power: int, upto: ArrayLike = np.inf, *, intact: bool = False
) -> FloatArray:
    """Return ∫ (1 - y²/n²)^power / (y k) dy over the part of `band` inside the radius `upto`; n is `cell`.

    With `intact` the integrand is multiplied by 1 - x^exponent. All arrays broadcast.
    """
    arrays = np.broadcast_arrays(*band, cell, upto)
    columns = np.stack([np.ravel(array) for array in arrays])[..., None]
    integral = np.empty(columns.shape[1])
    for start in range(0, len(integral), _CHUNK):
        inner, outer, k_inner, k_outer, n, end = columns[:, start : start + _CHUNK]
        end = np.clip(end, inner, outer)
        width, length = np.where(outer > inner, outer - inner, 1.0), end - inner
        # The poles are on the axis, and where the permeability would reach zero.
        near = min((inner / width).min(), (k_inner / k_outer).min() / 2)
        along, back, weights = _graded_rule(_levels(near), _levels((k_outer / k_inner).min() ** (1 / exponent) / 2))
        crossed, left = length / width * along, (np.where(outer > inner, outer - end, 1.0) + length * back) / width
        rise = crossed * (1 + left) if exponent == 2 else crossed
        y = inner + length * along
        values = (rise if intact else 1.0) / (y * (k_inner * left**exponent + k_outer * rise))
        if power:
            values = values * ((n - end + length * back) * (n + y) / n**2) ** power
        integral[start : start + _CHUNK] = length[:, 0] * (values @ weights)
    return integral.reshape(arrays[0].shape)


def undisturbed_integral(cell: FloatArray, inner: FloatArray) -> FloatArray:
    """Return ∫ (1 - y²/n²)² / y dy from `inner` to n: ln(n/y) - e/2 - e²/4, where e = 1 - y²/n²."""
    gap = (cell - inner) * (cell + inner) / cell**2
    series = gap**3 * np.polyval(0.5 / np.arange(18, 2, -1), gap)
    return np.where(gap < 0.1, series, np.log(cell / inner) - gap / 2 - gap**2 / 4)


def _levels(distance: float) -> int:
    return max(0, math.ceil(math.log(1 / (6 * distance), 4)))


@functools.cache
def _graded_rule(inner_levels: int, outer_levels: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return Gauss points on panels that shrink towards both ends of [0, 1], measured from each end, and weights."""
    (first, first_weights), (second, second_weights) = _half_rule(inner_levels), _half_rule(outer_levels)
    return np.r_[first, 1 - second], np.r_[1 - first, second], np.r_[first_weights, second_weights]


def _half_rule(levels: int) -> tuple[FloatArray, FloatArray]:
    edges = np.r_[0.0, 0.5 * 4.0 ** np.arange(-levels, 1)]
    points, weights = gauss_points(edges[None], _GAUSS_POINTS)
    return points[0], weights[0]
