"""From a case and its geometry to a section."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from terrabound.kinds.advice import spacing_warnings, strip_spacings
from terrabound.kinds.model.case import ModelCase
from terrabound.kinds.model.drains import Drainage, drainage_of
from terrabound.kinds.model.groups import Drawing, read_surfaces
from terrabound.kinds.model.loads import facing, named_boundaries, placed_loads, support_faults
from terrabound.kinds.model.nails import as_one_density, nailing_of
from terrabound.kinds.model.outline import Outline, at_the_ends
from terrabound.kinds.model.refusals import DrawingError, PlacedFault, place, with_picture
from terrabound.kinds.model.regions import Regions, regions_of
from terrabound.kinds.model.water import water_of
from terrabound.pictures.faces import Sketch
from terrabound_mechanisms.errors import Fault, InputError, refuse
from terrabound_mechanisms.ground.names import distinct
from terrabound_mechanisms.ground.reinforcement import Family
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.shapes import edges, polygons

_USUAL_EXTENT = (0.2, 2000.0)  # m
_NARROW = 100  # tolerances: a gap that is narrower than this was hardly meant


@dataclass(frozen=True, eq=False)
class DrawnGround:
    """The section of a case, what it was made from, and what looks amiss in it."""

    section: Section
    scale: float
    regions: Regions
    outline: Outline
    drainage: Drainage
    warnings: tuple[str, ...]


def ground_of(case: ModelCase) -> DrawnGround:
    """Read the geometry of a case, and put its soils, supports, loads and reinforcement in place."""
    drawing = None
    try:
        drawing = _read(case)
        return _ground(case, drawing)
    except InputError as error:
        sketch = error.sketch if isinstance(error, DrawingError) else None
        if drawing and any(isinstance(fault, PlacedFault) for fault in error.faults):
            sketch = _sketch(case, drawing)
        if sketch is None or case.model.geometry is None:
            raise
        raise with_picture(error.faults, sketch, Path(case.model.geometry)) from None


def _read(case: ModelCase) -> Drawing:
    if case.model.is_cad:
        from terrabound.kinds.model.cad.reading import read_cad

        return read_cad(case, Path(str(case.model.geometry)))
    return read_surfaces(case)


def _sketch(case: ModelCase, drawing: Drawing) -> Sketch:
    names = {index: soil.name for soil, members in zip(case.soil, drawing.soils, strict=True) for index in members}
    surfaces = drawing.geometry.surfaces
    faces = [(i, face) for i, part in enumerate(surfaces) if i not in drawing.ignored for face in polygons(part.shape)]
    curves = [curve.shape for curve in drawing.geometry.curves]
    return Sketch([face for _, face in faces], [names.get(index) for index, _ in faces], curves)


def _ground(case: ModelCase, drawing: Drawing) -> DrawnGround:
    regions = regions_of(case, drawing)
    water = water_of(case, regions)
    boundaries = named_boundaries(case, regions)
    outline = Outline(regions.outline, boundaries, regions.tolerance)
    refuse([*support_faults(case, regions, outline), *_floating(case, regions)])
    loads = tuple(placed_loads(case, regions, outline))
    outline = Outline(regions.outline, boundaries, regions.tolerance, loads)
    seismic_coefficient = case.seismic.horizontal if case.seismic else 0.0
    nailing, drainage = nailing_of(case, regions, outline), drainage_of(case, regions)
    section = Section(
        layers=drainage.layers,
        boundaries=tuple(boundaries),
        loads=loads,
        size=outline.size(),
        families=(*_strips(case, regions), *nailing.families),
        bars=nailing.bars,
        water=water,
        seismic=seismic_coefficient and seismic_coefficient * facing(case, outline, "seismic.horizontal"),
        corners=outline.corners(),
        reduces_reinforcement=case.safety.reduce == "all",
    )
    section = _with_face(case, section, outline)
    warnings = (*drawing.geometry.warnings, *_scale_warnings(case, regions), *_outline_warnings(case, outline))
    return DrawnGround(
        section,
        drawing.scale,
        regions,
        outline,
        drainage,
        (*warnings, *_spacing_warnings(case, section.size), *nailing.warnings, *drainage.warnings),
    )


def _with_face(case: ModelCase, section: Section, outline: Outline) -> Section:
    """Add the surface, and the face that the earthquake or the nails belong to, or is given, or drops the most."""
    if not isinstance(outline.shape, shapely.Polygon) or outline.shape.interiors:
        return section
    left, right = outline.drops()
    sides = [
        int(np.sign(section.seismic)),
        *(-int(np.sign(bar.direction[0])) for bar in section.bars[:1]),
        {"left": -1, "right": 1, None: -1 if left >= right else 1}[case.model.facing],
    ]
    face = outline.face(next(side for side in sides if side))
    section = replace(section, surface=outline.skyline(), face=face)
    return as_one_density(section, face, outline.tolerance) if face else section


def _strips(case: ModelCase, regions: Regions) -> Iterator[Family]:
    for index, (strips, name) in enumerate(zip(case.strips, distinct(s.name for s in case.strips), strict=True)):
        yield Family.of_strips(strips, name, regions.zone("strips", index), strips.inclination)


def _floating(case: ModelCase, regions: Regions) -> Iterator[Fault]:
    if case.water and case.water.table:
        wet = case.water.pressure
        problem = f"is less than that of the water it lies in, {case.water.unit_weight:g} kN/m3. Give the total weight"
        for index, (soil, shape) in enumerate(zip(case.soil, regions.soils, strict=True)):
            if soil.unit_weight < case.water.unit_weight and wet(edges(shape)[:, 0]).any():
                yield Fault(f"soil.{index}.unit_weight", problem, soil.unit_weight)


def _scale_warnings(case: ModelCase, regions: Regions) -> Iterator[str]:
    extent = float(np.ptp(shapely.get_coordinates(regions.outline), axis=0).max())
    settled = case.model.scale not in (None, 1.0) or (case.model.is_cad and case.model.scale is not None)
    if not settled and not _USUAL_EXTENT[0] <= extent <= _USUAL_EXTENT[1]:
        yield f'The ground is {extent:.6g} m across. If it was drawn in millimetres, set model.scale = "1 mm".'


def _spacing_warnings(case: ModelCase, size: float) -> Iterator[str]:
    spacings = {f"nails.{index}": nails.vertical_spacing for index, nails in enumerate(case.nails)}
    return spacing_warnings(spacings | strip_spacings(case.strips), size, "the slope's or the load's size")


def _outline_warnings(case: ModelCase, outline: Outline) -> Iterator[str]:
    reach = _NARROW * outline.tolerance / 2
    closed = shapely.buffer(shapely.buffer(outline.shape, reach, join_style="mitre"), -1.01 * reach, join_style="mitre")
    gaps = [gap for gap in polygons(shapely.difference(closed, outline.shape)) if gap.length > 40 * reach]
    if gaps:
        yield f"There is a narrow gap in the ground near {place(gaps[0])}. It is taken as an open crack."
    under = outline.sides[outline.free & (outline.steps[:, 0] > outline.tolerance)]
    if len(under):
        yield f"Nothing holds up the ground near {place(shapely.LineString(under[0]))}: that boundary is free."
    ends = outline.free & np.logical_or(*at_the_ends(outline.sides, outline.tolerance))
    if ends.any():
        near = place(shapely.LineString(outline.sides[ends][0]))
        yield f"The side near {near} is free, like a vertical cut. If the ground goes on there, add it to model.fixed."
    if case.seismic and case.seismic.horizontal and min(outline.drops()) > 0:
        yield "The ground falls to both sides, and the earthquake acts one way. Try each value of model.facing."
    if case.water and case.water.table:
        wet = case.water.pressure(outline.sides[:, 0])
        if not wet.any() or wet.min() > case.water.unit_weight * 10 * np.ptp(outline.sides[..., 1]):
            yield "The water table is nowhere near the ground. Its points are in metres, whatever model.scale is."
