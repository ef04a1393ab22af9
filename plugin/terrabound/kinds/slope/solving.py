"""The analytical answer for a slope."""

from collections.abc import Iterator, Sequence

from terrabound.kinds.advice import spacing_warnings, strip_spacings
from terrabound.kinds.slope.case import SlopeCase
from terrabound.kinds.slope.section import section_of
from terrabound.kinds.stability.results import finite_or_none, mechanisms_of, nail_results
from terrabound.kinds.stability.warnings import stability_warnings
from terrabound.result import Finding, SectionResult, readable
from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.ground.builders.nail_layout import available_density
from terrabound_mechanisms.ground.layers import layering_warnings
from terrabound_mechanisms.methods.analysis import Analysis, analyse
from terrabound_mechanisms.safety.factors import combinations


def solve_slope(case: SlopeCase) -> SectionResult:
    """Return the least factor of safety of the mechanisms and, with nails, the most that any needs of them."""
    section = section_of(case)
    sets = combinations(case.safety, seismic=bool(section.seismic or section.seismic_vertical))
    analyses = [analyse(section, factors, case.slope.mechanisms) for factors in sets]
    worst_first = tuple(sorted(analyses, key=lambda each: each.value))
    worst = worst_first[0]
    results = _results(case, worst_first, analyses)
    result = SectionResult(
        case=case,
        results=results,
        headline=tuple(_headline(case, worst, results)),
        mechanisms=mechanisms_of(worst, results.get("available_density")),
        skipped=worst.skipped,
        warnings=(*stability_warnings(worst_first), *_input_warnings(case, worst)),
        analyses=worst_first,
    )
    if case.sheets is None:
        return result
    from terrabound.kinds.slope.sheets import with_displacement_method

    return with_displacement_method(case, section, result)


def _input_warnings(case: SlopeCase, analysis: Analysis) -> Iterator[str]:
    if case.slope.mechanisms is not None and analysis.answers:
        yield f"Only {', '.join(analysis.answers)} searched, as slope.mechanisms asks. Another may be more critical."
    yield from analysis.section.notes
    yield from spacing_warnings(strip_spacings(case.strips), analysis.section.size, "the height")
    yield from layering_warnings(case.soil)


def _results(case: SlopeCase, worst_first: Sequence[Analysis], in_order: Sequence[Analysis]) -> Document:
    worst, face = worst_first[0], worst_first[0].section.main_face
    results: Document = {
        "factor_of_safety": finite_or_none(worst.value),
        "governing": worst.governing,
        "reduce": case.safety.reduce,
    }
    if worst.deep is not None:
        results |= {"deep_factor_of_safety": finite_or_none(worst.deep.value), "deep_governing": worst.deep.governing}
        results["deep_minimum_depth"] = worst.deep.section.minimum_depth
    if case.nails is not None:
        results |= nail_results(worst_first, available_density(worst.section, face, case.nails))
        ratio = results["nail_force_ratio"]
        results["required_spacing"] = ratio * case.nails.horizontal_spacing if ratio else None
    if worst.factors.name != "none":
        results["combination"] = worst.factors.name
        results["design_met"] = worst.value >= 1 if worst.answers else None
        results["combinations"] = {each.factors.name: finite_or_none(each.value) for each in in_order}
    return results | {"toe": face.toe.tolist(), "crest": face.crest.tolist()}


def _headline(case: SlopeCase, analysis: Analysis, results: Document) -> Iterator[Finding]:
    rigorous = analysis.governing is None or analysis.methods[analysis.governing].rigorous
    upper, lower = ("upper bound", "lower bound") if rigorous else ("estimate", "estimate")
    reinforced = bool(analysis.section.families or analysis.section.bars)
    divided = "c, tan φ and the reinforcement" if case.safety.reduce == "all" and reinforced else "c and tan φ"
    factored = "combination" in results

    def finding(key: str, label: str, standing: str = "", unit: str = "") -> Finding:
        return Finding(key, label, results[key], unit, "" if results[key] is None else standing)

    label = "Factor of safety, design values" if factored else "Factor of safety"
    yield finding("factor_of_safety", label, f"{upper}: divides {divided}")
    yield finding("governing", "Mechanism")
    if "deep_factor_of_safety" in results:
        depth = readable(results["deep_minimum_depth"])
        yield finding("deep_factor_of_safety", f"Factor of safety, slips {depth} m deep or more", upper)
    if factored:
        yield finding("combination", "Partial factors")
    if case.nails is not None:
        yield finding("nail_force_ratio", "Nail force, available / required", upper)
        yield finding("required_density", "Required nail density", lower)
        yield finding("available_density", "Available nail density", "exact")
        yield finding("required_bond", "Required design bond" if factored else "Required bond", lower, "kN/m")
        if results["density_governing"] not in (None, results["governing"]):
            yield finding("density_governing", "Mechanism for the density")
