"""Coarse decks in the real solvers. The default decks of the closed-form cases run in verification/decks.py."""

import math
import re
import shutil

import pytest

import terrabound as tb
from collapse_decks import CLAY, DAWSON, footing, run_solver, slope, solved
from terrabound_meshes.cards.collapse import read_collapse

AWKWARD = 'a", b *STEP --> <include file="x"/> é'


def coarse(size):
    return {"size": size, "growth": 0.6}


def spiral(case):
    return tb.solve(case).results["factor_of_safety"]


@pytest.mark.verify
def test_water_and_an_earthquake_act_as_in_the_mechanism(tmp_path):
    loads = {"water": {"table": [[-10, 3], [3, 3], [12, 7], [30, 7]]}, "seismic": {"horizontal": 0.1}}
    case = slope(10, 45, DAWSON | {"name": AWKWARD}, mesh=coarse(0.8), **loads)
    assert spiral(case) < 0.85
    assert solved(case, "ogs", tmp_path)["factor_of_safety"] == pytest.approx(spiral(case), rel=0.04)


@pytest.mark.verify
def test_a_nailed_wall_fails_by_pull_out_near_its_mechanism(tmp_path):
    nails = {"length": 6, "inclination": 10, "vertical_spacing": 1.1, "horizontal_spacing": 1.2, "bond": 18.5}
    sand = {"unit_weight": 18, "cohesion": 0, "friction_angle": 30}
    case = slope(10, 80, sand, 0, nails=nails, surcharge=[{"pressure": 26}], mesh=coarse(0.7))
    found = solved(case, "ogs", tmp_path)
    assert found["factor_of_safety"] == pytest.approx(spiral(case), rel=0.06)
    assert any("is given a cohesion of 0.21 kPa" in warning for warning in found["warnings"])


@pytest.mark.verify
@pytest.mark.parametrize(("to", "reduce", "strength"), [("ogs", "all", 50), ("calculix", "soil", 18)])
def test_a_cut_with_inclined_strips_that_are_weak_in_compression(to, reduce, strength, tmp_path):
    strips = [{"name": AWKWARD, "strength": strength, "inclination": 15, "compression_ratio": 0.3}]
    soil = CLAY | {"name": AWKWARD, "cohesion": 50}
    case = slope(5, 90, soil, 0, strips=strips, safety={"reduce": reduce}, mesh=coarse(0.6))
    assert abs(spiral(tb.changed(case, {"safety.reduce": "soil" if reduce == "all" else "all"})) - spiral(case)) > 0.4
    assert solved(case, to, tmp_path)["factor_of_safety"] == pytest.approx(spiral(case), rel=0.03)


@pytest.mark.verify
def test_calculix_carries_strips_that_buckle_under_water(tmp_path):
    water = {"table": [[0, 1], [1, 1]], "unit_weight": 10}
    case = footing({"strength": 30}, footing={"width": 2, "surcharge": 5}, water=water, mesh=coarse(0.5))
    found = solved(case, "calculix", tmp_path)
    assert found["status"] == 0
    assert found["bearing_pressure"] == pytest.approx((math.pi + 2) * 20 + 5 + 10 + 30, rel=0.025)
    manifest = tmp_path / "collapse.json"
    manifest.write_text(manifest.read_text().replace('"width":1.0', '"width":2.0'))
    assert read_collapse(tmp_path / "model.frd") is None, "it belongs to another deck"


def stopped_at(case, folder, time):
    deck = tb.export(case, "ogs", folder)
    deck.main.write_text(re.sub("<t_end>.*</t_end>", f"<t_end>{time}</t_end>", deck.main.read_text()))
    assert run_solver(deck).returncode == 0
    return read_collapse(folder / "result.pvd")


def test_a_footing_that_still_gains_load_has_not_collapsed(tmp_path):
    case = footing(mesh=coarse(1) | {"element": "quadrilateral", "order": 1})
    found = stopped_at(case, tmp_path / "run", 0.2)
    assert not found.collapsed
    assert 30 < found.value < 100
    assert "has not collapsed" in found.warnings[0]
    assert read_collapse(tmp_path / "run/result_1.vtu").value is None
    assert read_collapse(tmp_path / "run/domain.vtu") is None
    shutil.copytree(
        tmp_path / "run", tmp_path / "moved", ignore=lambda _, names: [n for n in names if "result" not in n]
    )
    assert read_collapse(tmp_path / "moved/result.pvd") == found
    assert "earlier deck" in tb.export(case, "ogs", tmp_path / "run").warnings[-1]


def test_a_slope_that_still_stands_has_not_collapsed(tmp_path):
    case = slope(10, 45, DAWSON, mesh=coarse(2))
    found = stopped_at(case, tmp_path, 0.95)
    assert (found.quantity, found.value, found.collapsed) == ("factor_of_safety", pytest.approx(0.95), False)
    assert tb.compare(case, tmp_path / "result.pvd").document()["comparison"]["factor_of_safety"] is None


@pytest.mark.parametrize(("element", "is_warned"), [("triangle", True), ("quadrilateral", False)])
def test_a_run_that_passes_the_upper_bound_is_said_to_be_unsafe(element, is_warned, tmp_path):
    # Linear triangles lock. Prandtl's (π + 2) c is exact.
    mesh = {"size": 0.5 if is_warned else 0.15, "growth": 0.4, "element": element, "order": 1}
    found = solved(footing(mesh=mesh), "ogs", tmp_path)
    notices = [notice for notice in found["warnings"] if notice.code == "run_above_upper_bound"]
    assert len(notices) == is_warned
    for notice in notices:
        reached = notice.quantities["value"].value
        assert notice.quantities["excess"] == pytest.approx(reached / ((math.pi + 2) * 20) - 1, rel=1e-3)
