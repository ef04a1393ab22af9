import functools
import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

import terrabound as tb
from pile_support import AREA, EULER, IKE, LENGTH, RIGIDITY, case, load, results, ritz, transfer


@functools.cache
def solved(head, toe, exponent, minimum, layered=False):
    taper = {"exponent": exponent, "minimum_area_ratio": minimum}
    return tb.solve(case(head, toe, IKE if layered else (), taper))


def steps(result):
    best = result.results["best_taper"]
    depths = np.array(best["depths"])
    return np.diff(depths), (depths[:-1] + depths[1:]) / 2, np.array(best["areas"]) / AREA


@pytest.mark.parametrize(
    ("head", "toe", "exponent", "gain"),
    [
        ("free", "fixed", 1, 12 / math.pi**2),
        ("free", "fixed", 2, 4 / 3),
        ("pinned", "pinned", 3, 125 / (9 * math.pi**2)),
    ],
)
def test_columns_come_close_to_the_known_optimum_from_below(head, toe, exponent, gain):
    assert gain * (1 - 1e-3) < solved(head, toe, exponent, 0.001).results["best_taper"]["gain"] < gain


def test_the_best_cantilever_is_the_parabola_with_its_linear_term():
    _, middles, ratios = steps(solved("free", "fixed", 1, 0.001))
    along = middles / LENGTH
    assert ratios == approx(1.5 * (2 * along - along**2), abs=5e-3)


def test_two_modes_meet_when_both_ends_are_fixed():
    result = solved("fixed", "fixed", 2, 0.05)
    best = result.results["best_taper"]
    assert best["gain"] == approx(52.3563 / (4 * math.pi**2), rel=1e-3)  # Olhoff and Rasmussen (1977), recalled
    assert best["meeting_modes"] == 2
    assert steps(result)[2].min() == approx(0.226, abs=0.02)  # the minimum area is not what holds it


@pytest.mark.parametrize("exponent", [1, 2, 3])
def test_on_springs_the_shape_is_feasible_and_carries_its_load_exactly(exponent):
    result = solved("free", "fixed", exponent, 0.6, layered=True)
    best, (lengths, _, ratios) = result.results["best_taper"], steps(result)
    assert lengths @ ratios == approx(LENGTH, rel=1e-9)
    assert ratios.min() >= 0.6
    assert best["gain"] > result.results["best_straight_taper"]["gain"] > 1
    assert best["elements"] >= 2 * len(ratios)
    assert best["buckling_load"] == approx(best["search_load"], rel=1e-4)
    # A series cannot follow the steps' jumps of curvature, so it is a little too stiff, but it misses no mode.
    tops = np.cumsum([layer["thickness"] for layer in IKE[:-1]])
    series = ritz(
        lambda x: RIGIDITY * ratios[np.searchsorted(best["depths"], x) - 1] ** exponent,
        lambda x: np.array([layer["subgrade_modulus"] for layer in IKE])[np.searchsorted(tops, x)],
        lambda x: 1,
        [0, 0, math.inf, math.inf],
        np.union1d(best["depths"], tops),
        degree=50,
    )
    assert 1 - 1e-6 < series[0] / best["buckling_load"] < 1.01


def test_the_load_of_the_steps_is_that_of_transfer_matrices():
    result = solved("free", "fixed", 2, 0.001)
    lengths, _, ratios = steps(result)
    pieces = np.column_stack([lengths, RIGIDITY * ratios**2, 0 * lengths])
    assert result.results["best_taper"]["buckling_load"] == approx(transfer(pieces, "free", "fixed", 200, 260), 1e-6)


def test_where_modes_meet_the_criterion_holds_for_a_mixture_and_for_neither_alone():
    result = solved("free", "fixed", 2, 0.1, layered=True)
    assert result.results["best_taper"]["meeting_modes"] == 2
    _, middles, ratios = steps(result)
    first, second = result.tapers.best.modes.deflections(middles, 2)[:, :2].T
    terms = (ratios * np.array([first**2, second**2, 2 * first * second])).T
    weights = np.linalg.lstsq(terms, np.ones(len(terms)), rcond=None)[0]
    assert np.linalg.eigvalsh([weights[[0, 2]], weights[[2, 1]]]).min() > 0
    assert np.std(terms @ weights) < 0.03
    assert min(np.std(alone / alone.mean()) for alone in terms.T[:2]) > 0.3


def test_a_pile_with_many_modes_near_the_lowest_still_reaches_the_optimum():
    soil = [{"thickness": 8, "subgrade_modulus": 800}, {"subgrade_modulus": 1e5}]
    result = tb.solve(case("free", "free", soil, {"exponent": 1, "minimum_area_ratio": 0.05}, length=20))
    assert result.results["best_taper"]["criterion_residual"] < 0.01
    assert not [warning for warning in result.warnings if "search for" in warning]


def test_the_best_straight_taper_is_the_best_cone_that_can_be_typed_in():
    straight = solved("free", "fixed", 2, 0.001).results["best_straight_taper"]

    def cone(ratio):
        # A conical cantilever buckles where tan x = -x r/(1 - r), at P = (x r)² EI_toe / l².
        x = minimize_scalar(lambda x: (math.sin(x) * (1 - ratio) + x * ratio * math.cos(x)) ** 2, bounds=(1.5, 3.2)).x
        return (x * ratio) ** 2 * RIGIDITY * (3 / (1 + ratio + ratio**2)) ** 2 / LENGTH**2

    best = minimize_scalar(lambda ratio: -cone(ratio), bounds=(0.1, 1))
    assert straight["buckling_load"] == approx(-best.fun, rel=1e-4)
    assert straight["head_diameter"] / straight["toe_diameter"] == approx(best.x, abs=5e-3)
    built = results(diameter=straight["head_diameter"], toe_diameter=straight["toe_diameter"])
    assert (built["buckling_load"], built["volume"]) == approx((straight["buckling_load"], AREA * LENGTH), rel=1e-6)


@pytest.mark.parametrize("exponent", [1, 2])
def test_the_straight_taper_keeps_the_minimum_area(exponent):
    straight = solved("free", "fixed", exponent, 0.6, layered=True).results["best_straight_taper"]
    assert straight["toe_area"] == approx(0.6 * AREA, rel=1e-3)


def test_a_shape_that_is_not_round_is_checked_in_the_other_plane():
    result = solved("free", "fixed", 1, 0.001)
    assert result.results["best_taper"]["cross_plane_load"] < EULER / 4
    assert any("at right angles" in warning for warning in result.warnings)
    assert not any("at right angles" in warning for warning in solved("free", "fixed", 2, 0.001).warnings)


def test_the_gain_of_a_tapered_tube_is_over_the_uniform_tube_of_its_volume():
    best = results(taper={"minimum_area_ratio": 1}, toe_diameter=0.2, wall_thickness=0.02)["best_taper"]
    assert best["gain"] == 1
    assert best["uniform_load"] == approx(load(diameter=0.3, wall_thickness=0.02), rel=1e-9)


def test_too_many_waves_for_a_search_are_refused():
    with pytest.raises(tb.InputError, match=r"taper.*half-waves"):
        results(soil=1e5, taper={}, length=300)
