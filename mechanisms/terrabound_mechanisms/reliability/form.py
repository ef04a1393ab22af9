"""The first-order reliability method: the point of a limit state nearest to the origin of standard normal space."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import AnalysisError

Margin = Callable[[FloatArray], FloatArray]
"""The limit state at (m, n) points: negative where it fails, and NaN where it has no value."""

LARGEST_INDEX = 30.0

_DIFFERENCE = 0.02  # in standard deviations: wide enough to see past the last digits of a mechanism's search
_ITERATIONS = 60
_HALVINGS = 12
_LONGEST_STEP = 4.0
_CLOSE = (1e-4, 5e-3)  # distances from the surface, and from its normal through the origin
_CLOSE_ENOUGH = (5e-3, 0.2)  # where a kink or noise stalls the search; the index is then good to about 0.01


@dataclass(frozen=True, eq=False)
class DesignPoint:
    """The likeliest `point` of failure. `normal` is the unit gradient of the margin there."""

    point: FloatArray
    normal: FloatArray
    index: float  # Hasofer and Lind's: the distance from the origin, negative if the origin fails

    @property
    def probability(self) -> float:
        """The probability of failure if the limit state were its tangent plane: `Φ(-β)`."""
        return float(ndtr(-self.index))


class NoDesignPointError(AnalysisError):
    """The search stopped at `point`."""

    def __init__(self, problem: str, point: FloatArray) -> None:
        super().__init__(problem)
        self.point = point


def design_point(margin: Margin, size: int) -> DesignPoint:
    """Return the design point of a limit state in `size` variables.

    A search follows the mode of failure that governs at the origin. So each axis is then probed at the distance
    found, and a probe that is already past the limit starts another search.
    """
    origin = np.zeros(size)
    at_origin = float(margin(origin[None])[0])
    best = _search(margin, origin, at_origin)
    for _ in range(2 * size):
        probes = 0.99 * abs(best.index) * np.vstack([np.eye(size), -np.eye(size)])
        values = margin(probes)
        past = np.nan_to_num(values * np.sign(at_origin)) < 0
        if abs(best.index) < 0.1 or not past.any():
            break
        worst = int(np.argmax(np.where(past, np.abs(values), 0)))
        other = _search(margin, probes[worst], float(values[worst]))
        if abs(other.index) >= abs(best.index):
            raise NoDesignPointError(
                "a likelier way of failing exists, but the search cannot settle on it", probes[worst]
            )
        best = other
    return best


def _search(margin: Margin, point: FloatArray, value: float) -> DesignPoint:
    """Take steps of Hasofer, Lind, Rackwitz and Fiessler: each to the nearest point of the tangent plane."""
    if np.isnan(value):
        raise NoDesignPointError("the limit state has no value at the median inputs", point)
    for iteration in range(_ITERATIONS + 1):
        gradient = _gradient(margin, point, value)
        slope = float(np.linalg.norm(gradient))
        if slope <= 1e-12 * abs(value):
            raise NoDesignPointError("the limit state does not change with the random inputs", point)
        normal = gradient / slope
        found = DesignPoint(point, normal, value / slope - float(normal @ point))
        misses = np.array([abs(value) / slope, np.linalg.norm(point - (normal @ point) * normal)])
        if np.all(misses < _CLOSE):
            return found
        if np.linalg.norm(point) > LARGEST_INDEX:
            raise NoDesignPointError(f"the limit is not reached within {LARGEST_INDEX:g} standard deviations", point)
        step = None if iteration == _ITERATIONS else _step(margin, found, value, slope)
        if step is None:
            break
        point, value = step
    if np.all(misses < _CLOSE_ENOUGH):
        return found
    raise NoDesignPointError("the search for it stalls", point)


def _step(margin: Margin, at: DesignPoint, value: float, slope: float) -> tuple[FloatArray, float] | None:
    """Shorten the step until it lowers the merit `|u|²/2 + c |g|`. Full steps circle round a curved surface."""
    direction = -at.index * at.normal - at.point
    weight = 2 * max(float(np.linalg.norm(at.point)), abs(at.index)) / slope
    merit = at.point @ at.point / 2 + weight * abs(value)
    descent = at.point @ direction - weight * abs(value)
    length = min(1.0, _LONGEST_STEP / float(np.linalg.norm(direction)))
    for _ in range(_HALVINGS):
        trial = at.point + length * direction
        there = float(margin(trial[None])[0])
        if trial @ trial / 2 + weight * abs(there) <= merit + 0.1 * length * descent:  # never true of NaN
            return trial, there
        length /= 2
    return None


def _gradient(margin: Margin, point: FloatArray, value: float) -> FloatArray:
    """Return central differences, or one-sided ones beside a place where the margin has no value."""
    offsets = _DIFFERENCE * np.eye(len(point))
    ahead, behind = margin(np.vstack([point + offsets, point - offsets])).reshape(2, -1)
    slopes = np.array([ahead - value, value - behind]) / _DIFFERENCE
    if np.isnan(slopes).all(axis=0).any():
        raise NoDesignPointError("the limit state has no value on either side of the point reached", point)
    return np.asarray(np.nanmean(slopes, axis=0))
