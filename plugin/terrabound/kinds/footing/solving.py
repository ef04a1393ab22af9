"""The analytical answer for a footing."""

import math
from collections.abc import Iterator

from terrabound.cases.method_names import method_label
from terrabound.kinds.advice import spacing_warnings, strip_spacings
from terrabound.kinds.footing.case import FootingCase
from terrabound.kinds.pore_fields import pore_field_of
from terrabound.kinds.stability.results import finite_or_none
from terrabound.kinds.stability.warnings import doubts
from terrabound.result import Finding, SectionResult
from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.ground.builders.footing import footing_section, with_footing_strips, with_grids
from terrabound_mechanisms.ground.layers import layering_warnings
from terrabound_mechanisms.kinematics.mechanism import Mechanism
from terrabound_mechanisms.methods.analysis import Analysis, analyse
from terrabound_mechanisms.methods.footing.stress_field import lower_bound
from terrabound_mechanisms.safety.footings import footing_factors, required_pressure


def solve_footing(case: FootingCase) -> SectionResult:
    """Return the least bearing pressure of the mechanisms, and the stress field's lower bound where there is one."""
    bare = footing_section(case.footing, case.soil, case.water, pore_field_of(case.water))
    section = with_footing_strips(bare, case.footing, case.strips)
    factors = footing_factors(case.safety)
    analysis = analyse(with_grids(section, case.footing, case.sheets) if case.sheets else section, factors)
    pressure, lower = analysis.value if analysis.answers else None, lower_bound(analysis.section)
    exact = lower is not None and pressure is not None and math.isclose(lower, pressure, rel_tol=1e-7)
    results = {
        "bearing_pressure": pressure,
        "collapse_load": pressure and pressure * case.footing.width,
        "governing": analysis.governing,
        "lower_bound": lower,
        "exact": exact,
    }
    if analysis.section.families or analysis.section.bars:
        unreinforced = finite_or_none(analyse(bare, factors).value)
        results["unreinforced_bearing_pressure"] = unreinforced
        results["gain"] = pressure / unreinforced if pressure is not None and unreinforced else None
    spacings = spacing_warnings(strip_spacings(case.strips), case.footing.width, "the footing's width")
    results |= _safety_results(case, pressure)
    return SectionResult(
        case=case,
        results=results,
        headline=tuple(_headline(results, analysis)),
        mechanisms={name: _mechanism(name, analysis) for name in analysis.answers},
        skipped=analysis.skipped,
        warnings=(*bare.notes, *spacings, *(() if exact else doubts(analysis)), *layering_warnings(case.soil)),
        analyses=(analysis,),
        stages=tuple(map(solve_footing, _other_combinations(case))),
    )


def _other_combinations(case: FootingCase) -> Iterator[FootingCase]:
    """The two combinations of DA1 have different loads to reach. The second is the result, and the first is checked."""
    if case.safety is not None and case.safety.factors == "DA1":
        safety = case.safety.model_copy(update={"factors": "DA1-1"})
        bounds = case.bounds.model_copy(update={"gap": 1.0})  # it has only to be decided
        yield case.model_copy(update={"title": "Combination DA1-1", "safety": safety, "bounds": bounds})


def _safety_results(case: FootingCase, pressure: float | None) -> Document:
    if case.safety is None:
        return {}
    applied, required = case.safety.pressure(case.footing.width), required_pressure(case.safety, case.footing.width)
    results: Document = {
        "applied_pressure": applied,
        "required_pressure": required,
        "load_ratio": None if pressure is None else pressure / applied,
    }
    if case.safety.factors != "none":
        results["combination"] = footing_factors(case.safety).name
        results["design_met"] = None if pressure is None else pressure >= required
    return results


def _headline(results: Document, analysis: Analysis) -> Iterator[Finding]:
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
        yield Finding("combination", "Partial factors", results["combination"])


def _mechanism(name: str, analysis: Analysis) -> Mechanism:
    answer = analysis.answers[name]
    found, rigorous = answer.at_failure, analysis.methods[name].rigorous
    return Mechanism(name, {"bearing_pressure": answer.value, **found.values}, rigorous, found.slip_lines, found.blocks)
