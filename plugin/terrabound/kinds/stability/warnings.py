"""What an engineer must know before trusting a factor of safety. A limit that holds for all such cases is a note."""

import math
from collections.abc import Iterator, Sequence

from terrabound.cases.method_names import method_label
from terrabound.kinds.advice import BRACKET_IT
from terrabound.kinds.stability.doubts import WORSE, doubts
from terrabound_mechanisms.ground.builders.facing_layout import facing_warnings
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.unasked_help import pull_out_warnings
from terrabound_mechanisms.methods.analysis import Analysis
from terrabound_mechanisms.methods.rigid_bodies.crack_place import load_edges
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
    if found and min(found)[0] < WORSE * analysis.value:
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
