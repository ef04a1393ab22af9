"""`kind = "material"`: its strength, stiffness and permeability, its cards, and what it refuses."""

import json
import math
import re

import numpy as np
import pytest

import terrabound as tb
from collapse_decks import cards, footing, rows_of
from command_line import quick_command
from terrabound.materials import PermeableSoil, SmearedDrains, SmearedNails, SmearedSheets
from terrabound_mechanisms.materials.fits import built_in_fits
from terrabound_meshes.cards.user_material.law import CONSTANTS, SOURCE

pytestmark = pytest.mark.usefixtures("without_blocks")

CLAY = {"name": "clay", "unit_weight": 18, "cohesion": 20, "friction_angle": 0}
SAND = {"name": "sand", "unit_weight": 18, "cohesion": 0, "friction_angle": 30}
ELASTIC = {"youngs_modulus": 26000, "poissons_ratio": 0.3}
STEEL = {"youngs_modulus": "200 GPa", "volume_fraction": 2e-4}
FLOW = {"vertical_permeability": "1e-9 m/s", "horizontal_permeability": "2e-9 m/s"}
DRAINS = {"radius": 0.03, "spacing": 1.2, "length": 10, "smear": {"radius": 0.1, "permeability_ratio": 2}}


def case(soil, *strips, **tables):
    return tb.MaterialCase.model_validate({"soil": [soil], "strips": strips} | tables)


def constants(path):
    values = [value for row in rows_of(path, "*USER MATERIAL") for value in row]
    return dict(zip(CONSTANTS, values, strict=False))


@pytest.mark.parametrize(
    ("soil", "strips", "angles", "expected"),
    [
        # De Buhan and Salençon (1990), eq. 11; and for sand p sin φ + σ0 (1 + sin φ) / 2 at 0°.
        (CLAY, {"strength": 30, "compression_ratio": 1}, [0, 10, 30, 45, 90], [35, 33.42619, 23.09401, 20, 35]),
        (SAND, {"strength": 60}, [0, 15, 30, 45, 60], [95, 89.22632, 74.58188, 57.66281, 50]),
    ],
)
@pytest.mark.parametrize("up", ["y", "z"])
def test_the_strength_is_the_closed_form_whichever_axis_is_up(soil, strips, angles, expected, up):
    result = tb.solve(case(soil, strips, material={"mean_pressure": 100, "angles": angles, "up": up}))
    assert result.results["shear_strength"] == pytest.approx(expected, rel=1e-6)


def test_several_families_agree_with_the_dual_of_the_criterion():
    random, angles = np.random.default_rng(0), np.arange(-90, 90, 7.0)
    for _ in range(8):
        soil = tb.Soil(unit_weight=18, cohesion=random.choice([0, 15.0]), friction_angle=random.uniform(5, 45))
        strips = [
            tb.Strips(strength=10 ** random.uniform(0, 3), inclination=random.uniform(-90, 90), compression_ratio=k)
            for k in (0, 0.4, 1)
        ]
        expected = tb.strength.ReinforcedSoil(soil, strips).strength(angles, 80)
        assert tb.Material.of(soil, strips=strips).shear_strength(angles, 80) == pytest.approx(expected, rel=1e-6)


def test_a_data_sheet_and_a_grid_of_nails_become_families():
    factors = {"installation": 1.25, "creep": 1.6, "durability": 1}
    sheets = SmearedSheets(
        vertical_spacing=0.5, ultimate_strength=80, reduction_factors=factors, stiffness=900, cross_ratio=0.25
    )
    nails = SmearedNails(vertical_spacing=2, horizontal_spacing=1, inclination=60, azimuth=90, bar_strength=100)
    found = tb.Material.of(tb.Soil(**SAND), sheets=sheets, nails=nails, up="z").fibres
    assert [(x.strength, x.modulus) for x in found] == [(pytest.approx(100), None), (80, 1800), (20, 450)]
    assert np.array([x.direction for x in found]) == pytest.approx(np.array([[0, 0.5, -(0.75**0.5)], *np.eye(3)[:2]]))


def test_strips_that_run_askew_in_plan_count_by_their_share_in_the_plane():
    """At 60° to the plane they stretch by a quarter as much, so σ0 / 2 becomes σ0 / 8."""
    for up in ("y", "z"):
        results = tb.solve(case(CLAY, {"strength": 40, "azimuth": 60}, material={"angles": [0], "up": up})).results
        assert results["shear_strength"] == pytest.approx([25])
    assert case(tb.Soil(**CLAY), tb.Strips(strength=40)) == case(CLAY, {"strength": 40})


def test_design_finds_the_spacing_of_sheets_for_a_strength():
    """95 kPa at 0° needs σ0 = 60 kPa, which is 30 kN/m every 0.5 m."""
    found = tb.design(
        case(SAND, sheets={"vertical_spacing": 1, "strength": 30}),
        "sheets.vertical_spacing",
        "greatest_shear_strength=95",
    )
    assert found.value == pytest.approx(0.5, rel=2e-3)


def test_the_stiffness_is_the_soil_s_and_the_strips_and_is_left_out_if_unknown():
    results = tb.solve(case(CLAY | ELASTIC, {"strength": 30, **STEEL})).results
    assert (results["stiffness"][0][0], results["constrained_modulus"]) == pytest.approx((35000 + 40000, 35000))
    unknown = tb.solve(case(CLAY | ELASTIC, {"strength": 30}))
    assert unknown.results["stiffness"] is None
    assert "no_stiffness" in [note.code for note in unknown.notes]


def test_the_permeabilities_are_those_of_a_consolidation_case_and_of_the_formula():
    layer = {"thickness": 10, "compressibility": 4e-4, **FLOW}
    loading = {"drainage": "top", "load": [["0 days", 50]]}
    whole = tb.solve(tb.ConsolidationCase(consolidation=loading, soil=[layer], drains=DRAINS)).results
    found = tb.solve(case(CLAY | FLOW, drains=DRAINS)).results
    for key in ("equivalent_vertical", "plane_strain"):
        for part in ("permeability", "error"):
            assert found[f"{key}_{part}"] == pytest.approx(whole["layers"][0][f"{key}_{part}"], rel=1e-6)
    ideal = SmearedDrains(radius=0.03, influence_radius=0.6, length=10, drainage="both")
    flow = tb.Material.of(PermeableSoil(**CLAY, **FLOW), drains=ideal).permeability()
    barron = 400 / 399 * math.log(20) - (3 * 400 - 1) / 1600
    assert flow.homogenised[1] == pytest.approx(8.64e-5 * (1 + 2.5 * 5**2 * 2 / (barron * 1.2**2)))


def test_hill_s_fit_is_that_of_boehler_and_sawczuk_and_follows_the_strips():
    soil, strips = tb.Soil(**CLAY), tb.Strips(strength=30, compression_ratio=1, inclination=25)
    fits = {fit.name: fit for fit in built_in_fits(tb.Material.of(soil, strips=strips), 100)}
    known = tb.strength.fitted_criteria(soil, strips)["boehler_sawczuk"]
    assert (fits["hill"].inclination, fits["hill"].largest_overestimate) == (25, 0)
    assert fits["hill"].largest_underestimate == pytest.approx(known.largest_underestimate, rel=1e-3)
    assert "on the unsafe side" in fits["ngi_adp"].standing  # it cannot turn
    assert [(fit.name, fit.standing) for fit in built_in_fits(tb.Material(tb.Soil(**SAND)), 100)] == [
        ("mohr_coulomb", "exact")
    ]


def test_the_card_for_abaqus_holds_the_law_the_fits_and_the_permeability(tmp_path):
    strips = {"strength": 30, "compression_ratio": 1, "inclination": 30, **STEEL}
    given = case(CLAY | ELASTIC | FLOW, strips, drains=DRAINS, material={"up": "z"})
    deck = tb.export(given, "abaqus", tmp_path)
    assert {file.name for file in deck.files} == {"material.inp", SOURCE}
    written = constants(deck.main)
    assert [written[f"family_1_{key}"] for key in ("strength", "modulus", "angle", "tilt")] == [30, 40000, 0, 30]
    lines = dict(cards(deck.main))
    assert f"*USER MATERIAL, CONSTANTS={len(written)}" in lines
    assert lines["*DEPVAR"][0] == ["16"]
    # Hill's criterion in plane strain, with the ratios of the card, gives c + σ0 / 2 along the strips and c at 45°.
    (yield_stress, _), ratios = rows_of(deck.main, "*PLASTIC")[0], rows_of(deck.main, "*POTENTIAL")[0]
    assert (yield_stress / math.sqrt(3), yield_stress * ratios[4] / math.sqrt(3)) == pytest.approx((35, 20))
    vertical = tb.solve(given).results["equivalent_vertical_permeability"]
    assert rows_of(deck.main, "*PERMEABILITY")[0][:3] == pytest.approx([1.728e-4, 1.728e-4, vertical])
    text = deck.main.read_text()
    assert all(name in text for name in written if not name.startswith("column_"))
    assert f"user={SOURCE}" in text


def test_the_card_for_plaxis_holds_the_same_constants_and_ngi_adp(tmp_path):
    material = tb.Material.of(tb.Soil(**CLAY, **ELASTIC), strips=tb.Strips(strength=30, **STEEL))
    deck = tb.export(material, "plaxis", tmp_path)
    text = deck.main.read_text()
    values = dict(zip(CONSTANTS, map(float, re.findall(r'"User\d+" (\S+)', text)), strict=False))
    assert values == constants(tb.export(material, "abaqus", tmp_path).main) | {"host": 3}
    assert '"sUARef" 35 "sUPsUARatio" 0.57142857 "sUDSSsUARatio" 0.57142857' in text
    assert any("Safety phase" in warning for warning in deck.warnings)


def test_columns_and_dilatancy_reach_the_card(tmp_path):
    stone = {"area_ratio": 0.25, "cohesion": 0, "friction_angle": 40, "dilatancy_angle": 10, **ELASTIC}
    deck = tb.export(case(CLAY, columns=[stone], material={"up": "z"}), "abaqus", tmp_path)
    written = constants(deck.main)
    assert [written[key] for key in ("area_ratio", "column_axis", "column_dilatancy_angle")] == [0.25, 3, 10]
    assert "UNSYMM" in deck.main.read_text()
    assert any("youngs_modulus" in warning for warning in deck.warnings)


def test_any_case_exports_the_cards_of_its_regions_alone(tmp_path):
    ground = footing({"strength": 30, "depth": 1}, mesh={"size": 1})
    document = json.loads(tb.export(ground, "json", tmp_path / "json").main.read_text())
    assert sorted(card["constants"]["family_count"] for card in document["materials"]) == [0, 1]
    deck = tb.export(ground, "abaqus", tmp_path / "abaqus", cards=True)
    assert not [line for line, _ in cards(deck.main) if line.startswith(("*NODE", "*ELEMENT", "*STEP"))]
    assert len([line for line, _ in cards(deck.main) if line.startswith("*USER MATERIAL")]) == 2


def test_the_command_refuses_a_user_material_for_calculix(tmp_path):
    soil = "[[soil]]\nunit_weight = 18\ncohesion = 20\nfriction_angle = 0"
    (tmp_path / "case.toml").write_text(f'kind = "footing"\nfooting.width = 2\nmesh.size = 2\n{soil}')
    done = quick_command("export", "case.toml", "--to", "calculix", "--user-material", cwd=tmp_path)
    assert done.returncode == 2
    assert "CalculiX cannot load a user material" in " ".join(done.stderr.split())
    assert [path.name for path in tmp_path.iterdir()] == ["case.toml"]


@pytest.mark.parametrize(
    ("given", "to", "words"),
    [
        (lambda: case(SAND, *({"strength": 5, "name": f"s{n}"} for n in range(1, 8))), "ogs", "seventh is 's7'"),
        (lambda: footing(*[{"strength": 5}] * 7, mesh={"size": 2}), "kratos", "strips: make 7 families"),
        (lambda: case(SAND), "calculix", "CalculiX cannot load a user material"),
        (lambda: case(SAND), "opensees", "OpenSees cannot load"),
        (lambda: case(SAND, material={"mean_pressure": -1}), "json", "material.mean_pressure: is a tension"),
        (lambda: case(CLAY, drains=DRAINS), "json", "soil.0.vertical_permeability: is missing"),
    ],
)
def test_what_no_card_can_hold_is_refused_by_name(given, to, words, tmp_path):
    with pytest.raises(tb.InputError, match=words):
        tb.export(given(), to, tmp_path / "card")


@pytest.mark.parametrize(
    ("key", "value", "named"),
    [
        ("soil.0.cohesion_gradient", 2, None),
        ("soil.0.top", [[0, 0], [1, 0]], None),
        ("strips.0.length", 5, None),
        ("sheets", {"vertical_spacing": 0.5, "ultimate_strength": 80}, "sheets.reduction_factors"),
        ("nails", {"vertical_spacing": 1, "horizontal_spacing": 1}, "nails.bar_strength"),
    ],
)
def test_keys_that_need_a_place_or_a_partner_are_refused(key, value, named):
    with pytest.raises(tb.InputError) as refusal:
        tb.changed(case(CLAY, {"strength": 30}), {key: value})
    assert [fault.key for fault in refusal.value.faults] == [named or key]
