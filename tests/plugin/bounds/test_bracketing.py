import itertools
import json
import math
from dataclasses import replace

import numpy as np
import pytest

import terrabound as tb
from support import EXAMPLES, long_if
from terrabound.report.bounds import bracket_text


def slope(height, angle, cohesion, friction, firm_depth=None, soil=(), bounds=(), **more):
    return tb.SlopeCase(
        slope={"height": height, "angle": angle, "firm_depth": firm_depth, "mechanisms": ["wedge", "spiral"]},
        soil=[{"unit_weight": 20, "cohesion": cohesion, "friction_angle": friction, **dict(soil)}],
        bounds={"gap": 0.1, "max_elements": 300, **dict(bounds)},
        **more,
    )


def on_the_mesh_alone(case):
    result = tb.solve(case)
    unproved = {name: replace(mechanism, rigorous=False) for name, mechanism in result.mechanisms.items()}
    return tb.bounds(replace(result, mechanisms=unproved)).bounds


def warns(result, words):
    return any(words in warning for warning in result.warnings)


SLOPE, FRICTION = math.radians(15), math.tan(math.radians(35))
SINE, COSINE = math.sin(SLOPE), math.cos(SLOPE)


@pytest.mark.parametrize(
    ("loads", "exact"),
    [
        ({}, FRICTION * COSINE / SINE),
        ({"seismic": {"horizontal": 0.2}}, FRICTION * (COSINE - 0.2 * SINE) / (SINE + 0.2 * COSINE)),
        ({"water": {"pore_pressure_ratio": 0.3}}, FRICTION * (COSINE**2 - 0.3) / (SINE * COSINE)),
        ({"water": {"table": [[0, 14], [1, 14]]}}, FRICTION * COSINE / SINE),
    ],
    ids=["dry", "earthquake", "pore pressure ratio", "submerged"],
)
def test_a_slope_of_sand_fails_as_an_infinite_one(loads, exact):
    found = on_the_mesh_alone(slope(10, 15, 0, 35, 0, **loads))
    assert found.outcome == "gap_met"
    assert found.lower <= exact <= found.upper
    assert max(value for side in found.residuals.values() for value in side.values()) <= found.tolerance


def test_a_kink_that_holds_the_stress_back_gets_a_fan():
    water = {"table": [[0, 0], [10 / math.tan(SLOPE), 10]]}
    found = tb.bounds(slope(10, 15, 0, 35, water=water, bounds={"gap": 0.03, "max_elements": 500})).bounds
    assert found.outcome == "gap_met"
    assert found.lower <= FRICTION * (COSINE**2 - 9.81 / 20) / (SINE * COSINE) <= found.upper * (1 + 1e-6)


def test_a_submerged_slope_is_a_dry_one_of_buoyant_weight():
    options = {"bounds": {"gap": 1, "quantity": "load_factor"}}
    wet = tb.bounds(slope(5, 60, 10, 20, 0, water={"table": [[0, 8], [1, 8]]}, **options)).bounds
    dry = tb.bounds(slope(5, 60, 10, 20, 0, soil={"unit_weight": 20 - 9.81}, **options)).bounds
    assert (wet.lower, wet.upper) == pytest.approx((dry.lower, dry.upper), rel=1e-3)


def test_a_cut_without_tension_stands_to_twice_its_cohesion():
    found = tb.bounds(slope(5, 90, 30, 0, 0, soil={"tension_cutoff": 0}, bounds={"gap": 0.15})).bounds
    assert found.outcome == "gap_met"
    assert found.lower <= 2 * 30 / (20 * 5) <= found.upper  # Drucker and Prager's thin slab


def test_the_gap_falls_with_refinement_until_the_budget_is_spent():
    rounds = []
    options = {"quantity": "load_factor", "gap": 0.001, "max_elements": 500}
    result = tb.bounds(slope(5, 90, 100, 0, 0, bounds=options), rounds.append)
    assert tuple(rounds) == result.bounds.rounds
    assert len(rounds) >= 3
    assert all(later.gap < 0.8 * earlier.gap for earlier, later in itertools.pairwise(rounds))
    assert rounds[-1].elements < 1.15 * 500
    assert result.bounds.outcome == "budget_spent"
    assert warns(result, "bounds.max_elements")


def random_slope(seed):
    random = np.random.default_rng(seed)
    height, angle = random.uniform(4, 12), random.uniform(35, 85)
    soils = [
        {
            "name": name,
            "unit_weight": random.uniform(16, 21),
            "cohesion": random.uniform(4, 25),
            "friction_angle": random.uniform(15, 35),
        }
        for name in ("upper", "lower")
    ]
    nails = {"length": 0.8 * height, "inclination": 15, "vertical_spacing": 1.2, "horizontal_spacing": 1.5, "bond": 25}
    extras = [
        {"water": {"table": [[0, random.uniform(-1, 2)], [2 * height, 0.6 * height]]}},
        {"nails": nails | {"bar_strength": 120, "head_strength": 50}, "safety": {"reduce": "all"}},
        {"seismic": {"horizontal": 0.15}, "surcharge": [{"pressure": 40, "offset": 1, "width": 3}]},
        {"strips": [{"strength": 20, "inclination": random.uniform(0, 20), "length": 0.7 * height}]},
        {"water": {"pore_pressure_ratio": 0.25}, "nails": nails},
        {
            "sheets": {
                "heights": [1, 2, 3],
                "length": 5,
                "stiffness": 500,
                "strength": 30,
                "interface_friction": 20,
                "slip_displacement": 0.01,
            }
        },
    ]
    return tb.SlopeCase(
        slope={"height": height, "angle": angle, "firm_depth": random.uniform(0, 3)},
        soil=[soils[0] | {"thickness": random.uniform(0.2, 0.8) * height}, soils[1]],
        bounds={"gap": 0.08, "max_elements": 100},
        **extras[seed % len(extras)],
    )


@pytest.mark.parametrize("seed", [long_if(seed > 1, seed) for seed in range(6)])
def test_the_static_side_never_crosses_a_rigorous_mechanism(seed):
    result = tb.bounds(random_slope(seed))
    factors = [m.values["factor_of_safety"] for m in result.mechanisms.values() if m.rigorous]
    assert result.bounds.contradicted is None
    assert 0.5 * min(factors) < result.bounds.lower <= min(*factors, result.bounds.upper)


def test_an_unsymmetric_footing_agrees_with_the_half_of_a_symmetric_one():
    case = tb.load(EXAMPLES / "reinforced-footing.toml", {"bounds.gap": 0.05, "water": {"table": [[0, 1], [1, 1]]}})
    half, whole = (on_the_mesh_alone(tb.changed(case, {"strips.0.inclination": angle})) for angle in (0, 1e-6))
    exact = (math.pi + 2) * 20 + 2 * 30 + 10 + 9.81
    assert half.rounds[0].elements < 0.7 * whole.rounds[0].elements
    assert max(half.lower, whole.lower) <= exact <= min(half.upper, whole.upper)
    assert half.model.areas().sum() == pytest.approx(whole.model.areas().sum(), rel=0.3)
    assert half.model.areas().min() > 0


@pytest.mark.parametrize(
    ("case", "outcome", "pair", "words"),
    [
        (slope(5, 20, 0, 34, bounds={"quantity": "load_factor"}), "no_collapse", (None, None), "no collapse"),
        (slope(5, 45, 0, 34, bounds={"quantity": "load_factor"}), "collapse_under_weight", (0, 0), "weight alone"),
        (slope(5, 90, 0, 34, 0), "collapse_under_weight", (0, 0.01), "weight alone"),
    ],
)
def test_ground_that_always_or_never_stands(case, outcome, pair, words):
    result = tb.bounds(case)
    assert (result.bounds.outcome, result.bounds.lower, result.bounds.upper) == (outcome, *pair)
    assert warns(result, words)
    json.dumps(result.document(), allow_nan=False)


def test_a_footing_on_ground_that_slides_by_itself():
    water = {"table": [[-9, 9], [9, 0]]}  # so steep a gradient drags the sand along
    sand = {"unit_weight": 11, "cohesion": 0, "friction_angle": 20}
    result = tb.bounds(tb.FootingCase(footing={"width": 1}, soil=[sand], water=water, bounds={"max_elements": 200}))
    assert (result.bounds.outcome, result.bounds.lower) == ("collapse_under_weight", None)


def test_nails_that_are_too_short_or_not_needed():
    wall = tb.load(EXAMPLES / "nailed-wall.toml", {"bounds": {"quantity": "required_density", "max_elements": 300}})
    short = tb.bounds(tb.changed(wall, {"nails.length": 2.2, "soil.0.friction_angle": 20}))
    assert (short.bounds.outcome, short.bounds.upper) == ("nails_too_short", None)
    assert warns(short, "no density")
    needless = tb.bounds(tb.changed(wall, {"soil.0.cohesion": 100})).bounds
    assert (needless.outcome, needless.lower, needless.upper) == ("gap_met", 0, 0)


def test_deep_clay_fails_as_far_down_as_the_domain_goes():
    result = tb.bounds(slope(10, 30, 40, 0))
    assert result.bounds.outcome == "edge_of_domain"
    assert result.bounds.model.points[:, 1].min() < -30
    assert (math.pi + 2) * 40 / 200 <= result.bounds.upper  # from far away the slope is a step in the load
    assert warns(result, "edge of the domain")


@pytest.mark.parametrize(("behind", "warned"), [(2, True), (12, False)])
def test_a_model_that_is_drawn_too_narrow_earns_a_warning(behind, warned):
    points = [[0, 0], [behind, 0], [behind, 5], [0, 5]]
    curves = [{"names": "rock", "points": points[:3]}]
    model = {"surfaces": [{"names": "clay", "points": points}], "curves": curves, "fixed": ["rock"]}
    clay = {"name": "clay", "unit_weight": 20, "cohesion": 30, "friction_angle": 0}
    assert warns(tb.bounds(tb.ModelCase(model=model, soil=[clay], bounds={"gap": 0.2})), "fixed side") == warned


def test_the_bracket_leads_and_says_when_another_mechanism_governs():
    case = slope(6, 30, 30, 0, 6, bounds={"gap": 0.05})
    deep = tb.bounds(tb.changed(case, {"slope.mechanisms": ["wedge"]}))
    assert deep.headline[0].key == "bounds"
    assert any("Another mechanism governs" in note for note in deep.notes)
    assert not warns(deep, "Run `terrabound bounds`")
    exact = tb.bounds(tb.load(EXAMPLES / "reinforced-footing.toml", {"bounds.gap": 0.05}))
    assert not any("Another mechanism" in note for note in exact.notes)
    assert exact.warnings == ()
    assert tb.bounds(exact).document() == exact.document()


@pytest.mark.parametrize(
    ("example", "changes", "key"),
    [
        ("pile", {}, "kind"),
        ("reinforced-footing", {"bounds.quantity": "factor_of_safety"}, "bounds.quantity"),
        ("slope", {"bounds.quantity": "bearing_pressure"}, "bounds.quantity"),
        ("slope", {"bounds.quantity": "required_density"}, "bounds.quantity"),
        ("slope", {"bounds.max_elements": 10**7}, "bounds.max_elements"),
    ],
)
def test_what_cannot_be_bracketed_is_refused_by_name(example, changes, key):
    with pytest.raises(tb.InputError) as refusal:
        tb.bounds(tb.load(EXAMPLES / f"{example}.toml", changes))
    assert [fault.key for fault in refusal.value.faults] == [key]


def test_a_printed_bracket_is_rounded_outwards():
    assert bracket_text(0.99996, 1.00001) == "0.9999 to 1.001"
    assert [bracket_text(*pair) for pair in ((2.0, None), (None, 2.0), (0.0, 0.0))] == ["at least 2", "at most 2", "0"]


def test_an_embankment_on_clay_that_has_drained_only_at_its_top_is_bracketed():
    case = tb.load(EXAMPLES / "stone-columns.toml", {"embankment.opening": None, "columns": []})
    result = tb.bounds(case)
    assert result.bounds.outcome == "gap_met"
    assert result.bounds.lower < result.factor_of_safety < 1.03 * result.bounds.upper
