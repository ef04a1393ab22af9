"""What an FE model of a staged embankment gets, and OpenGeoSys on its two decks."""

import functools

import numpy as np
import pytest

import terrabound as tb
from collapse_decks import cards, solved
from embankment_decks import by_columns, run_deck
from embankment_support import DRAINS, embankment, lift
from terrabound_meshes.cards.neutral import neutral_card

pytestmark = pytest.mark.usefixtures("without_blocks")


@functools.cache
def preloaded():
    stages = [lift(2.5, 0, 10), lift(4, 150, 10), lift(3, 200, 2, removal=True)]
    return tb.solve(embankment({"mesh.size": 1.5}, stages=stages, drains=DRAINS | {"length": 9, "improved_width": 20}))


def test_each_lift_and_the_improved_zone_is_a_region():
    model = tb.mesh(preloaded(), "lifts")
    areas = dict(zip((r.name for r in model.regions), np.bincount(model.region, model.areas()), strict=True))
    del areas["clay"]
    lifts = {"fill, lift 1": 2.5 * 21, "fill, lift 2": 0.5 * 15, "fill, lift 3": 12}
    assert areas == pytest.approx(lifts | {"clay, improved": 20 * 9, "clay, below the drains": 20 * 3})
    cards = {card["name"]: card for card in neutral_card(model)["materials"]}
    assert [cards[name]["placed_in_stages"] for name in lifts] == [[1], [2], [2]]
    assert [cards[name]["removed_in_stages"] for name in lifts] == [[], [], [3]]
    assert cards["clay, improved"]["standing"].startswith("estimate")


def test_the_cells_carry_the_strength_of_each_stage_and_the_homogenised_permeabilities():
    result = preloaded()
    model, layer = tb.mesh(result, "lifts"), result.results["layers"][0]
    fields, (x, y) = model.cell_fields, model.centres().T
    for number, height in enumerate((2.5, 4, 3), start=1):
        assert np.array_equal(fields[f"strength_{number}"] == 0, y > height)
    improved = (np.abs(x) < 10) & (y < 0) & (y > -9)
    assert np.all(fields["strength_2"][improved] > fields["strength_1"][improved] + 3)
    assert (fields["strength_2"] - fields["gained_strength"])[y < 0] == pytest.approx(10 - 1.5 * y[y < 0])
    for name, own in (("equivalent_vertical", "vertical"), ("plane_strain", "horizontal")):
        expected = np.where(improved, layer[f"{name}_permeability"], layer[f"{own}_permeability"]) * (y < 0)
        assert fields[f"{name}_permeability"] == pytest.approx(expected)


def test_the_loads_of_the_consolidation_mesh_add_up_to_the_fill():
    model = tb.mesh(preloaded(), "consolidation")
    ends = model.boundaries["top"][:, :2]
    weights = [load.pressure[ends].mean(axis=1) @ np.ptp(model.points[ends, 0], axis=1) for load in model.surface_loads]
    assert weights == pytest.approx(20 * np.array([2.5 * 21, 1.5 * 13, -12]) / 2)


def test_the_abaqus_deck_ends_with_the_weight_of_the_fill_that_stays(tmp_path):
    model, found = (
        tb.mesh(preloaded(), "consolidation"),
        cards(tb.export(preloaded(), "abaqus", tmp_path, "consolidation").main),
    )
    last = {line.split("=")[-1]: float(rows[-1][-1]) for line, rows in found if line.startswith("*AMPLITUDE")}
    widths = np.ptp(model.points[model.corners, 0], axis=1)
    loads = [
        last[line.split("=")[-1]] * widths[int(rows[0][0]) - 1] for line, rows in found if line.startswith("*DLOAD")
    ]
    assert sum(loads) == pytest.approx(20 * 3 * 20 / 2)
    assert ["EDGES", "1", "1"] in next(rows for line, rows in found if line.startswith("*BOUNDARY"))


@pytest.mark.verify
def test_opengeosys_consolidates_a_very_wide_fill_under_a_vacuum_as_the_columns_do(tmp_path):
    loading = {"drainage": "top", "vacuum": [["0 days", 0], ["20 days", 30]], "times": ["20 days", "2000 days"]}
    changes = {"embankment.crest_width": 400, "mesh.size": 12}
    result = tb.solve(embankment(changes, stages=[lift(2, 0, 20)], consolidation=loading))
    model = tb.mesh(result, "consolidation")
    settlement, pressure = run_deck(tb.export(result, "ogs", tmp_path, "consolidation"), model, [0.0])
    ours = by_columns(result.works.foundation, model.times, [0.0])
    assert settlement == pytest.approx(ours[0], abs=0.004)
    assert pressure == pytest.approx(ours[1], abs=0.4)


@pytest.mark.verify
def test_opengeosys_collapses_a_stage_with_its_gained_strength(tmp_path):
    """Cut into 90 zones the stage has 1.243 to 1.267. With no gain it would have 0.87."""
    case = embankment({"mesh.size": 1.6}, stages=[lift(2.5), lift(5, 1e6)])
    assert 1.22 < solved(case, "ogs", tmp_path)["factor_of_safety"] < 1.33
