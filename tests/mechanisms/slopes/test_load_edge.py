"""The edge of a heavy load, against Prandtl's closed forms and the bounds."""

import math

import numpy as np
import pytest
import shapely
from scipy.optimize import brentq

import terrabound as tb
from terrabound.kinds.slope.section import section_of
from terrabound.kinds.stability.doubts import doubts
from terrabound_mechanisms.ground.ravelling import load_steps
from terrabound_mechanisms.kinematics.plane import as_complex
from terrabound_mechanisms.methods import load_edge
from terrabound_mechanisms.methods.analysis import analyse
from terrabound_mechanisms.methods.blocks.check import check
from terrabound_mechanisms.methods.blocks.demand import Demand
from terrabound_mechanisms.methods.blocks.moving_blocks import MovingBlocks

SOIL = {"unit_weight": 18, "cohesion": 4, "friction_angle": 30}
LOAD = {"force": 120, "x": 47, "width": 1.5}


def case(soil=SOIL, load=LOAD, least=None, **more):
    slope = {"height": 10, "angle": 15, "firm_depth": 5, "minimum_depth": least}
    return tb.SlopeCase(slope=slope, soil=[soil], line_load=[load], **more)


def sinking(*arguments, **keys):
    return analyse(section_of(case(*arguments, **keys)), names=["load_edge"]).answers.get("load_edge")


def weightless(pressure, beside=0.0):
    """The factor at which q = c Nc + q0 Nq (Prandtl 1920; Reissner 1924), with c = 4 kPa and φ = 30°."""

    def unused(factor):
        tangent = math.tan(math.pi / 6) / factor
        n_q = math.exp(math.pi * tangent) * math.tan(math.pi / 4 + math.atan(tangent) / 2) ** 2
        return 4 / factor * (n_q - 1) / tangent + beside * n_q - pressure

    return brentq(unused, 0.5, 20)


@pytest.mark.parametrize("beside", [0, 10])
def test_without_weight_it_is_prandtls_mechanism(beside):
    surcharge = [{"pressure": beside, "x": [40, 55]}] if beside else []
    found = sinking(SOIL | {"unit_weight": 1e-6}, surcharge=surcharge)
    exact = weightless(80 + beside, beside)
    assert exact < found.value < 1.003 * exact


def test_an_inclined_load_on_clay_has_greens_pressure():
    """With a shear τ = c sin 2ψ under it, p = c (1 + π - 2ψ + cos 2ψ) (Green 1954, recalled)."""
    lean = math.radians(15)

    def unused(factor):
        double = math.asin(80 * math.sin(lean) * factor / 30)
        return 30 / factor * (1 + math.pi - double + math.cos(double)) - 80 * math.cos(lean)

    found = sinking({"unit_weight": 18, "cohesion": 30, "friction_angle": 0}, LOAD | {"inclination": 15})
    exact = brentq(unused, 0.5, 1.44)
    assert exact < found.value < 1.003 * exact
    assert found.at_failure.values["edge_x"] == 46.25  # the edge towards which it pushes


@pytest.mark.parametrize(
    "more",
    [
        {"load": LOAD | {"x": 20, "inclination": 10}},  # on the face
        {"soil": SOIL | {"cohesion": 0.5, "cohesion_gradient": 2}, "seismic": {"horizontal": 0.2, "vertical": 0.1}},
    ],
)
def test_the_check_of_the_rigid_blocks_finds_it_admissible_and_in_balance(more, monkeypatch):
    monkeypatch.setattr("terrabound_mechanisms.methods.load_edge._by_blocks", lambda *_: None)
    section, found = section_of(case(**more)), sinking(**more)
    blocks = found.at_failure.blocks
    polygons = [shapely.orient_polygons(shapely.Polygon(block.outline)) for block in blocks]
    velocities = as_complex(np.array([block.motion.velocity for block in blocks]))
    moving = MovingBlocks(polygons, 0 * velocities, velocities, np.zeros(len(blocks)), None, True)
    checked = check(section, moving, Demand("factor_of_safety", found.value))
    assert checked.fault is None
    assert checked.surplus == pytest.approx(0, abs=1e-4 * checked.work()["surcharge"])


def test_the_bracket_closes_on_it_with_no_skin_and_the_deep_slip_is_given():
    result = tb.bounds(case())
    assert result.results["governing"] == "load_edge"
    assert 0.97 * result.factor_of_safety < result.bounds.lower < weightless(80) < result.factor_of_safety
    assert not result.bounds.skin
    assert result.results["deep_factor_of_safety"] > 2
    assert "local_slip" in [warning.code for warning in result.warnings]


@pytest.mark.usefixtures("without_blocks")
def test_the_mesh_for_an_fe_code_is_fine_along_the_deep_slip_too():
    result = tb.solve(case())
    model, deep = tb.mesh(result), shapely.MultiLineString([line.points for line in result.analyses[0].deep_slip])
    crossed = shapely.intersects(deep, shapely.polygons(model.points[model.corners]))
    assert model.areas()[crossed].max() < 1  # m², in a slope 10 m high


def test_minimum_depth_leaves_it_out_of_the_mechanisms_and_the_bounds():
    result = tb.bounds(tb.changed(case(least=1), {"bounds.gap": 0.2}))
    assert "load_edge" in result.skipped
    assert result.bounds.lower > 1.2 * weightless(80)


def test_an_edge_that_only_ravels_is_left_out():
    road = {"slope": {"height": 10, "angle": 15}, "surcharge": [{"pressure": 12, "offset": 2, "width": 10}]}
    assert "load_edge" in tb.solve(tb.SlopeCase(soil=[SOIL | {"cohesion": 0}], **road)).skipped


def test_a_nail_or_a_pond_that_its_work_leaves_out_rules_it_out():
    assert sinking(water={"level": 11}) is None
    assert sinking(strips=[{"strength": 20}]) is None


def on_a_wall(**keys):
    """An inclined load on the sand fill of a wall, 0.31 m above its top sheet."""
    return tb.SlopeCase(
        slope={"surface": [[0, 0], [3, 6.8]], "firm_depth": 0, "mechanisms": ["spiral", "load_edge"]},
        soil=[{"unit_weight": 19.5, "cohesion": 0, "friction_angle": 36.8}],
        sheets={"heights": [0.6, 1.8, 3, 4.2, 5.4, 6.49], "length": 6.5, "strength": 108, "interface_friction": 27},
        line_load=[{"force": 107, "x": 5.3, "width": 1.4, "inclination": 10}],
        **keys,
    )


def test_a_sheet_in_the_way_of_prandtls_fan_does_not_hide_the_sinking_of_an_edge_on_sand():
    result = tb.solve(on_a_wall())
    assert result.results["governing"] == "load_edge"
    assert 1.058 < result.factor_of_safety < 1.02 * 1.086  # the bounds
    assert "local_slip" in [warning.code for warning in result.warnings]


def test_nor_does_a_face_that_is_nearer_than_its_passive_wedge_reaches():
    anchor = {"height": 6.67, "inclination": 27, "free_length": 7, "bond_length": 9, "bond": 200}
    cut = tb.SlopeCase(
        slope={"surface": [[0, 0], [2.82, 8]], "firm_depth": 0},
        soil=[{"unit_weight": 17.7, "cohesion": 3.1, "friction_angle": 32}],
        surcharge=[{"pressure": 10, "x": [3.8, 11.5]}],
        line_load=[{"force": 118, "x": 5, "width": 1.9}],
        anchors=[anchor | {"height": height, "horizontal_spacing": 2} for height in (1.33, 4, 6.67)],
    )
    assert 1.563 < tb.solve(cut).factor_of_safety < 1.02 * 1.596  # the bounds


def test_blocks_that_fail_their_check_at_an_edge_are_warned_of(monkeypatch):
    monkeypatch.setattr("terrabound_mechanisms.methods.blocks.analysis.settled", lambda *_: "it is made to")
    monkeypatch.setattr("terrabound_mechanisms.methods.load_edge.sinking", lambda *_: None)
    assert "blocks_failed_check" in [warning.code for warning in tb.solve(on_a_wall()).warnings]


def test_the_blocks_at_an_edge_put_no_crack_into_what_ravels():
    cracked = sinking(SOIL | {"cohesion": 2.4}, tension_crack={"depth": 1.2, "water_depth": 1.2})
    assert cracked.value == pytest.approx(sinking(SOIL | {"cohesion": 2.4}).value, rel=1e-9)
    assert cracked.at_failure.found_as == "blocks"


def loaded_beside_sand(apart):
    fill = [[0, 0], [4.1, 0], [4.85, 5.2], [0.75, 5.2]]
    return tb.SlopeCase(
        slope={"surface": [[0, 0], [0.75, 5.2]], "firm_depth": 3},
        soil=[
            {"unit_weight": 19.4, "cohesion": 1.5, "friction_angle": 30.6, "thickness": 5.2},
            {"unit_weight": 18.3, "cohesion": 13.9, "friction_angle": 30.2},
            {"unit_weight": 19.5, "cohesion": 0, "friction_angle": 34.8, "polygon": fill},
        ],
        sheets={
            "heights": np.linspace(0.29, 4.91, 9).tolist(),
            "length": 4.1,
            "strength": 35,
            "interface_friction": 26,
        },
        line_load=[{"force": 43, "x": 5.75 + apart, "width": 1.8}],
    )


@pytest.mark.parametrize(("apart", "lower", "upper"), [(0.01, 0.917, 0.945), (0.05, 1.14, 1.17)])
def test_an_edge_that_sinks_just_beside_sand_pushes_it_up(apart, lower, upper):
    analysis = analyse(section_of(loaded_beside_sand(apart)), names=["load_edge"])
    assert lower < analysis.value < 1.03 * upper  # the bounds; Prandtl's wedges in the cohesive soil give 1.296
    assert not any("just beside a soil with less cohesion" in line for line in doubts(analysis))


@pytest.mark.parametrize(("apart", "is_in_doubt"), [(0.05, True), (1, False)])
def test_prandtls_wedges_just_beside_sand_are_in_doubt_where_the_blocks_find_nothing(apart, is_in_doubt, monkeypatch):
    monkeypatch.setattr(load_edge, "blocks_round", lambda *_: "finds no mechanism that fails")
    analysis = analyse(section_of(loaded_beside_sand(apart)), names=["load_edge"])
    assert analysis.value == pytest.approx(1.296, abs=1e-3)
    assert any("just beside a soil with less cohesion" in line for line in doubts(analysis)) == is_in_doubt


def test_a_slip_that_lies_within_the_skin_is_bracketed_without_that_skin():
    anchor = {"inclination": 22, "free_length": 6, "bond_length": 7, "bond": 80, "horizontal_spacing": 2.5}
    cut = tb.SlopeCase(
        slope={"surface": [[0, 0], [1.37, 9.6]], "firm_depth": 6.7},
        soil=[
            {"unit_weight": 18.3, "cohesion": 4.8, "friction_angle": 28.7, "thickness": 3},
            {"unit_weight": 18.2, "cohesion": 11, "friction_angle": 36},
        ],
        line_load=[{"force": 117, "x": 4.1, "width": 1.5, "inclination": 10}],
        anchors=[anchor | {"height": height} for height in (1.6, 4.8, 8)],
    )
    result = tb.bounds(cut)
    assert (result.bounds.outcome, result.bounds.skin) == ("gap_met", ())
    assert result.bounds.lower < result.factor_of_safety < 1.05 * result.bounds.upper


def test_a_load_without_end_has_no_edge_where_the_section_is_cut_off():
    wall = tb.SlopeCase(slope={"height": 6, "angle": 90}, soil=[SOIL], surcharge=[{"pressure": 12}])
    assert load_steps(section_of(wall)).tolist() == [[0, 6]]


@pytest.mark.parametrize(("highest", "is_in_doubt"), [(6.15, True), (5.4, False)])
def test_a_sheet_just_under_what_ravels_is_cause_for_doubt(highest, is_in_doubt):
    """Under the sill of the first abutment the bounds prove 1.04 to 1.06, where the mechanisms give 1.32."""
    abutment = tb.SlopeCase(
        slope={"surface": [[0, 0], [1.12, 6.4]], "firm_depth": 0},
        soil=[{"unit_weight": 20, "cohesion": 0, "friction_angle": 38.3}],
        sheets={"heights": list(np.linspace(0.25, highest, 13)), "length": 5.8, "strength": 37.3}
        | {"interface_friction": 30},
        line_load=[{"force": 248, "x": 2.62, "width": 1.8, "inclination": 7}],
    )
    found = doubts(analyse(section_of(abutment), names=["load_edge"]))
    assert any("a sheet lies just under" in warning for warning in found) == is_in_doubt
