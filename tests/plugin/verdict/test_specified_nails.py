"""Nails by bond stress and bar diameter, the stages of excavation, and the table of rows."""

import math

import pytest

import terrabound as tb
from slope_support import layer, slope
from terrabound.kinds.slope.section import section_of

ROWS = {"length": 6, "inclination": 15, "heights": [4.5, 3, 1.5], "horizontal_spacing": 1.5}
SPECIFIED = {"bond_stress": 100, "hole_diameter": "150 mm", "bar_diameter": "25 mm", "yield_strength": "500 MPa"}
STABILITY_NUMBER = 3.831  # of a vertical cut in clay on a circle (Taylor 1937, recalled)


def cut(nails, geometry=(6, 90), soil=(20, 25, 0), **tables):
    return slope(geometry, soil, nails=ROWS | nails, mechanisms=["spiral"], **tables)


def test_stress_and_diameters_are_the_forces_that_they_come_to():
    specified, typed = (
        tb.solve(cut(nails)).results for nails in (SPECIFIED, {"bond": 47.1239, "bar_strength": 245.437})
    )
    for key in ("factor_of_safety", "available_density"):
        assert specified[key] == pytest.approx(typed[key], rel=1e-5)
    assert specified["rows"][0]["strength"] * 1.5 == pytest.approx(245.437, rel=1e-5)


def test_the_bond_follows_the_soil_that_a_nail_passes_through():
    soil = [layer(20, 25, 0, thickness=2.5), layer(20, 25, 0, saturated_unit_weight=21)]
    top, middle, _ = section_of(cut(SPECIFIED | {"bond_stress": [60, 200]}, soil=soil, water={"level": 2})).bars
    upper = 1 / math.sin(math.radians(15))  # the top row starts 1 m above the boundary
    wholes = [bar.bond.between(bar.head @ bar.direction, bar.tail @ bar.direction) for bar in (top, middle)]
    assert wholes == pytest.approx([math.pi * 0.1 * stress for stress in (60 * upper + 200 * (6 - upper), 200 * 6)])


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"bond": 20}, "nails.bond_stress"),
        ({"hole_diameter": None}, "nails.hole_diameter"),
        ({"yield_strength": None}, "nails.yield_strength"),
        ({"bar_strength": 100}, "nails.bar_diameter"),
        ({"bar_diameter": 0.2}, "nails.bar_diameter"),
        ({"bond_stress": [100, 120]}, "nails.bond_stress"),
        ({"bond_stress": -1}, "nails.bond_stress"),
    ],
)
def test_a_specification_that_is_incomplete_or_double_is_refused(changes, key):
    with pytest.raises(tb.InputError) as refusal:
        tb.changed(cut(SPECIFIED), {f"nails.{name}": value for name, value in changes.items()})
    assert [fault.key for fault in refusal.value.faults] == [key]


def test_each_stage_is_the_lower_wall_with_the_rows_above_it():
    stages = tb.solve(cut({"bond": 25, "overdig": 0.5})).results["stages"]
    assert [(stage["depth"], stage["rows_placed"]) for stage in stages] == [(2, 0), (3.5, 1), (5, 2)]
    assert stages[0]["factor_of_safety"] == pytest.approx(STABILITY_NUMBER * 25 / (20 * 2), rel=1e-3)
    typed = tb.solve(cut({"bond": 25, "heights": [3.5, 2]}, (5, 90)))
    assert stages[2]["factor_of_safety"] == pytest.approx(typed.results["factor_of_safety"], rel=1e-3)


def test_stages_keep_their_layers_and_loads_wherever_the_face_lies_and_looks():
    def factors(geometry):
        soil = [layer(19, 12, 30, thickness=2.5), layer(20, 20, 25)]
        case = cut({"bond": 25, "overdig": 0.5}, geometry, soil, surcharge=[{"pressure": 20, "offset": 1}])
        return [stage["factor_of_safety"] for stage in tb.solve(case).results["stages"]]

    run = 6 / math.tan(math.radians(80))
    far_side = {"surface": [[70, 56], [100 - run, 56], [100, 50], [130, 50], [140, 53]]}
    assert factors(far_side) == pytest.approx(factors((6, 80)), rel=2e-3)


def test_the_worst_stage_enters_the_verdict():
    case = cut({"bond": 60, "overdig": 1.5}, soil=(20, 4, 35), safety={"factors": "DA3"})
    assert tb.solve(tb.changed(case, {"nails.overdig": None})).results["design_met"] is True
    result = tb.solve(case)
    assert (result.verdict.status, result.results["design_met"]) == ("fail", False)
    assert result.verdict.governing.name == "Stage 1, dug 3 m deep"
    assert tb.solve(tb.changed(case, {"safety.required_in_stages": 0.2})).verdict.status == "undecided"


@pytest.mark.parametrize("kind", ["nails", "sheets"])
def test_the_forces_of_the_rows_add_up_to_rankines_thrust(kind):
    """Level rows that are limited by their strength hold a vertical face of sand against γ H² Ka / 2."""
    rows = {"heights": [0.5, 1.5, 2.5, 3.5], "length": 12}
    tables = {
        "nails": rows | {"horizontal_spacing": 2, "bond": 400, "bar_strength": 50},
        "sheets": rows | {"strength": 25, "interface_friction": 30},
    }
    results = tb.solve(slope((4, 90), (18, 0, 30), mechanisms=["wedge"], **{kind: tables[kind]})).results
    assert sum(row["force"] for row in results["rows"]) == pytest.approx(48, rel=1e-4)
    assert {(row["capacity"], row["limit"]) for row in results["rows"]} == {(25, "strength")}
    assert results["row_utilisation"] == pytest.approx(0.48, rel=1e-4)


def test_where_the_governing_slip_passes_behind_the_sheets_the_table_is_of_one_that_cuts_them():
    sheets = {"heights": [0.5, 1.5, 2.5, 3.5], "length": 3, "strength": 80, "interface_friction": 30}
    result = tb.solve(slope((4, 80), (18, 0, 32), sheets=sheets, mechanisms=["wedge", "spiral", "deep_spiral"]))
    assert result.results["rows_mechanism"] != result.results["governing"] == "deep_spiral"
    assert max(row["force"] for row in result.results["rows"]) > 1
