"""Rows as lines, sand at the surface, strong bodies and free footings, each as a user would describe them."""

import math
from dataclasses import replace

import numpy as np
import pytest

import terrabound as tb
from slope_support import layer, slope
from support import long_if
from terrabound_meshes.bounds import situation

QUICK = ["wedge", "spiral", "deep_spiral", "face_spiral"]


def least_mechanism(result):
    return min(m.values["factor_of_safety"] or math.inf for m in result.mechanisms.values() if m.rigorous)


def random_rows(seed, more=1.0):
    """Return a wall with 1 to 20 rows, in sand or not, with a load's edge or water. `more` multiplies its strengths."""
    pick = np.random.default_rng(seed).uniform
    height, count = pick(4, 8), (1, 3, 6, 20)[seed % 4]
    heights = list((np.arange(count) + 0.5) * height / count)
    strength, length = more * pick(10, 20) * height / count, 0.8 * height
    rows = [
        {
            "nails": {
                "heights": heights,
                "length": length,
                "horizontal_spacing": 1,
                "bond": strength / 3,
                "inclination": 15,
            }
        },
        {
            "sheets": {
                "heights": heights,
                "length": length,
                "stiffness": 500,
                "strength": strength,
                "interface_friction": 25,
            }
        },
    ][seed % 2]
    extra = [
        {"surcharge": [{"pressure": pick(10, 30), "offset": 1, "width": 3}]},
        {"water": {"table": [[0, 0], [2 * height, 0.4 * height]]}},
    ][seed // 2 % 2]
    soil = (19, more * (5, 0, 2, 0)[seed % 4], pick(30, 36))
    options = {"firm_depth": 0, "mechanisms": QUICK, "bounds": {"gap": 0.15}}
    return slope((height, pick(60, 90)), soil, **options, **rows, **extra)


@pytest.mark.parametrize("seed", [long_if(seed > 0, seed) for seed in range(4)])
def test_rows_never_pass_a_mechanism_and_more_of_them_is_never_worse(seed):
    usual, stronger = (tb.bounds(random_rows(seed, more)) for more in (1.0, 1.6))
    for result in (usual, stronger):
        found = result.bounds
        assert (found.outcome, found.contradicted, found.smeared) == ("gap_met", None, False)
        assert found.lower <= found.upper <= least_mechanism(result) * (1 + 1e-9)
    assert stronger.bounds.lower > usual.bounds.lower


def one_row(**bounds):
    """After Duncan and Wright (2005), Fig. 6.34. Smeared over the face, its row would prove 1.289."""
    row = {"heights": [3.05], "length": 11.3, "horizontal_spacing": 1, "bond": 150, "bar_strength": 131}
    tables = {"nails": row, "safety": {"reduce": "all"}, "bounds": {"gap": 0.07, **bounds}}
    return slope((6.1, "2V:1H"), (15.4, 16.8, 0), firm_depth=0, mechanisms=QUICK, **tables)


def test_a_lone_row_is_never_smeared_and_its_mechanism_is_borrowed():
    found = tb.bounds(one_row(reinforcement="smeared", gap=0.04)).bounds
    assert (found.smeared, found.rows) == (False, 1)
    assert found.kinematic_source in QUICK
    # A spiral out of the face, through the facing, is worse than the 1.223 of one through the toe.
    assert 1.14 < found.lower < found.upper == pytest.approx(1.197, abs=1e-3)


def two_sheets(reinforcement):
    sheets = {"heights": [0, 3], "length": 12, "stiffness": 2000, "strength": 300, "interface_friction": 28}
    tables = {"sheets": sheets, "bounds": {"gap": 0.1, "reinforcement": reinforcement}}
    return slope((6, 45), (19, 6, 28), firm_depth=0, mechanisms=QUICK, **tables)


def test_rows_that_are_smeared_though_far_apart_are_warned_of():
    rough = tb.changed(two_sheets("smeared"), {"bounds.gap": 0.3})  # a close one would pass the mechanism, as below
    assert "up to 50% of the height of the slope apart" in tb.bounds(rough).warnings[0]


def test_smeared_rows_that_pass_a_mechanism_give_no_lower_bound():
    result = tb.bounds(tb.changed(two_sheets("smeared"), {"sheets.strength": 40}))
    assert (result.bounds.outcome, result.bounds.lower) == ("smearing_unsafe", None)
    assert result.bounds.upper == least_mechanism(result)
    assert 'bounds.reinforcement = "rows"' in result.warnings[0]


def test_both_brackets_come_with_their_difference():
    result = tb.bounds(tb.changed(two_sheets("both"), {"sheets.strength": 40}))
    rows, smeared = result.bounds, result.document()["bounds"]["homogenised"]
    assert rows.lower <= least_mechanism(result) < smeared["lower"]
    assert smeared["difference"] == pytest.approx((smeared["lower"] + smeared["upper"]) / (rows.lower + rows.upper) - 1)
    assert "bounds.homogenised" in [finding.key for finding in result.headline]


def test_a_stress_field_past_a_mechanism_by_any_margin_is_not_shown(monkeypatch):
    result = tb.solve(one_row())
    bracket = situation.bracket
    too_high = least_mechanism(result) * (1 + 1e-9)
    monkeypatch.setattr(situation, "bracket", lambda *given: replace(bracket(*given), lower=too_high))
    found = tb.bounds(result)
    assert (found.bounds.outcome, found.bounds.lower) == ("contradicted", None)
    assert "Please report" in found.warnings[0]


def test_the_edge_of_a_load_on_sand_is_held_and_the_result_says_by_what():
    soil = [layer(19.6, 0, 37.2, thickness=3.2), layer(15.8, 15.4, 0)]
    road = [{"pressure": 15, "offset": 1.3, "width": 8.1}]
    result = tb.bounds(
        slope((3.2, 22.5), soil, firm_depth=10.3, mechanisms=QUICK, surcharge=road, bounds={"gap": 0.06})
    )
    found = result.bounds
    assert found.lower <= 1.179  # with 1 kPa in the top 0.25 m of all the fill, the bracket is 1.154 to 1.179
    assert found.upper >= 1.15
    assert [patch.cause for patch in found.skin] == ["load edge"] * 2
    assert max(patch.size for patch in found.skin) < 0.3
    assert 0 <= found.skin_effect < 0.005
    assert any("add cohesion" in note and "load edge" in note for note in result.notes)
    assert found.level_sides == (found.domain.left, found.domain.right)


def test_a_minimum_depth_leaves_out_the_slide_of_the_face():
    """The face slides at tan 35° / (2/3) = 1.050, and a slip through the clay at about 1.16."""
    soil = [layer(18.82, 0, 35, thickness=10), layer(18.82, 35, 0)]
    case = slope((10, "3H:2V"), soil, firm_depth=4, mechanisms=QUICK, bounds={"gap": 0.05})
    assert tb.bounds(case).bounds.lower <= math.tan(math.radians(35)) * 1.5
    deep = tb.bounds(tb.changed(case, {"slope.minimum_depth": 2}))
    assert 1.08 < deep.bounds.lower <= least_mechanism(deep)
    assert {patch.cause for patch in deep.bounds.skin} == {"minimum depth"}


def test_a_wall_of_concrete_in_sand_has_a_bracket():
    """With 150 kPa in the wall, which is enough, the bracket is 1.464 to 1.506."""
    wall = {"names": "wall", "points": [[0, 0], [2.5, 0], [2.5, 4], [1.5, 4]]}
    sand = {"names": "sand", "points": [[-8, -5], [16, -5], [16, 4], [2.5, 4], [2.5, 0], [-8, 0]]}
    soil = [layer(24, "50 MPa", 0, name="wall"), layer(19, 2, 32, name="sand")]
    case = tb.ModelCase(model={"fixed": ["base", "sides"], "surfaces": [wall, sand]}, soil=soil, bounds={"gap": 0.12})
    found = tb.bounds(case).bounds
    assert found.outcome == "gap_met"
    assert found.lower < 1.506
    assert found.upper > 1.464


@pytest.mark.parametrize(
    ("footing", "exact"),
    [
        ({"inclination": 10}, 80.945),  # Green: v = 1 + π - asin h + sqrt(1 - h²), with h = v tan 10°
        ({"slope": {"angle": 30, "height": 8}}, (2 + math.pi - math.pi / 3) * 20),
    ],
)
def test_a_footing_that_is_free_to_slide_and_turn(footing, exact):
    case = tb.FootingCase(footing={"width": 2, **footing}, soil=[layer(0, 20, 0)], bounds={"gap": 0.05})
    found = tb.bounds(case).bounds
    assert found.outcome == "gap_met"
    assert found.lower <= exact <= found.upper * (1 + 1e-4)


@pytest.mark.usefixtures("without_blocks")
def test_half_of_a_footing_on_grids_agrees_with_the_whole():
    grids = {"depths": [0.3, 0.7], "length": 6, "strength": 20, "adhesion": 20}
    case = tb.FootingCase(footing={"width": 2}, soil=[layer(18, 20, 0)], sheets=grids, bounds={"gap": 0.08})
    half, whole = (tb.bounds(tb.changed(case, {"footing.eccentricity": e})).bounds for e in (0, 1e-6))
    assert half.rounds[0].elements < 0.7 * whole.rounds[0].elements
    assert (2 + math.pi) * 20 < max(half.lower, whole.lower) <= min(half.upper, whole.upper)


def test_the_bounds_say_where_they_put_the_crack():
    """ACADS 1(b). The referee gives 1.65, and Slide2 1.59."""
    crack = {"depth": 3.814, "water_depth": 3.814}
    result = tb.bounds(slope((10, "2H:1V"), (20, 32, 10), firm_depth=5, mechanisms=QUICK, tension_crack=crack))
    assert 1.53 < result.bounds.lower < result.bounds.upper < 1.6
    assert 20 < result.bounds.crack < 30
    assert any("tension crack at x" in note for note in result.notes)


@pytest.mark.parametrize(("required", "status"), [(1.24, "pass"), (1.26, "fail")])
def test_the_search_goes_on_until_the_verdict_is_decided(required, status):
    """The spiral gives 1.249, and a bracket of 3 % would leave 1.24 open."""
    result = tb.bounds(slope((10, 45), (20, 15, 25), firm_depth=0, mechanisms=QUICK, safety={"required": required}))
    assert result.verdict.status == status
    assert (result.bounds.gap < 0.01) == (status == "pass")


def test_a_later_situation_is_only_shown_to_be_no_worse():
    case = slope(
        (10, 45), (20, 15, 25), firm_depth=0, mechanisms=QUICK, safety={"factors": "DA1"}, bounds={"gap": 0.01}
    )
    found = tb.bounds(case).bounds
    worst, other = found.situations
    assert (found.lower, found.outcome, other.outcome) == (worst.lower, "gap_met", "no_worse")
    assert other.lower >= worst.lower
    assert len(other.rounds) == 1 < len(worst.rounds)


def test_a_load_at_the_crest_of_a_battered_wall_of_sand_gets_a_skin():
    """The facing pushes at 30° to the face's normal, which is more than the sand's mobilised friction."""
    sheets = {"heights": [0.5, 1.5, 2.5, 3.5], "length": 4, "strength": 40, "interface_friction": 26}
    tables = {"sheets": sheets, "surcharge": [{"pressure": 10}], "bounds": {"gap": 0.1}}
    found = tb.bounds(slope((4, 60), (20, 0, 32), firm_depth=0, **tables)).bounds
    assert (found.outcome, [patch.cause for patch in found.skin]) == ("gap_met", ["load edge"])
    assert found.skin_effect < 0.005


def test_a_slight_kink_beside_the_edge_of_a_load_does_not_lock_the_stress_field():
    """One thin triangle from the load's edge across the kink once held the first mesh to F = 0.36."""
    case = tb.SlopeCase(
        slope={"surface": [[0, 0], [18, 12], [26.6, 13.4]], "firm_depth": 6, "mechanisms": QUICK},
        soil=[{"unit_weight": 19, "cohesion": 2.3, "friction_angle": 38}],
        surcharge=[{"pressure": 14, "x": [19, 26.43]}],
    )
    found = tb.bounds(case).bounds
    assert found.rounds[0].lower > 0.9 * found.upper


def test_a_wall_that_leans_back_further_than_its_sheets_grip_has_a_lower_bound():
    """At F = 1.44, tan 26° / F is less than the batter of 19.7°, so the sand in the corner at a head has no stress."""
    fill = {"unit_weight": 20.1, "cohesion": 0, "friction_angle": 34.8, "thickness": 6.3}
    heights = [0.32, 0.94, 1.57, 2.21, 2.83, 3.46, 4.09, 4.72, 5.35, 5.99]
    wall = tb.SlopeCase(
        slope={"height": 6.3, "angle": 70.3, "firm_depth": 6.8},
        soil=[fill, {"unit_weight": 19.9, "cohesion": 12.3, "friction_angle": 25.7}],
        sheets={"heights": heights, "length": 5.4, "strength": 35, "interface_friction": 26},
        surcharge=[{"pressure": 10}],
        bounds={"gap": 0.09},
    )
    found = tb.bounds(wall).bounds
    assert found.outcome == "gap_met" and found.lower > 1.42
