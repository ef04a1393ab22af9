"""No pass rests on a skin, a facing or a bond that the case does not give."""

import math
from dataclasses import replace

import numpy as np
import pytest

import terrabound as tb
from support import long_if
from terrabound.jobs.verdict import with_verdict
from terrabound.kinds.slope.section import section_of
from terrabound.kinds.slope.stages import excavations
from terrabound.kinds.stability.chapters import section_chapters
from terrabound_mechanisms.kinematics.profile import profile_of
from terrabound_mechanisms.kinematics.work import Loading, Strengths
from terrabound_mechanisms.methods.rigid_bodies.goals import Varieties, Variety
from terrabound_mechanisms.methods.rigid_bodies.one_body import OneBody
from terrabound_mechanisms.methods.rigid_bodies.places import place_of
from terrabound_meshes.bounds.problem.skin import Skin

SAND = {"unit_weight": 19, "cohesion": 0, "friction_angle": 34}
ANCHOR = {"height": 5, "inclination": 25, "free_length": 12, "bond_length": 6, "bond": 50, "horizontal_spacing": 3}
NAILS = {"length": 7, "inclination": 15, "vertical_spacing": 1.5, "horizontal_spacing": 1.5, "bond": 22}
STRIPS = {"capacity": 50, "vertical_spacing": 0.8, "horizontal_spacing": 0.75, "length": 5.6}
GRIP = {"width": "50 mm", "friction_coefficient": 1.5}


def slope(angle=90, height=8, soil=SAND, mechanisms=None, **tables):
    shape = {"height": height, "angle": angle, "firm_depth": 0, "mechanisms": mechanisms}
    return tb.SlopeCase(slope=shape, soil=soil if isinstance(soil, list) else [soil], **tables)


def hillside(strength=300, **tables):
    """A long natural slope, whose step slides at 0.99 above one row of anchors."""
    return tb.SlopeCase(
        slope={"surface": [[0, 0], [30, 8], [36, 13], [76, 25]], "firm_depth": 3},
        soil=[{"unit_weight": 19, "cohesion": 4, "friction_angle": 22}],
        anchors=[ANCHOR | {"strength": strength}],
        **tables,
    )


def loaded(force, cohesion=0):
    return tb.SlopeCase(
        slope={"height": 10, "angle": 15, "firm_depth": 5},
        soil=[{"unit_weight": 18, "cohesion": cohesion, "friction_angle": 30}],
        line_load=[{"force": force, "x": 47, "width": 1.5}],
        safety={"required": 1.4},
    )


def bands(section):
    return [None if bar.facing is None else bar.facing[[0, -1], 1].round(6).tolist() for bar in section.bars]


def codes(result):
    return [warning.code for warning in result.warnings]


def assumed(result):
    (chapter,) = (each for each in section_chapters(result) if each.title.startswith("What is assumed"))
    return {row.key: row.standing for row in chapter.parts[0].rows}


def test_a_natural_slope_has_pads_and_its_anchors_hold_no_slip_above_them():
    result = tb.solve(hillside(safety={"required": 1.1}))
    assert result.factor_of_safety == pytest.approx(0.99, rel=0.01) and result.verdict.status == "fail"
    # Pads of 1 m by 1 m, 3 m apart.
    assert math.dist(*result.characteristic.bars[0].facing) == pytest.approx(1 / 3)
    assert assumed(result)["Facing: pad"] == "The default"


def test_a_wall_is_faced_from_toe_to_crest():
    sheets = {"heights": list(0.1 + 0.65 * np.arange(9)), "length": 4.5, "strength": 40, "interface_friction": 28}
    result = tb.solve(slope(height=6, sheets=sheets))
    assert bands(result.characteristic)[-1] == [4.975, 6]
    assert 1.6 < result.factor_of_safety < 1.95


@pytest.mark.parametrize(
    ("facing", "expected"),
    [
        (None, [[0, 3], [3, 5], [5, 8]]),
        ({"heights": [3.5, 7]}, [None, [3.5, 5], [5, 7]]),
        ({"type": "none", "heights": [0, 3.5]}, [None, [3.5, 5], [5, 8]]),
        ({"pad": 0.6}, [[1.88, 2.12], [3.88, 4.12], [5.88, 6.12]]),
        ({"type": "none"}, [None, None, None]),
    ],
)
def test_the_table_lays_the_facing(facing, expected):
    section = section_of(slope(nails=NAILS | {"heights": [2, 4, 6]}, facing=facing))
    assert bands(section) == expected
    assert [bar.head_strength == 0 for bar in section.bars] == [band is None for band in expected]


def test_two_kinds_of_row_share_the_gap_between_them():
    anchors = [ANCHOR | {"height": height} for height in (6.5, 7.5)]
    section = section_of(slope(nails=NAILS | {"heights": [0.5, 1.5]}, anchors=anchors))
    assert bands(section) == [[0, 1], [1, 4], [4, 7], [7, 8]]


def test_a_stage_measures_the_facing_from_the_finished_toe():
    case = slope(soil=SAND | {"cohesion": 20}, nails=NAILS | {"heights": [2, 4, 6], "overdig": 0.5})
    case = tb.changed(case, {"facing.heights": [0, 7]})
    assert bands(list(excavations(case, section_of(case)))[-1].section) == [[3.5, 5], [5, 7]]


def test_nails_on_pads_are_no_density_and_are_smeared_with_free_heads():
    section = section_of(slope(35, nails=NAILS))
    assert not section.nails_are_smeared and section.groups[0].smeared[0].head_strength == 0


def test_a_plane_through_a_band_pays_for_the_head():
    """A wedge from 4 m up an 8 m wall of clay fails if γ h² / 2 = 2 c h / F + T, with the row below it."""
    anchor = ANCHOR | {"height": 2, "inclination": 0, "strength": 90}
    section = section_of(slope(soil={"unit_weight": 20, "cohesion": 20, "friction_angle": 0}, anchors=[anchor]))
    profile = profile_of(section)
    evaluate, factor = OneBody(Loading(profile), np.empty((0, 2))), 2 * 20 * 4 / (20 * 4**2 / 2 - 30)
    trial = evaluate(
        np.array([[0.5, place_of(profile, np.array([12.0]))[0], 0.0]]),
        Varieties.of([Variety()]),
        Strengths(np.array([factor]), np.ones(1)),
    )
    assert trial.bodies[0].chord[0] == pytest.approx(4 + 4j)
    assert trial.balance.excess[0] == pytest.approx(0, abs=1e-5 * trial.balance.resisted[0])


FIRM = {"unit_weight": 19, "cohesion": 20, "friction_angle": 32}
SEAM = [
    FIRM | {"thickness": 4},
    FIRM | {"cohesion": 1, "friction_angle": 10, "thickness": 0.3},
    FIRM | {"cohesion": 60},
]


@pytest.mark.parametrize("soil", [pytest.param(SAND, id="sand"), long_if(True, SEAM, id="seam")])
def test_as_the_rows_lose_their_strength_mechanisms_and_slices_tend_to_the_bare_ground(soil):
    def factors(**tables):
        result = tb.solve(slope(60, soil=soil, slices={}, **tables))
        return [
            result.factor_of_safety,
            *(result.mechanisms[x].values["factor_of_safety"] for x in ("bishop", "spencer")),
        ]

    weak = factors(anchors=[ANCHOR | {"height": 2, "strength": 0.01}], facing={"type": "continuous"})
    bare = factors()
    assert weak[0] == pytest.approx(bare[0], rel=0.04)  # the search for blocks scatters in a seam
    assert weak[1:] == pytest.approx(bare[1:], rel=0.005)


@pytest.mark.parametrize("facing", ["continuous", pytest.param("pads", marks=pytest.mark.verify)])
def test_and_so_do_the_bounds(facing):
    """The bare hillside lies between 0.970 and 0.990."""
    found = tb.bounds(hillside(0.1, facing={"type": facing})).bounds
    assert 0.95 < found.lower < 0.99 and 0.97 < found.upper < 1.0


def test_a_default_facing_below_a_wall_s_angle_cannot_decide_a_pass():
    case = slope(60, 5, nails=NAILS | {"heights": [1, 2.5, 4]}, safety={"required": 1.2}, bounds={"gap": 0.3})
    result = tb.bounds(case)
    assert result.bounds.lower > 1.2 and result.verdict.status == "undecided"
    assert "facing.type" in result.verdict.reason
    assert tb.bounds(tb.changed(case, {"facing.type": "continuous"})).verdict.status == "pass"


def test_help_that_is_not_needed_does_not_stand_in_the_way():
    case = slope(60, 5, SAND | {"cohesion": 20}, strips=[STRIPS], safety={"required": 1.2}, bounds={"gap": 0.3})
    result = tb.bounds(case)
    bare = tb.solve(slope(60, 5, SAND | {"cohesion": 20})).factor_of_safety
    assert result.verdict.status == "pass" and 1.2 <= result.verdict.governing.lower <= bare < result.bounds.lower


def test_strips_without_a_grip_warn_and_cannot_pass():
    case = slope(strips=[STRIPS], safety={"required": 1.5})
    result = tb.bounds(case)
    assert codes(result) == ["strips_never_pull_out"] and result.bounds.lower > 1.5
    assert result.verdict.status == "undecided" and "strips.friction_coefficient" in result.verdict.reason
    assert assumed(result)["Strips: perfect bond"] == "No pass rests on it"
    asked = tb.bounds(tb.changed(case, {"strips.0.perfect_bond": True}))
    assert asked.verdict.status == "pass" and not asked.warnings


def test_strips_with_a_grip_pull_out():
    """Against the least of the plane wedges through the toe, summed here layer by layer."""
    result = tb.solve(slope(strips=[STRIPS | GRIP], safety={"required": 1.5}))
    heights, angles = np.arange(0.4, 8, 0.8)[:, None], np.radians(np.linspace(30, 85, 4000))
    behind = np.maximum(5.6 - heights / np.tan(angles), 0)
    held = np.minimum(2 * 1.5 * 0.05 * 19 * (8 - heights) * behind, 50).sum(axis=0) / 0.75
    needed = np.tan(angles - np.arctan(held * np.tan(angles) / (19 * 8**2 / 2))).max()
    assert result.mechanisms["wedge"].values["factor_of_safety"] == pytest.approx(
        math.tan(math.radians(34)) / needed, 2e-3
    )
    assert result.factor_of_safety < 0.92 * tb.solve(slope(strips=[STRIPS])).factor_of_safety
    assert "strips_never_pull_out" not in codes(result)


@pytest.mark.parametrize(
    ("tables", "key"),
    [
        ({"facing": {"heights": [3, 1]}}, "facing.heights"),
        ({"facing": {"heights": [9, 12]}}, "facing.heights"),
        ({"facing": {"type": "none", "pad": 1}}, "facing.pad"),
        ({"facing": {"type": "none"}, "strips": [STRIPS]}, "strips.0.friction_coefficient"),
        ({"strips": [STRIPS | {"width": 0.05}]}, "strips.0.friction_coefficient"),
        ({"strips": [STRIPS | GRIP | {"width": 50}]}, "strips.0.width"),
        ({"strips": [STRIPS | GRIP | {"inclination": 10}]}, "strips.0.inclination"),
        ({"strips": [STRIPS | GRIP] * 2}, "strips.1.friction_coefficient"),
    ],
)
def test_faults_name_their_key(tables, key):
    with pytest.raises(tb.InputError, match=key):
        tb.changed(slope(), tables)


def test_a_narrow_load_on_sand_fails_as_a_footing():
    """With Martin's Nγ for a rough footing, 66.7 kPa over 1.5 m fails at 1.339."""
    result = tb.solve(loaded(100))
    assert 1.339 <= result.mechanisms["punching"].values["factor_of_safety"] < 1.345
    assert result.results["governing"] == "load_edge" and result.verdict.status == "fail"  # a part of it sinks sooner


def test_a_load_is_no_footing_where_firm_soil_is_in_the_way():
    soils = [loaded(100).soil[0].model_copy(update={"thickness": 0.2}), FIRM | {"cohesion": 50}]
    case = tb.SlopeCase(slope=loaded(100).slope, soil=soils, line_load=loaded(100).line_load)
    assert "punching" in tb.solve(case).skipped


def test_the_skin_is_small_beside_its_load_and_spares_cohesive_soil():
    assert [patch.size for patch in Skin.of(section_of(loaded(100)), 1.5).patches] == pytest.approx([0.15] * 2)
    assert not Skin.of(section_of(loaded(120, cohesion=4)), 1.5).patches


@pytest.mark.verify
def test_the_bracket_under_a_narrow_load_does_not_contradict_itself():
    """Prandtl's c Nc carries it to 1.15, and as a smooth footing it fails at 1.513."""
    found = tb.bounds(loaded(120, cohesion=4)).bounds
    assert found.outcome == "gap_met" and 1.1 < found.lower < found.upper < 1.513


def test_what_the_skin_adds_is_taken_off_before_the_verdict():
    result = tb.bounds(slope(30, 5, SAND | {"cohesion": 5}, safety={"required": 1.5}, bounds={"gap": 0.2}))
    owing = with_verdict(replace(result, bounds=replace(result.bounds, skin_effect=0.3)))
    assert (result.verdict.status, owing.verdict.status) == ("pass", "undecided")
    assert owing.verdict.governing.lower == pytest.approx(0.7 * result.bounds.lower)
    assert "slope.minimum_depth" in owing.verdict.reason


@pytest.mark.parametrize("reduce", ["soil", "all"])
def test_the_required_bond_gives_the_required_factor(reduce):
    soil = {"unit_weight": 19, "cohesion": 5, "friction_angle": 32}
    case = slope(80, soil=soil, nails=NAILS, safety={"required": 1.5, "reduce": reduce})
    result = tb.solve(case)
    assert tb.solve(tb.changed(case, {"nails.bond": result.required_bond})).factor_of_safety == pytest.approx(1.5, 2e-3)
    found = tb.bounds(tb.changed(case, {"bounds.quantity": "required_density", "bounds.gap": 0.1})).bounds
    assert result.required_density == pytest.approx(0.3257 * (1.5 if reduce == "all" else 1), rel=0.01)
    assert result.required_density <= found.lower * (1 + 1e-9) <= found.upper < 1.12 * result.required_density


def test_design_and_sweep_say_that_they_rest_on_mechanisms_and_design_brackets_its_value():
    case = slope(45, 5, SAND | {"cohesion": 5}, ["spiral"], bounds={"gap": 0.1})
    found = tb.design(case, "soil.0.cohesion", "factor_of_safety=1.5")
    assert found.warnings[0].code == "rests_on_mechanisms" and found.headline[-1].key == "bounds"
    assert 1.35 < found.result.bounds.lower < 1.5
    assert "mechanisms alone" in tb.sweep(case, {"soil.0.cohesion": [5]}, workers=1).notes[0]


def test_the_reach_of_a_facing_holds_no_slip_that_a_mechanism_finds():
    """The band of the middle anchor drops with a sliver of sand, in which the facing would otherwise push."""
    rows = [(1.27, 22), (3.8, 29), (6.33, 21)]
    anchors = [ANCHOR | {"height": height, "inclination": angle, "bond": 120} for height, angle in rows]
    soils = [
        {"unit_weight": 18.8, "cohesion": 3.6, "friction_angle": 29.3, "thickness": 1.8},
        {"unit_weight": 19.3, "cohesion": 2.5, "friction_angle": 34.3, "thickness": 3},
        {"unit_weight": 20.5, "cohesion": 19, "friction_angle": 26.1},
    ]
    found = tb.bounds(slope(84.5, 7.6, soils, ["face_spiral"], anchors=anchors)).bounds
    assert max(each.lower or 0 for each in found.rounds) > found.upper  # with that help
    assert (found.outcome, found.kinematic_source) == ("gap_met", "face_spiral")
