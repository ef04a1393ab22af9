"""The settlement of a thick layer, whose initial stress follows the depth."""

import numpy as np
import pytest
from scipy.integrate import quad

import terrabound as tb

CLAY = {"thickness": 10, "vertical_consolidation": "2 m2/year", "compression_index": 0.5, "void_ratio": 1.5}
CRUST = {"thickness": 2, "vertical_consolidation": "9e6 m2/year", "compressibility": 1e-9}


def solved(*soil, load=(("0 days", 60),), **loading):
    case = {"kind": "consolidation", "consolidation": {"drainage": "top", "load": load, **loading}, "soil": soil}
    return tb.solve(tb.changed(tb.ConsolidationCase(consolidation=case["consolidation"], soil=[CRUST]), case))


def by_quadrature(initial, past, peak=60, final=60):
    def strain(depth):
        start, yielding = initial(depth), past(depth)
        return (0.05 * np.log10(1 + final / start) + 0.45 * np.log10(max(start + peak, yielding) / yielding)) / 2.5

    return quad(strain, 0, 10, limit=200)[0]


@pytest.mark.parametrize("ratio", [1, 1.5, 4])
def test_the_strain_is_integrated_over_the_depth(ratio):
    clay = CLAY | {"unit_weight": 16, "recompression_index": 0.05, "overconsolidation_ratio": ratio}
    result, expected = solved(clay), by_quadrature(lambda z: 6.19 * z, lambda z: ratio * 6.19 * z)
    assert result.results["final_settlement"] == pytest.approx(expected, rel=5e-4)
    assert result.results["layers"][0]["compressibility"] == pytest.approx(expected / 600, rel=5e-4)
    assert not result.warnings


def test_the_layers_above_the_water_table_and_a_surcharge_count():
    clay = CLAY | {"unit_weight": 15, "saturated_unit_weight": 16, "recompression_index": 0.05}
    load = [["0 days", 90], ["900 years", 90], ["900 years", 60]]
    result = solved(CRUST | {"unit_weight": 18}, clay, load=load, water_depth=3)

    def initial(depth):
        return 36 + 15 * min(depth, 1) + 6.19 * max(depth - 1, 0)

    assert result.results["final_settlement"] == pytest.approx(by_quadrature(initial, initial, 90), rel=5e-4)


def test_a_thick_layer_with_one_initial_stress_is_told_how_low_it_is():
    coarse, fine = solved(CLAY | {"initial_stress": 30}), solved(CLAY | {"unit_weight": 15.81})
    short = 1 - coarse.results["final_settlement"] / fine.results["final_settlement"]
    assert f"about {short:.0%} too low" in coarse.warnings[0]
    assert not solved(CLAY | {"initial_stress": 30, "thickness": 1}).warnings


@pytest.mark.parametrize(
    ("soil", "key"),
    [
        ([CLAY], "soil.0.initial_stress"),
        ([CRUST, CLAY | {"unit_weight": 16}], "soil.0.unit_weight"),
        ([CLAY | {"unit_weight": 6}], "soil.0.unit_weight"),
        ([CLAY | {"unit_weight": 16, "overconsolidation_ratio": 2}], "soil.0.recompression_index"),
        ([CRUST | {"overconsolidation_ratio": 2}], "soil.0.compression_index"),
    ],
)
def test_what_the_stresses_need_is_asked_for_by_its_key(soil, key):
    with pytest.raises(tb.InputError) as refusal:
        solved(*soil)
    assert [fault.key for fault in refusal.value.faults] == [key]
