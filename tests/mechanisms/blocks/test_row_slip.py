"""A row that blocks stretch at one place and slacken at another slips from the one to the other."""

import numpy as np
import pytest
from scipy.optimize import linprog

import terrabound as tb
from terrabound_mechanisms.ground.reinforcement import Bar, Bond
from terrabound_mechanisms.methods.blocks.node_forces import least_margin
from terrabound_mechanisms.methods.blocks.program import Unknowns
from terrabound_mechanisms.methods.blocks.row_slip import RowStations
from terrabound_mechanisms.methods.blocks.row_tension import tensions

# It is 23 m long, so its stations are at whole metres.
GRID = Bar("grid", "sheet", np.zeros(2), np.array([23.0, 0.0]), Bond.uniform(2.0), strength=15.0, head_strength=0.0)
CUTS_AND_WORK = [
    ({10: 1.0}, 15.0),  # it breaks
    ({3: 1.0}, 6.0),  # it pulls out, over 3 m
    ({10: -1.0}, 0.0),  # slack is free
    ({10: 1.0, 12: -1.0}, 4.0),  # it slips over the 2 m between the cuts
    ({10: 1.0, 12: -0.25}, 0.25 * 4.0 + 0.75 * 15.0),  # as far as the slack goes, and then it breaks
    ({3: 1.0, 20: -1.0}, 6.0),  # the slack is further off than the head
]


@pytest.mark.parametrize(("cuts", "work"), CUTS_AND_WORK)
def test_the_check_charges_the_cheapest_way_to_make_up_a_stretch(cuts, work):
    places, stretches = np.array(list(cuts), dtype=float), np.array(list(cuts.values()))
    capacities = np.minimum(2 * np.minimum(places, 23 - places), 15)
    assert tensions(stretches, capacities, 2 * np.diff(places)) @ stretches == pytest.approx(work)


@pytest.mark.parametrize(("cuts", "work"), CUTS_AND_WORK)
def test_and_so_does_the_search(cuts, work):
    stations, first, one = RowStations([GRID], np.array([True]), 1.0), np.zeros(len(cuts), dtype=int), np.ones(1)
    places = stations.places(first, np.array(list(cuts), dtype=float))
    (equations,), (entries,) = stations.shared_out(first, places, np.array(list(cuts.values())), lines=1)
    line = Unknowns(0 * equations, equations, entries, 0 * one, one, 0 * one, np.inf * one)
    assert least_margin([line, stations.unknowns], stations.count, 1e-8).margin == pytest.approx(work, abs=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_the_tensions_are_those_of_a_linear_program(seed):
    random = np.random.default_rng(seed)
    count = random.integers(2, 12)
    bonds = random.uniform(0, 5, count + 1) * (random.random(count + 1) < 0.8)  # none along an anchor's free length
    in_front, stretches = np.cumsum(bonds)[:-1], random.normal(0.3, 1, count)
    capacities = np.minimum(np.minimum(in_front + random.uniform(0, 5), bonds.sum() - in_front).clip(0), 9)
    steps = np.diff(np.eye(count), axis=0)
    limits = np.column_stack([np.zeros(count), capacities])
    wanted = linprog(-stretches, np.vstack([steps, -steps]), np.tile(bonds[1:-1], 2), bounds=limits)
    found = tensions(stretches, capacities, bonds[1:-1])
    assert found @ stretches == pytest.approx(-wanted.fun, abs=1e-8)
    assert np.all((found > -1e-9) & (found < capacities + 1e-9))
    assert np.all(np.abs(np.diff(found)) < bonds[1:-1] + 1e-9)


def test_a_footing_that_slides_into_its_grids_is_close_to_its_bracket():
    # The bounds, on 4,000 triangles, prove 531.5 to 543.5 kPa. With each cut at its capacity, the blocks give 622.
    case = tb.FootingCase(
        footing={"width": 1.2, "depth": 0.4, "eccentricity": -0.12, "inclination": 15},
        soil=[
            {"unit_weight": 19.3, "cohesion": 0, "friction_angle": 35.6, "thickness": 3},
            {"unit_weight": 17.5, "cohesion": 48.1, "friction_angle": 0, "cohesion_gradient": 1.3},
        ],
        sheets={"depths": [0.24, 0.48, 0.72], "length": 3.8, "strength": 49, "interface_friction": 28},
    )
    assert 531.5 < tb.solve(case).bearing_pressure < 1.06 * 543.5


def test_an_anchor_holds_no_more_than_the_crest_that_its_head_pushes_up():
    # The bounds prove 1.511 to 1.553. With each anchor at its capacity, the blocks give 1.608.
    keys = "height", "inclination", "free_length", "bond_length", "bond", "strength", "horizontal_spacing"
    anchors = [(9.27, 28, 8.6, 5.7, 63, 648, 3.0), (10.96, 15, 9.6, 7.8, 104, 557, 2.1)]
    nails = {"length": 9.4, "inclination": 19, "horizontal_spacing": 1.5, "bond": 33, "bar_strength": 262}
    case = tb.SlopeCase(
        slope={"surface": [[0, 0], [4.02, 11.8]], "firm_depth": 10.6},
        soil=[
            {"unit_weight": 18.5, "cohesion": 2.5, "friction_angle": 30.3, "thickness": 2.4},
            {"unit_weight": 19.1, "cohesion": 3.6, "friction_angle": 33.2, "thickness": 3.5},
            {"unit_weight": 19.6, "cohesion": 11.7, "friction_angle": 25.7, "cohesion_gradient": 0.8},
        ],
        surcharge=[{"pressure": 13, "x": [6.0, 13.4]}],
        tension_crack={"depth": 0.9, "water_depth": 0},
        anchors=[dict(zip(keys, row, strict=True)) for row in anchors],
        nails=nails | {"head_strength": 179, "heights": [0.84, 2.53, 4.21, 5.9, 7.59]},
    )
    assert 1.511 < tb.solve(case).factor_of_safety < 1.02 * 1.553
