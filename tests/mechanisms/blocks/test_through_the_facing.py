"""Slips that come out through a band of facing, which is a panel hinged at the head of its row."""

import math

import numpy as np
import pytest
import shapely

import terrabound as tb
from terrabound.kinds.slope.section import section_of
from terrabound_mechanisms.methods.blocks.check import check
from terrabound_mechanisms.methods.blocks.demand import Demand
from terrabound_mechanisms.methods.blocks.moving_blocks import MovingBlocks

ANCHOR = {"inclination": 0, "free_length": 12, "bond_length": 6, "bond": 100, "strength": 90, "horizontal_spacing": 3}
CLAY = {"unit_weight": 20, "cohesion": 20, "friction_angle": 0}
ROCK = {"unit_weight": 22, "cohesion": 500, "friction_angle": 38}


def wall(head, soil=(CLAY,)):
    return tb.SlopeCase(
        slope={"height": 8, "angle": 90, "firm_depth": 0}, soil=list(soil), anchors=[ANCHOR | {"height": head}]
    )


@pytest.mark.parametrize(
    ("head", "exit_height", "share"),
    [
        (2, 4, 2 / 4),  # the panel turns about the toe
        (3, 4, 3 / 4),
        (6, 4, 1.0),  # the head is on the wedge
        (0.2, 4, 1.0),  # a panel with its head at the very end is pushed aside as a whole
    ],
)
def test_a_wedge_moves_the_head_by_the_rule_of_the_lever(head, exit_height, share):
    wedge = shapely.Polygon([(0, exit_height), (8 - exit_height, 8), (0, 8)])
    blocks = MovingBlocks([wedge], np.zeros(1, complex), np.array([-1 - 1j]), np.zeros(1))
    found = check(section_of(wall(head)), blocks, Demand("factor_of_safety", 1.0))
    assert found.fault is None and found.work()["reinforcement"] == pytest.approx(-30 * share)


def test_a_block_slides_out_on_a_seam_in_the_middle_of_a_band():
    """A plane slide at 20°, 2 m up: F = (W cos β + T sin β) tan φ / (W sin β - T cos β), with the anchor's T."""
    dip = math.radians(20)
    tops = [[[x, level + x * math.tan(dip)] for x in (-1, 60)] for level in (2, 1.99)]
    seam = {"unit_weight": 22, "cohesion": 0, "friction_angle": 18, "top": tops[0]}
    result = tb.solve(wall(5, [ROCK, seam, ROCK | {"top": tops[1]}]))
    weight = 22 * 6**2 / math.tan(dip) / 2
    pressing, driving = weight * math.cos(dip) + 30 * math.sin(dip), weight * math.sin(dip) - 30 * math.cos(dip)
    assert result.factor_of_safety == pytest.approx(pressing * math.tan(math.radians(18)) / driving, rel=0.005)


def nailed_low_down(heights):
    return tb.SlopeCase(
        slope={"surface": [[0, 0], [4.41, 8.8]], "firm_depth": 2.4},
        soil=[{"unit_weight": 20.1, "cohesion": 18.6, "friction_angle": 27.9}],
        nails={"heights": heights, "length": 8.8, "inclination": 17, "horizontal_spacing": 1.5, "bond": 31}
        | {"head_strength": 141},
    )


def test_soil_shears_behind_a_long_band():
    """The bounds prove 1.422 to 1.435. With the whole band on one block it is 1.668."""
    assert 1.422 < tb.solve(nailed_low_down([0.73])).factor_of_safety < 1.05 * 1.435


@pytest.mark.parametrize(("heights", "is_warned_of"), [([0.73, 2.2], True), ([1, 3, 5, 7], False)])
def test_a_facing_that_reaches_far_above_its_rows_is_warned_of(heights, is_warned_of):
    codes = {warning.code for warning in tb.solve(nailed_low_down(heights)).warnings}
    assert ("facing_is_a_cantilever" in codes) == is_warned_of


def nailed_halfway(heights, mechanisms=None):
    return tb.SlopeCase(
        slope={"height": 10.5, "angle": 75, "firm_depth": 0, "mechanisms": mechanisms},
        soil=[{"unit_weight": 19, "cohesion": 12, "friction_angle": 33}],
        nails={"heights": heights, "length": 10, "inclination": 15, "horizontal_spacing": 1, "bond": 80},
        bounds={"gap": 0.1},
    )


def test_two_rows_do_not_clamp_a_long_facing_in_the_bounds():
    """Blocks fail at 1.102. As one panel with the band below, the facing would stand to about 1.9."""
    assert 0.95 < tb.bounds(nailed_halfway([5, 5.6], ["spiral"])).bounds.lower < 1.102


def test_bands_are_parted_where_their_joint_would_hold_a_mechanism():
    result = tb.bounds(nailed_halfway([5, 5.2]))
    assert result.bounds.outcome == "gap_met" and 0.8 * result.factor_of_safety < result.bounds.lower


def test_the_face_bulges_in_a_wide_gap_between_rows():
    """The bounds prove 1.567. With no search round the heads, the blocks give 1.80."""
    assert 1.567 < tb.solve(nailed_halfway([0.8, 2.2, 8.3, 9.7])).factor_of_safety < 1.06 * 1.567
