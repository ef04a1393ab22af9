"""Degrees of consolidation of one uniform layer under a sudden load. Equations are Walker and Indraratna's (2006)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfc

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.drains.arguments import positive, within

_ROOTS = np.pi * (np.arange(5) + 0.5)
_IMAGES = np.arange(1, 4)
_EARLY = 0.25  # on either side of this time factor its own series is exact to rounding


def vertical_degree(time_factor: ArrayLike) -> FloatArray:
    """Return Terzaghi's U = 1 - Σ 2/M² exp(-M² Tv), with M = π (2m - 1)/2 and Tv = cv t/l² (eq. 21, corrected).

    `time_factor` is Tv, with l the length of the drainage path.

    Early on the same function is summed by images, U = 2 √Tv (1/√π + 2 Σ (-1)^m ierfc(m/√Tv)).
    """
    time = within("time_factor", time_factor, high=np.inf)
    late = 1 - np.exp(-np.clip(time, _EARLY, 100)[..., None] * _ROOTS**2) @ (2 / _ROOTS**2)
    distance = _IMAGES / np.sqrt(np.clip(time, 1e-3, _EARLY))[..., None]
    images = (np.exp(-(distance**2)) / np.sqrt(np.pi) - distance * erfc(distance)) @ (-1.0) ** _IMAGES
    early: FloatArray = 2 * np.sqrt(time) * (1 / np.sqrt(np.pi) + 2 * images)
    degree: FloatArray = np.where(time < _EARLY, early, late)
    return degree[()]


def radial_degree(time_factor: ArrayLike, smear_factor: ArrayLike) -> FloatArray:
    """Return Uh = 1 - exp(-8 Th/μ), with Th = ch t/(4 re²) (eq. 20).

    `time_factor` is Th, and `smear_factor` is μ, with any well resistance added.
    """
    return -np.expm1(-8 * within("time_factor", time_factor) / positive("smear_factor", smear_factor))


def combined_degree(vertical: ArrayLike, radial: ArrayLike) -> FloatArray:
    """Return U by Carrillo's rule, 1 - U = (1 - Uz)(1 - Uh) (eq. 22).

    `vertical` is the degree of consolidation Uz and `radial` is Uh, each from 0 to 1.
    """
    first, second = within("vertical", vertical, high=1), within("radial", radial, high=1)
    return first + second * (1 - first)
