"""The stress, the consolidation and the strength under the lifts, each by a route of its own."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm

import terrabound as tb
from embankment_support import CLAY, DRAINS, FLOW, below, embankment, lift, section_of
from terrabound.kinds.embankment.states import Works
from terrabound_mechanisms.ground.builders.embankment import Trapezoid
from terrabound_mechanisms.staging.consolidated_layers import excess_pore_pressure, gained_strength
from terrabound_mechanisms.staging.elastic_stress import lift_stress
from terrabound_mechanisms.staging.lifts import Lift

WIDE = {"embankment.crest_width": 5000}
DEPTHS = np.array([0.1, 0.5, 2.0, 5.0, 9.0, 11.9])
SILT = FLOW | {"name": "silt", "thickness": 12, "unit_weight": 18, "cohesion": 1, "friction_angle": 28}


def flamant(x, depth, low, high, toe=17.0, run=2.0):
    """The stress under fill of 20 kN/m3 between two heights, as a sum of line loads."""

    def line(s):
        fill = np.clip((toe - abs(s)) / run, low, high) - low
        return 2 * 20 * fill * depth**3 / (np.pi * ((x - s) ** 2 + depth**2) ** 2)

    corners = [sign * (toe - run * height) for sign in (-1, 1) for height in (low, high)]
    return quad(line, -toe - 1, toe + 1, points=[*corners, np.clip(x, -toe, toe)], limit=200)[0]


@pytest.mark.parametrize(("x", "depth"), [(0, 0.3), (0, 12), (10, 4), (-15, 0.5), (17, 2), (30, 9)])
def test_the_stress_of_a_lift_is_the_sum_of_its_line_loads(x, depth):
    shape, expected = Trapezoid(17, 2), flamant(x, depth, 2.5, 4)
    assert lift_stress(shape, Lift(2.5, 4, 0, 0), 20, x, depth) == pytest.approx(expected, rel=1e-7)
    assert lift_stress(shape, Lift(4, 2.5, 0, 0), 20, x, depth) == pytest.approx(-expected, rel=1e-7)


def test_vertical_faces_give_the_stress_of_a_strip():
    angle = 2 * np.arctan(5 / 4)
    expected = 60 * (angle + np.sin(angle)) / np.pi
    assert lift_stress(Trapezoid(5, 0), Lift(0, 3, 0, 0), 20, 0, 4) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("x", [0.0, 13.0, 16.5, 19.0])
def test_each_column_drains_as_finite_differences_say(x):
    """The stress varies with depth, and only the columns between the toes have drains."""
    case, count = embankment(drains=DRAINS, stages=[lift(2.5), lift(5, 60)]), 240
    depths = (np.arange(count) + 0.5) * 12 / count
    flow = np.diag(np.ones(count - 1), 1) + np.diag(np.ones(count - 1), -1) - 2 * np.eye(count)
    flow[0, 0], flow[-1, -1] = -3, -1
    radius = 1.5 / np.sqrt(np.pi)
    radial = 2 * 6 / (radius**2 * tb.drains.smear_factor(radius / 0.026, 0.15 / 0.026, 2)) * (x < 17)
    stress = np.array([flamant(x, depth, 0, 2.5) for depth in depths])
    left = expm((3 * flow / (12 / count) ** 2 - radial * np.eye(count)) * 60 / 365.25) @ stress
    gained = gained_strength(section_of(case), below(-x, depths))
    assert gained == pytest.approx(0.25 * np.maximum(stress - left, 0), abs=0.02)


@pytest.mark.parametrize("tables", [{}, {"drains": DRAINS | {"length": 8, "discharge_capacity": "20 m3/year"}}])
def test_a_very_wide_fill_gives_the_one_dimensional_result(tables):
    indices = {"compression_index": 0.5, "recompression_index": 0.06, "void_ratio": 1.5}
    stages = [lift(2, 0, 20), lift(4, 80, 10), lift(3, 300, 5, removal=True)]
    times = [f"{day} days" for day in (20, 110, 415, 3000)]
    loading = {"drainage": "both", "times": times, "vacuum": [["0 days", 40]] * bool(tables)}
    case = embankment(WIDE, stages=stages, soil=[CLAY | indices], consolidation=loading, **tables)
    load = [[f"{day} days", q] for day, q in ((0, 0), (20, 40), (100, 40), (110, 80), (410, 80), (415, 60))]
    layer = FLOW | indices | {"thickness": 12, "unit_weight": 16}
    wide = tb.solve(tb.ConsolidationCase(consolidation=loading | {"load": load}, soil=[layer], **tables))
    axis, days = Works(case).foundation.axis, np.array(wide.results["series"]["time"])
    assert axis.layer_settlements(days)[:, 0] == pytest.approx(wide.results["series"]["settlement"], rel=1e-5)
    assert axis.degree(days) == pytest.approx(wide.results["series"]["degree"], abs=1e-5)
    excess = wide.solution.response.excess_pressure(np.array([110.0]), DEPTHS)[0]
    assert gained_strength(section_of(case, 1), below(0, DEPTHS)) == pytest.approx(0.25 * (80 - excess), abs=0.03)


@pytest.mark.parametrize(
    ("keys", "margin"),
    [
        ({}, 0 * DEPTHS),
        ({"overconsolidation_ratio": 1.8}, 0.8 * 6.19 * DEPTHS),
        ({"preconsolidation_stress": 6 * 6.19 + 15}, 15 + 0 * DEPTHS),
    ],
)
def test_only_stress_past_the_preconsolidation_stress_adds_strength(keys, margin):
    case = embankment(WIDE, stages=[lift(2.5), lift(5, 1e6)], soil=[CLAY | keys])
    expected = 10 + 1.5 * DEPTHS + 0.25 * np.maximum(50 - margin, 0)
    assert section_of(case).cohesion(below(0, DEPTHS)) == pytest.approx(expected, abs=1e-3)


def test_a_sudden_lift_gains_nothing_from_itself_even_when_the_next_follows_at_once():
    case = embankment(drains=DRAINS, stages=[lift(2.5), lift(5)])
    assert not any(layer.gained_strength for state in (0, 1) for layer in section_of(case, state).layers)


def test_a_layer_with_friction_has_terzaghis_excess_pressure_on_top_of_the_water():
    section = section_of(embankment(WIDE, soil=[SILT], water={"level": -1}))
    roots = np.pi * (np.arange(200) + 0.5)
    left = np.sin(np.outer(DEPTHS / 12, roots)) @ (2 / roots * np.exp(-(roots**2) * 3 * 200 / 365.25 / 144))
    expected = 50 + 50 * left + 9.81 * np.maximum(DEPTHS - 1, 0)
    assert section.pore_pressure(below(0, DEPTHS)) == pytest.approx(expected, abs=0.05)
    assert not any(layer.gained_strength for layer in section.layers)


def test_a_vacuum_acts_only_over_the_width_of_the_drains():
    loading = {"drainage": "top", "vacuum": [["0 days", 60]]}
    tables = {"consolidation": loading, "drains": DRAINS | {"improved_width": 20}, "stages": [lift(2.5, 0, 1e6)]}
    points = np.array([[9.99, -6], [-9.99, -6], [10.01, -6]])
    assert excess_pore_pressure(section_of(embankment(soil=[SILT], **tables)), points) == pytest.approx(
        [-60, -60, 0], abs=0.4
    )
    inside, _, outside = gained_strength(section_of(embankment(**tables)), points)
    assert inside - outside == pytest.approx(0.25 * 60, abs=0.15)


def test_soil_with_radial_flow_alone_gains_nothing_beside_the_drains():
    section = section_of(embankment({"soil.0.vertical_consolidation": "0 m2/year"}, drains=DRAINS))
    inside, outside = gained_strength(section, np.array([[16.9, -3], [17.1, -3]]))
    assert inside > 1
    assert outside == pytest.approx(0, abs=1e-4)


def test_scatter_lowers_the_gain_as_it_does_the_cohesion():
    point, plain = below(0, [3]), section_of(embankment(drains=DRAINS))
    scattered = section_of(embankment({"safety.variation.cohesion": 0.3}, drains=DRAINS))
    share = tb.slopes.characteristic_value(1, 0.3)
    assert scattered.cohesion(point) == pytest.approx(share * plain.cohesion(point))
