"""The analytical answer for a footing."""

import math
from collections.abc import Iterator

from terrabound.kinds.advice import BRACKET_IT, spacing_warnings, strip_spacings
from terrabound.kinds.footing.case import FootingCase
from terrabound.kinds.pore_fields import pore_field_of
from terrabound.kinds.stability.results import finite_or_none
from terrabound.result import Finding, SectionResult
from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.ground.builders.footing import footing_section, with_footing_strips, with_grids
from terrabound_mechanisms.ground.layers import layering_warnings
from terrabound_mechanisms.kinematics.mechanism import Mechanism
from terrabound_mechanisms.methods.analysis import Analysis, analyse
from terrabound_mechanisms.methods.footing.stress_field import lower_bound


def solve_footing(case: FootingCase) -> SectionResult:
    """Return the least bearing pressure of the mechanisms, and the stress field's lower bound where there is one."""
    bare = footing_section(case.footing, case.soil, case.water, pore_field_of(case.water))
    section = with_footing_strips(bare, case.footing, case.strips)
    analysis = analyse(with_grids(section, case.footing, case.sheets) if case.sheets else section)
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
        unreinforced = finite_or_none(analyse(bare).value)
        results["unreinforced_bearing_pressure"] = unreinforced
        results["gain"] = pressure / unreinforced if pressure is not None and unreinforced else None
    doubts = () if exact else _looseness(case, analysis)
    return SectionResult(
        case=case,
        results=results,
        headline=tuple(_headline(results)),
        mechanisms={name: _mechanism(name, analysis) for name in analysis.answers},
        skipped=analysis.skipped,
        warnings=(*bare.notes, *_spacing_warnings(case), *doubts, *layering_warnings(case.soil)),
        analyses=(analysis,),
    )


def _headline(results: Document) -> Iterator[Finding]:
    if results["governing"] is None:
        yield Finding("bearing_pressure", "Bearing pressure", None, "kPa")
        return
    standing = "exact" if results["exact"] else "upper bound"
    yield Finding("bearing_pressure", "Bearing pressure", results["bearing_pressure"], "kPa", standing)
    yield Finding("collapse_load", "Collapse load", results["collapse_load"], "kN/m", standing)
    if results["lower_bound"] is not None and not results["exact"]:
        yield Finding("lower_bound", "Lower bound", results["lower_bound"], "kPa", "lower bound")
    if results.get("gain") is not None:
        yield Finding("gain", "Gain over the bare ground", results["gain"], "", "estimate: a ratio of upper bounds")
    yield Finding("governing", "Mechanism", results["governing"])


def _mechanism(name: str, analysis: Analysis) -> Mechanism:
    answer = analysis.answers[name]
    found, rigorous = answer.at_failure, analysis.methods[name].rigorous
    return Mechanism(name, {"bearing_pressure": answer.value, **found.values}, rigorous, found.slip_lines, found.blocks)


def _spacing_warnings(case: FootingCase) -> Iterator[str]:
    return spacing_warnings(strip_spacings(case.strips), case.footing.width, "the footing's width")


def _looseness(case: FootingCase, analysis: Analysis) -> Iterator[str]:
    if not analysis.answers:
        yield f"There is no analytical bearing pressure: each mechanism {analysis.skipped['prandtl']}. {BRACKET_IT}"
        return
    if any(soil.friction_angle and soil.unit_weight for soil in case.soil):
        yield (
            "With weight and friction the mechanism gives a loose upper bound: the part due to weight can be twice the "
            f"true one, and more under a smooth base. {BRACKET_IT}"
        )
    if any(soil.material != case.soil[0].material for soil in case.soil):
        yield f"In layered ground these mechanisms may lie far above the true bearing pressure. {BRACKET_IT}"
    if any(strips.inclination % 90 for strips in case.strips):
        yield f"With inclined strips another mechanism may give less. {BRACKET_IT}"
