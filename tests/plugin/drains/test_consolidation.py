import csv
import json
import math

import meshio
import numpy as np
import pytest

import terrabound as tb
from drain_decks import consolidometer
from support import EXAMPLES

SITE = EXAMPLES / "drained-site.toml"
BY_COEFFICIENTS = {
    "soil.0.vertical_permeability": None,
    "soil.0.horizontal_permeability": None,
    "soil.0.horizontal_consolidation": "2.4e-8 m2/s",
}
NO_SIZES = {"drains.smear.radius": None, "drains.smear.permeability_ratio": None}


def results(changes=None):
    return tb.solve(consolidometer(changes)).results


def readings(*pairs):
    return NO_SIZES | {"drains.smear.measurements": [[radius, f"{share * 3.6e-10} m/s"] for radius, share in pairs]}


def test_the_consolidometer_follows_the_papers_equations():
    found = results({"consolidation.times": ["1 day", "10 days", "30 days", "60 days"]})
    assert found["smear_factor"] == pytest.approx(2.22380136, abs=1e-8)
    assert found["smear_factor_short"] == pytest.approx(2.24687036, abs=1e-8)
    assert found["equivalent_smear_radius"] == pytest.approx(0.02 * 2.513, rel=2e-4)
    assert found["series"]["degree"] == pytest.approx([0.07738, 0.4017, 0.74639, 0.92665], abs=1e-5)
    assert found["time_to_90_percent"] == pytest.approx(52.446, abs=1e-3)
    assert found["final_settlement"] == pytest.approx(30 * 0.95 * 2.25e-10 / 1.5e-8 / 9.81)


def test_coefficients_alone_give_the_rate_and_no_settlement():
    result = tb.solve(consolidometer(BY_COEFFICIENTS))
    assert result.results["time_to_90_percent"] == pytest.approx(52.446, abs=1e-3)
    assert result.results["final_settlement"] is result.results["layers"][0]["plane_strain_permeability"] is None
    assert "no settlement" in result.warnings[0]
    assert "assumed" in tb.mesh(result).warnings[0]


def test_indices_stand_in_for_the_compressibility():
    found = tb.solve(tb.load(EXAMPLES / "consolidometer.toml", BY_COEFFICIENTS)).results
    assert found["layers"][0]["compressibility"] == pytest.approx(0.14943 / 180, rel=1e-4)


def test_staged_settlement_is_eq_23_of_the_mean_stress():
    series = tb.solve(tb.load(EXAMPLES / "consolidometer.toml")).results["series"]
    stress = 20 + np.array(series["load"]) - series["mean_excess_pressure"]
    change = 0.14 * np.log10(np.minimum(stress, 35) / 20) + 0.34 * np.log10(np.maximum(stress, 35) / 35)
    assert stress.min() < 35 < stress.max()
    assert series["settlement"] == pytest.approx(0.95 * change / 1.95)


def test_after_a_surcharge_the_soil_swells_from_its_peak():
    load = [["0 days", 180], ["20 days", 180], ["60 days", 30]]
    times = [f"{time} days" for time in np.linspace(20, 60, 2001)]
    result = tb.solve(
        tb.load(EXAMPLES / "consolidometer.toml", {"consolidation.load": load, "consolidation.times": times})
    )
    peak = 20 + 180 * max(result.results["series"]["degree"])
    change = 0.14 * math.log10(35 / 20) + 0.34 * math.log10(peak / 35) - 0.14 * math.log10(peak / 50)
    assert result.results["final_settlement"] == pytest.approx(0.95 * change / 1.95, rel=1e-5)
    assert result.results["time_to_90_percent"] is None
    assert any("no time to 90" in warning for warning in result.warnings)


def test_vacuum_under_a_membrane_acts_as_a_load():
    sucked = results({"consolidation.load": None, "consolidation.vacuum": [["0 days", 30]]})["series"]
    loaded = results()["series"]
    assert sucked["settlement"] == pytest.approx(loaded["settlement"])
    assert np.add(sucked["mean_excess_pressure"], 30) == pytest.approx(loaded["mean_excess_pressure"])


@pytest.mark.parametrize(("pattern", "diameter"), [("square", 1.128379), ("triangular", 1.050075)])
def test_band_drains_on_a_grid(pattern, diameter):
    found = tb.solve(tb.load(SITE, {"drains.pattern": pattern})).results
    assert (found["drain_radius"], found["influence_radius"]) == pytest.approx((0.026, 0.75 * diameter))
    assert [layer["has_drains"] for layer in found["layers"]] == [True, True, True, False]


def test_a_measured_profile_is_taken_as_it_is():
    line = readings((0.02, 1 / 3), (0.07, 2 / 3), (0.12, 1), (0.9, 1))
    found = results(line | {"drains.smear.profile": "measured", "drains.influence_radius": 0.5})
    assert found["smear_factor"] == pytest.approx(4.12679254, abs=1e-8)  # the linear profile at n 25, s 6, κ 3


def test_readings_are_fitted_with_the_parabola():
    found = results(readings(*[(r, 1 - 0.375 * max((0.168 - r) / 0.148, 0) ** 2) for r in (0.03, 0.06, 0.1, 0.2)]))
    assert found["smear_factor"] == pytest.approx(2.22380136, rel=1e-6)
    assert found["smear_fit"]["radius"] == pytest.approx(0.168)


def test_without_times_the_series_spans_the_consolidation():
    degree = results({"consolidation.times": None})["series"]["degree"]
    assert degree[0] < 0.3
    assert 0.97 < degree[-1] < 0.99


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"drains.smear.radius": 0.3}, "drains.smear.radius"),
        ({"drains.smear.radius": 0.01}, "drains.smear.radius"),
        ({"drains.smear.permeability_ratio": None}, "drains.smear.permeability_ratio"),
        ({"drains.smear.profile": "measured"}, "drains.smear.measurements"),
        (readings((0.03, 0.5), (0.1, 1)), "drains.smear.measurements"),
        ({"drains.influence_radius": 0.02}, "drains.influence_radius"),
        ({"drains.spacing": 1}, "drains.spacing"),
        ({"drains.width": 0.1}, "drains.radius"),
        ({"drains.width": 0.1, "drains.radius": None}, "drains.thickness"),
        ({"drains.discharge_capacity": 100}, "drains.discharge_capacity"),
        ({"consolidation.times": ["2 days", "1 day"]}, "consolidation.times.1"),
        ({"consolidation.times": [5]}, "consolidation.times.0"),
        ({"consolidation.load": [["2 days", 5], ["1 day", 9]]}, "consolidation.load.1"),
        ({"consolidation.load": [["0 days", 0]]}, "consolidation.load"),
        ({"consolidation.vacuum": [["0 days", 150]]}, "consolidation.vacuum.0.1"),
        ({"consolidation.vacuum": [["0 days", 50]], "consolidation.drainage": "both"}, "consolidation.vacuum"),
        ({"soil.0.horizontal_permeability": 3.6e-10}, "soil.0.horizontal_permeability"),
        ({"soil.0.horizontal_permeability": None}, "soil.0.horizontal_permeability"),
        ({"soil.0.vertical_consolidation": None}, "soil.0.compressibility"),
        ({"soil.0.compressibility": 1e-3}, "soil.0.compressibility"),
        ({"soil.0.horizontal_consolidation": "5e-8 m2/s"}, "soil.0.horizontal_consolidation"),
        ({"soil.0.compression_index": 0.3}, "soil.0.initial_stress"),
        (BY_COEFFICIENTS | {"drains.discharge_capacity": "1 m3/day"}, "soil.0.compressibility"),
        (
            BY_COEFFICIENTS | {"soil.0.vertical_consolidation": "0 m2/s", "drains.length": 0.5},
            "soil.0.vertical_consolidation",
        ),
    ],
)
def test_bad_input_is_refused_by_name(changes, key):
    with pytest.raises(tb.InputError) as refusal:
        consolidometer(changes)
    assert [fault.key for fault in refusal.value.faults] == [key]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"drains.length": 2}, "passes the base"),
        ({"drains.smear.permeability_ratio": 0.5}, "below 1"),
        ({"soil.0.compressibility": 1.5e-3}, "disagree"),
        ({"consolidation.load": [["0 days", 400]]}, "more than its voids"),
    ],
)
def test_doubtful_input_is_warned_of(changes, words):
    assert [words in warning for warning in tb.solve(consolidometer(changes)).warnings] == [True]


def test_run_writes_meshes_cards_tables_and_a_case_that_runs_again(tmp_path):
    result = tb.run(tb.load(SITE, {"mesh.improved_width": 6}), tmp_path)
    assert result.warnings == ()
    assert tb.solve(tb.load(tmp_path / "result.json")).document() == result.document()
    with (tmp_path / "series.csv").open() as file:
        assert [float(row["settlement (m)"]) for row in csv.DictReader(file)] == result.results["series"]["settlement"]
    cards = {card["name"]: card for card in json.loads((tmp_path / "materials.json").read_text())["materials"]}
    for layer in result.results["layers"]:
        for key in ("equivalent_vertical_permeability", "plane_strain_permeability", "equivalent_vertical_error"):
            assert cards[layer["name"]][key] == layer[key]
    for name in ("mesh.vtu", "mesh-smeared.msh", "mesh-walls.vtu"):
        assert "plane_strain_permeability" in meshio.read(tmp_path / name).cell_data
    assert (tmp_path / "report.html").read_text().count("data:image/png") == 8
