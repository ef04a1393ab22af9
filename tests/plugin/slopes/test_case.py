"""The slope's input, its section, and its report."""

import json

import numpy as np
import pytest
import shapely

import terrabound as tb
from slope_support import nails, slope
from support import EXAMPLES
from terrabound.kinds.slope.kind import KIND
from terrabound.kinds.slope.section import section_of

REGULAR = {"slope.height": None, "slope.angle": None}


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"slope.angle": None}, "slope.angle"),
        ({"slope.angle": 95}, "slope.angle"),
        ({"slope.backslope": 30}, "slope.backslope"),
        ({"slope.surface": [[0, 0], [5, 5]]}, "slope.height"),
        ({"slope.mechanisms": ["janbu"]}, "slope.mechanisms.0"),
        (REGULAR | {"slope.surface": [[0, 0], [9, 0]]}, "slope.surface"),
        (REGULAR | {"slope.surface": [[0, 0], [5, 0], [4, 5], [9, 5]]}, "slope.surface"),
        (REGULAR | {"slope.surface": [[0, 0], [5, 5]], "slope.face": [5, 0]}, "slope.face"),
        (REGULAR | {"slope.surface": [[0, 0], [1, 9], [3, 9], [4, 0]]}, "nails.length"),
        ({"nails.rear_boundary": -40}, "nails.rear_boundary"),
        ({"nails.heights": [2, 11]}, "nails.heights.1"),
        ({"nails.heights": [2, 2]}, "nails.heights"),
        ({"nails.vertical_spacing": None}, "nails.vertical_spacing"),
        ({"nails.vertical_spacing": 0.001}, "nails.vertical_spacing"),
        ({"nails.bond": None, "nails.rows": [{"height": 2, "bond": 9}, {"height": 4}]}, "nails.bond"),
        ({"strips": [{"strength": 9, "length": 3, "inclination": 120}]}, "strips.0.inclination"),
        ({"safety.factors": "DA4"}, "safety.factors"),
    ],
)
def test_bad_input_is_refused_by_name(changes, key):
    with pytest.raises(tb.InputError) as refusal:
        tb.load(EXAMPLES / "nailed-wall.toml", changes)
    assert key in [fault.key for fault in refusal.value.faults]


@pytest.mark.parametrize(
    ("geometry", "toe", "crest"),
    [
        ({"surface": [[-20, -1], [0, 0], [2, 10], [30, 15]]}, [0, 0], [2, 10]),
        ({"surface": [[30, 10], [10, 10], [10, 5], [0, 5], [0, 0], [-9, 0]]}, [0, 0], [10, 10]),
        ({"surface": [[0, 0], [20, 8], [26, 8], [34, 0]]}, [34, 0], [26, 8]),
        ({"surface": [[0, 0], [20, 8], [26, 8], [34, 0]], "face": [0, 10]}, [0, 0], [10, 4]),
    ],
)
def test_the_main_face_is_found(geometry, toe, crest):
    face = section_of(slope(geometry, (20, 10, 30))).face
    assert (face.toe.tolist(), face.crest.tolist()) == (toe, crest)


def test_the_bumps_of_a_survey_are_not_taken_for_the_toe():
    x = np.linspace(-20, 40, 121)
    y = np.clip(x, 0, 10) + np.random.default_rng(0).normal(0, 0.06, 121)
    result = tb.solve(slope({"surface": np.column_stack([x, y]).tolist()}, (20, 12.38, 20)))
    assert [*result.results["toe"], *result.results["crest"]] == pytest.approx([0, 0, 10, 10], abs=0.6)
    assert result.results["factor_of_safety"] == pytest.approx(1, rel=0.02)


def test_a_surface_gives_what_height_and_angle_give():
    tables = {"nails": nails(), "surcharge": [{"pressure": 50, "offset": 3, "width": 4}], "mechanisms": ["two_wedge"]}
    drawn = tb.solve(slope({"surface": [[-25, 13], [5, 13], [5, 3], [9, 3]]}, (18, 0, 30), **tables)).results
    typed = tb.solve(slope((10, 90), (18, 0, 30), **tables)).results
    assert drawn["required_density"] == pytest.approx(typed["required_density"], rel=1e-6)


def test_firm_ground_is_not_meshed_but_the_nails_reach_into_it():
    section = KIND.section(tb.solve(tb.load(EXAMPLES / "nailed-wall.toml", {"slope.mechanisms": ["wedge"]})))
    assert section.outline.bounds[:2] == (0, 0)
    assert {b.name: b.cut for b in section.boundaries if b.support == "fixed"} == {"sides": True, "base": False}
    assert section.families[0].zone.bounds[1] == pytest.approx(-6 * np.sin(np.radians(10)))
    assert section.families[0].bond.values[0] == pytest.approx(18.5 / 1.2 / (1.1 / np.cos(np.radians(10))))


def test_the_cut_edges_clear_the_mechanism_and_move_out_with_growth():
    result = tb.solve(tb.load(EXAMPLES / "slope.toml"))
    section, grown = KIND.section(result), KIND.section(result, growth=2)
    line = shapely.LineString(result.governing.slip_lines[0].points)
    assert min(line.distance(boundary.line) for boundary in section.boundaries if boundary.cut) > 2.5
    assert np.all(np.array(grown.outline.bounds[:3]) / section.outline.bounds[:3] > 1.4)


def test_run_meshes_the_rows_and_reports_the_forces(tmp_path):
    changes = {"mesh.reinforcement": "lines", "mesh.size": 2, "slope.mechanisms": ["two_wedge"]}
    case = tb.load(EXAMPLES / "nailed-wall.toml", changes)
    tb.run(case, tmp_path / "out", bounds=False)
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert all(text in report for text in ("polygon of the forces", "Friction, inner line", "Forces in one bar"))
    assert len(tb.mesh(case).lines) == 9
    written = json.loads((tmp_path / "out/result.json").read_text(encoding="utf-8"))
    assert tb.solve(tb.load(tmp_path / "out/result.json")).document()["results"] == written["results"]
