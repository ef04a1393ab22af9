"""What an engineer must know before trusting a factor of safety. A limit that holds for all such cases is a note."""

import math
from collections.abc import Iterator, Sequence

import shapely

from terrabound.cases.method_names import method_label
from terrabound.kinds.advice import BRACKET_IT
from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.builders.facing_layout import cantilever, facing_warnings
from terrabound_mechanisms.ground.ravelling import distance_to_weaker_soil, load_steps, ravelling_at, weakest_soil_at
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.unasked_help import pull_out_warnings
from terrabound_mechanisms.methods.analysis import Analysis
from terrabound_mechanisms.methods.answer import CriticalMechanism
from terrabound_mechanisms.methods.blocks.loose_heads import leaves_steep_face_bare
from terrabound_mechanisms.methods.rigid_bodies.crack_place import crack_place, leaves_thin_slab, load_edges
from terrabound_mechanisms.methods.rigid_bodies.crack_wedges import CRACK_WEDGES, wedges_at
from terrabound_mechanisms.methods.rigid_bodies.edge_strip import LOAD_EDGE
from terrabound_mechanisms.methods.rigid_bodies.endless_slope import ENDLESS_SLOPE, needs_endless_backslope
from terrabound_mechanisms.methods.rigid_bodies.goals import GREATEST_FACTOR, LEAST_FACTOR
from terrabound_mechanisms.notices import Measure, Notice, Place
from terrabound_mechanisms.safety.inputs import Safety

_CUT_SHORT = {
    "reach": "ends as far from the face as the search goes, and a larger one may be worse",
    "support": "ends where the drawing does. If the real ground goes on, draw it wider",
}
_SHAPE_LIMITS = {
    "pole": "its pole is level with the upper end of its slip line, which may curl no further",
    "opening": "a slip line is as curved as the search allows",
}
DOUBTS = frozenset(
    {"blocks_in_doubt", "no_mechanism_applies", "blocks_failed_check", "blocks_solver_failed", "mechanisms_may_miss"}
)
"""The codes of `doubts`."""

_WORSE = 0.97  # of the factor of safety: a lower one than this is worth a warning
# With more blocks than these, the bounds have been found up to 10 % lower. A footing's fan, and rows, need many anyway.
_MANY_BLOCKS, _MANY_IN_PLAIN_GROUND = 90, 50
_MANY_GRIDS = 2  # with so many, the bounds are up to 6 % lower
_MANY_TAILS = 4  # sheets that a wall's blocks pull out: with so many, the bounds are up to 5 % lower
_JUST_BESIDE = 0.02  # of the height: with a load's edge so near to sand, Prandtl's wedges are up to a third too high
_LOCAL = 0.1  # the length of a local slip, over the height


def stability_warnings(analyses: Sequence[Analysis]) -> Iterator[Notice]:
    """Yield the warnings on the analyses of one section under each combination of factors, the worst first."""
    worst = analyses[0]
    if worst.governing is not None:
        if any(bar.kind == "nail" for bar in worst.section.bars):
            yield from _nails(max(analyses, key=lambda each: (each.density_multiple, each.bond_multiple)))
        yield from _outcome(worst, worst.governing)
        yield from _crack_at_a_load(worst)
    yield from facing_warnings(worst.section)
    yield from pull_out_warnings(worst.section)
    yield from doubts(worst)


def governing_notices(analyses: Sequence[Analysis]) -> tuple[list[Notice], list[Notice]]:
    """Return the warnings and the notes that depend on which mechanism governs."""
    worst = analyses[0]
    if worst.section.footing or worst.governing is None:
        return list(doubts(worst)), []
    return [*_outcome(worst, worst.governing), *doubts(worst)], list(stability_notes(analyses))


def safety_warnings(safety: Safety, section: Section) -> Iterator[Notice]:
    """Yield what is legal in `[safety]` but may not be meant."""
    if safety.factors != "GEC7":
        return
    if (required := max(safety.required or 1.0, safety.required_in_stages or 1.0)) > 1:
        yield Notice(
            "required_on_top_of_factors",
            "GEC7 has already divided the soil's strength by its overall factor, so the required {required:g} "
            "comes on top of that. To change the overall factor, use safety.own.",
            required=required,
        )
    ungraded = any(bar.kind == "nail" and bar.strength < math.inf and not bar.yield_strength for bar in section.bars)
    if ungraded and not (safety.own and safety.own.strength):
        yield Notice(
            "bar_grade_assumed",
            "The grade of the bars is not given, and GEC7 takes them as Grade 60 or 75. Grades 95 and 150 need 2.0 in "
            "place of 1.8: give nails.bar_diameter and nails.yield_strength, or safety.own.strength.",
        )
    if section.strips or any(bar.kind == "anchor" for bar in section.bars):
        yield Notice(
            "beyond_gec7",
            "GEC7 is for soil nail walls. Its factors are put on anchors and strips too, which it does not cover. "
            "Check them against their own manual, and set safety.own.",
        )


def doubts(analysis: Analysis) -> Iterator[Notice]:
    """Yield the warnings that the mechanisms may have missed the real failure. A bracket settles them."""
    section = analysis.section
    if analysis.governing is None:
        quantity = "analytical bearing pressure" if section.footing else "factor of safety"
        yield Notice(
            "no_mechanism_applies",
            "There is no {quantity}: none of the mechanisms applies. {advice}",
            quantity=quantity,
            advice=BRACKET_IT,
        )
    elif reason := _failed_search(analysis):
        yield Notice(
            reason.code,
            "The search for rigid blocks {blocks}. The true value may be well below that of the others. {advice}",
            blocks=str(reason),
            advice=BRACKET_IT,
        )
    elif missed := list(_what_may_be_missed(analysis)):
        yield Notice(
            "mechanisms_may_miss",
            "The true value may be well below that of these mechanisms: {missed}. {advice}",
            missed="; ".join(missed),
            advice=BRACKET_IT,
        )
    elif "blocks" in analysis.answers and (causes := list(_signs_of_unfinished_blocks(analysis))):
        yield Notice(
            "blocks_in_doubt",
            "The true value may be well below that of the rigid blocks: {causes}. {advice}",
            causes="; ".join(causes),
            advice=BRACKET_IT,
        )


def _what_may_be_missed(analysis: Analysis) -> Iterator[str]:
    section = analysis.section
    if "blocks" not in analysis.answers:
        yield from _beyond_simple_mechanisms(analysis)
    is_prandtls = analysis.governing == LOAD_EDGE and analysis.critical[0].found_as != "blocks"
    if is_prandtls and any(_is_beside_weaker_soil(section, edge) for edge in load_steps(section)):
        yield "the edge of a load is just beside a soil with less cohesion, and may push that up"
    if analysis.value and any(_ravels_down_to_a_sheet(analysis, edge) for edge in load_steps(section)):
        yield "a sheet lies just under the sand that ravels at the edge of a load, which may squeeze out above it"
    if any(leaves_steep_face_bare(section, bar) for bar in section.lines):
        yield "no facing holds the steep face between the rows, and the soil may flow out round their heads"
    if cantilever(section):
        yield "the facing may tip outwards above its rows, while the soil behind it shears throughout"
    crack = crack_place(section, analysis.critical[:1]) if section.crack else None
    if crack is not None and analysis.value and leaves_thin_slab(section, crack):
        yield "the water in the crack may topple the thin slab of soil in front of it, however strong that is in shear"


def _is_beside_weaker_soil(section: Section, edge: FloatArray) -> bool:
    cohesion, _, _ = weakest_soil_at(section, edge)
    return distance_to_weaker_soil(section, edge, cohesion) <= _JUST_BESIDE * section.size


def _ravels_down_to_a_sheet(analysis: Analysis, edge: FloatArray) -> bool:
    """The mechanisms pass round what ravels, and so must cut that sheet. The bounds have been a fifth lower."""
    sheets = shapely.MultiLineString([[bar.head, bar.tail] for bar in analysis.section.lines if bar.kind == "sheet"])
    ravelling = None if sheets.is_empty else ravelling_at(analysis.section, edge, analysis.value)
    return bool(ravelling and ravelling.is_cut_short and sheets.dwithin(shapely.Point(edge), 2 * ravelling.radius))


def _failed_search(analysis: Analysis) -> Notice | None:
    reasons = (analysis.skipped.get(name) for name in ("blocks", LOAD_EDGE))
    return next((each for each in reasons if isinstance(each, Notice) and each.code in DOUBTS), None)


def _signs_of_unfinished_blocks(analysis: Analysis) -> Iterator[str]:
    answer = analysis.answers["blocks"]
    if answer.unconfirmed and answer.unconfirmed < _WORSE * analysis.value:
        yield f"a form of them that promised {100 * (1 - answer.unconfirmed / analysis.value):.0f} % less did not close"
    if analysis.governing != "blocks":
        return
    found = answer.at_failure
    most = _MANY_BLOCKS if analysis.section.footing or analysis.section.lines else _MANY_IN_PLAIN_GROUND
    if (count := found.values["block_count"]) > most:
        yield f"it takes {count} of them, so the ground bends or flows more than it slides"
    if analysis.section.footing and found.limit == "reach":
        yield "they reach as far as the search goes"
    if analysis.section.footing and _rows_cut(analysis.section, found) >= _MANY_GRIDS:
        yield "they cut several grids, where the real soil also shears and slides between them"
    elif analysis.section.footing and any(line["material"] == "sheet" for line in found.values["lines"]):
        yield "they slide on a grid, beside which the real soil also shears"
    elif _sheets_pulled_out(analysis.section, found) >= _MANY_TAILS:
        yield "they pull out several sheets, between whose tails the real soil also shears and slides"


def _sheets_pulled_out(section: Section, found: CriticalMechanism) -> int:
    limits = found.values.get("row_limits", ())
    return sum(bool(bar.interface) and limit == "pull-out" for bar, limit in zip(section.bars, limits, strict=False))


def _rows_cut(section: Section, found: CriticalMechanism) -> int:
    """Return how many rows the slip lines cross, whether or not they stretch them."""
    slips = shapely.MultiLineString([line.points for line in found.slip_lines])
    return sum(slips.intersects(shapely.LineString([bar.head, bar.tail])) for bar in section.bars)


def _beyond_simple_mechanisms(analysis: Analysis) -> Iterator[str]:
    section = analysis.section
    layered = not all(layer.is_like(section.layers[0]) for layer in section.layers)
    if section.footing is not None:
        heavy = any(layer.soil.friction_angle and layer.soil.unit_weight for layer in section.layers)
        if heavy and analysis.governing != "characteristics":
            yield "in ground with weight and friction, the part due to weight can be twice the true one"
        if layered:
            yield "they cannot punch through one layer into another"
        if any(family.inclination % 90 for family in section.strips):
            yield "with inclined strips another mechanism may give less"
        return
    is_block = section.bars or not all(map(section.fills, section.strips))
    if is_block and section.face and section.firm_level < section.face.toe[1]:
        yield "the reinforced block stands on soil, and may fail in bearing under its toe"
    if layered:
        yield "one turning block cannot follow a thin weak layer"


def _nails(analysis: Analysis) -> Iterator[Notice]:
    yield from (note for each in analysis.answers.values() if (note := each.at_failure.values.get("density_note")))
    if analysis.density_multiple == math.inf:
        yield (
            Notice(
                "nails_too_short",
                "Nails too short: a mechanism ({mechanism}) fails without pulling on any nail, so no density or "
                "bond can hold it. Lengthen the nails, or add rows where it passes.",
                mechanism=method_label(str(analysis.density_governing)),
            )
        )
    elif analysis.bond_multiple == math.inf:
        yield Notice(
            "no_bond_is_enough",
            "No bond is enough: the bars or their heads give way first. Strengthen them, or set the nails closer.",
        )


def _outcome(analysis: Analysis, governing: str) -> Iterator[Notice]:
    factor, state = analysis.value, analysis.answers[governing].at_failure
    if factor == math.inf:
        yield Notice(
            "nothing_fails",
            "There is no factor of safety: no mechanism fails with the strength divided by {greatest_factor:g}.",
            greatest_factor=GREATEST_FACTOR,
        )
    elif not factor:
        yield Notice(
            "cannot_stand",
            "The slope cannot stand: it fails even with {least_factor:g} times its strength.",
            least_factor=1 / LEAST_FACTOR,
        )
    elif governing == ENDLESS_SLOPE:
        yield (
            Notice(
                "endless_backslope_governs",
                "The backslope governs, because it has no end: a slide deep enough gains nothing from cohesion. If "
                "the real one ends, give slope.surface.",
            )
        )
    elif state.limit in _CUT_SHORT:
        yield Notice(
            "search_cut_short",
            "The governing slip sits on a limit of the search: it {cut_short}.{advice}",
            cut_short=_CUT_SHORT[state.limit],
            advice=_how_to_reach(analysis.section) if state.limit == "reach" else "",
        )
    elif not analysis.surface_slides and "lower_end" in state.values:
        length, (x, y) = math.dist(state.values["lower_end"], state.values["upper_end"]), state.values["upper_end"]
        if length < _LOCAL * analysis.section.size or governing == LOAD_EDGE:
            yield (
                Notice(
                    "local_slip",
                    "The governing slip is local: {length} long, at {place}. {deeper} for the stability of the whole.",
                    deeper=_deeper(analysis.section),
                    length=Measure(length, "m", ".2g"),
                    place=Place((x, y), figures=".6g"),
                )
            )


def _deeper(section: Section) -> str:
    return "Raise minimum_depth" if section.minimum_depth else "Give minimum_depth"


def _how_to_reach(section: Section) -> str:
    """Return the advice for a slip that is cut short. It names only what the case has left open."""
    cures = ["slope.firm_depth"] if section.firm_level == -math.inf else []
    if section.surface is not None and not needs_endless_backslope(section):
        cures.append("a surface that shows where the slope ends")
    return f" Give {', or '.join(cures)}." if cures else f" {BRACKET_IT}"


def _crack_at_a_load(analysis: Analysis) -> Iterator[Notice]:
    """The crack is where the governing slip has it. At the edge of a load, another might do more harm."""
    section = analysis.section
    if section.footing or analysis.methods[CRACK_WEDGES].reason_to_skip(section):
        return
    found = [(answer.value, x) for x in load_edges(section) if (answer := wedges_at(section, float(x)))]
    if found and min(found)[0] < _WORSE * analysis.value:
        yield Notice(
            "crack_at_a_load_is_worse",
            "If the ground cracks at the edge of the load at x = {x}, that edge sinks at a factor of safety of "
            "{factor:.3g}. The answer is for a crack where the governing slip has it. {deeper} if a "
            "failure of the edge alone does not matter.",
            deeper=_deeper(section),
            x=Measure(float(min(found)[1]), "m"),
            factor=min(found)[0],
        )


def stability_notes(analyses: Sequence[Analysis]) -> Iterator[Notice]:
    """Yield what the method chapter says of how the mechanisms fared."""
    worst = analyses[0]
    if worst.surface_slides:
        yield (
            Notice(
                "surface_slide",
                "A thin skin slides, as on an infinite slope: without cohesion, the shallower the slip the lower "
                "its factor of safety. The deep slip is given beside it.",
            )
        )
    if worst.answers and any(bar.kind == "nail" for bar in worst.section.bars) and not worst.density_multiple:
        yield Notice(
            "no_nails_needed",
            "These mechanisms need no nails, so there is no ratio of available to required nail force.",
        )
    for name in dict.fromkeys(filter(None, (worst.governing, worst.density_governing))):
        answer = worst.answers[name]
        states = [answer.at_failure, *([answer.at_required_density] if answer.at_required_density else [])]
        for limit in sorted({str(state.limit) for state in states} & set(_SHAPE_LIMITS)):
            yield Notice(
                "shape_at_limit",
                "The critical {mechanism} sits on a limit of the search: {shape_limits}.",
                mechanism=method_label(name),
                shape_limits=_SHAPE_LIMITS[limit],
            )
        if any(state.values.get("inner_force", 0.0) < 0 for state in states):
            yield Notice(
                "blocks_pull_apart",
                "The {mechanism} pull on each other. A crack between them would lower the safety.",
                mechanism=method_label(name),
            )
