"""The chapters that every plane section has, whatever its kind."""

from collections.abc import Iterator
from dataclasses import asdict, replace

import numpy as np

from terrabound.cases.method_names import capitalised, method_label
from terrabound.cases.unit_systems import Units
from terrabound.kinds.stability.assumptions import assumption_chapters
from terrabound.kinds.stability.diagrams import FORCES, has_polygon, mechanism_figure
from terrabound.kinds.stability.wall_chapters import wall_chapters
from terrabound.number_text import readable
from terrabound.pictures.overlay import mechanism_scene
from terrabound.pictures.page import scene_png
from terrabound.report.blocks import blocks_chapters
from terrabound.report.checks import check_chapters
from terrabound.report.ground import ground_chapters
from terrabound.report.parts import Chapter, Part, Picture, Table
from terrabound.report.slices import slices_chapters
from terrabound.result import SectionResult
from terrabound_mechanisms.ground.domain import cut_to
from terrabound_mechanisms.methods.analysis import Analysis
from terrabound_mechanisms.methods.answer import CriticalMechanism
from terrabound_mechanisms.safety.factors import EUROCODE_BOND, EUROCODE_STRENGTH, Factors

_FACTORS = {
    "friction": "Divides tan φ",
    "friction_angle": "Divides φ itself",
    "cohesion": "Divides the cohesion",
    "undrained_strength": "Divides the undrained strength",
    "weight": "Multiplies weights and permanent loads",
    "surcharge": "Multiplies variable loads",
    "bond": "Divides the bond",
    "strength": "Divides the strength of bars and sheets",
    "facing": "Divides the strength of heads",
}
_ON_REINFORCEMENT = ("bond", "strength", "facing")
_DESIGN = "The mechanisms, the mesh, the bounds and the material cards all use the design values."
_EUROCODE = "The factors on the soil and the loads are the recommended values of EN 1997-1:2004, Annex A."
_OUR_CHOICE = (
    f"That code has none for nails or sheets: {EUROCODE_BOND:g} on the bond and {EUROCODE_STRENGTH:g} on steel and "
    "sheets are Terrabound's own choice, unless the case gives others. Check them against the national annex."
)
_GEC7 = (
    "The factors are those of FHWA GEC 7 (2015), Table 5.1, on unfactored loads. Its overall factor of safety is "
    "applied to the soil's strength, so a factor of 1 on the design values is the overall 1.5, or in an "
    "earthquake 1.1, or in a stage of excavation 1.33."
)
_SEISMIC = "The earthquake is a combination of its own, with all loads at 1. The static ones are checked without it."


def section_chapters(result: SectionResult) -> list[Chapter]:
    """Return the ground, a stage that governs, the checks, what is assumed, and the factors."""
    checks = [*wall_chapters(result), *check_chapters(result), *assumption_chapters(result)]
    return [*ground_chapters(result), *_stage_chapters(result), *checks, *_factor_chapters(result)]


def working_chapters(result: SectionResult) -> list[Chapter]:
    """Return what a checker follows by hand: the work of the blocks, the forces on the bodies, and the slices."""
    forces = [Chapter(title, list(_force_parts(state))) for title, state in _shown(result.analyses[0])]
    return [replace(x, place="appendix") for x in (*blocks_chapters(result), *forces, *slices_chapters(result))]


def failure_caption(result: SectionResult) -> str:
    """Return what the overlay shows."""
    worst = result.analyses[0]
    values = f" Strengths and loads are the design values of {worst.factors.name}." * (worst.factors.name != "none")
    if result.bounds is None or result.bounds.model is None:
        shown = "The mechanism that governs" if result.governing else "The section"
        return f"{shown}, over the mesh.{values}"
    if result.mechanism_governs:
        return f"The mechanism that governs, over the shear that the bounds find on their own mesh.{values}"
    return f"The failure that the bounds find. No analytical mechanism comes as low.{values}"


def _stage_chapters(result: SectionResult) -> Iterator[Chapter]:
    if "worst_stage" in result.results:
        failing = result.verdict.governing.name if result.verdict and result.verdict.status == "fail" else None
        least = result.stages[result.results["worst_stage"]]
        stage = next((each for each in result.stages if each.case.title == failing), least)
        worst = stage.situations[0]
        scene = mechanism_scene(stage, cut_to(worst.section, worst.domain()), "")
        caption = f"{stage.case.title}: the least safe stage of excavation"
        yield Chapter("", [Picture(caption, scene_png(scene, Units.of(result.case)), wide=True)], "failure")


def _factor_chapters(result: SectionResult) -> Iterator[Chapter]:
    states = (result, *result.stages)
    sets = dict(sorted({each.factors.name: each.factors for state in states for each in state.analyses}.items()))
    if "none" in sets:
        return
    section, name = result.analyses[0].section, next(iter(sets))
    reinforced = bool(section.bars or section.families)
    parts: list[Part] = [_DESIGN]
    if name.startswith("DA"):
        parts.append(f"{_EUROCODE} {_OUR_CHOICE}" if reinforced else _EUROCODE)
    parts += [_GEC7] * name.startswith("GEC7") + ["The factors are those of Gässler (1988)."] * ("gaessler" in name)
    parts += [_SEISMIC] * any("seismic" in each for each in sets)
    columns = [_factor_values(factors) for factors in sets.values()]
    rows = [
        (label, *(column[key] for column in columns))
        for key, label in _FACTORS.items()
        if (reinforced or key not in _ON_REINFORCEMENT) and any(column[key] != 1 for column in columns)
    ]
    yield Chapter("Partial factors", [*parts, *([Table("", ("Factor", *sets), rows)] if rows else [])])


def _factor_values(factors: Factors) -> dict[str, float]:
    return asdict(factors) | {"facing": factors.facing or factors.strength}


def _shown(analysis: Analysis) -> Iterator[tuple[str, CriticalMechanism]]:
    """Yield the governing mechanism at failure and, for nails, the neediest one and the paper's own two wedges."""
    if analysis.governing is not None and has_polygon(state := analysis.answers[analysis.governing].at_failure):
        label = capitalised(method_label(analysis.governing))
        yield f"{label}: forces with the strength divided by {readable(analysis.value)}", state
    for name in dict.fromkeys([analysis.density_governing or "two_wedge", "two_wedge"]):
        needing = analysis.answers[name].at_required_density if name in analysis.answers else None
        if needing is not None and has_polygon(needing) and needing.found_as == name:
            yield f"{capitalised(method_label(name))}: forces with just the nails that are required", needing


def _force_parts(state: CriticalMechanism) -> Iterator[Part]:
    caption = "The blocks, their velocities when the lower end O moves at 1, and the closed polygon of the forces"
    yield Picture(caption, mechanism_figure(state))
    forces = [
        (block.name.capitalize(), FORCES[force.name][0], *force.vector.tolist(), float(np.linalg.norm(force.vector)))
        for block in state.blocks
        for force in block.forces
    ]
    yield Table("", ("Body", "Force", "Along x (kN/m)", "Along y (kN/m)", "Size (kN/m)"), forces)
