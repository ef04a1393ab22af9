"""The tabulated, single-root solver against the paper's own procedure, written out with nothing in common."""

import math

import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.optimize import brentq, minimize_scalar

from terrabound.sheets import BuriedSheet, local_stability


def spiral(sheet, drop, pull, angles):
    """Return T_A, x_1, the length and the integral of T ds, for each angle."""
    phi, c = math.radians(sheet.interface_friction), sheet.adhesion
    t, angles = math.tan(phi), np.atleast_1d(angles)
    slope = angles[:, None] * np.linspace(0, 1, 129)
    radius = drop * math.cos(phi) / simpson(np.exp(-t * slope) * np.sin(slope), x=slope)
    vertical = sheet.overburden + sheet.unit_weight * radius[:, None] * (
        math.cos(phi) - np.exp(-t * slope) * np.cos(slope - phi)
    )
    k = math.tan(math.pi / 4 - phi / 2)
    normal = [
        vertical * math.cos(phi),
        vertical * np.cos(slope) ** 2,
        vertical * np.cos(slope) ** 2 + (k * k * vertical - 2 * c * k) * np.sin(slope) ** 2,
        (vertical - c * np.tan(slope)) / (1 + t * np.tan(slope)),
    ][sheet.stress_model - 1]
    rate = 2 * (normal * t + c) * radius[:, None] * np.exp(-2 * t * slope) / math.cos(phi)
    return (
        np.exp(t * angles) * (pull + simpson(rate, x=slope)),
        radius * (math.sin(phi) + np.exp(-t * angles) * np.sin(angles - phi)),
        radius * (1 - np.exp(-t * angles)) / math.sin(phi),
        radius / math.cos(phi) * (pull * angles + simpson(rate * (angles[:, None] - slope), x=slope)),
    )


def best_spiral(sheet, drop, pull, limit):
    angles = limit * np.linspace(0, 1, 41) ** 2 + 1e-4 * np.linspace(1, 0, 41)
    best = int(np.argmin(spiral(sheet, drop, pull, angles)[0]))
    bounds = angles[max(best - 1, 0)], angles[min(best + 1, 40)]
    found = minimize_scalar(lambda a: spiral(sheet, drop, pull, a)[0][0], bounds=bounds, options={"xatol": 1e-7})
    return [value[0] for value in spiral(sheet, drop, pull, found.x)]


def anchor(sheet, length, slip):
    """Return the tension at the loaded end, and the slip of the free one."""
    shear = sheet.overburden * math.tan(math.radians(sheet.interface_friction)) + sheet.adhesion
    j, u = sheet.stiffness, sheet.slip_displacement
    a = math.sqrt(2 * shear / (j * u))
    if slip <= u:
        return j * a * slip * math.tanh(a * length), slip / math.cosh(min(a * length, 500))
    if slip >= u + shear * length**2 / j:
        return 2 * shear * length, slip - shear * length**2 / j
    d = brentq(lambda d: u * (1 + a * d * math.tanh(a * (length - d))) + shear * d * d / j - slip, 0, length)
    return j * a * u * math.tanh(a * (length - d)) + 2 * shear * d, u / math.cosh(min(a * (length - d), 500))


def direct_tension(sheet, drop, limit):
    advance = drop / math.tan(limit)

    def surplus(pull):
        _, span, length, integral = best_spiral(sheet, drop, pull, limit)
        slip, room = length - span + advance - integral / sheet.stiffness, sheet.length_behind - span + advance
        if slip <= 0 or room <= slip:
            return -pull
        left = brentq(lambda size: room - size - anchor(sheet, size, slip)[1], 0, room + 1e-9)
        return anchor(sheet, left, slip)[0] - pull

    return best_spiral(sheet, drop, brentq(surplus, 0, 3000, rtol=1e-7), limit)[0] if surplus(0.0) > 0 else 0.0


def random_cut(seed):
    rng = np.random.default_rng(seed)
    sheet = BuriedSheet(
        depth=10 ** rng.uniform(-1, 1),
        unit_weight=19,
        surcharge=rng.choice([0, 20]),
        interface_friction=rng.uniform(2, 55),
        adhesion=rng.choice([0, 0, 3, 30]),
        stiffness=10 ** rng.uniform(0.7, 4.5),
        slip_displacement=10 ** rng.uniform(-3, -1.4),
        length_behind=10 ** rng.uniform(-1.5, 0.9),
        length_in_front=1,
        stress_model=int(rng.integers(1, 5)),
    )
    return sheet, 10 ** rng.uniform(-3, -0.8), rng.choice([rng.uniform(10, 90), 89.0])


@pytest.mark.parametrize("seed", range(40))
def test_random_sheets_agree_with_nested_minimisation(seed):
    sheet, drop, slip_angle = random_cut(seed)
    expected = direct_tension(sheet, drop, math.radians(slip_angle))
    assert local_stability(sheet, drop, slip_angle).tension == pytest.approx(expected, rel=1e-4)
