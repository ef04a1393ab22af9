"""Characteristic values and partial factors."""

import math

import numpy as np
import pytest
from scipy import stats

import terrabound as tb
from slope_support import nails, slope
from terrabound.kinds.slope.kind import KIND
from terrabound_mechanisms.safety.factors import characteristic_soil
from terrabound_mechanisms.safety.inputs import Safety


def wall(soil, bond, load, **safety):
    tables = {"nails": nails(bond=bond), "surcharge": [{"pressure": load}], "safety": safety}
    return tb.solve(slope((10, 80), soil, mechanisms=["spiral"], **tables))


def over(angle, factor):
    return math.degrees(math.atan(math.tan(math.radians(angle)) / factor))


def test_the_characteristic_value_is_the_fractile_of_a_shifted_lognormal():
    spread = math.sqrt(math.log(1 + (2.7 / 16) ** 2))
    law = stats.lognorm(spread, loc=20, scale=16 * math.exp(-(spread**2) / 2))
    assert (law.mean(), law.std()) == pytest.approx((36, 2.7))
    assert tb.slopes.characteristic_value(36, 0.075, shift=20) == pytest.approx(law.ppf(0.1))
    with pytest.raises(tb.InputError, match="mean"):
        tb.slopes.characteristic_value(18, 0.1, shift=20)


def test_gaesslers_means_become_his_design_values():
    result = wall((18, 0, 36), 30, 20, factors="gaessler", variation={"friction_angle": 0.075, "bond": 0.15})
    section = KIND.section(result)
    assert section.layers[0].soil.friction_angle == pytest.approx(32.728 / 1.1, rel=1e-4)
    assert section.bars[0].bond.values[0] * 1.2 == pytest.approx(24.506 / 1.3, rel=1e-4)
    assert [load.pressure for load in section.loads] == [pytest.approx(26)]
    values = next(chapter for chapter in KIND.chapters(result) if "design values" in chapter.title).parts[-1]
    assert values.rows[1][1:] == pytest.approx((36, 32.728, 29.753), rel=1e-4)


@pytest.mark.parametrize(
    ("safety", "soil", "bond", "load"),
    [
        ({"factors": "DA1-1"}, (18 * 1.35, 5, 34), 30 / 1.5, 30),
        ({"factors": "da1-2"}, (18, 4, over(34, 1.25)), 30 / 1.5, 26),
        ({"factors": "DA2"}, (18, 5 / 1.485, over(34, 1.485)), 30 / 1.5 / 1.35, 30 / 1.35),
        ({"factors": "DA3"}, (18, 4, over(34, 1.25)), 30 / 1.5, 26),
        ({"factors": "DA3", "own": {"bond": 2}}, (18, 4, over(34, 1.25)), 15, 26),
        ({"own": {"cohesion": 2, "friction_angle": 1.7}}, (18, 2.5, 20), 30, 20),
    ],
)
def test_a_set_of_factors_is_the_case_with_design_values_typed_in(safety, soil, bond, load):
    factored, typed = wall((18, 5, 34), 30, 20, **safety).results, wall(soil, bond, load).results
    for key in ("factor_of_safety", "nail_force_ratio"):
        assert factored[key] == pytest.approx(typed[key], rel=1e-5)
    assert factored["design_met"] == (typed["factor_of_safety"] >= 1)


def test_the_first_design_approach_takes_the_worse_of_its_combinations():
    results = wall((18, 5, 34), 30, 20, factors="DA1").results
    each = [wall((18, 5, 34), 30, 20, factors=name).results for name in ("DA1-1", "DA1-2")]
    assert list(results["combinations"].values()) == [part["factor_of_safety"] for part in each]
    for key in ("factor_of_safety", "nail_force_ratio"):
        assert results[key] == min(part[key] for part in each)


def test_undrained_strength_has_its_own_factor():
    def factor(**safety):
        return tb.solve(slope((5, 90), (20, 30, 0), mechanisms=["wedge"], safety=safety)).results["factor_of_safety"]

    assert factor(factors="DA3") == pytest.approx(factor() / 1.4, rel=1e-6)


def design_values(safety, **tables):
    """Return the section of each combination, by its name."""
    rows = nails(bond=30, bar_strength=180, head_strength=90)
    case = slope((10, 80), (18, 5, 34), mechanisms=["wedge"], safety=safety, **{"nails": rows} | tables)
    return {analysis.factors.name: analysis.section for analysis in tb.solve(case).analyses}


def resistances(section):
    bar = section.bars[0]
    return [section.frictions[0], *(1.2 * force for force in (bar.bond.values[0], bar.strength, bar.head_strength))]


def test_gec7_has_its_static_and_its_seismic_factors():
    """FHWA (2015), Table 5.1: overall, pull-out, bar and facing."""
    sections = design_values({"factors": "gec7"}, seismic={"horizontal": 0.2})
    friction = math.tan(math.radians(34))
    assert resistances(sections["GEC7"]) == pytest.approx([friction / 1.5, 30 / 2, 180 / 1.8, 90 / 1.5])
    assert resistances(sections["GEC7 seismic"]) == pytest.approx([friction / 1.1, 30 / 1.5, 180 / 1.35, 90 / 1.1])
    assert [sections[name].seismic for name in ("GEC7", "GEC7 seismic")] == [0, -0.2]


def test_the_eurocode_sets_factor_steel_and_take_the_loads_of_an_earthquake_at_one():
    sections = design_values({"factors": "DA1"}, seismic={"horizontal": 0.2}, surcharge=[{"pressure": 10}])
    assert {name: (x.unit_weights[0] / 18, x.loads[0].pressure, x.seismic) for name, x in sections.items()} == {
        "DA1-1": pytest.approx((1.35, 15, 0)),
        "DA1-2": pytest.approx((1, 13, 0)),
        "DA1 seismic": pytest.approx((1, 10, -0.2)),
    }
    assert resistances(sections["DA1-2"])[1:] == pytest.approx([30 / 1.5, 180 / 1.15, 90 / 1.15])


def test_a_sheet_never_grips_better_than_its_soil():
    sheets = {"heights": [2, 6], "length": 8, "interface_friction": 34}
    (section,) = design_values({"factors": "DA3", "own": {"bond": 1}}, nails=None, sheets=sheets).values()
    assert section.bars[0].interface.friction == pytest.approx(section.frictions[0])


def test_the_fractile_of_the_friction_angle_rises_with_its_mean_without_a_jump():
    def fractile(mean, **safety):
        scatter = Safety(variation={"friction_angle": 0.1}, **safety).scatter
        return characteristic_soil(tb.Soil(unit_weight=18, cohesion=0, friction_angle=mean), scatter).friction_angle

    steps = np.diff([fractile(mean) for mean in np.arange(15, 40, 0.1)])
    assert 0.07 < steps.min() < steps.max() < 0.12
    law = stats.lognorm(math.sqrt(math.log(1.01)), scale=18 / math.sqrt(1.01))
    assert [fractile(18), fractile(18, factors="DA3")] == pytest.approx(law.ppf([0.1, 0.05]))
