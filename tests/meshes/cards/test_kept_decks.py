"""Real solvers on the user's own mesh: in plane strain, about an axis and in 3D."""

import numpy as np
import pytest
import pyvista

import terrabound as tb
from collapse_decks import cards, run_solver, solved
from own_meshes import (
    CLAY,
    EVERY_SHAPE,
    FLOW,
    QUADRATIC,
    STIFF,
    TWO_SOILS,
    case_on,
    degree_on_the_axis,
    under_a_footing,
)
from support import EXAMPLES, long_if
from terrabound_meshes.cards.collapse import read_collapse
from terrabound_meshes.results.reading import open_result

SMOOTH = {"footing": {"curve": "footing", "base": "smooth"}, "soil": [CLAY | STIFF]}
SIDES, COARSE = {"rollers": ["sides"]}, {"cells": (2, 3, 3), "growth": 2.5}


def bearing_pressure(case, to, folder, level=True):
    run_solver(tb.export(case, to, folder))
    found = read_collapse(folder / ("result.pvd" if to == "ogs" else "model.frd"))
    assert found.collapsed or not level, found.warnings
    return found.value


@pytest.mark.parametrize(("to", "turn"), [pytest.param("ogs", 0, marks=pytest.mark.verify), ("calculix", 30)])
def test_a_reinforced_slab_collapses_as_the_same_mesh_does_in_plane_strain(to, turn, tmp_path):
    flat = case_on(tmp_path / "flat.geo", under_a_footing(**COARSE), SIDES, strips=[{"strength": 10}], **SMOOTH)
    strips = [{"strength": 10, "azimuth": turn}]
    slab = case_on(tmp_path / "slab.geo", under_a_footing(0.5, turn, **COARSE), SIDES, strips=strips, **SMOOTH)
    plane = bearing_pressure(flat, to, tmp_path / "flat")
    assert solved(slab, to, tmp_path / "slab")["bearing_pressure"] == pytest.approx(plane, rel=0.03)
    # (2 + π) c + σ0 for strips that take no compression: de Buhan and Salençon (1990). 15 cells are too stiff.
    assert 61.4 < plane < 1.08 * 61.4


def test_opengeosys_refuses_rollers_on_a_slant(tmp_path):
    slab = case_on(tmp_path / "slab.geo", under_a_footing(0.5, 30, **COARSE), SIDES, **SMOOTH)
    with pytest.raises(tb.InputError, match=r"'sides' is a roller .* only abaqus and calculix can hold"):
        tb.export(slab, "ogs", tmp_path / "deck")


def test_a_smooth_round_footing_on_clay_carries_5_69_c(tmp_path):
    """The value is recalled from Shield (1955)."""
    case = case_on(tmp_path / "round.geo", under_a_footing(cells=(4, 7, 7)), SIDES | {"axisymmetric": True}, **SMOOTH)
    assert solved(case, "ogs", tmp_path)["bearing_pressure"] == pytest.approx(56.9, rel=0.03)


COLUMN = """
Point(1) = {0, 0, 0}; Extrude {1, 0, 0} { Point{1}; Layers{1}; } Extrude {0, 2, 0} { Curve{1}; Layers{2}; Recombine; }
Physical Surface("clay") = {5}; Physical Curve("bottom") = {1}; Physical Curve("footing") = {2};
"""


@pytest.mark.parametrize("to", ["ogs", "calculix"])
def test_hoops_confine_a_cylinder_by_their_strength(to, tmp_path):
    """Radial strips and hoops of σ0 act as a cell pressure σ0. Von Mises's clay has √3 c in place of 2 c."""
    strips = [{"strength": 15}, {"strength": 15, "azimuth": 90}]
    model = {"fixed": [], "rollers": ["bottom"], "axisymmetric": True}
    case = case_on(tmp_path / "column.geo", COLUMN + QUADRATIC, model, strips=strips, **SMOOTH)
    # The whole cylinder reaches the corner of the criterion at once, and there OpenGeoSys stops.
    assert bearing_pressure(case, to, tmp_path, level=to != "ogs") == pytest.approx(
        15 + (20 if to == "ogs" else 10 * 3**0.5), rel=0.01
    )


def test_a_tank_on_drains_consolidates_on_its_axis_as_level_ground_does(tmp_path):
    result = tb.solve(tb.load(EXAMPLES / "tank-on-drains.toml"))
    found, with_drains, with_the_equivalent = degree_on_the_axis(result, tmp_path)
    assert found == pytest.approx(with_the_equivalent, abs=0.03)
    assert found == pytest.approx(with_drains, abs=abs(result.results["drains"][0]["equivalent_vertical_error"]))
    keywords = [line for line, _ in cards(tb.export(result, "abaqus", tmp_path / "abaqus").main)]
    assert {line.split(",")[1] for line in keywords if line.startswith("*ELEMENT,")} == {" TYPE=CAX8P"}
    with pytest.raises(tb.InputError, match="no pore pressure elements"):
        tb.export(result, "calculix", tmp_path / "calculix")


@pytest.mark.parametrize("order", [pytest.param("", id="linear"), long_if(True, QUADRATIC, id="quadratic")])
def test_every_shape_of_cell_settles_as_an_oedometer_does(order, tmp_path):
    soils = [soil | FLOW | {"unit_weight": 0} for soil in TWO_SOILS]
    tables = {"surcharge": [{"curve": "top", "pressure": 50}], "consolidation": {"times": ["1e5 days"]}}
    case = case_on(tmp_path / "own.geo", EVERY_SHAPE + order, SIDES, soil=soils, **tables)
    assert run_solver(tb.export(case, "ogs", tmp_path)).returncode == 0
    last = pyvista.PVDReader(tmp_path / "result.pvd")
    last.set_active_time_point(last.number_time_points - 1)
    grid, constrained = last.read()[0], 10_000 * 0.7 / (1.3 * 0.4)
    assert grid["displacement"][:, 2] == pytest.approx(-50 * grid.points[:, 2] / constrained, abs=2e-4)


def test_nodes_and_cells_that_are_not_ground_do_not_stop_the_solver(tmp_path):
    script = f'{EVERY_SHAPE}Point(99) = {{9, 9, 9}}; Physical Point("far") = {{99}};\n{QUADRATIC}'
    model, table = SIDES | {"ignore": "fill", "scale": "2 m"}, {"fill": "clay", "times": ["1e5 days"]}
    case = case_on(tmp_path / "own.geo", script, model, soil=TWO_SOILS[:1], consolidation=table)
    deck = tb.export(case, "ogs", tmp_path)
    assert run_solver(deck).returncode == 0
    assert [warning for warning in deck.warnings if "model.ignore" in warning or "multiplied by 2" in warning][1]
    settled = open_result(tmp_path / "result.pvd").step(1)["displacement"][:, 2].min()
    assert settled == pytest.approx(-16 * 2**2 / 2 / (10_000 * 0.7 / (1.3 * 0.4)), rel=1e-3)


def first_displacements(case, to, folder):
    """Return how far the ground has moved once its weight is all on."""
    deck = tb.export(case, to, folder)
    if to == "ogs":
        text = deck.main.read_text()
        loaded = text.partition("<name>loads</name>")[2].partition("<coords>")[2].split()[1]
        deck.main.write_text(
            text.replace(text.partition("<t_end>")[2].partition("<")[0] + "</t_end>", f"{loaded}</t_end>")
        )
    else:
        text = deck.main.read_text()
        deck.main.write_text(text[: text.rindex("*STEP")])
    assert run_solver(deck).returncode == 0
    series = open_result(folder / ("result.pvd" if to == "ogs" else "model.frd"))
    return series.step(series.count - 1)["displacement" if to == "ogs" else "DISP"]


@pytest.mark.parametrize("to", ["ogs", "calculix"])
def test_with_k0_level_ground_starts_at_rest(to, tmp_path):
    script = under_a_footing(0.5, cells=(1, 1, 8), growth=1)
    soil = CLAY | STIFF | {"unit_weight": 18, "cohesion": 50}
    case = case_on(tmp_path / "slab.geo", script, SIDES, soil=[soil], water={"level": 1})
    settlement = (18 - 9.81) * 3**2 / 2 / (10_000 * 0.7 / (1.3 * 0.4))
    assert np.abs(first_displacements(case, to, tmp_path / "gravity")).max() == pytest.approx(settlement, rel=1e-3)
    at_rest = tb.changed(case, {"soil.0.k0": 0.8})
    assert np.abs(first_displacements(at_rest, to, tmp_path / "k0")).max() < 0.01 * settlement
    if to == "ogs":
        domain = pyvista.read(tmp_path / "k0/domain.vtu")
        vertical = (18 - 9.81) * domain.cell_centers().points[:, 2]
        assert domain["initial_stress"][:, :3] == pytest.approx(np.outer(vertical, [0.8, 0.8, 1]), rel=1e-5)


def test_the_dilatancy_angle_sets_the_change_of_volume(tmp_path):
    """In plane strain the plastic strains of Mohr-Coulomb soil are in the ratio (1 + sin ψ) / (1 - sin ψ)."""
    soil = CLAY | STIFF | {"friction_angle": 30, "dilatancy_angle": 10}
    model = {"fixed": [], "rollers": ["bottom", "left"]}
    case = case_on(tmp_path / "column.geo", COLUMN + QUADRATIC, model, **SMOOTH | {"soil": [soil]})
    assert bearing_pressure(case, "ogs", tmp_path) == pytest.approx(20 * 3**0.5, rel=0.02)
    series = open_result(tmp_path / "result.pvd")
    last, before = (series.step(series.count - back)["displacement"] for back in (1, 3))
    sideways, down = np.abs(last - before).max(axis=0)[:2] / [1, 2]
    assert sideways / down == pytest.approx((1 + np.sin(np.radians(10))) / (1 - np.sin(np.radians(10))), rel=0.03)
    abaqus = dict(cards(tb.export(case, "abaqus", tmp_path / "abaqus").main))
    assert abaqus["*MOHR COULOMB"] == [["30.", "10."]]


def test_the_include_file_runs_in_a_deck_of_the_users_own(tmp_path):
    model = {"fixed": [], "rollers": ["bottom", "left"]}
    case = case_on(tmp_path / "column.geo", COLUMN + QUADRATIC, model, strips=[{"strength": 15}], **SMOOTH)
    deck, mesh = tb.export(case, "calculix", tmp_path), tb.mesh(case)
    numbers = mesh.node_numbers
    lines = [
        "*NODE",
        *(f"{n}, {x}, {y}" for n, (x, y) in zip(numbers, mesh.points, strict=True)),
        "*ELEMENT, TYPE=CPE8R",
    ]
    lines += [", ".join(map(str, [n, *numbers[cell]])) for n, cell in zip(mesh.cell_numbers, mesh.cells, strict=True)]
    for name, axis, place in (("LEFT", 0, 0), ("LOW", 1, 0), ("TOP", 1, 2)):
        lines += [f"*NSET, NSET={name}", *map(str, numbers[np.isclose(mesh.points[:, axis], place)])]
    lines += ["*INCLUDE, INPUT=materials.inp", "*BOUNDARY", "LEFT, 1, 1", "LOW, 2, 2", "*STEP", "*STATIC", "0.1, 1"]
    lines += ["*INCLUDE, INPUT=reinforcement-loads.inp", "*BOUNDARY", "TOP, 2, 2, -0.1"]
    deck.main.write_text("\n".join([*lines, "*NODE PRINT, NSET=TOP, TOTALS=ONLY", "RF", "*END STEP", ""]))
    assert run_solver(deck).returncode == 0
    assert -float((tmp_path / "model.dat").read_text().split()[-2]) == pytest.approx(20 + 15, rel=0.01)
