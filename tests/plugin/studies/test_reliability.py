import json
import math

import pytest

import terrabound as tb
from command_line import quick_command
from support import EXAMPLES

pytestmark = pytest.mark.usefixtures("without_blocks")

N_C = math.pi + 2
COHESION = {"key": "soil.0.cohesion", "distribution": "lognormal", "variation": 0.2}
SURCHARGE = {"key": "footing.surcharge", "distribution": "normal", "mean": 40, "deviation": "0.008 MPa"}
SPREAD = math.sqrt(math.log(1.04))
INDEX = (math.log(20 * N_C / 50) - SPREAD**2 / 2) / SPREAD  # of that cohesion against 50 kPa


def random(case, *inputs, limit="bearing_pressure >= 50", correlation=()):
    return tb.changed(case, {"reliability": {"limit": limit, "random": inputs, "correlation": correlation}})


@pytest.mark.verify
def test_the_command_gives_the_closed_form_and_the_same_samples_again(clay, tmp_path):
    case = random(clay, COHESION | {"fractile": 0.05})
    (tmp_path / "case.json").write_text(json.dumps(case.document()))
    found = json.loads(
        quick_command("reliability", tmp_path / "case.json", "--samples", 50, "--seed", 7, "--json").stdout
    )
    assert found == tb.reliability(case, samples=50, seed=7).document()
    assert found["reliability"]["index"] == pytest.approx(INDEX, abs=1e-4)
    low, high = found["reliability"]["sampling"]["index_interval"]
    assert low < found["reliability"]["sampling"]["index"] < high < low + 0.5
    assert abs(found["reliability"]["sampling"]["index"] - INDEX) < high - low
    cohesion = found["reliability"]["inputs"]["soil.0.cohesion"]
    factor = math.exp(SPREAD * (INDEX - 1.644854))
    assert [cohesion[key] for key in ("design", "sensitivity", "partial_factor")] == pytest.approx(
        [50 / N_C, 1, factor], rel=1e-4
    )
    printed = quick_command("reliability", tmp_path / "case.json", "--samples", 0).stdout
    assert f"{INDEX:.3f}" in printed
    assert f"{factor:.3f}" in printed


@pytest.mark.parametrize("order", [1, -1])
def test_correlated_normal_inputs_give_cornells_index_in_either_order(clay, order):
    inputs = [COHESION | {"distribution": "normal"}, SURCHARGE][::order]
    link = [{"between": ["soil.cohesion", "footing.surcharge"], "coefficient": -0.5}]
    found = tb.reliability(random(clay, *inputs, limit="bearing_pressure >= 100", correlation=link), samples=0)
    first, second = 4 * N_C, 8
    assert found.index == pytest.approx((20 * N_C - 60) / math.sqrt(first**2 + second**2 - first * second))
    assert found.inputs["footing.surcharge"].sensitivity == pytest.approx(second / math.hypot(first, second))


def test_an_input_that_harms_has_a_negative_sensitivity_and_a_factor_above_one(clay):
    found = tb.reliability(random(clay, SURCHARGE, limit=f"bearing_pressure <= {20 * N_C + 64}"), samples=0)
    load = found.inputs["footing.surcharge"]
    assert (found.index, load.sensitivity, load.partial_factor) == pytest.approx((3, -1, 1.6))


def test_a_case_that_fails_at_its_mean_has_a_negative_index(clay):
    found = tb.reliability(random(clay, COHESION, limit="bearing_pressure >= 150"), samples=50)
    assert found.index == pytest.approx(INDEX - math.log(3) / SPREAD, abs=1e-4)
    assert found.failure_probability > 0.5
    assert "negative" in found.warnings[0]


def test_samples_outside_an_inputs_range_are_reported(clay):
    found = tb.reliability(
        random(clay, COHESION | {"distribution": "normal"}, limit="bearing_pressure>=15"), samples=50
    )
    assert found.sampling.undefined > 2
    assert "count as failures" in found.warnings[0]


def test_a_limit_that_is_out_of_reach_gives_no_index(clay):
    with pytest.raises(tb.AnalysisError, match=r"No design point.*must be at least 0 kPa"):
        tb.reliability(random(clay, SURCHARGE))


@pytest.mark.verify
def test_design_for_an_index(clay):
    found = tb.design(random(clay, COHESION), "soil.0.cohesion", "reliability.index=4.7")
    assert found.value == math.ceil(200 * math.exp(SPREAD * (4.7 - INDEX))) / 10


def test_partial_factors_are_left_out():
    case = random(
        tb.load(EXAMPLES / "slope.toml", {"slope.mechanisms": ["wedge"]}), COHESION, limit="factor_of_safety >= 0.9"
    )
    plain, factored = (tb.reliability(c, samples=0) for c in (case, tb.changed(case, {"safety.factors": "DA3"})))
    assert factored.index == plain.index
    assert "[safety] are left out" in factored.warnings[0]


def test_inputs_that_involve_time():
    flow = {"key": "soil.1.horizontal_permeability", "distribution": "lognormal", "deviation": "5e-10 m/s"}
    case = random(tb.load(EXAMPLES / "drained-site.toml"), flow, limit="time_to_90_percent = 1 year")
    found = tb.reliability(case, samples=0)
    at_design = tb.changed(case, {flow["key"]: f"{found.inputs[flow['key']].design} m/day"})
    assert tb.solve(at_design).results["time_to_90_percent"] == pytest.approx(365.25, rel=1e-4)
    assert found.index > 0


@pytest.mark.parametrize(
    ("inputs", "options", "message"),
    [
        ([COHESION | {"key": "soil.0.cohesoin"}], {}, r"random\.0\.key.*Did you mean soil\.0\.cohesion"),
        ([COHESION | {"key": "footing.base"}], {}, "is not a number"),
        ([COHESION, COHESION], {}, r"random\.1\.key.*already"),
        ([COHESION | {"deviation": 2}], {}, "only one of them"),
        ([COHESION | {"distribution": "weibull"}], {}, "gumbel"),
        ([COHESION | {"distribution": "shifted lognormal"}], {}, "shift: is missing"),
        ([COHESION | {"distribution": "shifted_lognormal", "shift": 25}], {}, "must be above 25 kPa"),
        ([COHESION | {"mean": "3 m"}], {}, r"random\.0\.mean.*cannot be converted"),
        ([COHESION | {"mean": math.nan}], {}, "finite"),
        ([COHESION | {"key": "footing.surcharge"}], {}, "the mean is 0"),
        ([COHESION | {"key": "soil.0.youngs_modulus"}], {}, "mean: is missing"),
        ([COHESION], {"limit": "factor_of_safety >= 1"}, r"reliability\.limit.*Its results are: bearing_pressure"),
        ([COHESION], {"limit": "reliability.index >= 1"}, "of the case itself"),
        ([COHESION], {"correlation": [{"between": ["soil.cohesion", "footing.width"], "coefficient": 0.5}]}, "two of"),
    ],
)
def test_a_bad_table_is_refused_by_name(clay, inputs, options, message):
    with pytest.raises(tb.InputError, match=message):
        tb.reliability(random(clay, *inputs, **options))


def test_bad_options_are_refused(clay):
    with pytest.raises(tb.InputError, match="reliability: is missing"):
        tb.reliability(clay)
    for options in ({"samples": 10}, {"samples": 10**9}, {"seed": -1}):
        with pytest.raises(tb.InputError, match=f"--{next(iter(options))}"):
            tb.reliability(random(clay, COHESION), **options)
