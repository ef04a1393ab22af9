"""Lines that end within a face, such as rows and cracks, must lie along the sides of cells."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import terrabound as tb
from terrabound_meshes.domains import plane
from terrabound_meshes.domains.options import MeshOptions
from terrabound_meshes.domains.sizing import GradedSizing

LINE = np.array([[3.0, 6.0], [9.0, 4.0]])


@pytest.fixture(scope="module")
def meshed():
    soil = {"unit_weight": 20, "cohesion": 60, "friction_angle": 0}
    section = tb.mesh(tb.SlopeCase(slope={"height": 10, "angle": 90}, soil=[soil], mesh={"size": 4})).section
    return lambda options: plane.mesh_section(section, GradedSizing([], 4, [], 4, 1, 4), options, [LINE])


def cross_the_line(monkeypatch, times):
    """Make so many meshes come back without the cells at the first end of the line, as if others lay across it."""
    collect, calls = plane._collect, []

    def faulty(gmsh, drawing, cell_type):
        raw = collect(gmsh, drawing, cell_type)
        calls.append(raw)
        (segment,) = (segment for face in drawing.faces for segment in face.loose)
        kept = ~(raw.cells == raw.edges[segment - 1][0, 0]).any(axis=1) | (len(calls) > times)
        return replace(raw, cells=raw.cells[kept], face=raw.face[kept])

    monkeypatch.setattr(plane, "_collect", faulty)


def nodes_on_the_line(model):
    return np.count_nonzero(shapely.dwithin(shapely.LineString(LINE), shapely.points(model.points), 1e-6))


@pytest.mark.parametrize(("element", "order"), [("triangle", 1), ("triangle", 2), ("quadrilateral", 2)])
def test_a_line_that_cells_cross_is_meshed_again_in_shorter_pieces(element, order, meshed, monkeypatch):
    options = MeshOptions(element=element, order=order)
    sound = nodes_on_the_line(meshed(options))
    cross_the_line(monkeypatch, times=1)
    assert nodes_on_the_line(meshed(options)) > sound


def test_a_line_that_is_never_followed_is_an_error(meshed, monkeypatch):
    cross_the_line(monkeypatch, times=99)
    with pytest.raises(tb.AnalysisError, match="across a line"):
        meshed(MeshOptions())


def test_a_cut_whose_upper_anchor_gmsh_crossed_has_its_bracket():
    keys = "height", "inclination", "free_length", "bond_length", "bond", "strength", "horizontal_spacing"
    anchors = [
        (1.35, 21, 3.8, 8.3, 95, 460, 2.4),
        (4.05, 19, 5.4, 7.6, 79, 557, 2.5),
        (6.75, 21, 7.0, 6.0, 60, 616, 2.3),
        (9.45, 23, 8.7, 6.6, 68, 429, 3.0),
    ]
    case = tb.SlopeCase(
        slope={"surface": [[0, 0], [1.63, 10.8]], "firm_depth": 5.4},
        soil=[
            {"unit_weight": 17.9, "cohesion": 3.9, "friction_angle": 29.4, "thickness": 2.2},
            {"unit_weight": 18.1, "cohesion": 4.1, "friction_angle": 36, "thickness": 5.4},
            {"unit_weight": 20.9, "cohesion": 19.8, "friction_angle": 24.4, "cohesion_gradient": 1.7},
        ],
        surcharge=[{"pressure": 12, "x": [2.3, 8.4]}],
        seismic={"horizontal": 0.15, "vertical": 0.04},
        tension_crack={"depth": 1.1, "water_depth": 0},
        anchors=[dict(zip(keys, row, strict=True)) for row in anchors],
    )
    assert tb.bounds(case).bounds.outcome == "gap_met"
