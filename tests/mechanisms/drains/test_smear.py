import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.integrate import quad

from terrabound import InputError, drains

PROFILES = ("constant", "linear", "parabolic")


def across(weight, n, s, kappa, profile, upto=None):
    """∫ weight(1 - y²/n²) / (y k) dy by adaptive quadrature, in t = y - 1 so that thin zones keep their digits."""
    zone, end = s - 1, (upto or n) - 1

    def integrand(t):
        x = t / zone if t < zone else 1.0
        rise = {"constant": float(t >= zone), "linear": x, "parabolic": x * (2 - x)}[profile]
        fall = {"constant": 1 - rise, "linear": 1 - x, "parabolic": (1 - x) ** 2}[profile]
        return weight((n - 1 - t) * (n + 1 + t) / n**2) / ((1 + t) * (rise + fall / kappa))

    steps = 10.0 ** -np.arange(6)
    cuts = np.unique(np.minimum([0, *zone * steps, *zone * (1 - steps), *end * steps], end))
    return sum(quad(integrand, a, b, epsabs=0, epsrel=1e-12, full_output=True)[0] for a, b in pairwise(cuts))


def factor(n, s, kappa, profile):
    return across(lambda w: w * w, n, s, kappa, profile) * n**2 / ((n - 1) * (n + 1))


def powers(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


NUDGES = st.one_of(st.just(0.0), powers(-16, -1), powers(-16, -1).map(lambda x: -x))


@st.composite
def cells(draw):
    n = 1 + draw(powers(-3, 3))
    s = min(n, 1 + (n - 1) * draw(st.one_of(st.just(0.0), st.just(1.0), st.floats(0, 1), powers(-14, 0))))
    singular = s * s / (2 * s - 1)
    kappa = draw(st.one_of(powers(-4, 4), NUDGES.map(lambda e: 1 + e), NUDGES.map(lambda e: singular * (1 + e))))
    return n, s, kappa


@pytest.mark.parametrize("profile", PROFILES)
@given(cells())
@example((20.0, 3.0, 1.8))
@example((20.0, 2.0, 4 / 3))
def test_smear_factor_is_its_integral(profile, cell):
    assert drains.smear_factor(*cell, profile) == pytest.approx(factor(*cell, profile), rel=1e-9, abs=0)
    short = across(lambda w: 1.0, *cell, profile) - 0.75
    assert drains.smear_factor(*cell, profile, short=True) == pytest.approx(short, rel=1e-9, abs=1e-10)


@given(cells(), st.floats(0, 1), st.sampled_from(PROFILES))
def test_pore_pressure_is_its_integral(cell, place, profile):
    y = min(cell[0], 1 + place * (cell[0] - 1))
    expected = across(lambda w: w, *cell, profile, y) / factor(*cell, profile)
    assert drains.pore_pressure_ratio(y, *cell, profile) == pytest.approx(expected, rel=1e-9, abs=1e-12)


@given(cells(), st.sampled_from(PROFILES), st.booleans())
def test_the_constant_zone_has_the_same_factor(cell, profile, short):
    n, s, kappa = cell
    equal = drains.equivalent_smear_ratio(n, s, kappa, profile, short=short)
    assert 1 <= equal <= s
    expected = drains.smear_factor(n, s, kappa, profile, short=short)
    assert drains.smear_factor(n, equal, kappa, "constant", short=short) == pytest.approx(expected, rel=1e-8, abs=1e-10)


def test_the_constant_zone_has_a_limit_at_no_smear():
    at, beside = drains.equivalent_smear_ratio(20, 5, [1, 1 + 1e-9])
    assert at == pytest.approx(beside, rel=1e-8)
    assert 1.5 < at < 3


def test_pressure_inside_the_zone_is_eq_15_as_printed():
    n, s, kappa, y = 11.25, 8.4, 1.6, 3.0
    a, b, c = math.sqrt(kappa / (kappa - 1)), s / (s - 1), 1 / (s - 1)
    f, g = math.log((a + b - c * y) / (a + 1)), math.log((a - b + c * y) / (a - 1))
    bracket = (math.log(y) - ((a - b) * f + (a + b) * g) / (2 * a)) / (a * a - b * b)
    bracket += ((a + b) * f + (a - b) * g) / (2 * n * n * a * c * c)
    ours = drains.pore_pressure_ratio(y, n, s, kappa) * drains.smear_factor(n, s, kappa)
    assert ours == pytest.approx(a * a * bracket, rel=1e-12)


def test_pressure_averages_to_one_with_well_resistance():
    def ring(y):
        return 2 * y * drains.pore_pressure_ratio(y, 15, 4, 3, well_resistance=0.7) / (15**2 - 1)

    assert quad(ring, 1, 15, points=[4])[0] == pytest.approx(1, rel=1e-9)
    assert ring(1) * (15**2 - 1) / 2 == pytest.approx(0.7 / (0.7 + factor(15, 4, 3, "parabolic")))


def test_ideal_drain_is_barrons():
    n = np.array([2.0, 10, 100])
    barron = n**2 / (n**2 - 1) * np.log(n) - (3 * n**2 - 1) / (4 * n**2)
    assert drains.smear_factor(n) == pytest.approx(barron, rel=1e-12)
    assert drains.smear_factor(n, 2, 5, "ideal") == pytest.approx(barron, rel=1e-12)


def test_arrays_broadcast_across_chunks_and_singularities():
    s, kappa = np.linspace(1, 5, 101)[:, None], np.linspace(0.2, 2.2, 101)
    values = drains.smear_factor(20, s, kappa)
    assert values.shape == (101, 101)
    for row, column in [(0, 0), (50, 80), (100, 40), (100, 100), (90, 3)]:
        assert values[row, column] == pytest.approx(factor(20, s[row, 0], kappa[column], "parabolic"), rel=1e-10)
    assert drains.smear_factor([]).shape == (0,)
    assert isinstance(drains.smear_factor(10), float)


def test_profiles():
    y = [1, 2, 3, 4]
    assert drains.permeability_profile(y, 3, 2) == pytest.approx([0.5, 0.875, 1, 1])
    assert drains.permeability_profile(y, 3, 2, "linear") == pytest.approx([0.5, 0.75, 1, 1])
    assert drains.permeability_profile(y, 3, 2, "constant") == pytest.approx([0.5, 0.5, 1, 1])


def test_hansbos_well_resistance():
    assert drains.well_resistance([0, 10, 20], 10, 0.03, 100) == pytest.approx([0, 0.03 * math.pi, 0])
    assert drains.well_resistance(10, 10, 0.03, 100, 2) == pytest.approx(0.75 * 0.03 * math.pi)


def test_terzaghi_is_its_series_early_and_late():
    times, roots = np.geomspace(1e-6, 20, 60), np.pi * (np.arange(3000) + 0.5)
    series = 1 - np.exp(-np.outer(times, roots**2)) @ (2 / roots**2)
    assert drains.vertical_degree(times) == pytest.approx(series, rel=1e-10, abs=0)
    assert drains.vertical_degree([0, np.inf]).tolist() == [0, 1]


def test_compression_curve_loads_and_swells():
    curve = drains.CompressionCurve(0.34, 0.14, 0.95, 20, 35)
    assert curve.strain([30, 200]) == pytest.approx([0.14 / 1.95 * math.log10(1.5), 0.14943], rel=1e-4)
    assert curve.strain(200) - curve.strain(20, largest_stress=200) == pytest.approx(0.14 / 1.95)


@pytest.mark.parametrize("kappa", [0.5, 1.6, 8])
@pytest.mark.parametrize("known", [None, 3.6e-10])
def test_fit_recovers_a_parabola(kappa, known):
    radii = np.array([0.2, 0.03, 0.05, 0.08, 0.12, 0.16])
    readings = 3.6e-10 * (1 - (1 - 1 / kappa) * np.maximum((0.168 - radii) / 0.148, 0) ** 2)
    fit = drains.fit_parabola(radii, readings, 0.02, known)
    found = (fit.radius, fit.permeability_ratio, fit.undisturbed_permeability * 1e10)
    assert found == pytest.approx((0.168, kappa, 3.6), rel=1e-6)


def test_fit_to_scattered_readings_is_least_squares():
    from scipy.optimize import curve_fit

    def parabola(r, edge, ratio, outer):
        return outer * (1 - (1 - 1 / ratio) * np.maximum((edge - r) / (edge - 0.02), 0) ** 2)

    radii = np.linspace(0.03, 0.22, 12)
    readings = parabola(radii, 0.15, 2, 1) + np.random.default_rng(1).normal(0, 0.02, 12)
    best, fit = curve_fit(parabola, radii, readings, (0.15, 2, 1))[0], drains.fit_parabola(radii, readings, 0.02)
    assert (fit.radius, fit.permeability_ratio, fit.undisturbed_permeability) == pytest.approx(best, rel=1e-4)
    assert fit.rms_residual == pytest.approx(np.std(parabola(radii, *best) - readings) / best[2], rel=1e-4)


@pytest.mark.parametrize(
    ("call", "key"),
    [
        (lambda: drains.smear_factor(5, [2, 6], 2), "smear_ratio"),
        (lambda: drains.smear_factor(5, 0.9, 2), "smear_ratio"),
        (lambda: drains.smear_factor(1), "spacing_ratio"),
        (lambda: drains.smear_factor(5, 2, [1, np.nan]), "permeability_ratio"),
        (lambda: drains.smear_factor(5, 2, 0), "permeability_ratio"),
        (lambda: drains.smear_factor(5, 2, 2, "cubic"), "profile"),
        (lambda: drains.pore_pressure_ratio(6, 5), "radius_ratio"),
        (lambda: drains.well_resistance(21, 10, 1, 1), "depth"),
        (lambda: drains.vertical_degree(-1), "time_factor"),
        (lambda: drains.combined_degree(0.5, 50), "radial"),
        (lambda: drains.fit_parabola([2, 3], [1, 2], 1), "radii"),
        (lambda: drains.fit_parabola([0.5, 2, 3], [1, 2, 2], 1), "radii"),
        (lambda: drains.fit_parabola([2, 3, 4], [1, 2, 4], 1), "permeabilities"),
    ],
)
def test_bad_arguments_are_refused_by_name(call, key):
    with pytest.raises(InputError) as refusal:
        call()
    assert refusal.value.faults[0].key == key
