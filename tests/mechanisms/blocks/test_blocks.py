"""Rigid blocks. Their closed forms are rows of `verification/blocks.py`."""

from dataclasses import replace

import numpy as np
import pytest

import terrabound as tb
from block_balance import unbalanced_work
from ordinary import ordinary_cases
from slope_support import layer, slope
from support import long_if

ORDINARY = ordinary_cases(seed=5, each=2)
SLOPES = ("wet cutting 1", "sand fill on clay 1", "weak seam 1", "nailed wall 1", "hillside 1")


def by_blocks(case):
    result = tb.solve(tb.changed(case, {"slope.mechanisms": ["blocks"]}))
    return result.analyses[0].section, result.mechanisms["blocks"]


def factor(case):
    return by_blocks(case)[1].values["factor_of_safety"]


def over_a_seam(scale=1.0, facing=1, fill_friction=22):
    surface = np.array([[-20, 0], [0, 0], [16, 8], [45, 8]]) * [facing * scale, scale]
    soil = [
        layer(19, 20 * scale, fill_friction, thickness=4 * scale),
        layer(19, 20 * scale, 22, thickness=5 * scale),
        layer(19, 0, 10, thickness=0.4 * scale),
        layer(21, 60 * scale, 30),
    ]
    return slope({"surface": surface[::facing].tolist()}, soil, firm_depth=5 * scale)


@pytest.mark.parametrize("name", SLOPES)
def test_the_blocks_that_are_shown_balance_at_their_factor_and_no_lower(name):
    section, found = by_blocks(ORDINARY[name])
    values = found.values
    assert abs(unbalanced_work(section, found, values["factor_of_safety"])) < 2e-3
    assert sum(line["share"] for line in values["lines"]) == pytest.approx(values["factor_of_safety"], rel=2e-3)
    assert values["block_count"] == len(found.blocks) <= 16
    for block in found.blocks:
        forces = np.array([force.vector for force in block.forces])
        assert np.abs(forces.sum(axis=0)).max() < 5e-3 * np.abs(forces).max()


def test_the_second_route_sees_a_wrong_factor_and_a_wrong_motion():
    section, found = by_blocks(over_a_seam())
    value = found.values["factor_of_safety"]
    with pytest.raises(AssertionError, match="flow rule"):
        unbalanced_work(section, found, 0.9 * value)
    heavier = [
        replace(x, soil=x.soil.model_copy(update={"unit_weight": 1.2 * x.soil.unit_weight})) for x in section.layers
    ]
    assert unbalanced_work(replace(section, layers=tuple(heavier)), found, value) > 0.01


@pytest.mark.parametrize(
    "name",
    [long_if(x not in ("weak seam 1", "nailed wall 1"), x) for x in (*SLOPES, "sheet wall 1", "footing on layers 2")],
)
def test_no_mechanism_falls_below_the_lower_bound_or_far_above_the_upper(name):
    result = tb.solve(tb.changed(ORDINARY[name], {"bounds.gap": 0.05}))
    # Hidden from the bounds, the mechanisms can neither lend them a side nor take one away.
    unproved = {key: replace(mechanism, rigorous=False) for key, mechanism in result.mechanisms.items()}
    found = tb.bounds(replace(result, mechanisms=unproved)).bounds
    values = [each.values[found.quantity] for each in result.mechanisms.values() if each.rigorous]
    assert found.lower <= min(value for value in values if value is not None) <= 1.1 * found.upper


def test_blocks_follow_a_seam_that_spirals_cannot():
    found = {name: each.values for name, each in tb.solve(over_a_seam()).mechanisms.items()}
    in_the_seam = sum(line["length"] for line in found["blocks"]["lines"] if line["material"] == "soil 3")
    assert in_the_seam > 8
    assert found["blocks"]["factor_of_safety"] < 0.97 * found["deep_spiral"]["factor_of_safety"]


def test_the_answer_is_the_same_each_time_and_when_mirrored_or_scaled():
    first = by_blocks(over_a_seam())[1]
    assert by_blocks(over_a_seam())[1].document() == first.document()
    for other in (over_a_seam(facing=-1), over_a_seam(scale=0.01), over_a_seam(scale=30)):
        assert factor(other) == pytest.approx(first.values["factor_of_safety"], rel=5e-3)


def test_a_slightly_weaker_fill_is_no_safer():
    def nailed(friction_angle):
        soil = [layer(19, 2, friction_angle, thickness=3), layer(19, 2, 33)]
        rows = {"heights": [1, 2.5, 4, 5.5, 7], "length": 5, "bond": 40, "horizontal_spacing": 1.5, "inclination": 10}
        return tb.solve(slope((8, 85), soil, firm_depth=0, nails=rows)).results["factor_of_safety"]

    assert nailed(32.9) == pytest.approx(nailed(33), rel=5e-3)


def test_blocks_are_searched_where_the_net_of_a_sand_lies_over_a_clay():
    """The characteristics fit inside the sand, but are not exact: the footing punches through."""
    sand = {"unit_weight": 19.6, "cohesion": 0, "friction_angle": 34.1, "thickness": 2.5}
    clay = {"unit_weight": 17, "cohesion": 40.6, "friction_angle": 0}
    result = tb.solve(tb.FootingCase(footing={"width": 2, "surcharge": 20}, soil=[sand, clay]))
    assert "characteristics" in result.mechanisms
    assert result.results["governing"] == "blocks"


@pytest.mark.parametrize("name", ["wet cutting 2", "weak seam 2"])
def test_the_last_digits_of_a_section_do_not_move_its_factor(name):
    case = ORDINARY[name]
    nudged = tb.changed(case, {"slope.height": case.slope.height * (1 + 1e-14)})
    ours, theirs = (tb.solve(each).mechanisms["blocks"].values["factor_of_safety"] for each in (case, nudged))
    assert ours == pytest.approx(theirs, rel=1e-4)
