"""The part of the report for the user's own geometry."""

import shapely

from terrabound.kinds.model.case import ModelCase
from terrabound.kinds.model.solving import DrawnResult
from terrabound.report.parts import Chapter, Table
from terrabound.report.strength import strength_chapters
from terrabound.result import Result
from terrabound_mechanisms.ground.homogenisation import viewed
from terrabound_meshes.drawings.drains import EQUIVALENTS

_READ = (
    "The ground is taken as it was drawn, in plane strain. Its supports are real: nothing moves at a fixed boundary, "
    "and a boundary without a support is free. Check these areas and lengths against the drawing."
)
_METHOD = (
    "The mechanisms were searched inside the drawing and clear of its supports. A rigorous one gives an upper bound: "
    "the true value is no higher, and may be lower."
)
_SUPPORTS = {"rough_footing": "rough footing", "smooth_footing": "smooth footing"}
_DRAINS = (
    "Each permeability stands for the drains in an FE model. Its error is the largest difference from the unit cell "
    "in the degree of consolidation of one level layer as thick as the drained zone. The strength is not changed."
)


def model_chapters(case: ModelCase, result: Result) -> list[Chapter]:
    """Return the geometry as it was read, the method, the drains and the homogenised strength."""
    ground = DrawnResult.of(result).ground
    section = ground.section
    regions = [(layer.name, float(shapely.area(layer.polygon))) for layer in section.layers]
    regions += [
        (f"{family.name} (reinforced)", float(shapely.area(family.zone)))
        for family in viewed(section, "smeared").families
    ]
    curves = [(b.name, _SUPPORTS.get(b.support, b.support), shapely.length(b.line)) for b in section.boundaries]
    tables = [
        Table("Regions", ("Region", "Area (m²)"), regions),
        Table("Boundaries", ("Curve", "Support", "Length (m)"), curves),
    ]
    if ground.drawing.layers:
        tables.append(Table("Layers of the drawing", ("Layer", "Read as"), ground.drawing.layers))
    chapters = [Chapter("Geometry", [_READ, *tables], place="ground")]
    if result.mechanisms:
        chapters.append(Chapter("Method", [_METHOD], "method"))
    if case.drains:
        keys = ("name", "smear_factor", *EQUIVALENTS)
        header = ("Region", "Smear factor", "Equivalent kv (m/day)", "Error", "Plane-strain kh (m/day)", "Error")
        drains = [[card[key] for key in keys] for card in result.results["drains"]]
        chapters.append(Chapter("Drains", [_DRAINS, Table("Equivalent permeabilities", header, drains)]))
    if case.strips:
        zone = ground.regions.zone("strips", 0)
        soil = max(section.layers, key=lambda layer: shapely.intersection(layer.polygon, zone).area).soil
        together = [
            s for i, s in enumerate(case.strips) if shapely.intersection(ground.regions.zone("strips", i), zone).area
        ]
        chapters += strength_chapters([soil], together)
    return chapters
