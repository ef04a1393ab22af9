"""How a mechanism is made to close, and which of its forms is reported."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

import terrabound as tb
from ordinary import ordinary_cases
from terrabound.kinds.slope.section import section_of
from terrabound_mechanisms.methods.analysis import analyse
from terrabound_mechanisms.methods.blocks import analysis, settling
from terrabound_mechanisms.methods.blocks.cutting import cut_into_blocks
from terrabound_mechanisms.methods.blocks.demand import Demand
from terrabound_mechanisms.methods.blocks.enrichment import straight_lines
from terrabound_mechanisms.methods.blocks.geometry import Segments, crossings
from terrabound_mechanisms.methods.blocks.lines import Lines


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_the_blocks_on_a_seam_close_in_a_few_steps(number, monkeypatch):
    steps = []

    class Counted(settling.Refinement):
        def step(self, *arguments):
            steps.append(arguments)
            return super().step(*arguments)

    monkeypatch.setattr(settling, "Refinement", Counted)
    assert "blocks" in analyse(section_of(ordinary_cases()[f"weak seam {number}"]), names=["blocks"]).answers
    assert 0 < len(steps) <= 25


def test_lines_that_enclose_no_ground_are_no_mechanism(monkeypatch):
    monkeypatch.setattr("terrabound_mechanisms.methods.blocks.cutting._faces", lambda *_: [])
    reason = analyse(section_of(ordinary_cases()["weak seam 1"]), names=["blocks"]).skipped["blocks"]
    assert "nothing in it moves" in reason


def test_a_line_whose_slip_is_only_rounding_parts_no_blocks(monkeypatch):
    given = []
    monkeypatch.setattr(settling, "cut_into_blocks", lambda *each: given.append(each) or cut_into_blocks(*each))
    analyse(section_of(ordinary_cases()["weak seam 1"]), names=["blocks"])
    ground, layout, position = given[-1]
    offered = straight_lines(ground, layout.nodes, layout)
    with_offer = replace(layout, lines=Lines.joined([layout.lines, offered]))

    def count(share):
        traces = np.full(len(offered), share * layout.slips[1].max())
        blocks, _ = cut_into_blocks(ground, replace(with_offer, amounts=np.append(layout.amounts, traces)), position)
        return len(blocks.polygons)

    assert count(0) == count(1e-9) < count(1e-3)


def reported(*outcomes):
    """Return what is reported of forms with (forecast, settled value or fault), and how many of them were settled.

    The simplest is listed first.
    """
    tried = []

    def settled(form):
        tried.append(form)
        return (
            form.ends if isinstance(form.ends, str) else SimpleNamespace(demand=Demand("factor_of_safety", form.ends))
        )

    variant = SimpleNamespace(settled=settled)
    forms = [
        SimpleNamespace(demand=Demand("factor_of_safety", forecast), ends=ends, count=count)
        for count, (forecast, ends) in enumerate(outcomes)
    ]
    found = analysis._first_to_hold([(variant, form) for form in forms], as_good=0.004)
    return found if isinstance(found, str) else found.checked.demand.value, len(tried)


def test_a_forecast_that_is_not_borne_out_gives_way_to_the_next_form():
    assert reported((1.0, 1.001), (0.998, 0.998), (1.02, 1.02)) == (1.001, 1)
    assert reported((0.9, 1.1), (1.0, 1.001), (1.02, 1.02)) == (1.001, 2)
    assert reported((1.003, 1.003), (0.9, 1.1), (1.0, 1.0)) == (1.003, 2)
    assert reported((0.9, 1.1), (1.0, 1.2)) == (1.1, 2)
    assert reported((0.9, "open"), (1.0, 1.0)) == (1.0, 2)
    assert reported((0.9, "open"), (1.0, "overlap")) == ("open", 2)


@pytest.mark.parametrize("origin", [0, 5e5 + 4e6j])
def test_segments_cross_where_shapely_says_even_on_a_national_grid(origin):
    points = origin + np.random.default_rng(2).uniform(0, 20, (4, 60, 2)) @ [1, 1j]
    ours, others = Segments(*points[:2]), Segments(*points[2:])
    found = crossings(ours, others)
    wanted = np.argwhere(shapely.intersects(ours.shapes()[:, None], others.shapes()))
    assert np.column_stack([found.segment, found.other]).tolist() == wanted.tolist()
    assert np.abs(ours.at(found.segment, found.share) - others.at(found.other, found.other_share)).max() < 1e-7


def test_blocks_whose_side_touches_the_floor_of_its_soil_close_at_the_first_try(monkeypatch):
    outcomes, settled = [], analysis.settled
    monkeypatch.setattr(analysis, "settled", lambda *given: outcomes.append(settled(*given)) or outcomes[-1])
    levee = tb.SlopeCase(
        slope={"surface": [[0, 0], [16.12, 5.9], [27.52, 5.9], [44.46, 0]], "firm_depth": 6.1},
        soil=[
            {"unit_weight": 19.4, "cohesion": 2.7, "friction_angle": 30, "thickness": 5.9},
            {"unit_weight": 18, "cohesion": 36.8, "friction_angle": 0, "thickness": 1.9},
            {"unit_weight": 16.4, "cohesion": 19.5, "friction_angle": 0, "cohesion_gradient": 1.5},
        ],
        water={"table": [[5.37, -0.3], [27.52, 4.13]]},
        seismic={"horizontal": 0.13, "vertical": -0.04},
        surcharge=[{"pressure": 13, "x": [17.1, 26.5]}],
    )
    assert analyse(section_of(levee)).governing == "blocks"
    assert [each for each in outcomes if isinstance(each, str)] == []
