"""Decks that OpenSeesPy runs, in a process of its own."""

import math

import pytest

import terrabound as tb
from collapse_decks import CLAY, DAWSON, NAILS, footing, slope, solved

WALL = NAILS | {"bond": 12, "bar_strength": 40}


def test_a_footing_on_reinforced_clay_is_near_its_closed_form(tmp_path):
    case = footing({"name": "coding: utf-16", "strength": 30, "compression_ratio": 0.5})
    found = solved(case, "opensees", tmp_path)
    assert found["status"] == 0
    assert found["bearing_pressure"] == pytest.approx((math.pi + 2) * 20 + 1.5 * 30, rel=0.015)
    assert found["mean_offset"] < 0.2


@pytest.mark.parametrize(
    ("shape", "exact"),
    [
        # Green (1954), recalled: q = c (1 + π - asin t + √(1 - t²)), with t = q tan α / c.
        ({"inclination": 10}, 80.95),
        # Prandtl's fan, less the angle of the slope: c (π + 2 - 2β).
        pytest.param({"slope": {"angle": 30, "height": 4}}, 20 * (2 * math.pi / 3 + 2), marks=pytest.mark.verify),
    ],
)
def test_a_footing_is_free_to_slide_and_turn(shape, exact, tmp_path):
    case = footing(soil=CLAY | {"unit_weight": 0}, footing={"width": 2} | shape, mesh={"size": 0.3, "growth": 0.6})
    result = tb.solve(case)
    found = solved(result, "opensees", tmp_path)
    assert exact < found["bearing_pressure"] < 1.035 * exact
    assert not any("straight down" in line for line in found["warnings"])
    if "slope" in shape:
        assert "straight down" in tb.export(result, "calculix", tmp_path).warnings[0]
        found = solved(result, "ogs", tmp_path / "ogs")
        assert exact < found["bearing_pressure"] < 1.035 * exact
        assert not any("straight down" in line for line in found["warnings"])


def beside_the_bracket(case, folder, above):
    found = solved(case, "opensees", folder)["factor_of_safety"]
    bounds = tb.bounds(tb.changed(case, {"bounds.reinforcement": "rows"})).bounds
    assert bounds.lower <= found <= (1 + above) * bounds.upper
    return found


@pytest.mark.verify
def test_a_wall_with_single_rows_is_beside_our_bracket(tmp_path):
    mesh = {"size": 0.4, "growth": 0.5, "reinforcement": "lines"}
    case = slope(6, 80, CLAY, 0, nails=WALL, safety={"reduce": "all"}, mesh=mesh)
    bare = tb.solve(slope(6, 80, CLAY, 0)).results["factor_of_safety"]
    assert beside_the_bracket(case, tmp_path, above=0.04) > 1.15 * bare


@pytest.mark.verify
def test_an_anchored_wall_in_soil_with_friction_is_beside_our_bracket(tmp_path):
    row = {"inclination": 15, "free_length": 4, "bond_length": 3, "bond": 30, "horizontal_spacing": 2}
    case = slope(6, 80, DAWSON, 2, anchors=[row | {"height": 1.5}, row | {"height": 4.5}])
    beside_the_bracket(case, tmp_path, above=0.05)


def test_cells_that_lock_are_refused(tmp_path):
    with pytest.raises(tb.InputError, match=r"mesh\.element"):
        tb.export(footing(mesh={"size": 1.5, "order": 1}), "opensees", tmp_path)
