import dataclasses
import functools
import json
import math
import tomllib

import numpy as np
import pytest

import terrabound as tb
from support import EXAMPLES
from terrabound.jobs.loading import validate
from terrabound.kinds.slope.section import section_of
from terrabound.kinds.slope.sheets import sheet_chapters, with_displacement_method
from terrabound_meshes.cards.neutral import neutral_card

WALL = tomllib.loads((EXAMPLES / "geosynthetic-wall.toml").read_text(encoding="utf-8"))
RUN = 6 / math.tan(math.radians(70))
FILL = WALL["soil"][0]
GRIP = 2 * math.tan(math.radians(28))


def case(tables=None, **sheets):
    return validate(WALL | {"sheets": WALL["sheets"] | sheets} | (tables or {}))


def method_alone(of):
    """Return the displacement method without the time that the ultimate mechanisms take."""
    return with_displacement_method(of, section_of(of), tb.Result(case=of, results={}, headline=()))


@functools.cache
def solved():
    return tb.solve(case())


def test_the_six_sheet_wall():
    # From a separate solution, which sums moments over polygons and integrates the membranes in Cartesian form.
    method = solved().document()["results"]["displacement_method"]
    assert method["factor_of_safety"] == pytest.approx(1.26245, rel=1e-4) == method["factor_of_safety_after_breakage"]
    assert method["displacement_at_limit"] == pytest.approx(0.013284, rel=1e-4)
    assert method["tensions"] == pytest.approx([3.92, 7.52, 11.12, 14.62, 17.92, 20.9], rel=2e-3)
    assert method["at_limit"]["tensions"] == pytest.approx([2.75, 5.22, 7.67, 10.06, 12.31, 14.37], rel=3e-3)
    assert (method["spiral"]["crest_angle"], method["spiral"]["toe_angle"]) == pytest.approx((31.73, 89.02), abs=0.1)
    assert method["statuses"] == ["ok"] * 6
    assert method["checks_met"]
    curve = method["curve"]
    assert np.all(np.diff([curve["top_displacement"], curve["factor_of_safety"]]) > 0)
    assert np.interp(0.013284, curve["top_displacement"], curve["factor_of_safety"]) == pytest.approx(1, abs=1e-4)


def test_the_headline_keeps_the_two_factors_apart():
    lines = {finding.key: finding for finding in solved().headline}
    ultimate, moved = lines["factor_of_safety"], lines["displacement_method.factor_of_safety"]
    assert ultimate.label.startswith("Ultimate")
    assert ultimate.standing.startswith("upper bound")
    assert (moved.label, moved.standing) == ("Factor of safety at 20 mm", "estimate: displacement method")
    assert ultimate.value > moved.value


def test_a_mirrored_surveyed_wall_on_other_ground_gives_the_same_answer():
    surface = [[950, 106], [1000 - RUN, 106], [1000 - RUN / 2, 103], [1000, 100], [1020, 100]]
    tables = {
        "slope": {"surface": surface},
        "soil": [FILL | {"thickness": 6}, {"unit_weight": 21, "cohesion": 50, "friction_angle": 20}],
        "water": {"table": [[900, 99], [1100, 100]]},
        "surcharge": [{"pressure": 4, "width": 40}, {"pressure": 6}, {"pressure": 30, "x": [1002, 1005]}],
    }
    method = method_alone(case(tables, heights=[0.5, 1.5, 2.5, 3.5, 4.5, 5.5])).results["displacement_method"]
    plain = solved().results["displacement_method"]
    assert method["factor_of_safety"] == pytest.approx(plain["factor_of_safety"], rel=1e-5)
    assert method["tensions"][::-1] == pytest.approx(plain["tensions"], rel=1e-3)
    placed = np.array(plain["spiral"]["points"]) * [-1, 1] + [1000, 100]
    assert np.array(method["spiral"]["points"]) == pytest.approx(placed, abs=0.01)


def test_broken_slack_and_short_sheets_are_reported():
    result = method_alone(
        case(length=[1, 8, 8, 8, 8, 8], stiffness=[300, 0.1, 300, 300, 300, 300], strength=[40] * 5 + [12])
    )
    method = result.results["displacement_method"]
    assert method["statuses"] == ["noanchor", "slack", "ok", "ok", "ok", "broken"]
    assert method["tensions"][:2] == [0, 0]
    assert method["angles"][:2] == [None, None]
    assert not method["checks_met"]
    assert "not reached as sheets break" in result.headline[0].standing
    for words in ("5.5 m is too short", "4.5 m is slack", "0.5 m is broken"):
        assert any(words in warning for warning in result.warnings)
    without = method_alone(case(heights=[3.5, 2.5, 1.5])).results["displacement_method"]
    assert method["factor_of_safety_after_breakage"] == pytest.approx(without["factor_of_safety"], rel=5e-3)
    json.dumps(result.document(), allow_nan=False)
    assert sheet_chapters(result)[0].title == "Displacement method"


def test_sheets_that_pull_out_never_bring_the_wall_to_rest():
    result = method_alone(case(heights=[4, 2], interface_friction=1, stiffness=3000, top_displacement=0.1, length=6))
    method = result.results["displacement_method"]
    assert method["statuses"] == ["pullout"] * 2
    assert method["displacement_at_limit"] is method["at_limit"] is None
    assert any("No top displacement" in warning for warning in result.warnings)
    assert any("pulled out" in warning for warning in result.warnings)


def test_a_free_end_near_the_toe_slides():
    result = method_alone(case(facing="free", heights=[4, 2, 0.1]))
    failed = [sheet["failed_checks"] for sheet in result.results["displacement_method"]["sheets"]]
    assert failed == [[], [], ["anchorage_in_front"]]
    assert "free ends slide" in result.headline[0].standing
    assert section_of(result.case).bars[0].head_strength == 0


def test_a_slope_that_stands_alone_needs_no_displacement():
    result = method_alone(case({"slope": {"height": 6, "angle": 25}}, heights=[3, 0], top_displacement=None, length=20))
    method = result.results["displacement_method"]
    assert (method["top_displacement"], method["displacement_at_limit"]) == (0.06, 0)
    assert method["factor_of_safety"] > method["curve"]["factor_of_safety"][0] > 1
    assert method["tie_back_tensions"] is None


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"slope": {"height": 6, "angle": 70, "backslope": 10}}, "rises behind the crest"),
        ({"slope": {"surface": [[0, 0], [1, 3], [2, 3], [3, 6]]}}, "not one plane"),
        ({"soil": [FILL | {"thickness": 3}, FILL | {"cohesion": 9}]}, "more than one soil"),
        ({"water": {"table": [[0, 0], [9, 2]]}}, "pore pressure"),
        ({"water": {"pore_pressure_ratio": 0.1}}, "pore pressure"),
        ({"seismic": {"horizontal": 0.1}}, "earthquake"),
        ({"strips": [{"strength": 10}]}, "strips"),
        ({"surcharge": [{"pressure": 10, "offset": 1}]}, "does not start at the crest"),
        ({"surcharge": [{"pressure": 10, "width": 3}]}, "ends within reach"),
    ],
)
def test_a_section_that_the_method_does_not_cover_gets_a_note(tables, words):
    result = method_alone(case(tables))
    assert result.results["displacement_method"] is None
    assert words in result.skipped["displacement_method"]
    assert words in result.notes[-1]
    assert sheet_chapters(result) == []


@pytest.mark.parametrize(
    ("tables", "sheets", "key"),
    [
        ({}, {"heights": [1, 6]}, "sheets.heights.1"),
        ({}, {"heights": [-0.5]}, "sheets.heights.0"),
        ({}, {"heights": [2, 2]}, "sheets.heights"),
        ({}, {"interface_friction": 0}, "sheets.interface_friction"),
        ({}, {"length": [8, 8]}, "sheets.length"),
        ({}, {"stiffness": [300, -1, 300, 300, 300, 300]}, "sheets.stiffness.1"),
        ({}, {"strength": "40 m"}, "sheets.strength"),
        ({}, {"top_displacement": 20}, "sheets.top_displacement"),
        ({"slope": {"surface": [[0, 0], [2, 6], [7, 6], [13, 0]]}}, {"heights": [1, 5.5]}, "sheets.length"),
    ],
)
def test_bad_sheets_are_refused_by_name(tables, sheets, key):
    with pytest.raises(tb.InputError) as refusal:
        case(tables, **sheets)
    assert [fault.key for fault in refusal.value.faults] == [key]


def test_lists_with_units_are_echoed_and_load_again():
    given = case(heights=[4, "200 cm"], length=["5000 mm", 6], stiffness="0.3 MN/m", strength=[30, "40 kN/m"])
    assert given.document()["sheets"]["length"] == pytest.approx([5, 6])
    assert validate(given.document()) == given


def pull_out(tables, **sheets):
    (bar,) = section_of(case(tables, heights=[2], **sheets)).bars
    return float(bar.bond.between(bar.head @ bar.direction, bar.tail @ bar.direction))


def test_the_bond_follows_the_effective_overburden():
    batter = RUN * 4 / 6
    cover = 4 * (8 - batter / 2)
    assert pull_out({}, adhesion=3) == pytest.approx(GRIP * (19 * cover + 10 * (8 - batter)) + 2 * 3 * 8, rel=1e-4)
    strip = {"surcharge": [{"pressure": 50, "offset": 1, "width": 0.3}], "water": {"pore_pressure_ratio": 0.25}}
    assert pull_out(strip) == pytest.approx(GRIP * (0.75 * 19 * cover + 50 * 0.3), rel=1e-4)
    flooded = {"surcharge": [], "water": {"table": [[0, 9], [1, 9]]}, "slope": {"surface": [[-RUN, 6], [0, 0]]}}
    assert pull_out(flooded) == pytest.approx(GRIP * (19 - 9.81) * cover, rel=1e-4)


def test_the_ultimate_wedge_of_a_vertical_wall_is_coulombs():
    tables = {"slope": {"height": 6, "angle": 90, "mechanisms": ["wedge"]}, "soil": [FILL | {"cohesion": 0}]}
    factor = tb.solve(case(tables, strength=20, length=12)).results["factor_of_safety"]
    active = math.tan(math.pi / 4 - math.atan(math.tan(math.radians(32)) / factor) / 2) ** 2
    assert active * (19 * 6**2 / 2 + 10 * 6) == pytest.approx(6 * 20, rel=1e-3)


def test_the_overlay_shows_the_spiral_the_tensions_and_a_membrane():
    from matplotlib.figure import Figure

    from terrabound.kinds.slope.sheets import sheet_scene
    from terrabound.pictures.scene import Scene

    scene, method = sheet_scene(solved(), Scene("", "", (0, 0, 1, 1), [])), solved().results["displacement_method"]
    assert scene.scales[0].high == max(method["tensions"])
    assert scene.marks[0].lines[0].tolist() == method["spiral"]["points"]
    assert len({mark.colour for mark in scene.marks}) > 10
    assert "Ultimate" in scene.subtitle
    assert "at 20 mm" in scene.subtitle
    axes = Figure().add_subplot()
    scene.inset(axes)
    assert "0.5 m" in axes.get_title()


def test_sheets_are_meshed_as_lines_or_as_a_zone_with_their_cards():
    def card(form):
        meshed = case({"mesh": {"reinforcement": form, "size": 1.0}})
        return neutral_card(tb.mesh(dataclasses.replace(solved(), case=meshed)))

    lines, zone = card("lines"), card("smeared")
    assert [(bar["kind"], bar["strength"], bar["stiffness"]) for bar in lines["bars"]] == [("sheet", 40, 300)] * 6
    assert not any(material.get("strips") for material in lines["materials"])
    smeared = [(f["strength"], f["modulus"]) for material in zone["materials"] for f in material["strips"]]
    assert np.array(smeared) == pytest.approx(np.array([(40, 300)] * 6))  # one sheet for each metre of height
