"""The results and the headline that every bearing pressure has, on endless ground or in a drawing."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from terrabound.cases.case import SectionCase
from terrabound.cases.method_names import method_label
from terrabound.kinds.stability.doubts import doubts
from terrabound.kinds.stability.results import finite_or_none
from terrabound.kinds.stability.solving import factors_finding
from terrabound.result import Finding, SectionResult
from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.unasked_help import pull_out_warnings
from terrabound_mechanisms.methods.analysis import Analysis, analyse_footing
from terrabound_mechanisms.methods.footing.stress_field import lower_bound
from terrabound_mechanisms.safety.footings import footing_factors, required_pressure
from terrabound_mechanisms.safety.inputs import FootingSafety
from terrabound_meshes.mechanism import Mechanism

SomeCase = TypeVar("SomeCase", bound=SectionCase)


def bearing_result(
    case: SomeCase, section: Section, safety: FootingSafety | None, solve: Callable[[SomeCase], SectionResult]
) -> SectionResult:
    """Return the least bearing pressure of the mechanisms, and the stress field's lower bound where there is one.

    `safety` is the case's table of that name. `solve` answers the same case under another combination of factors.
    """
    analysis = analyse_footing(section, footing_factors(safety))
    pressure = analysis.value if analysis.answers else None
    lower = lower_bound(analysis.section)
    exact = lower is not None and pressure is not None and math.isclose(lower, pressure, rel_tol=1e-7)
    results = {
        "bearing_pressure": pressure,
        "collapse_load": pressure and pressure * section.size,
        "governing": analysis.governing,
        "lower_bound": lower,
        "exact": exact,
    }
    if section.families or section.bars:
        bare = replace(section, strips=(), groups=())
        unreinforced = finite_or_none(analyse_footing(bare, analysis.factors).value)
        results["unreinforced_bearing_pressure"] = unreinforced
        results["gain"] = pressure / unreinforced if pressure is not None and unreinforced else None
    results |= _safety_results(safety, section.size, pressure) if safety else {}
    return SectionResult(
        case=case,
        results=results,
        headline=tuple(bearing_headline(results, analysis)),
        mechanisms=bearing_mechanisms(analysis),
        skipped=analysis.skipped,
        warnings=(*pull_out_warnings(section), *(() if exact else doubts(analysis))),
        analyses=(analysis,),
        characteristic=section,
        stages=(solve(_first_combination(case)),) if safety and safety.factors == "DA1" else (),
    )


def _first_combination(case: SomeCase) -> SomeCase:
    """The two combinations of DA1 have different loads to reach. The second is the result, and the first is checked."""
    safety = dict(case)["safety"].model_copy(update={"factors": "DA1-1"})
    bounds = case.bounds.model_copy(update={"gap": 1.0})  # it has only to be decided
    return case.model_copy(update={"title": "Combination DA1-1", "safety": safety, "bounds": bounds})


def _safety_results(safety: FootingSafety, width: float, pressure: float | None) -> Document:
    applied, required = safety.pressure(width), required_pressure(safety, width)
    results: Document = {
        "applied_pressure": applied,
        "required_pressure": required,
        "load_ratio": None if pressure is None else pressure / applied,
    }
    if safety.factors != "none":
        results["combination"] = footing_factors(safety).name
        results["design_met"] = None if pressure is None else pressure >= required
    return results


def results_with_pressure(results: Document, analysis: Analysis) -> Document:
    """Return the `results` of a footing with the pressure of a better `analysis`, and with all that follows from it."""
    pressure, bare = analysis.value, results.get("unreinforced_bearing_pressure")
    new: Document = {"bearing_pressure": pressure, "collapse_load": pressure * analysis.section.size}
    new |= {"governing": analysis.governing} | ({"gain": pressure / bare} if bare else {})
    if "applied_pressure" in results:
        new["load_ratio"] = pressure / results["applied_pressure"]
    if "design_met" in results:
        new["design_met"] = pressure >= results["required_pressure"]
    return results | new


def bearing_headline(results: Document, analysis: Analysis) -> Iterator[Finding]:
    """Yield the lines for the `results` of a footing."""
    label = "Bearing pressure, design values" if "combination" in results else "Bearing pressure"
    if analysis.governing is None:
        yield Finding("bearing_pressure", label, None, "kPa")
    else:
        converged = analysis.answers[analysis.governing].at_failure.values.get("exact")
        standing = "exact" if results["exact"] else "exact: to 0.2 %" if converged else "upper bound"
        yield Finding("bearing_pressure", label, results["bearing_pressure"], "kPa", standing)
        yield Finding("collapse_load", "Collapse load", results["collapse_load"], "kN/m", standing)
        if results["lower_bound"] is not None and not results["exact"]:
            yield Finding("lower_bound", "Lower bound", results["lower_bound"], "kPa", "lower bound")
        if "load_ratio" in results:
            yield Finding("load_ratio", "Bearing over applied pressure", results["load_ratio"], "", standing)
        if results.get("gain") is not None:
            ratio = "estimate: a ratio of upper bounds"
            yield Finding("gain", "Gain over the bare ground", results["gain"], "", ratio)
        yield Finding("governing", "Mechanism", method_label(analysis.governing))
    if "applied_pressure" in results:
        yield Finding("applied_pressure", "Applied pressure", results["applied_pressure"], "kPa")
    if "combination" in results:
        yield factors_finding(analysis, results["combination"])


def bearing_mechanisms(analysis: Analysis) -> dict[str, Mechanism]:
    """Return each method's mechanism under a footing."""
    return {name: _mechanism(name, analysis) for name in analysis.answers}


def _mechanism(name: str, analysis: Analysis) -> Mechanism:
    answer = analysis.answers[name]
    found, rigorous = answer.at_failure, analysis.methods[name].rigorous
    return Mechanism(name, {"bearing_pressure": answer.value, **found.values}, rigorous, found.slip_lines, found.blocks)
