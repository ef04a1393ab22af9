"""One half of a bent sheet, from the slip surface to where it lies flat again."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.sheets import BuriedSheet
from terrabound_mechanisms.kinematics.plane import as_points
from terrabound_mechanisms.methods.displacement.anchorage import falling_root
from terrabound_mechanisms.methods.displacement.compatibility import membrane_loads
from terrabound_mechanisms.methods.displacement.shapes import Bend, shape_of, shear_rates, spiral_arc, upper_stress
from terrabound_mechanisms.numerics.quadrature import gauss_points

_STATIONS = np.linspace(1, 0, 25)  # from A to B1


@dataclass(frozen=True, eq=False)
class Membrane:
    """The upstream membrane, in kN, m and degrees, with the paper's symbols beside each field.

    The arrays run from A, on the slip surface, to B1. `points` has its origin at A, x into the stable soil and y up.
    The downstream membrane is this one turned half a circle about A.
    """

    angle: float  # α_A
    capped: bool  # whether it lies along the slip surface, the steepest that it can
    tension: float  # T_A
    anchor_tension: float  # T_B1
    downstream_tension: float  # T_B2; 0 if adhesion takes it all before B2
    span: float  # x_1
    length: float  # ℓ
    elongation: float  # Δl_1 = ∫ T ds / J
    radius: float | None  # r_0, from the pole to B1; None if it is straight
    points: FloatArray
    distances: FloatArray  # along the sheet
    tensions: FloatArray
    downstream_tensions: FloatArray
    upper_stress: FloatArray | None  # σ_1, of a spiral
    lower_stress: FloatArray | None  # σ, of a spiral


def least_angle(sheet: BuriedSheet, settlement: float, anchor_tension: float, limit: float) -> float:
    """Return the angle, up to `limit` radians, that makes T_A least while T_B1 stays as it is: eq. 12.2."""
    shape = shape_of(sheet)
    if shape.always_steepest:
        return limit

    def surplus(angle: float) -> float:
        return float(_bend(sheet, settlement, max(angle, 1e-30)).balance[0] - anchor_tension) * max(angle, 1e-30) ** 2

    def tension(angle: float) -> float:
        return math.exp(shape.friction * angle) * (anchor_tension + float(_bend(sheet, settlement, angle).gain[0]))

    free = max(falling_root(surplus, min(limit, float(shape.last_minimum(_loads(sheet, settlement))[0]))), 1e-30)
    return limit if tension(limit) < tension(free) else free


def membrane_at(sheet: BuriedSheet, settlement: float, anchor_tension: float, angle: float, capped: bool) -> Membrane:
    """Return the membrane in equilibrium at `angle` radians."""
    bend, friction = _bend(sheet, settlement, angle), shape_of(sheet).friction
    span, length = settlement * float(bend.span[0]), settlement * float(bend.span[0] + bend.excess[0])
    tension = math.exp(friction * angle) * (anchor_tension + float(bend.gain[0]))
    slopes = angle * _STATIONS
    arc = spiral_arc(friction, slopes)
    curve = settlement / float(arc[0].imag)  # the radius of curvature at B1
    points = as_points(curve * (arc[0] - arc))
    distances = length - curve * slopes * exprel(-friction * slopes)
    tensions = downstream = np.full(len(slopes), tension)
    upper = lower = None
    if sheet.membrane == "straight":
        points, distances = np.outer(1 - _STATIONS, [span, settlement]), length * (1 - _STATIONS)
    elif sheet.membrane == "spiral":
        tensions, upper = _spiral_stresses(sheet, curve, anchor_tension, slopes)
        lower = upper + tensions * np.exp(friction * slopes) / curve
        downstream = _downstream(sheet, curve, tension, slopes)
    return Membrane(
        angle=math.degrees(angle),
        capped=capped,
        tension=tension,
        anchor_tension=anchor_tension,
        downstream_tension=float(downstream[-1]),
        span=span,
        length=length,
        elongation=settlement * float(anchor_tension * bend.reach[0] + bend.gain_integral[0]) / sheet.stiffness,
        radius=None if sheet.membrane == "straight" else curve / math.hypot(1, friction),
        points=points,
        distances=distances,
        tensions=tensions,
        downstream_tensions=downstream,
        upper_stress=upper,
        lower_stress=lower,
    )


def _loads(sheet: BuriedSheet, settlement: float) -> FloatArray:
    return membrane_loads(sheet, sheet.unit_weight, np.array([sheet.overburden]), np.array([settlement]))


def _bend(sheet: BuriedSheet, settlement: float, angle: float) -> Bend:
    return shape_of(sheet).at(np.array([angle]), _loads(sheet, settlement))


def _spiral_stresses(
    sheet: BuriedSheet, curve: float, anchor_tension: float, slopes: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the tension and the stress on the upper face at `slopes`."""
    friction_angle, friction = math.radians(sheet.interface_friction), shape_of(sheet).friction
    nodes, weights = gauss_points(np.outer(slopes, [0, 0.9, 1]), 16)
    rates = (shear_rates(sheet.stress_model, friction_angle, nodes) * weights).sum(axis=2)
    gain = curve * np.array([sheet.overburden, sheet.adhesion, sheet.unit_weight * curve]) @ rates
    vertical = sheet.overburden + sheet.unit_weight * curve * spiral_arc(friction, slopes).imag
    weight, adhesion = upper_stress(sheet.stress_model, friction_angle, slopes)
    return np.exp(friction * slopes) * (anchor_tension + gain), weight * vertical + adhesion * sheet.adhesion


def _downstream(sheet: BuriedSheet, curve: float, tension: float, slopes: FloatArray) -> FloatArray:
    """Return the tension from A towards B2, where the lower face has lifted off: the paper's section 2.2."""
    friction = shape_of(sheet).friction
    turned = slopes[0] - slopes
    adhesion = 2 * sheet.adhesion * curve * np.exp(-friction * slopes) * turned * exprel(-2 * friction * turned)
    return np.asarray(np.maximum(tension * np.exp(-friction * turned) - adhesion, 0.0))
