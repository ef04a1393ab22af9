"""The analytical answer for the user's own geometry."""

from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from terrabound.kinds.model.case import ModelCase
from terrabound.kinds.model.section import DrawnGround, ground_of
from terrabound.kinds.stability.bearing import bearing_result
from terrabound.kinds.stability.results import mechanisms_of, nail_results
from terrabound.kinds.stability.solving import stability_headline, stability_results
from terrabound.kinds.stability.warnings import safety_warnings, stability_notes, stability_warnings
from terrabound.result import Finding, SectionResult
from terrabound_mechanisms.ground.builders.nail_layout import mean_bond
from terrabound_mechanisms.ground.layers import layering_warnings
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.methods.analysis import analyse
from terrabound_mechanisms.safety.factors import combinations


@dataclass(frozen=True, eq=False, kw_only=True)
class DrawnResult(SectionResult):
    """The answer for a drawing, with what its section was made from."""

    ground: DrawnGround = field(repr=False)


def solve_model(case: ModelCase) -> DrawnResult:
    """Return the least factor of safety of the mechanisms in a drawing, or its footing's bearing pressure."""
    ground = ground_of(case)
    if case.footing is None:
        answer = _stability(case, ground)
    else:
        answer = bearing_result(case, ground.section, case.safety.of_footing(), solve_model)
    width, height = (float(span) for span in np.ptp(shapely.get_coordinates(ground.outline.shape), axis=0))
    extent = Finding("width", "Width of the ground", width, "m"), Finding("height", "Height of the ground", height, "m")
    results = {"width": width, "height": height, "scale": ground.drawing.scale}
    drains = {"drains": ground.drainage.results()} if case.drains else {}
    answer = replace(
        answer,
        results=answer.results | results | drains,
        headline=(*answer.headline, *extent),
        warnings=(*ground.warnings, *answer.warnings, *layering_warnings(case.soil)),
        notes=(*ground.notes, *answer.notes),
    )
    return DrawnResult(**vars(answer), ground=ground)


def _stability(case: ModelCase, ground: DrawnGround) -> SectionResult:
    section = ground.section
    sets = combinations(case.safety, seismic=bool(section.seismic or section.seismic_vertical))
    analyses = [analyse(section, factors) for factors in sets]
    worst_first = tuple(sorted(analyses, key=lambda each: each.value))
    worst, results = worst_first[0], stability_results(analyses)
    if case.nails:
        results |= nail_results(worst_first, _available_density(case, ground, worst.section))
    if section.face is not None:
        results |= {"toe": section.face.toe.tolist(), "crest": section.face.crest.tolist()}
    return SectionResult(
        case=case,
        results=results,
        headline=tuple(stability_headline(worst, results)),
        mechanisms=mechanisms_of(worst, results.get("available_density")),
        skipped=worst.skipped,
        warnings=(*stability_warnings(worst_first), *safety_warnings(case.safety)),
        notes=tuple(stability_notes(worst_first)),
        characteristic=section,
        analyses=worst_first,
    )


def _available_density(case: ModelCase, ground: DrawnGround, design: Section) -> float | None:
    """Return μ = T / (γ a b) of Gässler (1988), eq. 5, with means where the rows or the soils round them differ."""
    first, bars = case.nails[0], [bar for bar in design.bars if bar.kind == "nail"]
    if not bars:
        return None
    if first.fills_a_region:
        zone = ground.regions.zone("nails", 0)
        shares = shapely.area(shapely.intersection([layer.polygon for layer in design.layers], zone))
    else:
        lines = shapely.MultiLineString([[bar.head, bar.tail] for bar in bars])
        shares = shapely.length(shapely.intersection([layer.polygon for layer in design.layers], lines))
    heights = np.unique([bar.head[1] for bar in bars])
    apart = first.vertical_spacing or (np.ptp(heights) / (len(heights) - 1) if len(heights) > 1 else design.size)
    load = np.average(design.unit_weights, weights=shares) * apart * first.horizontal_spacing
    return float(mean_bond(design) / load) if load else None
