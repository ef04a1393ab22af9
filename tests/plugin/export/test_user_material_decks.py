"""`--user-material`: decks with one layer of cells, for Abaqus, PLAXIS and OpenGeoSys."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
import pyvista

import terrabound as tb
from collapse_decks import CLAY, DAWSON, cards, footing, rows_of, slope
from terrabound_meshes.cards.user_material.law import CONSTANTS, SOURCE

pytestmark = pytest.mark.usefixtures("without_blocks")

COARSE = {"size": 3}
STRIPS = {"strength": 80, "length": 4}


@pytest.fixture(scope="module")
def reinforced_slope():
    return tb.solve(slope(5, 60, DAWSON, strips=[STRIPS], mesh=COARSE, safety={"reduce": "all"}))


def test_abaqus_has_each_cell_once_no_prestress_and_the_temperature_for_the_strength(reinforced_slope, tmp_path):
    usual = tb.export(reinforced_slope, "abaqus", tmp_path / "usual").main
    deck = tb.export(reinforced_slope, "abaqus", tmp_path / "one", user_material=True)
    cells = [tuple(row[1:]) for row in rows_of(deck.main, "*ELEMENT,")]
    assert len(cells) == len(set(cells)) == len({tuple(row[1:]) for row in rows_of(usual, "*ELEMENT,")})
    assert rows_of(usual, "*CLOAD")
    assert not rows_of(deck.main, "*CLOAD")
    laws = [
        dict(zip(CONSTANTS, (float(value) for row in rows for value in row), strict=False))
        for line, rows in cards(deck.main)
        if line.startswith("*USER MATERIAL")
    ]
    assert sorted(law.get("family_1_strength", 0) for law in laws) == [0, 80]
    assert {(law["strength_share"], law["weakens_families"], law["host"]) for law in laws} == {(0, 1, 1)}
    assert SOURCE in deck.command
    assert (tmp_path / "one" / SOURCE).exists()


def test_opengeosys_has_each_cell_once_and_the_law_in_each_region(reinforced_slope, tmp_path):
    deck = tb.export(reinforced_slope, "ogs", tmp_path, user_material=True)
    grid, project = pyvista.read(tmp_path / "domain.vtu"), ElementTree.parse(deck.main)
    assert len(np.unique(grid.cell_centers().points, axis=0)) == grid.n_cells
    assert set(grid["family_1_strength"]) == {0, 80}
    assert [tag.text for tag in project.iter("behaviour")] == ["Terrabound"] * len(set(grid["MaterialIDs"]))
    defined = {parameter.findtext("name") for parameter in project.find("parameters")}
    assert {entry.get("parameter") for entry in project.iter("material_property")} <= defined
    assert {SOURCE, "terrabound.mfront"} <= {file.name for file in deck.files}


def test_plaxis_has_no_geogrids_and_weakens_the_soils_itself(reinforced_slope, tmp_path):
    lines = tb.export(reinforced_slope, "plaxis", tmp_path, user_material=True).main.read_text().splitlines()
    text = "\n".join(line for line in lines if not line.startswith("#"))
    assert "geogrid" not in text
    assert "Safety" not in text
    factors = np.array([1, *map(float, re.findall(r'"F = (\S+)"', text))])
    assert factors[1] < reinforced_slope.factor_of_safety < factors[-1]
    assert np.array(re.findall(r'"User8" (\S+)', text), dtype=float) == pytest.approx(1 / factors)
    assert np.array(re.findall(r'"cRef" (\S+)', text), dtype=float) == pytest.approx(12.38 / factors)
    names = re.findall(r'rename Materials\[-1\] "(\S+)"', text)
    assert len(names) == len(set(names))
    assert set(re.findall(r"^setmaterial Soil_\d+ (?:Phase_\d+ )?(\S+)", text, re.MULTILINE)) == set(names)


def test_plaxis_gets_columns_as_the_law_and_refuses_a_cohesion_that_varies(tmp_path):
    columns = [{"area_ratio": 0.2, "cohesion": 200, "friction_angle": 0}]
    text = tb.export(footing(columns=columns, mesh=COARSE), "plaxis", tmp_path, user_material=True).main.read_text()
    assert '"User10" 0.2 "User11" 2' in text
    assert "PointLoad_1_1.Fy Phase_2" in text
    rising = footing({"strength": 30}, soil=CLAY | {"cohesion_gradient": 2}, mesh=COARSE)
    with pytest.raises(tb.InputError, match=r"user_material.* has one cohesion in PLAXIS"):
        tb.export(rising, "plaxis", tmp_path, user_material=True)


@pytest.mark.parametrize(("to", "words"), [("opensees", "OpenSees cannot load"), ("vtu", "this format is a mesh")])
def test_formats_without_a_user_material_refuse_it(reinforced_slope, to, words, tmp_path):
    with pytest.raises(tb.InputError, match=words):
        tb.export(reinforced_slope, to, tmp_path, user_material=True)
