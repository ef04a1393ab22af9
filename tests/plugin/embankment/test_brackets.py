"""The bracket and the verdict of a staged embankment."""

import pytest

import terrabound as tb
from embankment_support import embankment, lift
from support import EXAMPLES


def test_each_stage_gets_its_bracket_and_verdict_on_request():
    """As plain sections, with the clay cut into layers or zones, the stages have 1.410 to 1.429 and 1.243 to 1.267."""
    changes = {"embankment.bracket": "all", "safety.required": 1.33, "bounds.gap": 0.1}
    document = tb.bounds(embankment(changes, stages=[lift(2.5), lift(5, 1e6)]), workers=1).document()
    first, second = document["results"]["stages"]
    assert 1.33 <= first["bounds"]["lower"] <= 1.429
    assert first["bounds"]["upper"] >= 1.41
    assert second["bounds"]["lower"] <= 1.267
    assert 1.243 <= second["bounds"]["upper"] == document["bounds"]["upper"] < 1.33
    assert (first["verdict"], second["verdict"]) == ("pass", "fail")
    assert (document["verdict"]["status"], document["verdict"]["governing"]) == ("fail", "Stage 2")


def test_a_verdict_takes_in_every_stage_though_only_the_worst_is_bracketed():
    case = embankment({"safety.required": 1.1, "bounds.gap": 0.1}, stages=[lift(2.5), lift(5, 1e6)])
    verdict = tb.bounds(case, workers=1).verdict
    assert {check.name: check.status for check in verdict.checks} == {"Stage 1": "pass", "Stage 2": "pass"}


@pytest.mark.verify
def test_the_example_passes_at_every_stage():
    result = tb.bounds(tb.load(EXAMPLES / "staged-embankment.toml"))
    assert [check.status for check in result.verdict.checks] == ["pass"] * 3
