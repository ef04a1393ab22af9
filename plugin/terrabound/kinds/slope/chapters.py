"""The slope's part of the report."""

from collections.abc import Iterator

import numpy as np

from terrabound.cases.method_names import capitalised
from terrabound.kinds.slope.case import SlopeCase
from terrabound.kinds.slope.section import section_of
from terrabound.report.parts import Chapter, Table
from terrabound.report.strength import strength_chapters
from terrabound.result import Result, SectionResult
from terrabound_mechanisms.ground.builders.nail_layout import mean_bond
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.safety.factors import combinations

_METHOD = (
    "Rigid bodies slide on planes or turn on log-spirals, after Gässler (1988). Each mechanism is searched for its "
    "most critical shape, by the balance of the rates of work. With associated flow each gives an upper bound on the "
    "factor of safety: the slope is no safer, and may be less safe."
)
_CIRCLE = "Krey's friction circle is an estimate and no bound, so it is listed beside the others and does not govern."
_DIVIDES = {
    "soil": "The factor of safety divides the cohesion and tan φ. Any reinforcement keeps its full resistance.",
    "all": "The factor of safety divides the cohesion, tan φ and the resistance of any reinforcement.",
}
_NAILS = (
    "A nail pulls with the least of its bond behind the slip line, the strength of its bar, and the strength of its "
    "head plus the bond in front. The nail density is μ = T / (γ a b). The required density is the one at which the "
    "mechanism has the required factor of safety, or else 1; available over required is Gässler's η."
)


def slope_chapters(case: SlopeCase, result: Result) -> list[Chapter]:
    """Return the design values, the strength of any strips, and the method."""
    analysis = SectionResult.of(result).analyses[0]
    method = [_METHOD, *[_CIRCLE] * ("circle" in result.mechanisms), _DIVIDES[case.safety.reduce]]
    method += [_NAILS] * (case.nails is not None)
    strips = [
        table.model_copy(update={"strength": family.strength, "capacity": None})
        for table, family in zip([x for x in case.strips if not x.has_grip], analysis.section.strips, strict=True)
    ]
    return [
        *([_values_chapter(case)] if case.safety.is_factored or case.safety.variation else []),
        *strength_chapters([layer.soil for layer in analysis.section.layers], strips),
        Chapter("Method", method, "method"),
    ]


def _values_chapter(case: SlopeCase) -> Chapter:
    sections = {"Characteristic": (characteristic := section_of(case))}
    parts: list[str | Table] = []
    if case.safety.variation:
        means = case.model_copy(update={"safety": case.safety.model_copy(update={"variation": None})})
        sections = {"Mean": section_of(means)} | sections
        fractile = 100 * (case.safety.scatter.fractile or 0.0)
        parts.append(f"A characteristic value is the {fractile:g} % fractile of a lognormal law about the given mean.")
    if case.safety.is_factored:
        has_earthquake = bool(characteristic.seismic or characteristic.seismic_vertical)
        sets = combinations(case.safety, has_earthquake, characteristic)
        sections |= {f"Design, {factors.name}": factors.applied_to(characteristic) for factors in sets}
    columns = [dict(_quantities(section)) for section in sections.values()]
    rows = [(label, *(column[label] for column in columns)) for label in columns[0]]
    return Chapter("Characteristic and design values", [*parts, Table("", ("Quantity", *sections), rows, mixed=True)])


def _quantities(section: Section) -> Iterator[tuple[str, float]]:
    for name, soil in ((layer.name, layer.soil) for layer in section.layers):
        yield f"{name}: unit weight (kN/m³)", soil.unit_weight
        yield f"{name}: friction angle (°)", soil.friction_angle
        yield f"{name}: cohesion (kPa)", soil.cohesion
    for load in section.loads:
        yield f"{capitalised(load.name)}: greatest pressure (kPa)", load.pressure
    for strips in section.strips:
        yield f"{strips.name}: strength (kPa)", strips.strength
    if not section.bars:
        return
    bar = section.bars[0]
    nails, unit = bar.kind == "nail", "kN/m" if bar.kind == "sheet" else "kN"
    if nails:
        yield "Nails: mean bond (kN/m)", mean_bond(section)
    elif bar.kind == "sheet":
        yield f"{capitalised(bar.name)}: greatest bond (kPa)", float(bar.bond.values.max())
    for label, strength in (("strength", bar.strength), ("head strength", bar.head_strength)):
        if np.isfinite(strength):
            yield f"{capitalised(bar.name)}: {label} ({unit})", strength * bar.spacing
