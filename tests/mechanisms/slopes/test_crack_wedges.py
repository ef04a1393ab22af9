"""A tension crack at the edge of a load, or a hair beside it."""

import math

import pytest
from scipy.optimize import brentq

import terrabound as tb
from terrabound.kinds.slope.section import section_of
from terrabound_mechanisms.methods.rigid_bodies.crack_place import snapped
from terrabound_mechanisms.methods.rigid_bodies.crack_wedges import wedges_at

SOIL = {"unit_weight": 19, "cohesion": 5, "friction_angle": 30}
LOAD = {"force": 100, "x": 9.2, "width": 1.3}


def case(soil=SOIL, load=LOAD, least=None, **more):
    slope = {"height": 5, "angle": 35, "firm_depth": 3, "minimum_depth": least}
    return tb.SlopeCase(slope=slope, soil=[soil], line_load=[load], tension_crack={"depth": 1.2}, **more)


def rankine(depth, unit_weight=19):
    """The factor at which the active and the passive thrust on a smooth wall of that depth are equal."""

    def unbalanced(factor):
        root = math.tan(math.pi / 4 + math.atan(math.tan(math.pi / 6) / factor) / 2)  # of Kp
        mean, cohesion = unit_weight * depth / 2, 5 / factor
        return (100 / 1.3 + mean) / root**2 - 2 * cohesion / root - mean * root**2 - 2 * cohesion * root

    return brentq(unbalanced, 0.3, 5)


@pytest.mark.parametrize("edge", [8.55, 9.85])
@pytest.mark.parametrize(("least", "depth"), [(None, 0.01), (0.4, 0.4)])
def test_the_wedges_are_rankines(edge, least, depth):
    found = wedges_at(section_of(case(least=least)), edge)
    assert rankine(depth) <= found.value <= 1.001 * rankine(depth)
    assert found.at_failure.facing == (1 if edge < 9 else -1)


def test_under_a_pond_the_soil_is_buoyant():
    found = wedges_at(section_of(case(least=0.4, water={"level": 8, "unit_weight": 10})), 8.55)
    assert found.value == pytest.approx(rankine(0.4, unit_weight=9), rel=1e-3)


def test_sand_and_reinforced_soil_are_left_to_the_other_mechanisms():
    assert wedges_at(section_of(case(SOIL | {"cohesion": 0})), 8.55) is None
    assert wedges_at(section_of(case(strips=[{"strength": 20}])), 8.55) is None


def test_a_crack_microns_from_an_edge_is_put_on_it():
    section = section_of(case())
    assert [snapped(section, x) for x in (9.84993, 8.551, 9.7)] == pytest.approx([9.85, 8.55, 9.7], abs=1e-12)


def test_the_mechanisms_and_the_bounds_agree():
    result = tb.bounds(case())
    assert result.results["governing"] == "crack_wedges"
    assert {line.key: line.value for line in result.headline}["governing"] == "wedges beside the crack"
    assert 0.97 * rankine(0) < result.bounds.lower <= rankine(0) <= result.factor_of_safety < 1.01 * rankine(0)
    assert [warning.code for warning in result.warnings] == ["local_slip"]


def test_a_worse_place_for_the_crack_is_warned_of():
    result = tb.solve(tb.changed(case(load=LOAD | {"x": 25}), {"slope.mechanisms": ["spiral", "crack_wedges"]}))
    (warning,) = (each for each in result.warnings if each.code == "crack_at_a_load_is_worse")
    assert result.factor_of_safety > 1.2 and f"factor of safety of {rankine(0.01):.3g}." in warning


def test_no_crack_opens_within_reach_of_a_facing():
    """One at the crest left a sliver 0.5 m thick, at F = 1.55, which the bounds' facing held from behind the crack."""
    anchor = {"inclination": 30, "free_length": 9, "bond_length": 7, "bond": 80, "horizontal_spacing": 2.4}
    wall = tb.SlopeCase(
        slope={"height": 12.6, "angle": 80, "firm_depth": 0, "mechanisms": ["spiral", "face_spiral"]},
        soil=[{"unit_weight": 19, "cohesion": 4, "friction_angle": 33}],
        anchors=[anchor | {"height": height} for height in (1.6, 4.7, 7.9, 11)],
        tension_crack={"depth": 1.6, "water_depth": 1.6},
    )
    crest = 12.6 / math.tan(math.radians(80))
    for mechanism in tb.solve(wall).mechanisms.values():
        (before, _), (x, _) = mechanism.slip_lines[0].points[-2:]
        assert x != pytest.approx(before, abs=1e-9) or x > crest + 0.6


def test_the_bounds_put_no_crack_in_a_toe_of_rockfill():
    rock = {"unit_weight": 21, "cohesion": 0, "friction_angle": 42, "polygon": [[0, 0], [4.5, 0], [4.5, 2.25]]}
    bank = tb.SlopeCase(
        slope={"surface": [[0, 0], [14, 7]], "firm_depth": 3},
        soil=[{"unit_weight": 19, "cohesion": 25, "friction_angle": 27}, rock],
        tension_crack={"depth": 0.8},
    )
    found = tb.bounds(bank).bounds
    assert found.crack > 4.5
    assert found.lower == pytest.approx(math.tan(math.radians(42)) / 0.5, rel=0.03)  # its own endless slope


def test_the_wedges_are_tried_at_the_back_of_a_slip_without_a_crack_where_the_bounds_put_one():
    keys = "height", "inclination", "free_length", "bond_length", "bond", "strength", "horizontal_spacing"
    anchors = (1.58, 30, 3.9, 5, 90, 442, 2.6), (4.75, 17, 5.8, 8.9, 91, 583, 2.6), (7.92, 17, 7.8, 5, 60, 488, 2.9)
    cut = tb.SlopeCase(
        slope={"surface": [[0, 0], [3.42, 9.5]], "firm_depth": 6.6},
        soil=[
            {"unit_weight": 18.9, "cohesion": 3, "friction_angle": 31, "thickness": 2},
            {"unit_weight": 19.8, "cohesion": 4.6, "friction_angle": 36.3, "thickness": 5.7},
            {"unit_weight": 20.8, "cohesion": 15.2, "friction_angle": 27.8, "cohesion_gradient": 1.5},
        ],
        line_load=[{"force": 50, "x": 6.4, "width": 0.9}],
        tension_crack={"depth": 1.7},
        anchors=[dict(zip(keys, row, strict=True)) for row in anchors],
    )
    solved = tb.solve(cut)
    assert solved.mechanisms["blocks"].values["crack_x"] is None
    found = tb.bounds(solved).bounds
    assert found.crack == solved.mechanisms["crack_wedges"].values["crack_x"] == pytest.approx(6.85)
    assert found.lower < solved.factor_of_safety < 1.03 * found.lower  # the edge of the load alone gives 1.25


@pytest.mark.parametrize(("angle", "water_depth", "is_warned_of"), [(70, 1.8, True), (70, 0, False), (45, 1.8, False)])
def test_water_that_may_topple_the_slab_in_front_of_a_crack_is_warned_of(angle, water_depth, is_warned_of):
    """In the first cut the bounds prove 0.19, where the blocks give 0.31."""
    cut = tb.SlopeCase(
        slope={"height": 6, "angle": angle, "firm_depth": 3},
        soil=[{"unit_weight": 19, "cohesion": 14.2, "friction_angle": 28}],
        tension_crack={"depth": 1.8, "water_depth": water_depth},
    )
    assert any("topple" in warning for warning in tb.solve(cut).warnings) == is_warned_of
