"""No deck on our mesh lets soil slide along a sheet. It says so where that is how the ground fails."""

import pytest

import terrabound as tb
from support import EXAMPLES

WALL = EXAMPLES / "geosynthetic-wall.toml"


def warns_of_sliding(deck):
    return any("slides along the sheets" in line for line in deck.warnings)


@pytest.fixture(scope="module")
def on_smooth_sheets():
    return tb.solve(tb.load(WALL, {"sheets.interface_friction": 12, "sheets.strength": 100, "mesh.size": 2}))


@pytest.mark.parametrize("to", ["ogs", "opensees", "abaqus", "calculix", "kratos"])
def test_a_deck_says_that_it_holds_a_wall_which_would_slide_on_its_sheets(to, on_smooth_sheets, tmp_path):
    assert warns_of_sliding(tb.export(on_smooth_sheets, to, tmp_path))


def test_plaxis_has_interfaces_and_so_no_such_warning(on_smooth_sheets, tmp_path):
    assert not warns_of_sliding(tb.export(on_smooth_sheets, "plaxis", tmp_path))


def test_a_mechanism_that_only_breaks_the_sheets_earns_no_such_warning(tmp_path):
    case = tb.load(WALL, {"sheets.interface_friction": 32, "sheets.strength": 5, "mesh.size": 2})
    assert not warns_of_sliding(tb.export(case, "ogs", tmp_path))
