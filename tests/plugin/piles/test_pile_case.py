import json
import math

import numpy as np
import pytest
import pyvista
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from pytest import approx

import terrabound as tb
from command_line import quick_command
from pile_support import AREA, ENDS, IKE, LENGTH, RIGIDITY, case, load, results
from support import EXAMPLES
from terrabound.pictures.opengl import can_render

NO_SOIL = {"soil": []}


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"pile.length": 31}, "soil.4.thickness", "above the toe"),
        ({"soil.1.thickness": None}, "soil.1.thickness", "Only the last"),
        ({"soil.2.subgrade_modulus": -1}, "soil.2.subgrade_modulus", "at least 0"),
        ({"soil.2.subgrade_gradient": -1}, "soil.2.subgrade_gradient", "at least 0"),
        ({"pile.youngs_modulus": -1}, "pile.youngs_modulus", "at least"),
        (NO_SOIL | {"pile.toe": "free"}, "pile.head", "rigid body"),
        (NO_SOIL | {"pile.toe": "pinned"}, "pile.head", "rigid body"),
        (NO_SOIL | {"pile.head": "sliding", "pile.toe": "sliding"}, "pile.head", "rigid body"),
        ({"pile.toe": "free", "soil.0.subgrade_modulus": 0, "pile.length": 1.95}, "pile.head", "rigid body"),
        ({"pile.free_length": 26}, "pile.free_length", "at most 25"),
        ({"pile.wall_thickness": 0.21}, "pile.wall_thickness", "radius"),
        ({"pile.toe_diameter": 400}, "pile.toe_diameter", "factor of 100"),
        ({"pile.toe_rotational_spring": 5}, "pile.toe_rotational_spring", "fixed toe"),
        ({"soil.0.friction_share": 0.6, "soil.1.friction_share": 0.6}, "soil.1.friction_share", "at most 1"),
        ({"soil.0.friction_share": 0.5, "pile.end_bearing_share": 0.4}, "pile.end_bearing_share", "disagrees"),
        ({"pile.free_length": 25, "pile.end_bearing_share": 0.4}, "pile.end_bearing_share", "below ground"),
        ({"taper.exponent": 4}, "taper.exponent", "1, 2 or 3"),
    ],
)
def test_bad_input_is_refused_by_name(changes, key, words):
    with pytest.raises(tb.InputError) as refusal:
        tb.changed(case(soil=IKE), changes)
    (fault,) = refusal.value.faults
    assert fault.key == key
    assert words in fault.problem


def test_layers_need_reach_only_the_toe_of_a_pile_that_stands_above_ground():
    assert load(soil=IKE, length=35, free_length=5) < load(soil=IKE, length=30)
    soil = [{"thickness": 0.1, "subgrade_modulus": 500}] * 8  # adds up to a hair under 0.8
    assert load(soil=soil, length=0.8) == approx(load(soil=500, length=0.8), rel=1e-5)


def test_springs_at_the_ends_hold_a_pile_without_soil():
    assert load("free", "pinned", head_translational_spring="2 kN/m") == approx(2 * LENGTH, rel=1e-6)
    spring = math.pi / 4 * RIGIDITY / LENGTH  # x tan x = c l / EI
    found = load("free", "pinned", toe_rotational_spring=f"{spring} kNm/rad")
    assert found == approx((math.pi / 4) ** 2 * RIGIDITY / LENGTH**2, rel=1e-6)


def test_the_published_value_always_comes_with_its_note():
    for keys, printed in (({}, 422.23), ({"head_translational_spring": 21670}, 427.65)):  # Ike (2023), Table 2
        result = tb.solve(case(soil=IKE, **keys))
        assert result.results["published_formula_load"] == approx(printed, abs=0.01)
        for text in (result.results["published_formula_note"], result.warnings[-1], result.headline[-1].standing):
            assert "not to be used for design" in text
    assert results("pinned", soil=IKE)["published_formula_load"] is None
    result = tb.solve(case(soil=8330, head_translational_spring=10))
    assert result.results["published_formula_load"] is None
    assert "no published_formula_load" in result.warnings[-1]


def test_the_lesser_of_buckling_and_squashing_governs():
    buried, standing = (tb.solve(case(soil=soil, strength=40e3)) for soil in (IKE, ()))
    assert buried.results["squash_load"] == buried.results["governing_load"] == approx(40e3 * AREA)
    assert (buried.results["governing"], standing.results["governing"]) == ("squash", "buckling")
    assert standing.results["governing_load"] == standing.results["buckling_load"]
    assert "crushes" in buried.warnings[0]
    unknown = tb.solve(case())
    assert unknown.results["squash_load"] is unknown.results["governing"] is None
    assert "pile.strength" in unknown.warnings[0]


def test_a_taper_with_friction_crushes_where_the_stress_is_greatest():
    # (1 - 0.9 s) / (1 - 0.6 s)² is greatest at s = 5/9, where it is 9/8.
    found = results(strength=40e3, toe_diameter=0.16, end_bearing_share=0.1)
    assert found["squash_load"] == approx(40e3 * AREA * 8 / 9, rel=1e-6)
    assert found["squash_depth"] == approx(5 / 9 * LENGTH, abs=0.02)
    assert results(strength=40e3, wall_thickness=0.1)["squash_load"] == approx(40e3 * AREA * 3 / 4)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"length": 1}, "Shear"),
        ({"strength": 2e3}, "within a factor of 2"),
        ({"youngs_modulus": 35e3}, "pile.youngs_modulus"),
        ({"soil": [*IKE, {"subgrade_modulus": 1e4, "friction_share": 0.5}]}, "soil.5 lies below the toe"),
        ({"strength": 2e3, "taper": {}}, "best taper crushes"),
    ],
)
def test_warnings(keys, words):
    assert any(words in warning for warning in tb.solve(case(**keys)).warnings)
    assert not any(words in warning for warning in tb.solve(case(strength=40e3)).warnings)


def sizes(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


@settings(max_examples=40)
@given(
    ends=st.tuples(*[st.sampled_from(list(ENDS))] * 2),
    layers=st.lists(st.fixed_dictionaries({"thickness": sizes(-3, 1), "subgrade_modulus": sizes(0, 6)}), max_size=4),
    diameter=sizes(-1, 0.5),
    share=st.integers(0, 9).map(lambda tenths: tenths / 10),
)
def test_more_soil_or_more_friction_never_lowers_the_load(ends, layers, diameter, share):
    soil = [*layers, {"subgrade_modulus": 3000}]
    stiffer = [layer | {"subgrade_gradient": 100} for layer in soil]
    plain = load(*ends, soil, diameter=diameter, modes=1) * (1 - 1e-5)
    assert load(*ends, stiffer, diameter=diameter, modes=1) > plain
    assert load(*ends, soil, diameter=diameter, modes=1, end_bearing_share=share) > plain


def test_the_command_refuses_with_status_2_and_no_traceback():
    done = quick_command("solve", EXAMPLES / "tapered-pile.toml", "--set", "soil.1.thickness=2")
    assert done.returncode == 2
    assert "soil.1.thickness" in done.stderr and "Traceback" not in done.stderr


def test_run_writes_every_shape_and_a_result_that_runs_again(tmp_path):
    result = tb.run(tb.load(EXAMPLES / "tapered-pile.toml", {"soil.0.name": "<b>$mud_"}), tmp_path)
    for name in ("", "-solid", "-best-beam", "-best-solid", "-straight-beam", "-straight-solid"):
        card = json.loads((tmp_path / f"materials{name}.json").read_text())
        assert card["pile"]["volume"] == approx(result.results["volume"])
        assert pyvista.read(tmp_path / f"mesh{name}.vtu").n_cells < pyvista.read(tmp_path / f"mesh{name}.msh").n_cells
    axis = pyvista.read(tmp_path / "mechanism.vtp")
    assert (axis.bounds.y_min, axis.bounds.y_max, axis["mode_1"].max()) == approx((-15, 9, 1))
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Strongest taper" in report and "&lt;b&gt;$mud_" in report
    assert tb.solve(tb.load(tmp_path / "result.json")).results == result.results


def test_pyvista_shows_the_buckle_near_the_head(tmp_path, monkeypatch):
    monkeypatch.delenv("TERRABOUND_RENDERER", raising=False)
    assert can_render()
    monkeypatch.setenv("TERRABOUND_RENDERER", "pyvista")
    tb.run(case(soil=IKE, modes=1), tmp_path)
    with Image.open(tmp_path / "overlay.png") as image:
        assert image.info["Software"] == "Terrabound with PyVista"
        red, green, _ = np.asarray(image.convert("RGB"), dtype=int)[:, : image.width * 6 // 10].transpose(2, 0, 1)
    rows = np.nonzero((red > 120) & (green < 30))[0]  # the greatest bending moment
    assert len(rows) > 1000 and rows.max() < 0.35 * len(red)
    assert "not to be used for design" in (tmp_path / "report.html").read_text(encoding="utf-8")
