"""Half of a section that is its own mirror image about x = 0."""

from dataclasses import replace

import shapely

from terrabound_mechanisms.ground.names import distinct
from terrabound_mechanisms.ground.section import Boundary, Section
from terrabound_mechanisms.ground.shapes import clipped_lines, polygons


def right_half(section: Section) -> Section | None:
    """Return the half at x >= 0, with rollers on the axis; None unless soil, loads and supports are symmetric.

    Collapse is a convex problem, so the mean of a best field and its mirror image is a best field too.
    """
    table = section.water.table if section.water else None
    if (
        section.seismic
        or any(family.bond is not None or family.inclination % 90 for family in section.families)
        or (table is not None and len({y for _, y in table}) > 1)
    ):
        return None
    shapes = [
        *(layer.polygon for layer in section.layers),
        *(family.zone for family in section.families),
        *(part.line for part in section.named_lines),
    ]
    if not all(shapely.equals(shape, shapely.transform(shape, lambda xy: xy * [-1, 1])) for shape in shapes):
        return None
    _, bottom, right, top = shapely.bounds(section.outline)
    half = shapely.box(0, bottom - section.size, right + section.size, top + section.size)
    axis = shapely.intersection(shapely.LineString([(0, bottom), (0, top)]), section.outline)
    layers = [
        replace(layer, polygon=shapely.MultiPolygon(polygons(shapely.intersection(layer.polygon, half))))
        for layer in section.layers
    ]
    parts = [replace(part, line=shapely.intersection(part.line, half)) for part in section.boundaries]
    name = distinct([*(part.name for part in parts), "axis"])[-1]
    return replace(
        section,
        layers=tuple(layers),
        boundaries=(*parts, Boundary(name, axis, "roller")),
        loads=tuple(replace(load, line=clipped_lines(load.line, half)) for load in section.loads),
        corners=tuple(corner for corner in section.corners if corner[0] >= 0),
    )
