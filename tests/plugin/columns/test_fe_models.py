"""Columns in meshes, cards and decks."""

import shlex

import numpy as np
import pytest

import terrabound as tb
from collapse_decks import solved
from column_support import CLAY, SOFT_CLAY, SOIL_MIX, STONE, footing, wide_load
from drain_decks import run_deck
from terrabound_meshes.cards.neutral import neutral_card

pytestmark = pytest.mark.usefixtures("without_blocks")

SHARED = STONE | {"stress_ratio": 5}


@pytest.fixture(scope="module")
def on_soil_mix():
    return tb.solve(footing(SOIL_MIX))


def test_the_mesh_and_its_card_hold_the_columns(on_soil_mix):
    model = tb.mesh(on_soil_mix)
    (card,) = neutral_card(model)["materials"]
    assert (card["criterion"], card["columns"]["area_ratio"], card["columns"]["cohesion"]) == (
        "soil_with_columns",
        0.2,
        200,
    )
    assert set(model.cell_fields["column_area_ratio"]) == {0.2}


def test_trenches_have_the_area_ratio_also_under_the_footing_and_no_cell_is_doubled():
    model = tb.mesh(footing(SOIL_MIX, mesh={"columns": "trenches", "size": 0.5}))
    areas, in_trench = model.areas(), model.cell_fields["cohesion"] == 200
    assert areas.sum() == pytest.approx(model.section.outline.area)
    assert areas[in_trench].sum() == pytest.approx(0.2 * areas.sum())
    under = np.abs(model.centres()[:, 0]) < 1
    assert areas[in_trench & under].sum() == pytest.approx(0.2 * 2 * -model.points[:, 1].min())
    assert not any(region.inclusion for region in model.regions)


@pytest.mark.parametrize("to", ["ogs", "abaqus", "calculix", "opensees", "plaxis"])
def test_a_deck_without_the_user_material_gets_trenches_and_says_so(on_soil_mix, to, tmp_path):
    assert any("trenches of the same area ratio, 0.2" in text for text in tb.export(on_soil_mix, to, tmp_path).warnings)


def test_panels_are_one_soil_of_the_average_strength():
    model = tb.mesh(footing(SOIL_MIX | {"pattern": "panels"}, mesh={"columns": "trenches", "size": 0.5}))
    assert model.cell_fields["cohesion"] == pytest.approx(56)


def test_plaxis_gets_soft_soil_with_the_indices_of_soil_and_columns_together(tmp_path):
    indices = {"compression_index": 0.45, "recompression_index": 0.05, "void_ratio": 1.6, "initial_stress": 20}
    result = tb.solve(wide_load(SHARED, soil=SOFT_CLAY | indices | {"preconsolidation_stress": 30}))
    deck = tb.export(result, "plaxis", tmp_path)
    words = next(shlex.split(line)[1:] for line in deck.main.read_text().splitlines() if '"soil_soft"' in line)
    card, factor = dict(zip(words[::2], words[1::2], strict=True)), result.results["columns"][0]["settlement_factor"]
    assert float(card["lambdaModified"]) * factor == pytest.approx(0.45 / 2.3 / 2.6, rel=2e-3)
    assert float(card["kappaModified"]) * factor == pytest.approx(2 * 0.05 / 2.3 / 2.6, rel=2e-3)
    assert (card["eInit"], card["POP"]) == ("1.6", "10")
    assert any("phi is a default" in warning for warning in deck.warnings)


@pytest.mark.parametrize("case", [footing(SOIL_MIX), wide_load(SHARED)], ids=["footing", "consolidation"])
def test_the_report_has_the_plan_of_one_cell(case, tmp_path):
    tb.run(tb.changed(case, {"units": "US"}), tmp_path, bounds=False)
    assert "Plan of one cell" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.verify
def test_opengeosys_settles_the_cell_as_we_do(tmp_path):
    result = tb.solve(tb.changed(wide_load(SHARED), {"consolidation.times": ["5 days", "15 days", "100 days"]}))
    pressure, settlement = run_deck(result, tmp_path)
    assert pressure == pytest.approx(result.results["series"]["mean_excess_pressure"], abs=0.05 * 32.4)
    assert settlement[-1] == pytest.approx(result.final_settlement, rel=0.02)


@pytest.mark.verify
def test_the_trenches_of_a_deck_carry_what_our_bounds_give_them_and_not_the_average(tmp_path):
    """Our bounds give these four trenches 179.4 to 187.4 kPa. Homogenised they carry 248.6, and averaged 287.9."""
    walls = SOIL_MIX | {"youngs_modulus": 1e5, "poissons_ratio": 0.3, "pattern": "trenches", "spacing": 0.5}
    found = solved(footing(walls, soil=[CLAY | {"youngs_modulus": 1e4}]), "ogs", tmp_path)
    assert 179.4 <= found["bearing_pressure"] <= 1.1 * 187.4  # cells err on the stiff side


BLOCK = """
SetFactory("OpenCASCADE");
Box(1) = {0, 0, -4, 3, 2, 4};
Box(2) = {3, 0, -4, 3, 2, 4};
BooleanFragments{Volume{1, 2}; Delete;}{}
Physical Volume("clay") = {1, 2};
Physical Volume("treated") = {1};
Physical Surface("rock") = Surface In BoundingBox{-1, -1, -4.1, 7, 3, -3.9};
Physical Surface("top") = Surface In BoundingBox{-1, -1, -0.1, 7, 3, 0.1};
Mesh.MeshSizeMin = 2;
"""


def test_columns_fill_a_volume_of_a_3d_model_and_no_deck_drops_them(tmp_path):
    (geometry := tmp_path / "block.geo").write_text(BLOCK)
    case = tb.ModelCase(
        model={"geometry": str(geometry), "fixed": ["rock"]},
        soil=[CLAY | {"unit_weight": 16}],
        columns=[SOIL_MIX | {"region": "treated", "unit_weight": 21}],
        surcharge=[{"curve": "top", "pressure": 10}],
    )
    model = tb.mesh(case)
    treated = np.array([region.inclusion is not None for region in model.regions])[model.region]
    assert np.array_equal(treated, model.centres()[:, 0] < 3)
    assert model.cell_fields["unit_weight"] == pytest.approx(np.where(treated, 17, 16))
    with pytest.raises(tb.InputError, match=r"inclusions|columns"):
        tb.export(case, "ogs", tmp_path / "deck")
    assert tb.export(case, "ogs", tmp_path / "deck", user_material=True).main.exists()
