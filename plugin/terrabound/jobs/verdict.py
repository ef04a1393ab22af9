"""The verdict on a section, and its one headline."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from terrabound.jobs.unaided import counted
from terrabound.kinds import kind_named
from terrabound.kinds.base import SectionKind
from terrabound.kinds.stability.doubts import DOUBTS
from terrabound.kinds.stability.scope import checked, not_checked
from terrabound.kinds.stability.wall_verdict import code_checks, code_reason
from terrabound.number_text import readable, span_text
from terrabound.result import Check, Finding, Result, SectionResult, Verdict, governing_check
from terrabound_mechanisms.ground.builders.column_layout import treated_layers
from terrabound_mechanisms.methods.rigid_bodies.endless_slope import ENDLESS_SLOPE
from terrabound_mechanisms.notices import Notice
from terrabound_meshes.bounds.outcome import Bounds

SomeResult = TypeVar("SomeResult", bound=Result)

# The lines of the mechanisms that a bracket on each quantity makes obsolete.
_SUPERSEDED = {
    "factor_of_safety": {"factor_of_safety", "nail_force_ratio", "required_density", "required_bond"},
    "bearing_pressure": {"bearing_pressure", "collapse_load", "lower_bound", "load_ratio"},
    "required_density": {"nail_force_ratio", "required_density", "required_bond"},
}
_NAIL_LINES = {"available_density", "density_governing"}  # they mean nothing without the required density


def with_verdict(result: SomeResult) -> SomeResult:
    """Return a section's result with its verdict, if one is asked for, and with the bracket leading its headline.

    It may be called again, once there are bounds. A result that has no plane section is returned as it is.
    """
    if not isinstance(result, SectionResult):
        return result
    bounds = result.bounds and _capped(result.bounds, result)
    return _settled(replace(result, bounds=bounds))  # type: ignore[return-value]


def _settled(result: SectionResult) -> SectionResult:
    verdict, results = _verdict(result), dict(result.results)
    kept, superseded = ([_doubted(line, result.doubt) for line in lines] for lines in _one_headline(result))
    if verdict is not None:
        kept = [_bracketed_stages(line, verdict) if line.key == "stage_factor_of_safety" else line for line in kept]
        kept.insert(0, Finding("verdict", "Verdict", verdict.status.upper(), "", verdict.reason))
        if verdict.status != "undecided" and "design_met" in results:
            results["design_met"] = verdict.status == "pass"
    return replace(
        result,
        results=results,
        verdict=verdict,
        headline=tuple(kept),
        superseded=tuple(superseded),
        warnings=tuple(dict.fromkeys(_open_warnings(result))),
    )


def _doubted(line: Finding, doubt: str) -> Finding:
    is_proved = line.standing.startswith(("upper bound", "lower bound", "bracket", "exact"))
    return replace(line, standing=f"estimate: {doubt}") if doubt and is_proved else line


def _bracketed_stages(line: Finding, verdict: Verdict) -> Finding:
    """Return the line on the worst stage with the bounds on all stages, once each has a lower one."""
    lowers = [check.lower for check in verdict.checks[1:] if check.lower is not None]
    if not lowers or len(lowers) < len(verdict.checks) - 1:
        return line
    span = min(lowers), min((check.upper for check in verdict.checks[1:] if check.upper is not None), default=None)
    label, standing = f"Worst of {len(lowers)} stages of excavation", "bracket: narrowed only until decided"
    return Finding(line.key, label, span_text(*span), "", standing, span)


def _capped(bounds: Bounds, result: SectionResult) -> Bounds:
    """Return the bracket with the slide of an endless backslope, which is larger than any mesh."""
    endless = [each.answers[ENDLESS_SLOPE].value for each in result.analyses if ENDLESS_SLOPE in each.answers]
    cap = min(endless, default=math.inf)
    if bounds.quantity != "factor_of_safety" or cap >= (math.inf if bounds.upper is None else bounds.upper):
        return bounds
    lower = bounds.lower if bounds.lower is not None and bounds.lower <= cap else None
    return replace(bounds, lower=lower, upper=cap, kinematic_source=ENDLESS_SLOPE)


def _open_warnings(result: SectionResult) -> list[Notice]:
    """Return the warnings without the doubts about the mechanisms, once there is a bracket to settle them."""
    bounds = result.bounds
    if bounds is None or bounds.lower is None or bounds.upper is None:
        return list(result.warnings)
    return [warning for warning in result.warnings if warning.code not in DOUBTS]


def _verdict(result: SectionResult) -> Verdict | None:
    whole = "Bearing capacity" if _is_footing(result) else "The finished works" if result.stages else "Stability"
    whole = result.state or whole
    states = [(whole, result), *((stage.case.title or "", stage) for stage in result.stages)]
    checks = tuple(check for name, state in states for check in _check(name, state))
    if not checks:
        return _of_estimates_alone(result) if result.estimates else None
    worst = governing_check(checks)
    reason = _reason(worst, bracketed=_counts(dict(states)[worst.name]))
    if result.stages and worst.name != whole:
        reason += f" ({worst.name[0].lower()}{worst.name[1:]})"
    if worst.status == "fail" and any(x.are_separate for _, x in treated_layers(result.analyses[0].section)):
        reason += ", with the columns taken as trenches"
    reason = "; ".join([reason, *(check.estimate for check in result.estimates)])
    checks += result.estimates
    checks += tuple(code_checks(result, checks[0]))
    reason = code_reason(checks, worst, reason)
    return Verdict(
        checks,
        reason,
        (*checked(result), *result.also_checked, *(check.name for check in result.estimates)),
        (*not_checked(result), *result.also_not_checked),
    )


def _of_estimates_alone(result: SectionResult) -> Verdict:
    reason = "; ".join([*(check.estimate for check in result.estimates), "no factor of safety is required"])
    left_out = ("Collapse of the ground: safety.required is not given", *not_checked(result), *result.also_not_checked)
    return Verdict(result.estimates, reason, tuple(check.name for check in result.estimates), left_out)


def _is_footing(result: SectionResult) -> bool:
    return result.analyses[0].section.footing is not None


def _counts(result: SectionResult) -> bool:
    """Say whether there is a bracket on the quantity that is required."""
    return result.bounds is not None and result.bounds.quantity in ("factor_of_safety", "bearing_pressure")


def _check(name: str, result: SectionResult) -> Iterator[Check]:
    """Yield the best rigorous bounds on one state of the ground, if anything is required of it."""
    kind = kind_named(result.case.kind)
    required = kind.required(result.case) if isinstance(kind, SectionKind) else None
    # A footing is judged against a pressure, which a table of factors alone does not give.
    if required is None or (_is_footing(result) and "required_pressure" not in result.results):
        return
    if result.doubt:
        cure = f"another section. In this one {result.doubt}, so it gives an estimate"
        yield Check(name, required, None, None, "kPa" if _is_footing(result) else "", rests_on=cure)
        return
    uppers = [
        answer.value
        for analysis in result.analyses
        for method, answer in analysis.answers.items()
        if analysis.methods[method].rigorous and math.isfinite(answer.value)
    ]
    lowers = [] if result.results.get("lower_bound") is None else [result.results["lower_bound"]]
    if result.bounds is not None and _counts(result):
        lower, upper = _proved(result.bounds)
        lowers += [] if lower is None else [lower]
        uppers += [] if upper is None else [upper]
    upper = min(uppers, default=None)
    # A stress field above a rigorous mechanism is of other ground than the mechanism, and proves nothing.
    lowers = [lower for lower in lowers if upper is None or lower <= upper * (1 + 1e-6)]
    lower, rests_on = counted(result, max(lowers, default=None), required)
    yield Check(name, required, lower, upper, "kPa" if _is_footing(result) else "", rests_on=rests_on)


def _proved(bounds: Bounds) -> tuple[float | None, float | None]:
    """Return the sides of a bracket that hold for the whole ground, and not only for the part that was meshed."""
    if bounds.outcome == "collapse_under_weight":
        return None, 0.0
    return None if bounds.outcome == "edge_of_domain" else bounds.lower, bounds.upper


def _reason(check: Check, bracketed: bool) -> str:
    required = f"{readable(check.required)} {check.unit}".strip()
    if check.status == "pass":
        return f"the lower bound reaches the required {required}"
    if check.status == "fail":
        return f"an upper bound is below the required {required}"
    if check.rests_on:
        return f"the required {required} is proved only with {check.rests_on}"
    if not bracketed:
        return f"no mechanism is below the required {required}; only the bounds can prove a pass"
    if check.lower is None:
        return f"no lower bound was proved to set against the required {required}"
    return f"the required {required} lies inside the bracket"


def _one_headline(result: SectionResult) -> tuple[list[Finding], list[Finding]]:
    """Return the lines that stay, with any bracket first, and those that it supersedes."""
    lines = [line for line in result.headline if line.key != "verdict"]
    bracket, bounds = [line for line in lines if line.key == "bounds"], result.bounds
    if bounds is None or not bracket or (bounds.lower is None and bounds.upper is None):
        return lines, list(result.superseded)
    obsolete = set(_SUPERSEDED.get(bounds.quantity, ()))
    if bounds.quantity == "factor_of_safety":
        obsolete |= _NAIL_LINES
    if obsolete and bounds.quantity != "required_density" and not result.mechanism_governs:
        obsolete.add("governing")
    kept = [line for line in lines if line.key not in obsolete | {"bounds"}]
    named = [line.label for line in (*lines, *result.superseded) if line.key == bounds.quantity in obsolete]
    lead = _lead(bracket[0], named[0] if named else bracket[0].label, bounds)
    return [lead, *kept], [*result.superseded, *(line for line in lines if line.key in obsolete)]


def _lead(bracket: Finding, label: str, bounds: Bounds) -> Finding:
    """Return the line of the bracket under the `label` of the number whose place it takes."""
    span = bounds.lower, bounds.upper
    return Finding(bracket.key, label, span_text(*span), bracket.unit, bracket.standing, span)
