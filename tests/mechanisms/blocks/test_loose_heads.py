"""Soil that gives way round the heads of rows: a pad punches in, or a bare face squeezes out between two rows.

The brackets are those of the numerical bounds, which share no code with the blocks.
"""

import pytest

import terrabound as tb
from terrabound.kinds.slope.section import section_of
from terrabound_mechanisms.methods.blocks import analysis
from terrabound_mechanisms.methods.blocks.effort import Effort
from terrabound_mechanisms.methods.blocks.loose_heads import loose_rows

ANCHOR = {"inclination": 30, "free_length": 14, "bond_length": 6, "bond": 200, "strength": 900}
NAILS = {"heights": [1, 3, 5], "length": 6, "inclination": 15, "horizontal_spacing": 1.5, "bond": 60}


def anchored_clay():
    """Each pad bears about 5 c = 125 kPa on 0.28 m, which is a tenth of what its anchor holds."""
    return tb.SlopeCase(
        slope={"height": 8, "angle": 26, "firm_depth": 3},
        soil=[{"unit_weight": 19, "cohesion": 25, "friction_angle": 0}],
        anchors=[ANCHOR | {"height": height, "horizontal_spacing": 2.5} for height in (3, 5)],
    )


def nailed_cut(facing, angle=70):
    return tb.SlopeCase(
        slope={"height": 6, "angle": angle, "firm_depth": 0},
        soil=[{"unit_weight": 19, "cohesion": 5, "friction_angle": 32}],
        nails=NAILS,
        facing={"type": facing},
    )


def codes(result):
    return [warning.code for warning in result.warnings]


def test_pads_punch_into_clay_before_their_anchors_are_spent():
    result = tb.solve(anchored_clay())
    assert 1.064 < result.factor_of_safety < 1.03 * 1.064  # with pads that hold, it is 1.147
    assert not result.warnings


def test_the_lower_bound_has_no_help_behind_a_pad():
    """A push on the soil behind the pads would prove 1.087, which blocks at 1.080 show to be too high."""
    spirals = tb.changed(anchored_clay(), {"slope.mechanisms": ["spiral", "deep_spiral"]})
    assert 1.03 < tb.bounds(spirals).bounds.lower < 1.080


@pytest.mark.parametrize(("facing", "lower", "upper"), [("pads", 1.075, 1.102), ("none", 1.025, 1.050)])
def test_a_steep_face_squeezes_out_between_its_rows(facing, lower, upper):
    result = tb.solve(nailed_cut(facing))
    assert lower < result.factor_of_safety < 1.06 * upper  # slips that keep clear of the heads give over 1.3
    assert "mechanisms_may_miss" in codes(result)


@pytest.mark.parametrize(
    ("facing", "angle", "count"), [("continuous", 70, 0), ("none", 70, 3), ("none", 30, 0), ("pads", 30, 3)]
)
def test_only_pads_and_steep_bare_faces_are_searched_again(facing, angle, count):
    assert len(loose_rows(section_of(nailed_cut(facing, angle)))) == count


def test_a_second_search_that_fails_its_check_is_warned_of(monkeypatch):
    settled = analysis._Variant.settled

    def failing(variant, layout):
        return "it is made to" if variant.search.effort.nodes > Effort().nodes else settled(variant, layout)

    monkeypatch.setattr(analysis._Variant, "settled", failing)
    assert "blocks_in_doubt" in codes(tb.solve(anchored_clay()))
