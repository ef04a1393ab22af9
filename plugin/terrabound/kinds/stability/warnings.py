"""What an engineer must know before trusting the answer for a slope."""

import math
from collections.abc import Iterator, Sequence

import shapely

from terrabound.kinds.advice import BRACKET_IT
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.methods.analysis import Analysis
from terrabound_mechanisms.methods.answer import CriticalMechanism
from terrabound_mechanisms.methods.rigid_bodies.critical_search import GREATEST_FACTOR, LEAST_FACTOR

_LIMITS = {
    "reach": "the slip line ends as far from the face as the search goes, and a larger one may be worse. Give "
    "slope.firm_depth, or a surface that shows where the slope ends",
    "support": "the slip line ends where the drawing does. If the real ground goes on, draw it wider",
    "pole": "the pole is level with the upper end of the slip line, which may curl no further",
    "opening": "a slip line is as curved as the search allows",
}
_AWAY_FROM_THE_TOE = ("deep_spiral", "face_spiral", "back_spiral")
_SHALLOW = 0.01  # the mean thickness of a skin, over its length
_LOCAL = 0.1  # the length of a local slip, over the height


def stability_warnings(analyses: Sequence[Analysis]) -> Iterator[str]:
    """Yield the warnings on the analyses of one section under each combination of factors, the worst first."""
    worst = analyses[0]
    if worst.governing is None:
        yield f"There is no factor of safety: none of the mechanisms applies. {BRACKET_IT}"
        return
    if any(bar.kind == "nail" for bar in worst.section.bars):
        yield from _nails(max(analyses, key=lambda each: (each.density_multiple, each.bond_multiple)))
    yield from _outcome(worst, worst.answers[worst.governing].at_failure)
    yield from _limits(worst)
    yield from _scope(worst.section)


def _nails(analysis: Analysis) -> Iterator[str]:
    if analysis.density_multiple == math.inf:
        yield (
            f"Nails too short: the {analysis.density_governing} mechanism fails without pulling on any nail, so no "
            "density or bond can hold it. Lengthen the nails, or add rows where it passes."
        )
    elif analysis.bond_multiple == math.inf:
        yield "No bond is enough: the bars or their heads give way first. Strengthen them, or set the nails closer."
    elif not analysis.density_multiple:
        yield "These mechanisms need no nails, so there is no ratio of available to required nail force."


def _outcome(analysis: Analysis, state: CriticalMechanism) -> Iterator[str]:
    factor, height = analysis.value, analysis.section.size
    if factor == math.inf:
        yield f"There is no factor of safety: no mechanism fails with the strength divided by {GREATEST_FACTOR:g}."
        return
    if not factor:
        yield f"The slope cannot stand: it fails even with {1 / LEAST_FACTOR:g} times its strength."
        return
    if "lower_end" not in state.values:
        return
    length = math.dist(state.values["lower_end"], state.values["upper_end"])
    area = sum(shapely.Polygon(block.outline).area for block in state.blocks if len(block.outline) > 2)
    if area < _SHALLOW * length**2:
        yield (
            "A thin skin slides, as on an infinite slope: without cohesion, the shallower the slip the lower its "
            "factor of safety. Deeper slips have a higher one."
        )
    elif length < _LOCAL * height:
        x, y = state.values["upper_end"]
        yield f"The governing slip is local: {length:.2g} m long, at [{x:.6g}, {y:.6g}]. See the others for the whole."
    if analysis.factors.name != "none" and factor < 1:
        yield f"The design is not met: with the factors {analysis.factors.name} the factor of safety is below 1."


def _limits(analysis: Analysis) -> Iterator[str]:
    on_limit: dict[str, list[str]] = {}
    for name, answer in analysis.answers.items():
        states = [answer.at_failure] * (0 < answer.value < math.inf)
        if answer.at_required_density and 0 < (answer.density_multiple or 0.0) < math.inf:
            states.append(answer.at_required_density)
        limits = {state.limit for state in states if state.limit in _LIMITS and state.found_as == name}
        # A spiral that is kept from the toe curls up in trying to reach it, which says nothing unless it governs.
        if name in _AWAY_FROM_THE_TOE and name not in (analysis.governing, analysis.density_governing):
            limits -= {"pole", "support"}
        for limit in sorted(map(str, limits)):
            on_limit.setdefault(limit, []).append(name)
    for limit, names in on_limit.items():
        yield f"The optimum of {', '.join(names)} sits on a limit of the search: {_LIMITS[limit]}."
    for name in sorted({"two_wedge", "two_spiral"} & {str(analysis.governing), str(analysis.density_governing)}):
        answer = analysis.answers[name]
        states = [answer.at_failure, *([answer.at_required_density] if answer.at_required_density else [])]
        if any(state.values.get("inner_force", 0.0) < 0 for state in states):
            yield f"The two bodies of {name} pull on each other. No crack is modelled; one would lower the safety."


def _scope(section: Section) -> Iterator[str]:
    is_block = section.bars or not all(map(section.fills, section.strips))
    if is_block and section.face and section.firm_level < section.face.toe[1]:
        yield (
            "The reinforced block stands on soil, and may fail in bearing under its toe, which no rigid-body "
            f"mechanism describes. The true factor of safety may be well below this one. {BRACKET_IT}"
        )
    if not all(layer.is_like(section.layers[0]) for layer in section.layers):
        yield f"One turning block cannot follow a thin weak layer. With one, the slope is less safe. {BRACKET_IT}"
