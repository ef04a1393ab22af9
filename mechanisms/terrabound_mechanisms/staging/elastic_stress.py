"""The vertical stress under a lift, in an elastic half-plane."""

import numpy as np
from numpy.typing import ArrayLike

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.builders.embankment import Trapezoid
from terrabound_mechanisms.staging.lifts import Lift

_STEEPEST = 1e-5  # run over rise that stands for a vertical face, whose formula is 0/0


def lift_stress(shape: Trapezoid, lift: Lift, unit_weight: float, x: ArrayLike, depth: ArrayLike) -> FloatArray:
    """Return the vertical stress, in kPa, that `lift` adds at `x` and `depth`, which broadcast.

    A line load q ds at s gives 2 q z³ ds / (π ((x - s)² + z²)²). Integrated twice over a = x - s, that is
    G = a atan(a/z)/π. So a load made of straight pieces gives the sum over its corners of G times the change in its
    slope, which for a trapezoid is Osterberg's chart.
    """
    run = max(shape.run, _STEEPEST)
    foot, top = shape.toe - run * lift.base, shape.toe - run * lift.height

    def corners(half_width: float) -> FloatArray:
        left, right = np.add(x, half_width), np.subtract(x, half_width)
        return np.asarray((left * np.arctan2(left, depth) + right * np.arctan2(right, depth)) / np.pi)

    return np.asarray(unit_weight / run * (corners(foot) - corners(top)))
