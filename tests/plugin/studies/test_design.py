import json
import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import terrabound as tb
from command_line import quick_command
from support import EXAMPLES
from terrabound.cases.unit_systems import Units
from terrabound.studies import outcomes
from terrabound.studies.crossing import MarginSearch

pytestmark = pytest.mark.usefixtures("without_blocks")

N_C = math.pi + 2
COHESION = "soil.0.cohesion"


@pytest.fixture
def design_with(clay, monkeypatch):
    """Design the cohesion, from 20, for a bearing pressure of 100 that is any function of it."""

    def design(function, target="bearing_pressure=100", **options):
        solved = tb.solve(clay)

        def solve(case):
            return replace(solved, results={"bearing_pressure": function(case.soil[0].cohesion)})

        monkeypatch.setattr(outcomes, "solve", solve)
        return tb.design(clay, COHESION, target, bounds=False, **options)

    return design


def test_the_command_gives_the_closed_form_rounded_up_and_a_case_that_runs_again(clay_file, tmp_path):
    done = quick_command("design", clay_file, "--find", COHESION, "--target", "bearing_pressure=0.3 MPa", "--json")
    found = json.loads(done.stdout)
    assert (found["design"]["value"], found["design"]["unrounded"]) == (58.4, pytest.approx(300 / N_C))
    (tmp_path / "design.json").write_text(done.stdout)
    again = tb.solve(tb.load(tmp_path / "design.json")).results["bearing_pressure"]
    assert again == found["design"]["achieved"] == found["results"]["bearing_pressure"] > 300


def test_the_command_says_when_there_is_no_solution(clay_file):
    done = quick_command(
        "design", clay_file, "--find", COHESION, "--target", "bearing_pressure=300", "--between", "5:50"
    )
    assert (done.returncode, done.stdout) == (1, "")
    assert "No solution" in done.stderr
    assert "The nearest is 257.08 kPa, at 50 kPa" in done.stderr


@pytest.mark.parametrize(
    ("key", "target", "step", "value"),
    [
        (COHESION, "bearing_pressure=50", None, 9.73),
        (COHESION, "bearing_pressure<=50", None, 9.72),
        (COHESION, "bearing_pressure=50", 2.5, 10),
        (COHESION, "mechanisms.prandtl.bearing_pressure=5e6", None, 973_000),
        ("footing.surcharge", "bearing_pressure=150", None, 47.2),  # from zero
        ("footing.width", "collapse_load=100", "50 mm", 1),
        ("strips.0.strength", "bearing_pressure=150", None, 47.2),  # not in the case: adds σ0
    ],
)
def test_rounding_is_to_the_side_that_meets_the_target(clay, key, target, step, value):
    assert tb.design(clay, key, target, step=step).value == value


@settings(max_examples=150)
@given(st.floats(-3, 4), st.floats(0.2, 3), st.sampled_from([1, -1]))
def test_any_monotonic_margin_is_solved_to_the_step(exponent, power, sign):
    root = 10**exponent
    search = MarginSearch(lambda x: sign * (x**power - root**power), 0, math.inf)
    crossing = search.narrowed(search.bracket(1.0), 1e-9)
    assert crossing.safe == pytest.approx(root, rel=1e-7)
    assert -1e-12 <= sign * (search.rounded(crossing, 0.001) - root) <= 0.001 * (1 + 1e-6)


def test_a_jump_is_reported_and_the_answer_is_on_its_safe_side(design_with):
    found = design_with(lambda c: c if c < 33.33 else c + 200)
    assert (found.value, found.achieved) == (33.4, 233.4)
    assert "jumps from 33.33 kPa to 233.33 kPa" in found.warnings[0]
    assert found.document()["notices"][0]["code"] == "result_jumps"
    assert "jumps from 696.1 psf to 4873.2 psf" in Units(us=True).text(found.warnings[0])  # 20.8854 psf in a kPa


def test_no_result_is_never_taken_for_safe(design_with):
    found = design_with(lambda c: None if 40 < c < 55.55 else 2 * c)
    assert found.value == 55.6
    assert "there is no bearing_pressure" in found.warnings[0]
    with pytest.raises(tb.AnalysisError, match=r"not reached .* At 40\.0\d* kPa there is no result"):
        design_with(lambda c: None if c > 40 else 2 * c)
    with pytest.raises(tb.AnalysisError, match=r"no value of soil\.0\.cohesion that was tried gives"):
        design_with(lambda c: None)


def test_a_crossing_beside_values_without_a_result_is_found(design_with):
    assert design_with(lambda c: None if c > 50.1 else 2 * c).value == 50
    assert design_with(lambda c: None if c < 49.9 else 2 * c).value == 50


def test_a_hole_at_the_rounded_value_is_stepped_over(design_with):
    assert design_with(lambda c: 0.0 if c == 50 else 2.1 * c, step=5).value == 55


def test_a_narrow_peak_is_found_and_its_far_side_is_reported(design_with):
    found = design_with(lambda c: 100.01 - abs(c - 47.13))
    assert 47.12 <= found.value <= 47.14
    assert "is not always safer" in found.warnings[0]
    with pytest.raises(tb.AnalysisError, match="smaller --step"):
        design_with(lambda c: 100.01 - abs(c - 47.13), step=1)


def test_a_plateau_at_the_target_is_entered_at_its_edge(design_with):
    assert design_with(lambda c: max(0.0, 43.21 - c), "bearing_pressure<=0").value == 43.3


def test_an_input_that_does_not_govern(clay):
    with pytest.raises(tb.AnalysisError, match="does not depend on this input"):
        tb.design(clay, "soil.0.youngs_modulus", "bearing_pressure=200")
    with pytest.raises(tb.AnalysisError, match="is met at every value"):
        tb.design(clay, "footing.surcharge", "bearing_pressure=50")


def test_a_count_stays_whole():
    search = MarginSearch(lambda count: count - 37.2, 1, 500, whole=True)
    assert search.rounded(search.narrowed(search.bracket(6), 1e-7), 1) == 38
    assert all(isinstance(count, int) for count in search.known)


@pytest.mark.parametrize(
    ("key", "target", "options", "message"),
    [
        ("footing.base", "bearing_pressure=1", {}, "is not a number"),
        (COHESION, "bearing_presure=1", {}, "Did you mean bearing_pressure"),
        (COHESION, "governing=1", {}, "not a numerical result"),
        (COHESION, "1.3", {}, "RESULT=VALUE"),
        (COHESION, "bearing_pressure=nan", {}, "not a number"),
        (COHESION, "bearing_pressure=3 m", {}, "cannot be converted"),
        (COHESION, "bearing_pressure=1", {"step": 0}, "--step"),
        (COHESION, "bearing_pressure=1", {"between": (-5, -1)}, "leaves no room"),
        (COHESION, "bearing_pressure=1", {"between": (1,)}, "two values"),
    ],
)
def test_bad_requests_are_refused_by_name(clay, key, target, options, message):
    with pytest.raises(tb.InputError, match=message):
        tb.design(clay, key, target, **options)


@pytest.mark.parametrize(
    ("example", "key", "target", "limit", "worse"),
    [
        ("nailed-wall", "nails.horizontal_spacing", "nail_force_ratio=1", 1, +0.01),
        ("nailed-wall", "nails.length", "factor_of_safety=1.1", 1.1, -0.01),
        ("drained-site", "drains.spacing", "time_to_90_percent=6 months", 365.25 / 2, +0.01),
        ("pile", "pile.diameter", "buckling_load=10 MN", 10_000, -0.001),
    ],
)
def test_each_kind_meets_its_target_and_one_step_further_does_not(example, key, target, limit, worse):
    case, name = tb.load(EXAMPLES / f"{example}.toml"), target.partition("=")[0]
    if case.kind == "slope":
        case = tb.changed(case, {"slope.mechanisms": ["spiral"]})
    found = tb.design(case, key, target, bounds=False)
    met, missed = (tb.solve(tb.changed(case, {key: found.value + step})).results[name] for step in (0, worse))
    assert met <= limit < missed if name.startswith("time") else missed < limit <= met
