"""The analytical answer for the user's own geometry."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import shapely

from terrabound.kinds.model.case import ModelCase
from terrabound.kinds.model.section import DrawnGround, ground_of
from terrabound.kinds.stability.results import finite_or_none, mechanisms_of, nail_results
from terrabound.kinds.stability.warnings import stability_warnings
from terrabound.result import Finding, SectionResult
from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.ground.layers import layering_warnings
from terrabound_mechanisms.methods.analysis import analyse


@dataclass(frozen=True, eq=False, kw_only=True)
class DrawnResult(SectionResult):
    """The answer for a drawing, with what its section was made from."""

    ground: DrawnGround = field(repr=False)


def solve_model(case: ModelCase) -> DrawnResult:
    """Return the section of a case, and the least factor of safety of the mechanisms that apply to it."""
    ground = ground_of(case)
    analysis = analyse(ground.section)
    width, height = (float(span) for span in np.ptp(shapely.get_coordinates(ground.outline.shape), axis=0))
    density = _available_density(case, ground) if case.nails else None
    results = {
        "factor_of_safety": finite_or_none(analysis.value),
        "governing": analysis.governing,
        "reduce": case.safety.reduce,
        "width": width,
        "height": height,
        "scale": ground.scale,
        **(nail_results([analysis], density) if case.nails else {}),
        **({"drains": ground.drainage.results()} if case.drains else {}),
    }
    return DrawnResult(
        case=case,
        results=results,
        headline=tuple(_headline(results)),
        mechanisms=mechanisms_of(analysis, density),
        skipped=analysis.skipped,
        warnings=(*ground.warnings, *stability_warnings([analysis]), *layering_warnings(case.soil)),
        analyses=(analysis,),
        ground=ground,
    )


def _available_density(case: ModelCase, ground: DrawnGround) -> float | None:
    """Return μ = T / (γ a b) of Gässler (1988), eq. 5, for the first nails, with the mean weight of their zone."""
    nails, zone, section = case.nails[0], ground.regions.zone("nails", 0), ground.section
    areas = shapely.area(shapely.intersection([layer.polygon for layer in section.layers], zone))
    load = section.unit_weights @ areas / shapely.area(zone) * nails.vertical_spacing * nails.horizontal_spacing
    return float(nails.bond / load) if load else None


def _headline(results: Document) -> Iterator[Finding]:
    divides = "soil and reinforcement" if results["reduce"] == "all" else "c and tan φ"
    standing = f"upper bound: divides {divides}" if results["governing"] else ""
    yield Finding("factor_of_safety", "Factor of safety", results["factor_of_safety"], "", standing)
    if results.get("nail_force_ratio") is not None:
        yield Finding(
            "nail_force_ratio", "Nail force, available / required", results["nail_force_ratio"], "", "upper bound"
        )
    if results["governing"]:
        yield Finding("governing", "Mechanism", results["governing"])
    yield Finding("width", "Width of the ground", results["width"], "m")
    yield Finding("height", "Height of the ground", results["height"], "m")
