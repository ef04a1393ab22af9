"""From a case and its file to the ground: a drawing, a plane mesh that is kept, or a solid with or without a cut."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.errors import InputError, refuse
from terrabound_mechanisms.ground.homogenisation import viewed
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.notices import Measure, Notice
from terrabound_mechanisms.safety.factors import NO_FACTORS, Factors
from terrabound_meshes.cells.plane import SectionPlane
from terrabound_meshes.cells.source import MeshSource
from terrabound_meshes.domains.fields import cell_fields
from terrabound_meshes.domains.options import MeshOptions
from terrabound_meshes.domains.plane import mesh_along
from terrabound_meshes.drawings.case import DrawnCase
from terrabound_meshes.drawings.drains import with_permeabilities
from terrabound_meshes.drawings.names import load_names, support_names
from terrabound_meshes.drawings.section import DrawnGround, ground_of
from terrabound_meshes.geometry.files import has_a_mesh, read_geometry
from terrabound_meshes.geometry.mesh_outlines import entity_parts, plane_outlines
from terrabound_meshes.geometry.shapes import Geometry
from terrabound_meshes.kept.checks import plane_faults, sound_cells
from terrabound_meshes.kept.cuts import PLANE_STRAIN, cut_through
from terrabound_meshes.kept.families import as_hoops
from terrabound_meshes.kept.plane import plane_model
from terrabound_meshes.kept.solid import Solid, solid_of
from terrabound_meshes.model import KeptMesh, Model

_USUAL_EXTENT = (0.2, 5000.0)  # m


@dataclass(frozen=True, eq=False)
class ModelGround:
    """The ground of a case. `drawn` is its plane section, which was made from `plane_case`."""

    plane_case: DrawnCase
    drawn: DrawnGround | None = None
    geometry: Geometry | None = None  # that it was made from, unless that is a DXF file or is in the case
    solid: Solid | None = None
    kept: KeptMesh | None = None
    cells: IntArray | None = None  # of a plane mesh that is kept, anticlockwise
    warnings: tuple[Notice, ...] = ()
    notes: tuple[Notice, ...] = ()
    is_estimate: bool = False  # reinforcement leaves the plane of the cut

    @property
    def has_mechanisms(self) -> bool:
        """Whether there is a section in plane strain."""
        return self.drawn is not None and not self.plane_case.model.axisymmetric

    @property
    def plane(self) -> SectionPlane | None:
        """Where the section stands in the file."""
        return self.geometry.plane if self.geometry else None

    @property
    def size(self) -> float:
        """The scale of the problem: the height of the slope, or the width of the footing."""
        if self.drawn is not None:
            return self.drawn.section.size
        assert self.solid is not None
        return self.solid.ground.size

    def listed(self, options: MeshOptions) -> Model:
        """Return the regions with their characteristic values, for a list of them."""
        if self.solid:
            return self.solid.model(NO_FACTORS)
        assert self.drawn is not None
        return self.plane_model(self.drawn.section, options)

    def solid_model(self, factors: Factors, shaking: FloatArray | None = None) -> Model:
        """Return the solid with design values, and with its fields."""
        assert self.solid is not None
        model = self.solid.model(factors, shaking)
        return self._finished(model.with_fields(cells=cell_fields(model)))

    def plane_model(self, section: Section, options: MeshOptions) -> Model:
        """Return `section` on the user's cells or, about an axis, on ours. It has the design values."""
        assert self.drawn is not None
        if self.plane_case.model.axisymmetric:
            tables = zip(section.strips, self.plane_case.strips, strict=True)
            hoops = (as_hoops(family) if (table.azimuth or 0) % 180 == 90 else family for family, table in tables)
            section = replace(section, strips=tuple(hoops))
        if self.kept is None or self.cells is None:
            model = mesh_along(section, None, options)
        else:
            shown = viewed(section, options.suited_to(section).reinforcement)
            model = plane_model(shown, self.kept, self.cells, self.drawn.regions.tolerance)
        model = replace(model, space="axisymmetric") if self.plane_case.model.axisymmetric else model
        return self._finished(self.drawn.drainage.applied_to(model))

    def _finished(self, model: Model) -> Model:
        model = with_permeabilities(model, with_tensor=True)
        if model.kept is None or model.kept.plane is None:
            return model
        return replace(model, cell_fields=dict(_in_the_axes_of_the_file(model, model.kept.plane.axes)))


def _in_the_axes_of_the_file(model: Model, axes: FloatArray) -> Iterator[tuple[str, FloatArray]]:
    for name, values in model.cell_fields.items():
        if values.shape[1:] == (9,):
            yield name, (axes.T @ values.reshape(-1, 3, 3) @ axes).reshape(-1, 9)
        else:
            yield name, values @ axes + 0.0 if values.shape[1:] == (3,) else values


def model_ground(case: DrawnCase, keep: bool) -> ModelGround:
    """Read the geometry of a case, and place the case on it. A solid is always kept."""
    layout = case.model
    if layout.geometry is None or layout.is_cad:
        if keep:
            raise InputError.at("mesh.keep", "needs a geometry file that has a mesh, or that Gmsh can mesh", True)
        return _plane_ground(case, None)
    found = read_geometry(Path(layout.geometry), keep)
    if isinstance(found, Geometry):
        return _plane_ground(case, found)
    if found.dimension == 3:
        return _solid_ground(case, found)
    wanted = [name for _, name in (*support_names(case), *load_names(case))]
    wanted += case.consolidation.drained if case.consolidation else ()
    geometry = plane_outlines(found, wanted)
    assert geometry.plane is not None
    # A cell that is inside out would spoil the outline, and so be refused for something else.
    cells = sound_cells(found, geometry.plane.to_section(found.points)[:, :2], np.arange(len(found.cells.nodes)))
    ground = _plane_ground(case, geometry)
    if not keep:
        return ground
    assert ground.drawn is not None
    entities = np.array(list(entity_parts(found)))[
        [index for members in ground.drawn.drawing.soils for index in members]
    ]
    rows = np.flatnonzero(np.isin(found.cells.entities, entities))
    return replace(ground, kept=KeptMesh(found, rows, layout.scale or 1.0, ground.plane), cells=cells[rows])


def _plane_ground(case: DrawnCase, geometry: Geometry | None) -> ModelGround:
    refuse(list(plane_faults(case)))
    geometry = geometry and geometry.scaled(case.model.scale or 1.0)
    plane = geometry.plane if geometry else None
    if case.model.up not in (None, "z" if plane and plane.up[2] else "y"):
        raise InputError.at("model.up", "is not the upward axis of this plane drawing. Remove it", case.model.up)
    turned = (
        s.model_copy(update={"inclination": -s.inclination}) if s.azimuth in (180, -180) else s for s in case.strips
    )
    case = case.model_copy(update={"strips": tuple(turned)})
    if geometry and case.model.axisymmetric:
        _require_radii([part.shape for part in geometry.surfaces if not case.model.ignore])
    drawn = ground_of(case, geometry)
    if not case.model.axisymmetric:
        return ModelGround(case, drawn, geometry, warnings=drawn.warnings, notes=drawn.notes)
    _require_radii([drawn.section.outline])
    return ModelGround(case, drawn, geometry, warnings=tuple(_about_an_axis(case, drawn)), notes=drawn.notes)


def _require_radii(shapes: list[shapely.Geometry]) -> None:
    left, _, right, _ = shapely.total_bounds(shapes) if shapes else np.zeros(4)
    if left < -1e-9 * (right - left):
        problem = (
            f"takes x for the radius, and the ground reaches a radius below zero, {left:g} m. Put the axis at x = 0"
        )
        raise InputError.at("model.axisymmetric", problem, True)


def _about_an_axis(case: DrawnCase, drawn: DrawnGround) -> Iterator[Notice]:
    for warning in drawn.warnings:
        if warning.code != "free_side" or warning.quantities["near"].value[0] > drawn.regions.tolerance:
            yield warning  # the axis needs no support
    if case.nails or case.anchors or any(strips.capacity and not strips.azimuth for strips in case.strips):
        yield Notice(
            "spacing_about_an_axis",
            "Radial bars are given the same horizontal_spacing at every radius. If they spread out, give the widest.",
        )


def _solid_ground(case: DrawnCase, source: MeshSource) -> ModelGround:
    solid = solid_of(case, source)
    warnings = (*solid.warnings, *_scale_warnings(solid))
    if case.model.cut is None:
        return ModelGround(case, solid=solid, kept=solid.kept, warnings=warnings)
    cut = cut_through(solid)
    drawn = ground_of(cut.case, cut.geometry)
    own = {warning.code for warning in warnings}
    warnings += (*cut.warnings, *(warning for warning in drawn.warnings if warning.code not in own))
    notes = (PLANE_STRAIN, *drawn.notes)
    return ModelGround(cut.case, drawn, cut.geometry, solid, solid.kept, None, warnings, notes, cut.is_estimate)


def _scale_warnings(solid: Solid) -> Iterator[Notice]:
    extent = float(np.ptp(solid.ground.points, axis=0).max())
    if solid.kept.scale == 1 and not _USUAL_EXTENT[0] <= extent <= _USUAL_EXTENT[1]:
        yield Notice(
            "unusual_extent",
            'The ground is {extent} across. If it was drawn in millimetres, set model.scale = "1 mm".',
            extent=Measure(extent, "m", ".6g"),
        )


def mesh_remarks(case: DrawnCase, options: MeshOptions, kept: KeptMesh | None) -> Iterator[Notice]:
    """Say where the mesh is not what the case or its file may lead one to expect."""
    if kept is None:
        if case.model.geometry and has_a_mesh(path := Path(case.model.geometry)):
            text = "This is a new mesh of the shapes in {file}. To have its own, set mesh.keep = true."
            yield Notice("remeshed", text, file=path.name)
        return
    if unused := [
        key
        for key in ("element", "order", "size", "growth", "columns", "interfaces")
        if getattr(options, key) != getattr(MeshOptions(), key)
    ]:
        keys = ", ".join(f"mesh.{key}" for key in unused)
        yield Notice(
            "mesh_options_unused", "The mesh is kept as the file has it, so nothing comes of {keys}.", keys=keys
        )
