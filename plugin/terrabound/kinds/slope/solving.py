"""The analytical answer for a slope."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from terrabound.kinds.advice import spacing_warnings, strip_spacings
from terrabound.kinds.slope.case import SlopeCase
from terrabound.kinds.slope.section import section_of
from terrabound.kinds.slope.stages import Excavation, excavations
from terrabound.kinds.stability.results import finite_or_none, mechanisms_of, nail_results
from terrabound.kinds.stability.solving import stability_headline, stability_results
from terrabound.kinds.stability.warnings import safety_warnings, stability_notes, stability_warnings
from terrabound.result import Finding, SectionResult
from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.ground.builders.nail_layout import available_density
from terrabound_mechanisms.ground.layers import layering_warnings
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.methods.analysis import Analysis, analyse
from terrabound_mechanisms.safety.factors import combinations


def solve_slope(case: SlopeCase) -> SectionResult:
    """Return the least factor of safety of the mechanisms and, with nails, the most that any needs of them."""
    section = section_of(case)
    analyses = _analyses(case, section)
    worst_first = tuple(sorted(analyses, key=lambda each: each.value))
    worst, face = worst_first[0], section.main_face
    results = stability_results(analyses)
    if case.nails is not None:
        results |= nail_results(worst_first, available_density(worst.section, face, case.nails))
        ratio = results["nail_force_ratio"]
        results["required_spacing"] = ratio * case.nails.horizontal_spacing if ratio else None
    results |= {"toe": face.toe.tolist(), "crest": face.crest.tolist()}
    result = SectionResult(
        case=case,
        results=results,
        headline=tuple(stability_headline(worst, results)),
        mechanisms=mechanisms_of(worst, results.get("available_density")),
        skipped=worst.skipped,
        warnings=(*stability_warnings(worst_first), *_input_warnings(case, worst)),
        notes=tuple(stability_notes(worst_first)),
        characteristic=section,
        analyses=worst_first,
    )
    if dug := list(excavations(case, section)):
        result = _with_stages(result, dug)
    if case.sheets is None:
        return result
    from terrabound.kinds.slope.sheets import with_displacement_method

    return with_displacement_method(case, section, result)


def _analyses(case: SlopeCase, section: Section) -> list[Analysis]:
    sets = combinations(case.safety, seismic=bool(section.seismic or section.seismic_vertical))
    return [analyse(section, factors, case.slope.mechanisms) for factors in sets]


def _input_warnings(case: SlopeCase, analysis: Analysis) -> Iterator[str]:
    if case.slope.mechanisms is not None and analysis.answers:
        yield f"Only {', '.join(analysis.answers)} searched, as slope.mechanisms asks. Another may be more critical."
    yield from safety_warnings(case.safety)
    yield from analysis.section.notes
    yield from spacing_warnings(strip_spacings(case.strips), analysis.section.size, "the height")
    yield from layering_warnings(case.soil)


def _with_stages(result: SectionResult, dug: Sequence[Excavation]) -> SectionResult:
    stages = tuple(map(_solve_stage, dug))
    listed: list[Document] = [
        {"depth": each.depth, "next_row": each.next_row, "rows_placed": len(each.section.bars), **stage.results}
        for each, stage in zip(dug, stages, strict=True)
    ]
    place = min(range(len(stages)), key=lambda index: stages[index].analyses[0].value)
    factor, title = listed[place]["factor_of_safety"], stages[place].case.title or ""
    label = f"Worst of {len(stages)} stages, dug {dug[place].depth:.4g} m deep"
    line = Finding("stage_factor_of_safety", label, factor, "", "" if factor is None else "upper bound")
    falls = [f"The cut falls before it is finished. {title}, has a factor of safety of {factor or 0:.3g}."]
    return replace(
        result,
        results=result.results | {"stages": listed, "worst_stage": place, "stage_factor_of_safety": factor},
        headline=(*result.headline, line),
        warnings=(*result.warnings, *(falls if factor is not None and factor < 1 else ())),
        stages=stages,
    )


def _solve_stage(dug: Excavation) -> SectionResult:
    worst_first = tuple(sorted(_analyses(dug.case, dug.section), key=lambda each: each.value))
    worst = worst_first[0]
    factor = finite_or_none(worst.value)
    return SectionResult(
        case=dug.case,
        results={"factor_of_safety": factor, "governing": worst.governing},
        headline=(Finding("factor_of_safety", "Factor of safety", factor, "", "upper bound"),),
        mechanisms=mechanisms_of(worst, None),
        skipped=worst.skipped,
        analyses=worst_first,
    )
