"""The grids under a footing reach its deck."""

import numpy as np
import pytest
import pyvista

import terrabound as tb
from example_runs import recorded
from support import EXAMPLES

pytestmark = pytest.mark.usefixtures("without_blocks")


def test_smeared_grids_carry_their_strength_in_the_deck(tmp_path):
    deck = tb.export(tb.load(EXAMPLES / "footing-on-grids.toml", {"mesh.size": 0.5}), "ogs", tmp_path)
    mesh = pyvista.read(tmp_path / "domain.vtu")
    # Under the middle of the footing the lowest grid has bond enough for its 30 kN/m, over a band of 0.3 m.
    assert 2 * np.max(mesh["fibre_middle"]) == pytest.approx(30 / 0.3, rel=0.05)
    assert not any("straight down" in line for line in deck.warnings)


def test_the_recorded_run_is_just_above_the_bracket_of_the_smeared_grids():
    found = tb.bounds(tb.load(EXAMPLES / "footing-on-grids.toml", {"bounds.reinforcement": "smeared"})).bounds
    assert found.kinematic_source == "mesh"  # a mechanism is of the real grids, and so no bound on the smeared ones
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
