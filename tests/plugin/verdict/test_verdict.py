"""The verdict, the one headline, and designing for a pass."""

import math
from dataclasses import replace

import pytest

import terrabound as tb
from slope_support import layer, nails, slope
from terrabound.jobs.verdict import with_verdict
from terrabound.report.terminal import summary
from terrabound.result import Check

PRANDTL = (math.pi + 2) * 20


def bank(required, **tables):
    """Its spiral gives 1.249."""
    return slope((10, 45), (20, 15, 25), safety={"required": required}, **tables)


def printed(result):
    return summary("", result.headline)


def pad(soil=(18, 20, 0), **safety):
    return tb.FootingCase(footing={"width": 2}, soil=[layer(*soil)], safety=safety)


@pytest.fixture(scope="module")
def passed():
    return tb.bounds(bank(1.15, firm_depth=0, bounds={"gap": 0.1}), workers=1)


@pytest.mark.parametrize(
    ("lower", "upper", "status"),
    [
        (1.3, 1.4, "pass"),
        (1.3, None, "pass"),
        (1.2999, 1.3, "undecided"),
        (None, 9.0, "undecided"),
        (None, None, "undecided"),
        (1.2, 1.2999, "fail"),
    ],
)
def test_a_pass_needs_a_lower_bound_and_a_failure_an_upper_one(lower, upper, status):
    assert Check("", 1.3, lower, upper).status == status


def test_a_mechanism_can_fail_a_slope_but_never_pass_it():
    assert tb.solve(bank(1.26)).document()["verdict"]["status"] == "fail"
    assert tb.solve(bank(0.5)).verdict.status == "undecided"
    assert "verdict" not in tb.solve(bank(None)).document()


def test_an_estimate_fails_nothing():
    assert tb.solve(bank(3, mechanisms=["circle"])).verdict.status == "undecided"


def test_the_bracket_is_the_one_headline_and_keeps_the_keys_of_what_it_supersedes(passed):
    assert passed.verdict.status == "pass"
    assert [line.key for line in passed.headline if "actor of safety" in line.label] == ["bounds"]
    low, high = map(float, passed.headline[1].text.split(" to "))
    assert low <= passed.bounds.lower <= passed.bounds.upper <= high
    assert passed.document()["standing"]["factor_of_safety"].startswith("upper bound")
    assert with_verdict(passed).document() == passed.document()
    assert any("Serviceability" in line for line in passed.verdict.not_checked)


def test_a_lower_bound_for_part_of_the_ground_or_above_a_mechanism_proves_nothing(passed):
    for changes in ({"outcome": "edge_of_domain"}, {"lower": 1.3, "upper": 1.31}, {"quantity": "load_factor"}):
        assert with_verdict(replace(passed, bounds=replace(passed.bounds, **changes))).verdict.status == "undecided"


def test_the_design_is_never_met_beside_a_proved_failure(passed):
    solved = tb.solve(slope((10, 45), (20, 22, 25), safety={"factors": "DA3"}))
    assert solved.results["design_met"] is True
    failed = with_verdict(replace(solved, bounds=replace(passed.bounds, lower=0.91, upper=0.94)))
    assert (failed.verdict.status, failed.results["design_met"]) == ("fail", False)


def test_an_endless_backslope_slides_on_its_design_friction_whatever_a_mesh_proves(passed):
    solved = tb.solve(slope((4, 40), (19, 30, 30), backslope=28, safety={"factors": "DA3"}))
    exact = math.tan(math.radians(30)) / 1.25 / math.tan(math.radians(28))
    assert (solved.results["factor_of_safety"], solved.results["design_met"]) == (pytest.approx(exact), False)
    capped = with_verdict(replace(solved, bounds=passed.bounds))
    assert (capped.bounds.lower, capped.bounds.upper, capped.verdict.status) == (None, pytest.approx(exact), "fail")


def test_a_wet_and_shaken_backslope_has_the_factor_of_a_plane_in_sand_at_its_angle():
    tables = {"water": {"pore_pressure_ratio": 0.2}, "seismic": {"horizontal": 0.1}}
    endless = tb.solve(slope((4, 60), (19, 30, 35), backslope=20, mechanisms=["endless_slope"], **tables))
    searched = tb.solve(slope((4, 20), (19, 0, 35), firm_depth=0, mechanisms=["wedge"], **tables))
    assert endless.results["factor_of_safety"] == pytest.approx(searched.results["factor_of_safety"], rel=1e-3)


def test_a_footing_is_judged_against_its_load():
    assert tb.solve(pad(applied_load=2 * PRANDTL / 3.01, required=3)).verdict.status == "pass"
    assert tb.solve(pad(applied_pressure=PRANDTL / 2.99, required=3)).verdict.status == "fail"
    with pytest.raises(tb.InputError, match=r"safety\.applied_load"):
        tb.changed(pad(applied_load=1), {"safety.applied_load": None, "safety.required": 3})


@pytest.mark.parametrize(
    ("factors", "checks"),
    [("DA1", [(1.15, 1.4), (1.425, 1)]), ("DA2", [(1.425 * 1.4, 1)]), ("DA3", [(1.425, 1.4)])],
)
def test_the_design_approaches_for_a_footing(factors, checks):
    verdict = tb.solve(pad(applied_pressure=50, variable_share=0.5, factors=factors)).verdict
    assert [(check.required, check.upper) for check in verdict.checks] == [
        pytest.approx((50 * on_load, PRANDTL / on_strength)) for on_load, on_strength in checks
    ]


def test_design_aims_at_the_verdict_and_a_sweep_lists_it():
    found = tb.design(pad(applied_load=100, required=3), "footing.width", "verdict=pass")
    assert found.result.verdict.status == "pass"
    assert 300 / PRANDTL <= found.value < 1.03 * 300 / PRANDTL
    swept = tb.sweep(pad(applied_load=100, required=3), {"footing.width": [2.9, 3]}, workers=1)
    assert swept.column("verdict.status") == ["fail", "pass"]
    with pytest.raises(tb.InputError, match=r"safety\.required"):
        tb.design(bank(None), "slope.angle", "verdict=pass")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"bar_strength": 40}, "limited by their tensile strength"),
        pytest.param({"length": 3}, "crosses no row", marks=pytest.mark.verify),
    ],
)
def test_design_says_what_stands_in_the_way(changes, words):
    case = slope((10, 80), (18, 5, 32), nails=nails(**changes), mechanisms=["spiral", "deep_spiral"])
    with pytest.raises(tb.AnalysisError, match=words):
        tb.design(case, "nails.bond", "factor_of_safety=2", between=(500, 5000))


@pytest.mark.parametrize(
    ("safety", "ours"),
    [
        ({"factors": "DA3"}, "1.5 on bond and 1.15 on strength"),
        ({"factors": "DA1", "own": {"bond": 1.4}}, "1.15 on strength"),
        ({"factors": "DA3", "own": {"bond": 1.4, "strength": 1.0}}, None),
        ({"factors": "gaessler"}, None),
    ],
)
def test_the_result_says_which_factors_on_nails_are_not_eurocodes(safety, ours):
    result = tb.solve(slope((6, 80), (19, 5, 30), nails=nails(), safety=safety, mechanisms=["wedge"]))
    said = ours and f"rule: our own choice for reinforcement, not Eurocode's: {ours}"
    assert result.document()["standing"].get("combination") == said
    assert ("our own choice" in printed(result)) == bool(ours)


def test_a_footing_says_so_only_with_reinforcement():
    bare = pad(applied_pressure=30, factors="DA2")
    reinforced = tb.FootingCase(**dict(bare) | {"strips": [{"strength": 10}]})
    assert ["our own choice" in printed(tb.solve(case)) for case in (bare, reinforced)] == [False, True]
