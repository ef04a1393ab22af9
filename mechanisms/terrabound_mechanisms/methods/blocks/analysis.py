"""The `blocks` method: the worst mechanism of rigid blocks in any section, and what it needs of the nails."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.domain import cut_to, domain_of
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.plane import as_complex
from terrabound_mechanisms.methods.answer import TIE, Answer, Answers
from terrabound_mechanisms.methods.blocks.block_ground import BlockGround
from terrabound_mechanisms.methods.blocks.check import Checked
from terrabound_mechanisms.methods.blocks.critical_blocks import NAME, critical_blocks
from terrabound_mechanisms.methods.blocks.demand import Demand
from terrabound_mechanisms.methods.blocks.enrichment import ShearField
from terrabound_mechanisms.methods.blocks.geometry import HAIR, Shapes, within
from terrabound_mechanisms.methods.blocks.layout import SlipLayout
from terrabound_mechanisms.methods.blocks.loose_heads import (
    has_weak_band,
    loose_rows,
    places_round_heads,
    without_weak_bands,
)
from terrabound_mechanisms.methods.blocks.node_forces import LinearSolverError
from terrabound_mechanisms.methods.blocks.normal_position import NormalPosition
from terrabound_mechanisms.methods.blocks.scope import already_exact, symmetric_half
from terrabound_mechanisms.methods.blocks.search import BlockSearch, Clues
from terrabound_mechanisms.methods.blocks.settling import settled
from terrabound_mechanisms.notices import Notice

_GROWTH = 1.5  # of the domain that is meshed: blocks cost little far away, and must not be hemmed in
_WIDENINGS = 2
_SCALES = np.linspace(0.2, 1.2, 11)  # of a guessed mechanism, on whose lines nodes may be set
_AROUND = 2.0  # times its reach: the ground in which its blocks are sought
_ALONG_A_BOUNDARY = 25  # places for nodes, in that reach
_FAR_ABOVE = 1.05  # times a forecast, which is usually right to within 1 %
_IN_THE_RUNNING = 1.1  # a layout that is more than this times another value will not come under it


class _Variant(NamedTuple):
    """One way of the earthquake, and one side for the sheets to stay with. The search is in the normal position."""

    section: Section
    search: BlockSearch
    position: NormalPosition

    def settled(self, layout: SlipLayout) -> Checked | str:
        checked = settled(self.section, self.search.ground, layout, self.position)
        if isinstance(checked, str):  # its last step may have left a sliver, which short steps smooth away
            checked = settled(self.section, self.search.ground, self.search.refined(layout, trust=0.1), self.position)
        return checked


class _CheckedVariant(NamedTuple):
    variant: _Variant
    layout: SlipLayout
    checked: Checked
    unconfirmed: float | None = None  # the forecast of a much worse form, which its settling did not bear out

    @property
    def answer(self) -> Answer:
        found = critical_blocks(self.variant.section, self.checked)
        return Answer(self.checked.demand.outcome, found, unconfirmed=self.unconfirmed)


_Layouts = list[tuple[_Variant, SlipLayout]]


def solve_blocks(section: Section, names: Sequence[str], earlier: Mapping[str, Answer]) -> Answers:
    """Return the least factor of safety or bearing pressure of rigid blocks: a rigorous upper bound."""
    if reason := already_exact(section, earlier):
        return {NAME: reason}
    rival = min((each.value for each in earlier.values() if each.value > 0), default=math.inf)
    known = [each for each in earlier.values() if 0 < each.value <= rival * (1 + TIE) < math.inf]
    clues = Clues([line.points for each in known[:1] for line in each.at_failure.slip_lines if not line.inner])
    answer, variants = _at_failure(section, clues, rival)
    if rows := loose_rows(section):
        at_heads = clues._replace(shearing=ShearField(*places_round_heads(section, rows)))
        other, its_variants = _at_failure(
            section, at_heads, rival if isinstance(answer, str) else min(rival, answer.value)
        )
        answer = _worse_of(answer, other)
        variants += its_variants
    if isinstance(answer, str):
        return {NAME: answer}
    if section.sizes_nails and not section.footing and any(group.kind == "nail" for group in section.groups):
        answer = _with_nails(
            answer, variants, max((each.density_multiple or 0.0 for each in earlier.values()), default=0.0)
        )
    return {NAME: answer}


def _worse_of(first: Answer | str, second: Answer | str) -> Answer | str:
    """Return the worse outcome of two searches. It keeps any lower value that either foresaw, and could not prove."""
    answers = [each for each in (first, second) if isinstance(each, Answer)]
    if not answers:
        return first
    foreseen = [each.unconfirmed for each in answers]
    foreseen += [each.quantities.get("value") for each in (first, second) if isinstance(each, Notice)]
    return replace(min(answers, key=lambda each: each.value), unconfirmed=min(filter(None, foreseen), default=None))


def blocks_from_shear(
    section: Section, points: FloatArray, intensity: FloatArray, crack: float | None, rival: float
) -> Answer | str:
    """Return the worst blocks near a velocity field that shears with an `intensity` at (n, 2) `points`.

    `crack` is the x of that field's tension crack, and `rival` the best value of the mechanisms so far.
    """
    cracks = []
    if crack is not None and section.crack:
        top = section.strata.tops(np.array([crack]))[0, 0]
        cracks.append(np.array([[crack, top - section.crack.depth], [crack, top]]))
    return _at_failure(section, Clues(cracks, ShearField(as_complex(points), intensity)), rival)[0]


def blocks_round(section: Section, edge: complex, unbroken: Shapes, guess: Answer) -> Answer | str:
    """Return the worst blocks near a `guess` that fans out from an `edge`. No line of them enters `unbroken` ground."""
    corners = np.concatenate([as_complex(block.outline) for block in guess.at_failure.blocks])
    reach = np.abs(corners - edge).max()
    around = shapely.Point(edge.real, edge.imag).buffer(_AROUND * reach, quad_segs=3)
    # A line can pass into another soil only at a node on their boundary.
    boundaries = shapely.intersection(shapely.boundary([layer.polygon for layer in section.layers]), around)
    on_boundaries = as_complex(shapely.get_coordinates(shapely.segmentize(boundaries, reach / _ALONG_A_BOUNDARY)))
    points = np.append(edge + np.outer(corners - edge, _SCALES), on_boundaries)
    points = points[~within(unbroken, points) & (np.abs(points - edge) > HAIR * section.size)]
    unbroken = shapely.union(unbroken, shapely.difference(shapely.buffer(section.outline, section.size), around))
    clues = Clues([], ShearField(points, 1 / np.abs(points - edge) ** 2), unbroken)
    return _at_failure(section, clues, guess.value)[0]


def _at_failure(section: Section, clues: Clues, rival: float) -> tuple[Answer | str, list[_Variant]]:
    """Search a part of the section that holds the `clues`, and a wider one if the mechanism reaches its edge."""
    start, growth = _first_demand(section, rival), _GROWTH if len(clues.points) else 2 * _GROWTH
    for widenings_left in range(_WIDENINGS, -1, -1):
        variants = list(_variants(cut_to(section, domain_of(section, clues.points, growth)), clues, start))
        layouts = _layouts(variants, start)
        if isinstance(layouts, str):
            return layouts, variants
        variant, layout = layouts[0]
        if not (
            widenings_left and layout.demand.value < _IN_THE_RUNNING * rival and variant.search.is_hemmed_in(layout)
        ):
            break
        growth, start = _GROWTH * growth, _first_demand(section, min(rival, layout.demand.value))
    # A velocity field has shown that there is a worse mechanism, so a slow start is no reason to give up.
    found = _worst(layouts, math.inf if clues.shearing else rival)
    if isinstance(found, str):
        return found, variants
    if any(has_weak_band(section, bar) for bar in section.bars):
        found = _through_weak_bands(found, variants, clues, rival)
    return found.answer, variants


def _through_weak_bands(
    found: _CheckedVariant, variants: Sequence[_Variant], clues: Clues, rival: float
) -> _CheckedVariant:
    """Return the worse of what was `found` and the blocks that come out through the facing of weak rows."""
    start = _first_demand(variants[0].section, min(rival, found.checked.demand.outcome))
    opened = [
        each._replace(section=section)
        for section in dict.fromkeys(variant.section for variant in variants)
        for each in _variants(without_weak_bands(section), clues, start)
    ]
    other = _worst(_layouts(opened, start), rival)
    return found if isinstance(other, str) or other.checked.demand.outcome >= found.checked.demand.outcome else other


def _first_demand(section: Section, rival: float) -> Demand:
    rival = float(f"{rival:.3g}")  # its last digits must not send the search another way
    if not section.footing:
        return Demand("factor_of_safety", 1.0).near(rival)
    stress = max(layer.soil.cohesion + layer.soil.unit_weight * section.size for layer in section.layers)
    return Demand("bearing_pressure", 5 * stress or 1.0).near(rival)


def _variants(section: Section, clues: Clues, start: Demand) -> Iterator[_Variant]:
    for seismic in (section.seismic, -section.seismic)[: 1 + section.seismic_reverses]:
        shaken = replace(section, seismic=seismic, seismic_reverses=False)
        position = NormalPosition.of(shaken)
        placed = position.section(shaken)
        half, pointers = symmetric_half(placed), clues.placed(position)
        # A wall slides on the lower face of a sheet. Beside a footing or the edge of a load, soil slides on the upper.
        sheets_above = not section.footing and clues.unbroken is None
        ground = BlockGround(half or placed, sheets_above, bool(half), pointers.unbroken)
        yield _Variant(shaken, BlockSearch(ground, pointers, start), position)
        # Between two soils it may be either, and so under a footing on a wall.
        sheets = [bar for bar in section.bars if bar.interface]
        is_on_a_wall = section.footing and any(sheet.facing is not None for sheet in sheets)
        if sheets and (is_on_a_wall or ground.rows_between_soils):
            ground = BlockGround(ground.section, not sheets_above, ground.half, ground.unbroken)
            yield _Variant(shaken, BlockSearch(ground, pointers, start), position)


def _layouts(variants: Sequence[_Variant], start: Demand) -> _Layouts | str:
    """Return the layouts that are in the running, the worst first; or why there is none."""
    try:
        layouts = [(variant, layout) for variant in variants if (layout := variant.search.layout(start)) is not None]
    except LinearSolverError as error:
        return Notice("blocks_solver_failed", "was not finished: HiGHS stopped with {status!r}", status=str(error))
    failing = sorted((each for each in layouts if each[1].demand.outcome < math.inf), key=lambda x: x[1].demand.value)
    if not failing:
        return _NOTHING_FAILS if layouts else "has no admissible shape in this section"
    return [each for each in failing if each[1].demand.value <= _IN_THE_RUNNING * failing[0][1].demand.value]


def _worst(layouts: _Layouts | str, rival: float) -> _CheckedVariant | str:
    """Return the worst mechanism that passes the check, or why there is none. Only the most promising is sharpened."""
    if isinstance(layouts, str):
        return layouts
    begun = [(variant, variant.search.first_forms(layout)) for variant, layout in layouts]
    (leader, its_forms), *others = sorted(begun, key=lambda each: min(form.demand.value for form in each[1]))
    forms = [(leader, form) for form in leader.search.sharpened(its_forms, rival)]
    forms += [(variant, form) for variant, theirs in others for form in theirs]
    least, as_good = min(form.demand.value for _, form in forms), leader.search.effort.as_good
    found = _first_to_hold(forms, as_good)
    if isinstance(found, str):
        return Notice(
            "blocks_failed_check",
            "found a mechanism at about {value:.4g} that failed its check, since {fault}. The ground may be that weak",
            value=least,
            fault=found,
        )
    return found._replace(unconfirmed=least) if least * _FAR_ABOVE < found.checked.demand.value else found


def _first_to_hold(forms: _Layouts, as_good: float) -> _CheckedVariant | str:
    """Settle the forms in turn, until no other promises much less than one that has passed. Else return a fault.

    The value of a form is only a forecast by its last step, which its settling may not bear out. The next in turn is
    the simplest of those that are `as_good` as any that is left.
    """
    best, faults, left = None, [], list(forms)
    while left:
        least = min(form.demand.value for _, form in left)
        ranks = [(max(form.demand.value, least * (1 + as_good)), form.count) for _, form in left]
        variant, form = left.pop(ranks.index(min(ranks)))
        if best and best.checked.demand.value <= form.demand.value * (1 + 2 * as_good):
            continue
        checked = variant.settled(form)
        if isinstance(checked, str):
            faults.append(checked)
        elif best is None or checked.demand.value < best.checked.demand.value:
            best = _CheckedVariant(variant, form, checked)
    return best or faults[0]


_NOTHING_FAILS = "finds no mechanism that fails"


def _with_nails(answer: Answer, variants: Sequence[_Variant], known: float) -> Answer:
    """Add the multiples of the nails' resistance and of their bond that blocks need. Others need the `known` one."""
    rival = 1 / known if known else math.inf
    start = Demand("nail_density", 1.0, variants[0].section.required_factor)
    found = _worst(_layouts(variants, start.near(rival)), rival)
    if isinstance(found, str):
        failure = Notice("blocks_density_failed", "For the nail density, blocks {reason}.", reason=found)
        note = {} if found == _NOTHING_FAILS else {"density_note": failure}
        return replace(
            answer,
            at_failure=replace(answer.at_failure, values=answer.at_failure.values | note),
            density_multiple=0.0,
            bond_multiple=0.0,
        )
    section, density = found.variant.section, _multiple(found.checked)
    capped = any(min(each.strength, each.head_strength) < math.inf for each in section.bars if each.kind == "nail")
    bond = _bond_multiple(found, density) if capped and 0 < density < math.inf else density
    return replace(
        answer,
        density_multiple=density,
        bond_multiple=bond,
        at_required_density=critical_blocks(section, found.checked),
    )


def _multiple(checked: Checked) -> float:
    return 1 / checked.demand.outcome if checked.demand.outcome else math.inf


def _bond_multiple(found: _CheckedVariant, density: float) -> float:
    """Return the bond that is needed with the bars as they are, from the mechanism that needs the most density."""
    layout = found.variant.search.refined(
        replace(found.layout, demand=replace(found.layout.demand, sought="nail_bond"))
    )
    checked = found.variant.settled(layout) if layout.demand.outcome < math.inf else ""
    # More bond alone does no more than more of everything, so that is the least that can be needed.
    at_least = density if density >= 1 else 0.0
    return max(_multiple(checked), at_least) if isinstance(checked, Checked) else at_least
