"""`design` and `schedule` on a staged embankment."""

import json
import tomllib

import pytest

import terrabound as tb
from command_line import quick_command
from embankment_support import DRAINS, embankment, lift
from support import EXAMPLES

SHEET = {"strength": 100, "interface_friction": 25}


def two_lifts(changes=None, **tables):
    return embankment(changes, **{"stages": [lift(2.5, 0, 10), lift(4, 60, 6)], "drains": DRAINS} | tables)


def factors(case):
    return [stage["factor_of_safety"] for stage in tb.solve(case).results["stages"]]


def test_the_schedule_keeps_the_factor_and_no_shorter_wait_does():
    found = tb.schedule(two_lifts(), 1.25, margin=0.0)
    first, second = found.case.stages
    assert all(1.25 <= stage["factor_of_safety"] < 1.28 for stage in found.result.results["stages"])
    assert (first.duration, second.height) == (pytest.approx(4 * first.height), 4)
    assert found.days == pytest.approx(16 + second.wait)
    assert factors(tb.changed(found.case, {"stages.1.wait": f"{0.8 * second.wait} days"}))[1] < 1.25
    assert tb.changed(two_lifts(), tomllib.loads(found.toml())).stages == found.case.stages


@pytest.mark.parametrize(
    ("options", "key"),
    [
        ({}, "safety.required"),
        ({"required": 0.5}, "--required"),
        ({"required": 1.3, "lifts": 0}, "--lifts"),
        ({"required": 1.3, "lifts": 2, "keep_heights": True}, "--lifts"),
        ({"required": 1.3, "margin": 3}, "--margin"),
    ],
)
def test_bad_options_are_refused_by_name(options, key):
    with pytest.raises(tb.InputError, match=f"^{key}"):
        tb.schedule(two_lifts(), **options)


def test_the_command_refuses_another_kind_of_case():
    done = quick_command("schedule", EXAMPLES / "slope.toml", "--required", "1.3")
    assert (done.returncode, "has no stages" in done.stderr) == (2, True)


@pytest.mark.verify
def test_without_gain_the_schedule_says_how_high_the_fill_can_go():
    with pytest.raises(tb.AnalysisError, match=r"reaches only 2\.\d+ m of its 4 m"):
        tb.schedule(two_lifts({"soil.0.strength_gain": 0}), 1.3)


@pytest.mark.verify
def test_the_command_proves_a_schedule_quicker_than_the_examples_own():
    done = quick_command("schedule", EXAMPLES / "staged-embankment.toml", "--bounds", "--json")
    document = json.loads(done.stdout)
    assert document["verdict"]["status"] == "pass"
    assert all(stage["bounds"]["lower"] >= 1.3 for stage in document["results"]["stages"])
    assert document["schedule"]["days"] < 255


@pytest.mark.verify
@pytest.mark.usefixtures("without_blocks")  # their factor scatters by 1 %, which is more than is asked here
@pytest.mark.parametrize(
    ("key", "target", "worse"),
    [
        ("stages.1.wait", "factor_of_safety", 0.9),
        ("stages.0.height", "stages.0.factor_of_safety", 1.03),
        ("drains.spacing", "factor_of_safety", 1.05),
        ("sheets.strength", "factor_of_safety", 0.8),
    ],
)
def test_design_finds_the_wait_the_lift_the_spacing_and_the_sheet(key, target, worse):
    case = two_lifts(sheets=SHEET) if key.startswith("sheets") else two_lifts()
    wanted = 1.45 if key.startswith("sheets") else 1.3  # the bounds prove 1.3 with no sheet at all
    found = tb.design(case, key, f"{target}={wanted}", bounds=False)
    assert wanted <= found.achieved < wanted + 0.01
    value = f"{worse * found.value} days" if key.endswith("wait") else worse * found.value
    assert factors(tb.changed(case, {key: value}))[0 if key.endswith("height") else 1] < wanted


@pytest.mark.verify
def test_heights_are_refused_only_if_a_full_solve_fails_after_the_longest_wait(monkeypatch):
    with pytest.raises(tb.AnalysisError, match="No wait lets these heights keep"):
        tb.schedule(two_lifts(), 5, keep_heights=True)
    monkeypatch.setattr("terrabound.studies.scheduling._target", lambda *_: 9.0)  # the quick mechanisms despair
    found = tb.schedule(two_lifts(), 1.1, keep_heights=True)
    assert min(stage["factor_of_safety"] for stage in found.result.results["stages"]) >= 1.1 * 1.03
