"""From a case and its geometry to a section."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from terrabound.kinds.advice import spacing_warnings, strip_spacings
from terrabound.kinds.model.case import ModelCase
from terrabound.kinds.model.drains import Drainage, drainage_of
from terrabound.kinds.model.footing import footing_boundaries, with_footing
from terrabound.kinds.model.groups import Drawing, read_surfaces
from terrabound.kinds.model.loads import facing, named_boundaries, placed_loads, support_faults
from terrabound.kinds.model.nails import Nailing, as_one_density, nailing_of
from terrabound.kinds.model.outline import Outline, at_the_ends
from terrabound.kinds.model.refusals import DrawingError, PlacedFault, place, with_picture
from terrabound.kinds.model.regions import Regions, regions_of
from terrabound.kinds.model.rows import Rows
from terrabound.kinds.model.water import floating_faults, water_of, water_warnings
from terrabound.kinds.pore_fields import pore_field_of
from terrabound.pictures.faces import Sketch
from terrabound_mechanisms.errors import InputError, refuse
from terrabound_mechanisms.ground.builders.slope import with_crack
from terrabound_mechanisms.ground.builders.soils import with_pore_field, with_soil_properties
from terrabound_mechanisms.ground.face import Face
from terrabound_mechanisms.ground.loads import Load
from terrabound_mechanisms.ground.names import distinct
from terrabound_mechanisms.ground.reinforcement import Bar, Family
from terrabound_mechanisms.ground.section import Boundary, Layer, Section
from terrabound_mechanisms.ground.shapes import polygons
from terrabound_mechanisms.safety.factors import Factors, characteristic_bond, characteristic_soil
from terrabound_meshes.geometry.shapes import CURVED

_USUAL_EXTENT = (0.2, 2000.0)  # m
_NARROW = 100  # tolerances: a gap that is narrower than this was hardly meant


@dataclass(frozen=True, eq=False)
class DrawnGround:
    """The section of a case, what it was made from, and what looks amiss in it."""

    section: Section
    drawing: Drawing
    regions: Regions
    outline: Outline
    drainage: Drainage
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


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
    boundaries = named_boundaries(case, regions)
    outline = Outline(regions.outline, boundaries, regions.tolerance)
    refuse(list(support_faults(case, regions, outline)))
    footing = footing_boundaries(case.footing, regions, outline) if case.footing else ()
    loads = tuple(placed_loads(case, regions, outline, next(iter(footing), None)))
    outline = Outline(regions.outline, boundaries, regions.tolerance, loads)
    section = _bare_section(case, regions, outline, boundaries, loads)
    nailing = nailing_of(case, regions, outline)
    face = _main_face(case, section, outline, [bar for bars in nailing.bars for bar in bars])
    section = replace(section, face=face)
    section = with_footing(section, case.footing, footing) if case.footing else with_crack(section, case.tension_crack)
    section = _reinforced(case, Rows(case, section, regions, outline, face), nailing)
    drainage = drainage_of(case, regions, section.layers)
    characteristic = Factors("characteristic", bond=1 / characteristic_bond(case.safety.scatter))
    section = characteristic.applied_to(replace(section, layers=drainage.layers))
    notes = (CURVED,) if CURVED in drawing.geometry.warnings else ()
    warnings = (
        *(warning for warning in drawing.geometry.warnings if warning != CURVED),
        *_scale_warnings(case, regions),
        *_outline_warnings(case, outline),
        *water_warnings(section, outline),
        *_spacing_warnings(case, section.size),
        *nailing.warnings,
        *drainage.warnings,
        *section.notes,
    )
    return DrawnGround(section, drawing, regions, outline, drainage, warnings, notes)


def _bare_section(
    case: ModelCase, regions: Regions, outline: Outline, boundaries: Sequence[Boundary], loads: tuple[Load, ...]
) -> Section:
    """Return the soils with their characteristic values, the water and the loads."""
    soils = [characteristic_soil(soil, case.safety.scatter) for soil in case.soil]
    shapes = (shapely.MultiPolygon(polygons(shape)) for shape in regions.soils)
    horizontal = case.seismic.horizontal if case.seismic else 0.0
    section = Section(
        layers=tuple(map(Layer, distinct(soil.name for soil in soils), soils, shapes)),
        boundaries=tuple(boundaries),
        loads=loads,
        size=outline.size(),
        water=water_of(case, regions),
        seismic=horizontal and horizontal * facing(case, outline, "seismic.horizontal"),
        seismic_vertical=(case.seismic.vertical or 0.0) if case.seismic else 0.0,
        corners=outline.corners(),
        reduces_reinforcement=case.safety.reduce == "all",
        surface=outline.skyline() if outline.is_one_piece else None,
        minimum_depth=case.model.minimum_depth or 0.0,
        slices=case.slices,
    )
    section = with_soil_properties(with_pore_field(section, pore_field_of(case.water)), soils)
    refuse(floating_faults(case, regions, section))
    return section


def _main_face(case: ModelCase, section: Section, outline: Outline, nails: Sequence[Bar]) -> Face | None:
    """Return the face that the earthquake or a nailed region belongs to, or is given, or drops the most."""
    left, right = outline.drops()
    sides = [
        int(np.sign(section.seismic)),
        *(-int(np.sign(bar.direction[0])) for bar in nails[:1]),
        {"left": -1, "right": 1, None: -1 if left >= right else 1}[case.model.facing],
    ]
    return outline.face(next(side for side in sides if side)) if outline.is_one_piece else None


def _reinforced(case: ModelCase, rows: Rows, nailing: Nailing) -> Section:
    """Add the reinforcement. Nails that fill regions are smeared over those, unless other rows or bonds join them."""
    strips = tuple(_strips(case, rows.regions))
    zoned = all(nails.fills_a_region and len(set(nails.bonds())) == 1 for nails in case.nails)
    if not zoned or case.sheets or case.anchors:
        section = rows.with_all(nailing.bars)
        return replace(section, families=(*strips, *section.families))
    bars = rows.with_facings([bar for bars in nailing.bars for bar in bars])
    section = replace(rows.section, families=(*strips, *nailing.families), bars=bars)
    return as_one_density(section, section.face, rows.regions.tolerance) if section.face else section


def _strips(case: ModelCase, regions: Regions) -> Iterator[Family]:
    for index, (strips, name) in enumerate(zip(case.strips, distinct(s.name for s in case.strips), strict=True)):
        yield Family.of_strips(strips, name, regions.zone("strips", index), strips.inclination)


def _scale_warnings(case: ModelCase, regions: Regions) -> Iterator[str]:
    extent = float(np.ptp(shapely.get_coordinates(regions.outline), axis=0).max())
    settled = case.model.scale not in (None, 1.0) or (case.model.is_cad and case.model.scale is not None)
    if not settled and not _USUAL_EXTENT[0] <= extent <= _USUAL_EXTENT[1]:
        yield f'The ground is {extent:.6g} m across. If it was drawn in millimetres, set model.scale = "1 mm".'


def _spacing_warnings(case: ModelCase, size: float) -> Iterator[str]:
    spacings = {
        f"nails.{i}": nails.vertical_spacing or 0.0 for i, nails in enumerate(case.nails) if nails.fills_a_region
    }
    return spacing_warnings(spacings | strip_spacings(case.strips), size, "the slope's or the load's size")


def _outline_warnings(case: ModelCase, outline: Outline) -> Iterator[str]:
    reach = _NARROW * outline.tolerance / 2
    closed = shapely.buffer(shapely.buffer(outline.shape, reach, join_style="mitre"), -1.01 * reach, join_style="mitre")
    gaps = [gap for gap in polygons(shapely.difference(closed, outline.shape)) if gap.length > 40 * reach]
    if gaps:
        yield f"There is a narrow gap in the ground near {place(gaps[0])}. It is taken as an open crack."
    if len(pieces := sorted(polygons(outline.shape), key=shapely.area)) > 1:
        yield f"The ground is in {len(pieces)} pieces. If that near {place(pieces[0])} is a legend, leave it out."
    under = outline.sides[outline.free & (outline.steps[:, 0] > outline.tolerance)]
    if len(under):
        yield f"Nothing holds up the ground near {place(shapely.LineString(under[0]))}: that boundary is free."
    ends = outline.free & np.logical_or(*at_the_ends(outline.sides, outline.tolerance))
    if ends.any():
        near = place(shapely.LineString(outline.sides[ends][0]))
        yield f"The side near {near} is free, like a vertical cut. If the ground goes on there, add it to model.fixed."
    if case.seismic and case.seismic.horizontal and min(outline.drops()) > 0:
        yield "The ground falls to both sides, and the earthquake acts one way. Try each value of model.facing."
