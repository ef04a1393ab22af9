"""Soil slides along a sheet in a thin layer of the deck. Where it cannot, and would, the deck says so."""

import json
import math

import pytest
import pyvista

import terrabound as tb
from collapse_decks import solved
from support import EXAMPLES

WALL = EXAMPLES / "geosynthetic-wall.toml"
SMOOTH = {"sheets.interface_friction": 12, "sheets.strength": 100, "mesh.size": 2}
CODES = ["ogs", "opensees", "abaqus", "calculix", "kratos"]


def warns(deck, words):
    return any(words in line for line in deck.warnings)


@pytest.fixture(scope="module")
def with_layers():
    return tb.solve(tb.load(WALL, SMOOTH))


@pytest.fixture(scope="module")
def without_layers():
    return tb.solve(tb.load(WALL, SMOOTH | {"mesh.interfaces": False}))


@pytest.mark.parametrize("to", CODES)
def test_each_deck_has_the_thin_layers_and_warns_that_the_sheets_are_still_smeared(to, with_layers, tmp_path):
    deck = tb.export(with_layers, to, tmp_path)
    assert any(line.startswith("Sliding on the sheets") for line in deck.standing)
    assert warns(deck, "not shear freely between them")


@pytest.mark.parametrize("to", CODES)
def test_a_deck_without_them_says_that_it_holds_a_wall_which_would_slide(to, without_layers, tmp_path):
    assert warns(tb.export(without_layers, to, tmp_path), "in this deck soil cannot")


def test_plaxis_has_interfaces_of_its_own(tmp_path):
    deck = tb.export(tb.load(WALL, SMOOTH | {"mesh.interfaces": True}), "plaxis", tmp_path)
    assert not warns(deck, "slides along the sheets")
    assert "on sheets" not in deck.main.read_text().replace("_", " ")


def test_a_mechanism_that_only_breaks_the_sheets_earns_no_such_warning(tmp_path):
    case = tb.load(WALL, {"sheets.interface_friction": 32, "sheets.strength": 5, "mesh.size": 2})
    assert not warns(tb.export(case, "ogs", tmp_path), "slides along the sheets")


def test_a_mesh_alone_has_the_layers_only_if_asked_and_they_have_the_strength_of_the_interface(with_layers, tmp_path):
    tb.export(with_layers, "vtu", tmp_path)
    assert set(pyvista.read(tmp_path / "mesh.vtu")["friction_angle"]) == {32}
    tb.export(tb.load(WALL, SMOOTH | {"mesh.interfaces": True}), "vtu", tmp_path)
    mesh = pyvista.read(tmp_path / "mesh.vtu").compute_cell_sizes()
    thin = mesh["friction_angle"] < 32
    assert mesh["friction_angle"][thin] == pytest.approx(12)
    assert not mesh["cohesion"][thin].any()
    assert mesh["Area"][thin].sum() == pytest.approx(6 * 8 * 6 / 200, rel=0.01)  # six sheets of 8 m, in a wall of 6 m
    assert "fill on sheets" in json.dumps(json.loads((tmp_path / "materials.json").read_text())["materials"])


def test_a_strong_block_on_a_sheet_slides_when_the_earthquake_overcomes_its_friction(tmp_path):
    # Coulomb's block on a plane: F = (a + σv tan δ) / (kh σv). The block is the 1.5 m of fill on the lower sheet.
    case = tb.SlopeCase(
        slope={"surface": [[0, 0], [0.01, 2], [6, 2], [6.01, 0]], "firm_depth": 1},
        soil=[{"unit_weight": 20, "cohesion": 50, "friction_angle": 30}],
        sheets={
            "heights": [0.5, 1.5],
            "length": [6.005, 5.995],
            "strength": 1,
            "interface_friction": 20,
            "adhesion": 5,
            "facing": "free",
        },
        seismic={"horizontal": 0.25},
        mesh={"size": 1},
    )
    found = solved(case, "ogs", tmp_path)["factor_of_safety"]
    assert found == pytest.approx((5 + 30 * math.tan(math.radians(20))) / (0.25 * 30), rel=0.01)
