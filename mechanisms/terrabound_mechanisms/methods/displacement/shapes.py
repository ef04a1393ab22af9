"""The shapes that a membrane may take, as functions of its angle α at the slip surface.

The membrane runs from A, on the slip surface, up by y_1 to B1, where it is level. Its slope ζ falls from α to 0. A
spiral's radius of curvature is `R e^(-tζ)`, with `t = tan φ_g` and `R = y_1 / S(α)`, `S(α) = ∫ e^(-tζ) sin ζ dζ`. The
moment about its pole, eq. 12.1 of Lemonnier, Soubra and Kastner (1998), gives

    T(ζ) = e^(tζ) [T_B1 + G(ζ)]        G(ζ) = 2 R ∫ τ_1 e^(-2tζ) dζ

and `T_A = T(α)` is stationary, eq. 12.2, where `T_B1 = -G - (dG/dα) / t`. All of this is linear in three loads,
`σ y_1`, `c_g y_1` and `γ y_1²`, with coefficients that depend on α alone. They are tabulated once for all sheets.
"""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from terrabound_mechanisms.arrays import ComplexArray, FloatArray
from terrabound_mechanisms.ground.sheets import SheetBehaviour
from terrabound_mechanisms.numerics.quadrature import gauss_points

if TYPE_CHECKING:
    from scipy.interpolate import CubicSpline

# Closer towards 90°, where Bishop's stress falls off within an angle of φ_g.
_KNOTS = 1e-3 + (math.pi / 2 - 1e-3) * np.sin(np.linspace(0, math.pi / 2, 400))
_PROBES = np.radians([*range(4, 88, 4), 87, 89, 90])
_POWERS = np.array([1, -1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2])[:, None]  # of α, to make each column smooth at 0


@dataclass(frozen=True, eq=False)
class Bend:
    """Membranes at given angles. Lengths are in units of y_1."""

    span: FloatArray  # x_1
    excess: FloatArray  # ℓ - x_1
    reach: FloatArray  # ∫ e^(tζ) ds, which turns T_B1 into its part of ∫ T ds
    gain: FloatArray  # G(α)
    gain_integral: FloatArray  # the rest of ∫ T ds
    balance: FloatArray  # the T_B1 for which the membrane takes this angle


@dataclass(frozen=True, eq=False)
class MembraneFamily:
    """One family of membranes."""

    friction: float  # t; 0 for the membranes of constant tension
    always_steepest: bool  # whether it lies along the slip surface, whatever it carries
    _table: CubicSpline

    def at(self, angle: FloatArray, loads: FloatArray) -> Bend:
        """Return the membranes at n angles, in radians, under (3, n) loads."""
        columns, inverse = self._table(angle).T.copy(), 1 / angle
        gain, gain_integral, balance = np.einsum("kin,in->kn", columns[3:].reshape(3, 3, -1), loads) * inverse
        return Bend(
            columns[0] * inverse,
            columns[1] * angle,
            columns[2] * inverse,
            gain,
            gain_integral * inverse,
            balance * inverse,
        )

    def last_minimum(self, loads: FloatArray) -> FloatArray:
        """Return the angle past which a stationary tension is a maximum. Up to it, `balance` falls as α grows."""
        return np.asarray(_PROBES[np.argmin(loads.T @ self._probes, axis=1)])

    @functools.cached_property
    def _probes(self) -> FloatArray:
        return np.asarray(self._table(_PROBES).T[9:] / _PROBES**2)


def shape_of(sheet: SheetBehaviour) -> MembraneFamily:
    """Return the family of membranes that `sheet` asks for."""
    return _shape(sheet.membrane, math.radians(sheet.interface_friction), sheet.stress_model)


def spiral_arc(friction: float, slope: FloatArray | float) -> ComplexArray:
    """Return `∫ e^((i - t) ζ) dζ` from 0 to `slope`: the run and rise of a spiral with R = 1."""
    rate = 1j - friction
    turn = rate * slope
    series = slope * (1 + turn / 2 * (1 + turn / 3 * (1 + turn / 4)))  # the closed form loses the rise of a flat arc
    return np.where(np.abs(turn) < 1e-3, series, np.expm1(turn) / rate)


def upper_stress(model: int, friction_angle: float, slope: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return w and z in `σ_1 = w σ_v + z c_g`, the normal stress on the upper face: eqs. 3 to 6 of the paper."""
    cos, sin = np.cos(slope), np.sin(slope)
    if model == 1:
        return np.full_like(slope, math.cos(friction_angle)), np.zeros_like(slope)
    if model == 2:
        return cos**2, np.zeros_like(slope)
    if model == 3:
        active = math.tan(math.pi / 4 - friction_angle / 2)
        return cos**2 + (active * sin) ** 2, -2 * active * sin**2
    leaning = cos + math.tan(friction_angle) * sin
    return cos / leaning, -sin / leaning


def shear_rates(model: int, friction_angle: float, slope: FloatArray) -> FloatArray:
    """Return the parts of `2 τ_1 e^(-2tζ)` that go with σ, with c_g and with γ R, along a new first axis."""
    friction = math.tan(friction_angle)
    weight, adhesion = upper_stress(model, friction_angle, slope)
    parts = [friction * weight, 1 + friction * adhesion, friction * weight * spiral_arc(friction, slope).imag]
    return np.asarray(2 * np.stack(parts) * np.exp(-2 * friction * slope))


@functools.lru_cache(maxsize=32)
def _shape(membrane: str, friction_angle: float, model: int) -> MembraneFamily:
    from scipy.interpolate import CubicSpline  # slow to load, and of no use to sheets that the method does not cover

    columns = np.zeros((12, len(_KNOTS)))
    if membrane == "spiral":
        columns = _spiral_columns(friction_angle, model)
    elif membrane == "circular":  # an arc under a pressure p carries T = p R
        radius = 0.5 / np.sin(_KNOTS / 2) ** 2
        columns[[0, 1, 2, 9]] = np.array([np.sin(_KNOTS), _KNOTS - np.sin(_KNOTS), _KNOTS, _KNOTS**0]) * radius
    else:
        columns[:3] = 1 / np.tan(_KNOTS), np.tan(_KNOTS / 2), 1 / np.sin(_KNOTS)
    friction = math.tan(friction_angle) if membrane == "spiral" else 0.0
    steepest = membrane != "circular" and not friction
    return MembraneFamily(friction, steepest, CubicSpline(_KNOTS, (columns * _KNOTS**_POWERS).T))


def _spiral_columns(friction_angle: float, model: int) -> FloatArray:
    friction, angle = math.tan(friction_angle), _KNOTS
    slope, weights = gauss_points(np.outer(angle, [0, 0.7, 0.95, 0.995, 1]), 8)
    arc = spiral_arc(friction, angle)
    excess = (2 * np.sin(slope / 2) ** 2 * np.exp(-friction * slope) * weights).sum(axis=1)
    rates, order = shear_rates(model, friction_angle, slope) * weights, np.array([[1], [1], [2]])
    gain = rates.sum(axis=2) / arc.imag**order
    integral = (rates * (angle[:, None] - slope)).sum(axis=2) / arc.imag ** (order + 1)
    shrinking = np.exp(-friction * angle) * np.sin(angle) / arc.imag  # -(dR/dα) / R
    growth = shear_rates(model, friction_angle, angle) / arc.imag**order - order * gain * shrinking
    balance = -gain - growth / friction if friction else np.zeros_like(gain)
    return np.vstack([np.array([arc.real, excess, angle]) / arc.imag, gain, integral, balance])
