"""Ground as it comes on site reaches each deck, or is refused by name."""

import json
import math

import meshio
import numpy as np
import pytest

import terrabound as tb
from collapse_decks import CLAY, DAWSON, NAILS, cards, footing, rows_of, slope, solved
from terrabound_mechanisms.ground.features import FEATURES
from terrabound_meshes.cards.formats import SUPPORTS

pytestmark = pytest.mark.usefixtures("without_blocks")

COARSE = {"size": 1.5}
RISING = CLAY | {"cohesion_gradient": 20}
ANCHORS = {"height": 3, "inclination": 15, "free_length": 4, "bond_length": 3, "bond": 40, "horizontal_spacing": 2}
LONE_ROW = NAILS | {"heights": [3]}


@pytest.mark.verify
def test_opengeosys_carries_strength_that_rises_with_depth(tmp_path):
    # Nc = 7.60 for a rough strip with k B / c0 = 2: Davis and Booker (1973), recalled. Uniform clay has 5.14.
    mesh = {"size": 0.2, "growth": 0.4, "element": "quadrilateral", "order": 1}
    found = solved(footing(soil=RISING, mesh=mesh), "ogs", tmp_path)
    assert found["bearing_pressure"] == pytest.approx(7.60 * 20, rel=0.025)


@pytest.mark.verify
def test_opengeosys_carries_a_field_of_pore_pressures(tmp_path):
    table = [[0, 0], [12, 7], [30, 7]]
    x, y = np.mgrid[-30:60, -6:11].reshape(2, -1)
    pressures = 9.81 * (np.interp(x, *np.transpose(table)) - y)
    np.savetxt(tmp_path / "u.csv", np.column_stack([x, y, pressures]), delimiter=",", header="x,y,u", comments="")
    case = slope(10, 45, DAWSON, 3, water={"field": str(tmp_path / "u.csv")}, mesh={"size": 0.9, "growth": 0.6})
    under_the_table = tb.solve(slope(10, 45, DAWSON, 3, water={"table": table})).results["factor_of_safety"]
    assert under_the_table < 0.9, "dry, it is 1.00"
    assert solved(case, "ogs", tmp_path / "deck")["factor_of_safety"] == pytest.approx(under_the_table, rel=0.04)


def test_the_nodal_forces_are_the_weight_the_earthquake_and_the_loads(tmp_path):
    loads = {
        "surcharge": [{"pressure": 10, "end_pressure": 40, "x": [6, 9]}],
        "line_load": [{"force": 20, "x": 10, "inclination": 30}],
        "seismic": {"horizontal": 0.1, "vertical": 0.2},
    }
    result = tb.solve(slope(5, 45, DAWSON, 2, mesh=COARSE, **loads))
    tb.export(result, "opensees", tmp_path)
    weight = 20 * tb.mesh(result).section.outline.area
    total = np.sum(json.loads((tmp_path / "model.json").read_text())["forces"], axis=0)
    assert total == pytest.approx([-0.1 * weight - 10, -1.2 * weight - 75 - 20 * math.cos(math.pi / 6)])
    (gravity,) = dict(cards(tb.export(result, "abaqus", tmp_path).main))["*DLOAD"]
    assert float(gravity[2]) * np.array(gravity[3:5], dtype=float) == pytest.approx([-0.1, -1.2])
    assert "<specific_body_force>-0.1 -1.2<" in tb.export(result, "ogs", tmp_path).main.read_text()


def test_a_keyword_deck_grades_rising_strength_on_the_safe_side(tmp_path):
    deck = tb.export(footing(soil=RISING, mesh=COARSE), "calculix", tmp_path)
    nodes = np.array(rows_of(deck.main, "*NODE,"))[:, 1:]
    groups = [np.array(rows, dtype=int) for line, rows in cards(deck.main) if line.startswith("*ELEMENT")]
    for cells, (stress, _) in zip(groups, rows_of(deck.main, "*PLASTIC"), strict=True):
        share = stress / 3**0.5 / (20 - 20 * nodes[cells[:, 1:4] - 1, 1].mean(axis=1))
        assert np.all((share > 0.99) & (share < 1 + 1e-9))


def test_a_mesh_has_strength_weight_and_pore_pressure_on_its_cells(tmp_path):
    soil = RISING | {"cohesion_datum": 0, "saturated_unit_weight": 21}
    mesh = meshio.read(tb.export(footing(soil=soil, water={"level": -1}, mesh=COARSE), "vtu", tmp_path).main)
    depth, fields = -mesh.points[mesh.cells[0].data[:, :3], 1].mean(axis=1), mesh.cell_data
    assert fields["cohesion"][0] == pytest.approx(20 + 20 * depth)
    assert fields["unit_weight"][0] == pytest.approx(np.where(depth > 1, 21, 18))
    assert fields["pore_pressure"][0] == pytest.approx(9.81 * np.maximum(depth - 1, 0))
    card = json.loads((tmp_path / "materials.json").read_text())
    assert [material["varies"] for material in card["materials"]] == [["cohesion"]] * 2
    assert card["water"]["table"][0][1] == -1


@pytest.mark.parametrize(
    ("tables", "to", "reason"),
    [
        ({"tension_crack": {"depth": 1}}, "abaqus", "a tension crack. No deck has"),
        ({"anchors": [ANCHORS]}, "abaqus", "anchors. Use opensees or plaxis"),
        ({"nails": LONE_ROW}, "ogs", "lone row. Use abaqus or opensees or plaxis"),
        ({"nails": LONE_ROW}, "calculix", "lone row"),
    ],
)
def test_what_a_deck_cannot_hold_is_refused_by_name_with_the_cure(tables, to, reason, tmp_path):
    with pytest.raises(tb.InputError, match=reason):
        tb.export(slope(6, 80, DAWSON, 0, mesh=COARSE, **tables), to, tmp_path)


def test_a_lone_row_is_a_line_and_rows_far_apart_are_warned_of(tmp_path):
    lone = tb.solve(slope(6, 80, DAWSON, 0, nails=LONE_ROW, mesh=COARSE))
    keywords = [line for line, _ in cards(tb.export(lone, "abaqus", tmp_path).main)]
    assert any("T2D3" in line for line in keywords)
    assert not any("FIBRE" in line for line in keywords)
    tb.export(lone, "vtu", tmp_path)
    card = json.loads((tmp_path / "materials.json").read_text())
    assert ([material["strips"] for material in card["materials"]], len(card["bars"])) == ([[]], 1)
    for heights, warned in (([1, 3, 5], True), ([0.5, 1.5, 2.5, 3.5, 4.5, 5.5], False)):
        result = tb.solve(slope(6, 80, DAWSON, 0, nails=NAILS | {"heights": heights}, mesh=COARSE))
        for to in ("ogs", "msh"):
            deck = tb.export(result, to, tmp_path)
            assert any(line.startswith("Homogenised rows") for line in deck.standing)
            assert any("33% of the height" in line for line in deck.warnings) == warned


def test_only_known_features_are_in_no_deck():
    assert set(FEATURES).difference(*SUPPORTS.values()) == {"a tension crack"}
