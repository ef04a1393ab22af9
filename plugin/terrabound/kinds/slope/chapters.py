"""The slope's part of the report."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from terrabound.kinds.slope.case import SlopeCase
from terrabound.kinds.slope.diagrams import FORCES, mechanism_figure
from terrabound.kinds.slope.section import section_of
from terrabound.report.parts import Chapter, Picture, Table
from terrabound.report.strength import strength_chapters
from terrabound.result import Result, SectionResult, readable
from terrabound_mechanisms.ground.builders.nail_layout import mean_bond
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.strips import Strips
from terrabound_mechanisms.methods.analysis import Analysis
from terrabound_mechanisms.methods.answer import CriticalMechanism
from terrabound_mechanisms.safety.factors import combinations

_METHOD = (
    "Rigid bodies slide on planes or turn on log-spirals, after Gässler (1988). Each mechanism is searched for its "
    "most critical shape, by the balance of the rates of work. With associated flow each gives an upper bound on the "
    "factor of safety: the slope is no safer, and may be less safe. The circle uses Krey's friction circle instead. "
    "It is an estimate and no bound, so it is listed beside the others and does not govern."
)
_DIVIDES = {
    "soil": "The factor of safety divides the cohesion and tan φ. Any reinforcement keeps its full resistance.",
    "all": "The factor of safety divides the cohesion, tan φ and the resistance of any reinforcement.",
}
_NAILS = (
    "A nail pulls with the least of its bond behind the slip line, the strength of its bar, and the strength of its "
    "head plus the bond in front. The nail density is μ = T / (γ a b). The required density is the one at which the "
    "mechanism is in equilibrium with the soil's strength undivided; available over required is Gässler's η."
)
_DESIGN = (
    "The mechanisms, the mesh, the bounds and the material cards all use the design values. The design is met when "
    "the factor of safety on them is at least 1."
)

Part = str | Table | Picture


def slope_chapters(case: SlopeCase, result: Result) -> list[Chapter]:
    """Return the method, the mechanisms, the forces in those that govern, and the design values."""
    analysis = SectionResult.of(result).analyses[0]
    method = [_METHOD, _DIVIDES[case.safety.reduce], *[_NAILS] * (case.nails is not None)]
    chapters = [Chapter("Method", [*method, _mechanisms(case, result)])]
    for title, state in _shown(analysis):
        chapters.append(Chapter(title, list(_state_parts(analysis.section, state))))
    if analysis.factors.name != "none" or case.safety.variation:
        chapters.append(Chapter("Characteristic and design values", list(_safety_parts(case, analysis))))
    strips = [
        Strips(**table.model_dump(exclude_none=True) | {"strength": family.strength, "capacity": None})
        for table, family in zip(case.strips, analysis.section.strips, strict=True)
    ]
    return chapters + strength_chapters([layer.soil for layer in analysis.section.layers], strips)


def _mechanisms(case: SlopeCase, result: Result) -> Table:
    columns = {"factor_of_safety": "Factor of safety"}
    if case.nails is not None:
        columns |= {
            "required_density": "Required density",
            "required_bond": "Required bond (kN/m)",
            "nail_force_ratio": "Available / required",
        }
    rows = [
        (
            name,
            *(mechanism.values.get(key) for key in columns),
            "rigorous bound" if mechanism.rigorous else "estimate",
            f"collapses to {simpler}" if (simpler := mechanism.values["collapses_to"]) else "",
        )
        for name, mechanism in result.mechanisms.items()
    ]
    return Table("Mechanisms", ("Mechanism", *columns.values(), "Type of result", "At failure"), rows)


def _shown(analysis: Analysis) -> Iterator[tuple[str, CriticalMechanism]]:
    """Yield the governing mechanism at failure and, for nails, the neediest one and the paper's own two wedges."""
    if analysis.governing is not None:
        answer = analysis.answers[analysis.governing]
        if _has_polygon(answer.at_failure):
            factor = readable(answer.value)
            yield f"Forces in {analysis.governing}, with the strength divided by {factor}", answer.at_failure
    for name in dict.fromkeys([analysis.density_governing or "two_wedge", "two_wedge"]):
        state = analysis.answers[name].at_required_density if name in analysis.answers else None
        if state is not None and _has_polygon(state) and state.found_as == name:
            yield f"Forces in {name}, at the density that it requires", state


def _has_polygon(state: CriticalMechanism) -> bool:
    """Say whether a mechanism is of one or two rigid bodies, with the forces on each."""
    shape = (len(state.blocks), len(state.slip_lines))
    return shape in ((1, 1), (2, 3)) and all(
        block.forces and all(force.name in FORCES for force in block.forces) for block in state.blocks
    )


def _state_parts(section: Section, state: CriticalMechanism) -> Iterator[Part]:
    caption = "The blocks, their velocities when the lower end O moves at 1, and the closed polygon of the forces"
    yield Picture(caption, mechanism_figure(state))
    forces = [
        (block.name, FORCES[force.name][0], *force.vector.tolist(), float(np.linalg.norm(force.vector)))
        for block in state.blocks
        for force in block.forces
    ]
    yield Table("Forces on the blocks", ("Block", "Force", "Along x (kN/m)", "Along y (kN/m)", "Size (kN/m)"), forces)
    if "row_forces" in state.values:
        columns = zip(
            section.bars, *(state.values[f"row_{key}"] for key in ("lengths_behind", "forces", "limits")), strict=True
        )
        nails = section.bars[0].kind == "nail"
        rows = [
            (
                float(bar.head[1] - section.main_face.toe[1]),
                bar.length,
                behind,
                force,
                *[force * bar.spacing] * nails,
                limit,
            )
            for bar, behind, force, limit in columns
        ]
        header = (
            "Height (m)",
            "Length (m)",
            "Behind the slip (m)",
            "Force (kN/m)",
            *["One nail (kN)"] * nails,
            "Limit",
        )
        smeared = ". The nails are smeared; these rows stand for them" if section.nails_are_smeared else ""
        yield Table(f"Force in each row at the slip line{smeared}", header, rows)


def _safety_parts(case: SlopeCase, analysis: Analysis) -> Iterator[Part]:
    yield _DESIGN
    sets = combinations(case.safety, seismic=case.seismic is not None)
    characteristic = section_of(case)
    given = section_of(case.model_copy(update={"safety": case.safety.model_copy(update={"variation": None})}))
    sections = [given, characteristic, *(factors.applied_to(characteristic) for factors in sets)]
    columns = [dict(_quantities(section)) for section in sections]
    header = ("Quantity", "Given", "Characteristic", *(f"Design, {factors.name}" for factors in sets))
    yield Table("Values", header, [(label, *(column[label] for column in columns)) for label in columns[0]])
    labels = {"friction": "tan φ", "friction_angle": "φ itself"}
    factors = [
        (labels.get(key, key.replace("_", " ")), *(asdict(each)[key] for each in sets))
        for key in asdict(analysis.factors)
        if key != "name"
    ]
    yield Table("Partial factors", ("On", *(each.name for each in sets)), factors)


def _quantities(section: Section) -> Iterator[tuple[str, float]]:
    for name, soil in ((layer.name, layer.soil) for layer in section.layers):
        yield f"{name}: unit weight (kN/m³)", soil.unit_weight
        yield f"{name}: friction angle (°)", soil.friction_angle
        yield f"{name}: cohesion (kPa)", soil.cohesion
    for index, load in enumerate(section.loads):
        yield f"surcharge.{index} (kPa)", load.pressure
    for index, strips in enumerate(section.strips):
        yield f"strips.{index}: strength (kPa)", strips.strength
    if not section.bars:
        return
    bar = section.bars[0]
    nails, unit = bar.kind == "nail", "kN" if bar.kind == "nail" else "kN/m"
    if nails:
        yield "nails: mean bond (kN/m)", mean_bond(section)
    else:
        yield f"{bar.name}: greatest bond (kPa)", float(bar.bond.values.max())
    for label, strength in (("strength", bar.strength), ("head strength", bar.head_strength)):
        if np.isfinite(strength):
            yield f"{bar.name}: {label} ({unit})", strength * bar.spacing
