"""The grids under a footing reach its deck."""

import math

import numpy as np
import pytest
import pyvista

import terrabound as tb
from collapse_decks import footing, solved
from example_runs import recorded
from support import EXAMPLES

pytestmark = pytest.mark.usefixtures("without_blocks")


def test_smeared_grids_carry_their_strength_in_the_deck(tmp_path):
    changes = {"mesh.size": 0.5, "mesh.reinforcement": "smeared"}
    deck = tb.export(tb.load(EXAMPLES / "footing-on-grids.toml", changes), "ogs", tmp_path)
    mesh = pyvista.read(tmp_path / "domain.vtu")
    # Under the middle of the footing the lowest grid has bond enough for its 30 kN/m, over a band of 0.3 m.
    assert 2 * np.max(mesh["fibre_middle"]) == pytest.approx(30 / 0.3, rel=0.05)
    assert not any("straight down" in line for line in deck.warnings)


def on_clay(sheets, **tables):
    grids = {"depths": [0.4], "length": 8, "strength": 1000, "interface_friction": 0} | sheets
    return footing(sheets=grids, mesh={"size": 0.4, "growth": 0.5, "interfaces": True}, **tables)


@pytest.mark.parametrize(
    "sheets",
    [{"adhesion": 20, "strength": 15}, pytest.param({"adhesion": 8}, marks=pytest.mark.verify)],
    ids=["breaks", "pulls out"],
)
def test_a_lone_grid_in_its_sleeve_carries_what_the_bounds_prove(sheets, tmp_path):
    case = on_clay(sheets, water={"level": 0})
    found, run = tb.bounds(case).bounds, solved(case, "ogs", tmp_path)["bearing_pressure"]
    assert found.lower < run < 1.03 * found.upper
    assert found.lower > 1.03 * (math.pi + 2) * 20, "or the clay alone would pass"


@pytest.mark.parametrize(
    ("changes", "user_material"),
    [({"soil.0.k0": 0.5}, False), ({"mesh.element": "quadrilateral"}, False), ({}, True)],
)
def test_where_grids_get_no_sleeves_they_are_smeared_and_lines_are_refused(changes, user_material, tmp_path):
    path, changes = EXAMPLES / "footing-on-grids.toml", changes | {"mesh.size": 0.5}
    deck = tb.export(tb.load(path, changes), "ogs", tmp_path, user_material=user_material)
    assert any(line.startswith("Homogenised rows") for line in deck.standing)
    with pytest.raises(tb.InputError, match="asks for bars"):
        tb.export(
            tb.load(path, changes | {"mesh.reinforcement": "lines"}), "ogs", tmp_path, user_material=user_material
        )


def test_the_recorded_run_is_just_above_the_bracket():
    found = tb.bounds(tb.load(EXAMPLES / "footing-on-grids.toml")).bounds
    assert found.lower < recorded()["footing-on-grids"]["value"] < 1.05 * found.upper  # the tolerance of every deck


@pytest.mark.parametrize(("friction_angle", "is_warned"), [(30, True), (0, False)])
def test_a_footing_that_turns_on_soil_with_friction_is_said_to_come_out_high(friction_angle, is_warned, tmp_path):
    changes = {"mesh.size": 0.5, "soil.0.friction_angle": friction_angle, "soil.0.cohesion": 20}
    deck = tb.export(tb.load(EXAMPLES / "footing-on-grids.toml", changes), "ogs", tmp_path)
    assert any("5 % too high" in line for line in deck.warnings) == is_warned


@pytest.mark.parametrize(("friction_angle", "is_warned"), [(30, True), (0, False)])
def test_opensees_says_that_it_is_slow_on_soil_with_friction(friction_angle, is_warned, tmp_path):
    changes = {"mesh.size": 0.5, "mesh.reinforcement": "lines", "soil.0.friction_angle": friction_angle}
    case = tb.load(EXAMPLES / "footing-on-grids.toml", changes | {"soil.0.cohesion": 20})
    assert any("Export to ogs" in line for line in tb.export(case, "opensees", tmp_path).warnings) == is_warned
