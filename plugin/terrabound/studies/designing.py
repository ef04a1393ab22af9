"""Solving for an input."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from terrabound.cases.case import Case
from terrabound.jobs.loading import changed
from terrabound.jobs.solving import solve
from terrabound.result import Finding, Result, SectionResult
from terrabound.studies.crossing import Crossing, MarginSearch
from terrabound.studies.obstacles import obstacle
from terrabound.studies.outcomes import Catalogue, Outcome, Study
from terrabound.studies.plans import read_together
from terrabound.studies.targets import Target, read_target, split_target
from terrabound.studies.uncertainty import reliability_outcome
from terrabound.studies.variables import Variable, number_variable
from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.errors import AnalysisError, InputError
from terrabound_mechanisms.notices import Notice, phrase

_VERDICT = re.compile(r"verdict(\.status)?(\s*==?\s*['\"]?pass['\"]?)?", re.IGNORECASE)
_BY_MECHANISMS = re.compile(
    r"(factor_of_safety|bearing_pressure|collapse_load|(load|force|upper)_ratio|required_(density|bond|spacing)"
    r"|row_utilisation|reliability\.\w+)$"
)
_UNPROVED = "rests_on_mechanisms"
_FIRST_AIM = 1.02  # the mechanisms over what is required: room for the bracket to close above it
_PROOFS = 5
_FIGURES = 3
_TOLERANCE = 1e-7
_COSTLY_TOLERANCE = 1e-3  # for bounds and reliability, which take seconds and are themselves no finer
_FURTHER = (0.02, 0.05, 0.1, 0.25)  # past the answer, where the target should go on being met


@dataclass(frozen=True, eq=False)
class Design:
    """The `value` of the input `key` that meets `target`, rounded to the safe side, and the `result` that it gives.

    `achieved` is the target's result at `value`. The target is just met at `unrounded`.
    """

    key: str
    value: float
    unit: str
    unrounded: float
    target: str
    achieved: float
    result: Result
    headline: tuple[Finding, ...]
    warnings: tuple[Notice, ...]

    @property
    def case(self) -> Case:
        """The case with the value found."""
        return self.result.case

    def document(self) -> Document:
        """Return the `result.json` of the case with the value found, with the entry `design` added."""
        names = ("key", "value", "unit", "unrounded", "target", "achieved")
        found = {name: getattr(self, name) for name in names}
        return replace(self.result, warnings=self.warnings).document() | {"design": found}


def design(
    case: Case,
    find: str,
    target: str,
    *,
    between: Sequence[float | str] | None = None,
    step: float | str | None = None,
    bounds: bool = True,
) -> Design:
    """Return the value of the input `find` at which a result just meets `target`, such as `"factor_of_safety=1.3"`.

    The search starts from the value in `case` and keeps within `between`, if given. The answer is rounded to three
    figures or to a multiple of `step`, on the side where the target is met, and is checked by solving again. The target
    `"verdict=pass"` asks for a value at which the bounds prove the case's `[safety]` table to be met. Any
    other target that the mechanisms give is bracketed at the value found, unless `bounds` is false. Raises
    `AnalysisError`, which says what stands in the way, if there is no solution.
    """
    if _VERDICT.fullmatch(target.strip()):
        return _design_to_pass(case, find, between, step)
    sought = number_variable(case, find)
    low, high = _range(sought, between)
    increment = _increment(sought, step)
    start = _start(sought, low, high)
    study = Study.giving(case, split_target(target, "--target")[:1], reliability_outcome)
    # An input that the case leaves out may bring results with it.
    known = study if sought.value is not None else replace(study, case=changed(case, {sought.key: sought.write(start)}))
    goal = read_target(target, Catalogue.of(known), "--target")
    outcomes: dict[float, Outcome] = {}

    def margin(value: float) -> float | None:
        outcomes[value] = study.outcome({sought.key: sought.write(value)})
        return goal.margin(outcomes[value])

    search = MarginSearch(margin, low, high, whole=sought.kind is int)
    if (wide := search.bracket(start)) is None:
        raise AnalysisError(
            f"{_no_solution(search, sought, goal, outcomes)} {_in_the_way(search, sought, case)}".strip()
        )
    costly = study.bounds or study.reliability is not None
    crossing = search.narrowed(wide, _COSTLY_TOLERANCE if costly else _TOLERANCE)
    value = _rounded(search, crossing, sought, increment, abs(wide.safe - wide.unsafe))
    for share in () if costly else _FURTHER:
        search.at(value + crossing.direction * share * abs(value))
    achieved = outcomes[value].number(goal.name)
    assert achieved is not None  # the rounded value is safe
    result = solve(changed(case, {sought.key: sought.write(value)}))
    standing = Catalogue({}, result.headline, "").finding(goal.name).standing
    side = "at least" if crossing.direction > 0 else "at most"
    headline = (
        Finding("design.value", f"{sought.name}, {side}", f"{value:.12g}", sought.unit, "rounded to the safe side"),
        Finding("design.unrounded", "Before rounding", crossing.safe, sought.unit),
        replace(goal.finding, value=achieved, standing=standing),
    )
    jump = () if costly or sought.kind is int else _jump(search, crossing, wide, sought, goal)
    doubts = (*goal.warnings, *jump, *_relapse(search, value, crossing, sought), *outcomes[value].warnings)
    found = Design(sought.name, value, sought.unit, crossing.safe, goal.text, achieved, result, headline, doubts)
    is_unproved = _BY_MECHANISMS.search(goal.name) and not standing.startswith("exact") and not study.bounds
    return _with_bracket(found, bounds) if is_unproved and isinstance(result, SectionResult) else found


def _with_bracket(found: Design, is_wanted: bool) -> Design:
    """Return a design that rests on mechanisms alone with a warning that says so, and with its bracket."""
    from terrabound.jobs.bracketing import bounds

    result, what = found.result, "This value is not proved."
    if is_wanted:
        try:
            result, what = bounds(result), "The bracket says what is proved at this value."
        except AnalysisError as error:
            what = f"This value is not proved, since the bounds failed: {error}"
    warning = Notice(
        _UNPROVED,
        "The search rests on mechanisms alone, which err on the unsafe side. {what} To design on the lower bound, "
        "use --target verdict=pass.",
        what=what,
    )
    proved = [line for line in result.headline if line.key in ("bounds", "verdict") and result.bounds]
    own = [text for text in found.warnings if text not in found.result.warnings]
    return replace(
        found, result=result, headline=(*found.headline, *proved), warnings=(warning, *own, *result.warnings)
    )


def _design_to_pass(case: Case, find: str, between: Sequence[float | str] | None, step: float | str | None) -> Design:
    """The bounds are too slow to search with. So aim the mechanisms a little high, and higher until they pass."""
    from terrabound.jobs.bracketing import bounds

    if (given := solve(case)).verdict is None:
        raise InputError.at("safety.required", "is missing, so there is no verdict to aim at. Give it, or factors")
    # The rules of a code need no margin, so a wall starts from the least value that meets them.
    wall = given.wall if isinstance(given, SectionResult) else None
    if wall and wall.skipped:
        raise AnalysisError(f"No solution: this wall cannot pass. Not checked: {', '.join(wall.skipped).lower()}.")
    target = "wall.least_ratio>=1" if wall else f"verdict.upper_ratio>={_FIRST_AIM}"
    for _ in range(_PROOFS):
        found = design(case, find, target, between=between, step=step, bounds=False)
        result = bounds(found.result)
        verdict = result.verdict
        assert verdict is not None
        proved = verdict.ratio("lower")
        if verdict.status == "pass" and proved is not None:
            headline = (found.headline[0], *result.headline[:2])
            own = [text for text in found.warnings if text.code != _UNPROVED]
            warnings = (*(text for text in own if text not in found.result.warnings), *result.warnings)
            changes = {"target": "verdict = pass", "achieved": proved, "result": result, "headline": headline}
            return replace(found, **changes, warnings=warnings)  # type: ignore[arg-type]
        known = proved or verdict.ratio("upper") or 1.0
        name = "factor_of_safety" if wall else "verdict.upper_ratio"
        reached = (result.factor_of_safety or 1.0) if wall else found.achieved
        target = f"{name}>={reached * _FIRST_AIM / min(max(known, 0.5), 1 / _FIRST_AIM):.6f}"
        margin = reached / verdict.checks[0].required if wall else reached
        tried, outcome = f"{found.key} = {found.value:g} {found.unit}".strip(), f"{verdict.status}: {verdict.reason}"
    raise AnalysisError(
        f"No solution: at {tried} the mechanisms give {margin:.3g} times what is required, but the verdict is "
        f"{outcome}. Run that case, and see in its overlay how the ground fails."
    )


def _in_the_way(search: MarginSearch, sought: Variable, case: Case) -> str:
    missed = [(margin, value) for value, margin in search.defined() if margin < 0]
    if not missed or len(missed) < len(search.defined()):
        return ""
    return obstacle(solve(changed(case, {sought.key: sought.write(max(missed)[1])})))


def _range(sought: Variable, between: Sequence[float | str] | None) -> tuple[float, float]:
    if between is None:
        return sought.low, sought.high
    if isinstance(between, str) or len(between) != 2:
        raise InputError.at("--between", "needs two values, such as 0.5:3", between)
    first, second = sorted(read_together(sought, between))
    if not max(first, sought.low) < min(second, sought.high):
        problem = f"leaves no room: {sought.name} can be from {sought.low:g} to {sought.text(sought.high)}"
        raise InputError.at("--between", problem, list(between))
    return max(first, sought.low), min(second, sought.high)


def _increment(sought: Variable, step: float | str | None) -> float | None:
    if step is None:
        return 1 if sought.kind is int else None
    increment = replace(sought, name="--step").read(step)
    if increment <= 0 or not isinstance(increment, sought.kind):
        raise InputError.at("--step", "must be above 0, and whole for a count", step)
    return float(f"{increment:.12g}")


def _start(sought: Variable, low: float, high: float) -> float:
    for value in (sought.value, 1, (low + high) / 2, low + 1, high - 1):
        if isinstance(value, float | int) and math.isfinite(value) and low <= value <= high:
            return round(value) if sought.kind is int else float(value)
    raise AssertionError("one of the values lies in any range")


def _rounded(search: MarginSearch, crossing: Crossing, sought: Variable, step: float | None, span: float) -> float:
    size = max(abs(crossing.safe), 1e-9 * span)
    # Where the safe values are few, three figures may step over them all.
    steps = [step] if step else [float(f"1e{math.floor(math.log10(size)) + 1 - n}") for n in range(_FIGURES, 10)]
    for increment in steps:
        if (value := search.rounded(crossing, increment)) is not None:
            return round(value) if sought.kind is int else value
    if step is None:
        return crossing.safe
    raise AnalysisError(
        f"No solution in steps of {sought.text(step)}: the target is met at {sought.name} = "
        f"{sought.text(crossing.safe)}, but at no multiple near it. Take a smaller --step."
    )


def _jump(search: MarginSearch, crossing: Crossing, wide: Crossing, sought: Variable, goal: Target) -> Iterator[Notice]:
    met, missed = search.at(crossing.safe) or 0.0, search.at(crossing.unsafe)
    where = phrase("{key} = {value}", key=sought.name, value=sought.measure(crossing.safe))
    scale = abs(goal.value) or abs(search.at(wide.unsafe) or 0.0)
    if missed is None:
        template = "Just past {where} there is no {name}, so the answer is the last value that has one."
        yield Notice("result_ends", template, where=where, name=goal.name)
    elif met - missed > 1e-3 * scale:
        template = "{name} jumps from {before} to {after} at {where}, so it never equals the target."
        before, after = goal.with_margin(missed), goal.with_margin(met)
        yield Notice("result_jumps", template, name=goal.name, before=before, after=after, where=where)


def _relapse(search: MarginSearch, value: float, crossing: Crossing, sought: Variable) -> Iterator[Notice]:
    missed = [tried for tried, margin in search.defined() if margin < 0 and (tried - value) * crossing.direction > 0]
    if missed:
        yield Notice(
            "target_missed_again",
            "A {change} {key} is not always safer: the target is missed again at {value}.",
            change="larger" if crossing.direction > 0 else "smaller",
            key=sought.name,
            value=sought.measure(min(missed, key=lambda tried: abs(tried - value))),
        )


def _no_solution(search: MarginSearch, sought: Variable, goal: Target, outcomes: dict[float, Outcome]) -> str:
    found = search.defined()
    if not found:
        first = next(iter(outcomes.values()))
        reason = first.error or " ".join(first.warnings)
        return f"No solution: no value of {sought.name} that was tried gives {goal.name}. {reason}".strip()
    span = f"{sought.name} from {found[0][0]:.6g} to {sought.text(found[-1][0])}"
    best, margin = min(found, key=lambda pair: abs(pair[1]))
    reached = goal.with_margin(margin)
    if len({margin for _, margin in found}) == 1 < len(found):
        return f"No solution: {goal.name} is {reached} at every {span}. It does not depend on this input."
    verdict = "is met at every value tried of" if margin >= 0 else "is not reached with"
    blank = min((value for value in outcomes if search.known[value] is None), key=lambda v: abs(v - best), default=None)
    beyond = ""
    if blank is not None:
        reason = outcomes[blank].error or " ".join(outcomes[blank].warnings)
        beyond = f" At {sought.text(blank)} there is no result. {reason}"
    return f"No solution: {goal} {verdict} {span}. The nearest is {reached}, at {sought.text(best)}.{beyond}".strip()
