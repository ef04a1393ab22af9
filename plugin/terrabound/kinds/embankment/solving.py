"""The analytical answer for a staged embankment."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from terrabound.kinds.embankment.case import EmbankmentCase
from terrabound.kinds.embankment.results import ground_results, state_results
from terrabound.kinds.embankment.states import OTHER_FACE, State, Works
from terrabound.kinds.embankment.warnings import embankment_notes, embankment_warnings
from terrabound.kinds.stability.results import mechanisms_of
from terrabound.kinds.stability.solving import stability_headline, stability_results
from terrabound.kinds.stability.warnings import stability_notes, stability_warnings
from terrabound.result import Finding, SectionResult, readable
from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.ground.section import Section

_STAGE_KEYS = ("factor_of_safety", "governing", "deep_factor_of_safety", "combination")
_AS_ASSUMED = "That the ground drains and gains strength as estimated: measure it before each lift"
_MOST_STAGE_LINES = 8  # in the headline


@dataclass(frozen=True, eq=False)
class SolvedState:
    """One state of the works, its section with characteristic values, and the answer for that section alone."""

    state: State
    section: Section
    result: SectionResult

    @property
    def factor(self) -> float:
        """The least factor of safety of the mechanisms; infinite if none fails."""
        return self.result.analyses[0].value

    @property
    def severity(self) -> tuple[float, float]:
        """Least for the worst state. A slide of the surface is the same in all, and then the deep slips decide."""
        deep = self.result.analyses[0].deep
        return round(self.factor, 3 if deep else 12), deep.value if deep else self.factor


@dataclass(frozen=True, eq=False, kw_only=True)
class EmbankmentResult(SectionResult):
    """The answer for the stage that is `shown`, which is the worst unless the case picks one, beside all the others."""

    works: Works = field(repr=False)
    solved: tuple[SolvedState, ...] = field(repr=False)
    shown: int

    def stage_results(self) -> list[Document]:
        """Return `results["stages"]`, with the bracket and the verdict of each stage that has them."""
        bracketed = {each.state: each.bounds for each in (self, *self.stages)}
        statuses = {check.name: check.status for check in self.verdict.checks} if self.verdict else {}
        listed = [dict(stage) for stage in self.results["stages"]]
        for stage in listed:
            if found := bracketed.get(stage["name"]):
                stage["bounds"] = {"quantity": found.quantity, "lower": found.lower, "upper": found.upper}
            if stage["name"] in statuses:
                stage["verdict"] = statuses[stage["name"]]
        return listed

    def document(self) -> Document:
        """Return the contents of `result.json`."""
        return SectionResult.document(replace(self, results=self.results | {"stages": self.stage_results()}))


def solve_embankment(case: EmbankmentCase) -> EmbankmentResult:
    """Return the factor of safety at the end of each stage, with the strength and the settlement by then."""
    works = Works(case)
    solved = tuple(solve_state(works, state) for state in works.states)
    worst = min(range(len(solved)), key=lambda index: solved[index].severity)
    shown = worst if case.embankment.stage is None else case.embankment.stage - 1
    main = solved[shown].result
    stages = [
        state_results(works, each.state, each.section)
        | {key: each.result.results[key] for key in _STAGE_KEYS if key in each.result.results}
        for each in solved
    ]
    results = main.results | {"stage": shown + 1, "critical_stage": worst + 1, "stages": stages}
    results |= {"strength_gain": stages[shown]["strength_gain"]} | ground_results(works)
    others = [each.result for index, each in enumerate(solved) if index != shown]
    checks_all = case.embankment.bracket == "all"
    return EmbankmentResult(
        case=case,
        results=results,
        headline=(*main.headline, *_headline(case, solved, results)),
        mechanisms=main.mechanisms,
        skipped=main.skipped,
        warnings=(*main.warnings, *embankment_warnings(works, [each.result for each in solved], results)),
        notes=(*main.notes, *embankment_notes(works)),
        analyses=main.analyses,
        stages=tuple(others) if checks_all else (),
        characteristic=main.characteristic,
        state=main.state,
        also_checked=(f"The state at the end of: {_names([main, *others * checks_all])}",),
        also_not_checked=(*[f"The other states: {_names(others)}"] * bool(others and not checks_all), _AS_ASSUMED),
        works=works,
        solved=solved,
        shown=shown,
    )


def solve_state(works: Works, state: State) -> SolvedState:
    """Return the answer for one state, under the state's name as the title of its case."""
    section = works.section(state)
    analyses = works.analyses(section)
    worst_first = tuple(sorted(analyses, key=lambda each: each.value))
    worst, face = worst_first[0], section.main_face
    results = stability_results(analyses) | {"toe": face.toe.tolist(), "crest": face.crest.tolist()}
    result = SectionResult(
        case=works.case.model_copy(update={"title": state.name}),
        results=results,
        headline=tuple(stability_headline(worst, results)),
        mechanisms=mechanisms_of(worst, None),
        skipped={**worst.skipped, OTHER_FACE: "is the mirror image of the others, as the section is symmetric"},
        warnings=(*stability_warnings(worst_first), *section.notes),
        notes=tuple(stability_notes(worst_first)),
        analyses=worst_first,
        characteristic=works.as_built(state),
        state=state.name,
    )
    return SolvedState(state, section, result)


def _headline(case: EmbankmentCase, solved: Sequence[SolvedState], results: Document) -> Iterator[Finding]:
    stages, label = results["stages"], "Worst stage" if case.embankment.stage is None else "Stage, as asked for"
    yield Finding("stage", label, stages[results["stage"] - 1]["name"])
    for index, stage in enumerate(stages if len(stages) <= _MOST_STAGE_LINES else ()):
        factor = stage["factor_of_safety"]
        standing = "" if factor is None else solved[index].result.headline[0].standing.partition(":")[0]
        yield Finding(f"stages.{index}.factor_of_safety", _described(stage), factor, "", standing)
    if not any(soil.strength_gain for soil in case.soil):
        yield Finding("strength_gain", "Gain in undrained strength", None)
    else:
        yield Finding("strength_gain", "Mean gain in strength on the axis", results["strength_gain"], "kPa", "estimate")
    for key, text, unit in (
        ("final_settlement", "Final settlement of the axis", "m"),
        ("residual_settlement", "Settlement still to come", "m"),
        ("time_to_90_percent", "Time to 90 %", "days"),
    ):
        if results[key] is not None:
            yield Finding(key, text, results[key], unit, "estimate")


def _names(states: Sequence[SectionResult]) -> str:
    return ", ".join(each.state for each in states)


def _described(stage: Document) -> str:
    traffic = " with traffic" if stage["traffic"] else ""
    return f"{stage['name']}: {readable(stage['height'])} m{traffic} on day {readable(stage['end'])}"
