"""The strongest shape of a pile's volume, and the strongest with straight sides, each confirmed by a fresh analysis."""

import math
from dataclasses import dataclass, replace

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.piles.buckling import Buckling, buckle, half_waves, nodes_for
from terrabound_mechanisms.piles.column import Column
from terrabound_mechanisms.piles.elements import Elements
from terrabound_mechanisms.piles.modes import lowest_load
from terrabound_mechanisms.piles.pile import Taper
from terrabound_mechanisms.piles.shape import Shape, resized
from terrabound_mechanisms.piles.spacing import Density, place_nodes, tally
from terrabound_mechanisms.piles.strongest import OptimalTaper, rough_steps, strongest_steps

MOST_HALF_WAVES = 100
_EVEN_STEPS, _GRADED_STEPS, _MOST_STEPS_IN_SOIL = 60, 100, 480
_STEPS_IN_HALF_WAVE = 10
_MODES_THAT_MAY_MEET = 6
_SHARPEST = 1e-3  # the least area ratio at the end of a straight taper


@dataclass(frozen=True, eq=False)
class Tapers:
    """Three piles of one volume, each analysed afresh, and what the search for the best one came to."""

    uniform: Buckling
    straight: Buckling
    best: Buckling
    optimum: OptimalTaper


def best_tapers(given: Column, section: FloatArray, taper: Taper, modes: int) -> Tapers:
    """Reshape the uniform pile of `section`, in the bedding and with the ends of `given`."""
    column = replace(given, shape=Shape(given.shape.joints[[0, -1]], section[None], section[None]))
    if (waves := half_waves(column)) > MOST_HALF_WAVES:
        problem = (
            f"cannot be found for a pile that buckles in about {waves:.0f} half-waves: the limit is {MOST_HALF_WAVES}. "
            "Remove this table, or shorten the pile"
        )
        raise InputError.at("taper", problem)
    uniform = buckle(column, modes)
    if taper.minimum_area_ratio > 1 - 1e-6:
        return Tapers(uniform, uniform, uniform, OptimalTaper(np.ones(1), uniform.load, 0.0, settled=True))
    joints, start = _steps(uniform, taper)
    optimum = strongest_steps(Elements.on(column, joints), taper.exponent, taper.minimum_area_ratio, start)
    sizes = resized(section, optimum.ratios, taper.exponent)
    stepped = buckle(replace(column, shape=Shape(joints, sizes, sizes)), max(modes, _MODES_THAT_MAY_MEET))
    straight = buckle(_best_straight(uniform, taper), modes)
    return Tapers(uniform, straight, stepped if stepped.load > uniform.load else uniform, optimum)


def _steps(uniform: Buckling, taper: Taper) -> tuple[FloatArray, FloatArray]:
    """Return the ends of the steps, closer where a rough optimum changes quickly, and its area ratio in each.

    Steps of length h cost a load in proportion to ∫ h² A'²/A, which is least where 1/h ∝ (A'²/A)^⅓.
    """
    column, for_waves = uniform.column, _steps_for_waves(uniform, taper)
    coarse = place_nodes(column, lambda depths: 0.7 * for_waves(depths))
    ratios = rough_steps(Elements.on(column, coarse), taper.exponent, taper.minimum_area_ratio)
    middles = (coarse[:-1] + coarse[1:]) / 2
    # The constant keeps the steps even where the optimum is uniform.
    change = np.cbrt((np.diff(np.sqrt(ratios)) / np.diff(middles) * column.shape.length) ** 2 + 1e-3)
    graded = change * _GRADED_STEPS / (change @ np.diff(middles))
    joints = place_nodes(column, lambda depths: np.hypot(for_waves(depths), np.interp(depths, coarse[1:-1], graded)))
    return joints, np.interp((joints[:-1] + joints[1:]) / 2, middles, ratios)


def _steps_for_waves(uniform: Buckling, taper: Taper) -> Density:
    """Return the steps in a metre that can follow the waves of the thinner pile that is to come.

    A long pile on springs buckles at N = 2 √(k EI). Thinned until it just carries N, its wavenumber is √(2k/N).
    """
    column = uniform.column

    def in_soil(depths: FloatArray) -> FloatArray:
        modulus = column.bedding.modulus(depths)
        thinnest = 2 * np.sqrt(modulus * column.rigidity(depths) * taper.minimum_area_ratio**taper.exponent)
        force = np.maximum(uniform.load * np.maximum(column.bedding.share(depths), 0.05), thinnest)
        return np.asarray(_STEPS_IN_HALF_WAVE / math.pi * np.sqrt(2 * modulus / force))

    scale = min(1.0, _MOST_STEPS_IN_SOIL / max(tally(column, in_soil)[1][-1], 1.0))
    return lambda depths: np.maximum(scale * in_soil(depths), _EVEN_STEPS / column.shape.length)


def _best_straight(uniform: Buckling, taper: Taper) -> Column:
    """Return the best pile whose tapering size is linear in depth. The load may have several peaks, so scan first."""
    from scipy.optimize import minimize_scalar  # slow to load, and a pile without [taper] has no need of it

    column, similar = uniform.column, taper.exponent == 2
    least = max(taper.minimum_area_ratio, _SHARPEST)

    def tapered(slope: float) -> Column:
        sizes = np.array([1 + slope, 1 - slope])
        ratios = sizes**2 / (1 + slope**2 / 3) if similar else sizes
        ends = resized(column.shape.upper[0], ratios, taper.exponent)
        return replace(column, shape=Shape(column.shape.joints, ends[:1], ends[1:]))

    def loss(slope: float) -> float:
        trial = tapered(slope)
        rough = lowest_load(trial, nodes_for(trial, 0.0, 1.0, 12), 0.05)
        return -lowest_load(trial, nodes_for(trial, rough, 0.25, 24), 1e-7)

    # The slope at which the thin end has the least area.
    steepest = (1 - math.sqrt(1 - (1 - least) * (1 - least / 3))) / (1 - least / 3) if similar else 1 - least
    slopes = np.linspace(-steepest, steepest, 21)
    losses = [loss(slope) for slope in slopes]
    peak = int(np.argmin(losses))
    bounds = (slopes[max(peak - 1, 0)], slopes[min(peak + 1, len(slopes) - 1)])
    found = minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": 1e-4})
    return tapered(float(found.x if found.fun < losses[peak] else slopes[peak]))
