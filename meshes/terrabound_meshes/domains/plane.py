"""Mesh a `Section` with Gmsh."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.errors import AnalysisError
from terrabound_mechanisms.ground.builders.interfaces import with_interfaces
from terrabound_mechanisms.ground.builders.trenches import with_trenches
from terrabound_mechanisms.ground.homogenisation import viewed
from terrabound_mechanisms.ground.names import distinct
from terrabound_mechanisms.ground.reinforcement import Bar, Family
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.mechanism import SlipLine
from terrabound_meshes.cells.faces import faces_at
from terrabound_meshes.domains.drawing import PlaneGraph, draw
from terrabound_meshes.domains.fields import cell_fields
from terrabound_meshes.domains.flat_cells import swap_flat_triangles
from terrabound_meshes.domains.options import MeshOptions
from terrabound_meshes.domains.session import in_gmsh
from terrabound_meshes.domains.sizing import GradedSizing, Sizing
from terrabound_meshes.mechanism import Mechanism
from terrabound_meshes.model import CELL_TYPES, Model, Region, signed_areas

_CELLS = {
    ("triangle", 1): "triangle",
    ("triangle", 2): "triangle6",
    ("quadrilateral", 1): "quad",
    ("quadrilateral", 2): "quad8",
}
_MOST_TRIES = 5  # to get a mesh that follows every line
_REVERSED = {
    "triangle": [0, 2, 1],
    "triangle6": [0, 2, 1, 5, 4, 3],
    "quad": [0, 3, 2, 1],
    "quad8": [0, 3, 2, 1, 7, 6, 5, 4],
}


def mesh_along(
    section: Section, mechanism: Mechanism | None, options: MeshOptions, deep: Sequence[SlipLine] = ()
) -> Model:
    """Mesh `section` as `options` ask, fine along the slip lines of `mechanism` and finer at the singular corners.

    Where that mechanism is shallow, the mesh is fine along the `deep` slip too: an FE run may fail in either.
    """
    lines = [line.points for line in (*mechanism.slip_lines, *deep)] if mechanism else []
    extent = float(np.sqrt(shapely.area(section.outline)))
    size = options.size or max(section.size / 14, extent / 50)
    # With no mechanism to follow, the size holds everywhere.
    sizing = GradedSizing(lines, size, section.corners, size / 6, options.growth, extent / 8 if lines else size)
    sizing.require_within_limit(section)
    options = options.suited_to(section)
    return mesh_section(viewed(section, options.reinforcement), sizing, options)


def mesh_section(section: Section, sizing: Sizing, options: MeshOptions, guides: Sequence[FloatArray] = ()) -> Model:
    """Mesh `section` with the cells of `options`, and with cell edges along `guides` and any lines that they ask for.

    Guides are polylines; the parts of them outside the soil are dropped.
    """
    section = with_trenches(section) if options.columns == "trenches" else section
    section = with_interfaces(section) if options.interfaces else section
    families = section.families
    bars = section.lines if options.reinforcement == "lines" else ()
    drawing = draw(section, families, [*guides, *(np.array([bar.head, bar.tail]) for bar in bars)])
    cell_type = _CELLS[options.element, options.order]
    raw = in_gmsh(_generate, drawing, sizing, cell_type)
    regions, face_region = _regions(section, families, drawing)
    model = Model(
        points=drawing.frame.outward(raw.points),
        cells=raw.cells,
        cell_type=cell_type,
        region=face_region[raw.face],
        regions=regions,
        boundaries={part.name: edges for part in section.named_lines if len(edges := raw.on(drawing.along(part.line)))},
        section=section,
    )
    if abs(model.areas().sum() / shapely.area(section.outline) - 1) > 1e-5:
        raise AnalysisError("Gmsh left part of the section unmeshed. Look for slivers in the geometry.")
    lines = {bar.name: edges for bar in bars if len(edges := _bar_edges(bar, drawing, raw))}
    return replace(model, lines=lines).with_fields(cells=cell_fields(model))


@dataclass(frozen=True, eq=False)
class _RawMesh:
    points: FloatArray
    cells: IntArray
    face: IntArray
    edges: list[IntArray]  # for each segment of the drawing

    def on(self, segments: IntArray) -> IntArray:
        return np.concatenate([self.edges[0][:0], *(self.edges[segment] for segment in segments)])


def _generate(gmsh: Any, drawing: PlaneGraph, sizing: Sizing, cell_type: str) -> _RawMesh:
    add_drawing(gmsh, drawing)
    gmsh.model.mesh.field.setAsBackgroundMesh(sizing.install(gmsh, drawing.frame))
    for name, value in _settings(cell_type).items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    raw = _following_every_line(gmsh, drawing, cell_type)
    if CELL_TYPES[cell_type].corners == 3:
        swap_flat_triangles(raw.points, raw.cells, raw.face)
    return raw


def _settings(cell_type: str) -> dict[str, float]:
    shape = CELL_TYPES[cell_type]
    settings = {
        "MeshSizeExtendFromBoundary": 0,
        "MeshSizeFromPoints": 0,
        "ElementOrder": shape.nodes // shape.corners,
        "SecondOrderIncomplete": 1,
        "SecondOrderLinear": 1,
        "LcIntegrationPrecision": 1e-4,  # the default spends most of a small mesh's time on its edges
    }
    if shape.corners == 4:
        # Recombining may leave triangles. Splitting every cell of a mesh twice as coarse never does.
        settings |= {"RecombineAll": 1, "RecombinationAlgorithm": 0, "SubdivisionAlgorithm": 1, "MeshSizeFactor": 2}
    return settings


def _following_every_line(gmsh: Any, drawing: PlaneGraph, cell_type: str) -> _RawMesh:
    """Now and then Gmsh lays cells across a long piece of a line, and does not say so. Shorter pieces are followed."""
    for _ in range(_MOST_TRIES):
        gmsh.model.mesh.generate(2)
        raw = _collect(gmsh, drawing, cell_type)
        if not (crossed := _crossed_segments(raw, drawing)):
            return raw
        gmsh.model.mesh.clear()
        for segment in crossed:
            gmsh.model.mesh.setTransfiniteCurve(segment + 1, 2 * len(raw.edges[segment]) + 1)
    raise AnalysisError("Gmsh laid cells across a line that they must follow. Look for slivers in the geometry.")


def _crossed_segments(raw: _RawMesh, drawing: PlaneGraph) -> list[int]:
    """Return the loose segments of which a piece is not the side of any cell."""
    loose = np.array([segment - 1 for face in drawing.faces for segment in face.loose], dtype=np.int64)
    if not loose.size:
        return []
    _, cells_beside = faces_at(raw.cells, 2, raw.on(loose))
    segment_of_piece = loose.repeat([len(raw.edges[segment]) for segment in loose])
    return list(map(int, np.unique(segment_of_piece[cells_beside == 0])))


def add_drawing(gmsh: Any, drawing: PlaneGraph) -> None:
    """Add a drawing to the open session. Corners, segments and faces get their places, counted from 1, as tags."""
    geo = gmsh.model.geo
    for tag, (x, y) in enumerate(drawing.corners, start=1):
        geo.addPoint(x, y, 0, tag=tag)
    for tag, (start, end) in enumerate(drawing.segments + 1, start=1):
        geo.addLine(start, end, tag=tag)
    for tag, face in enumerate(drawing.faces, start=1):
        geo.addPlaneSurface([geo.addCurveLoop(loop) for loop in face.loops], tag=tag)
    geo.synchronize()
    for tag, face in enumerate(drawing.faces, start=1):
        if face.loose:
            gmsh.model.mesh.embed(1, face.loose, 2, tag)


def _collect(gmsh: Any, drawing: PlaneGraph, cell_type: str) -> _RawMesh:
    def nodes_of(name: str, count: int) -> list[IntArray]:
        kind = CELL_TYPES[name]
        found = (gmsh.model.mesh.getElementsByType(kind.gmsh, tag)[1] for tag in range(1, count + 1))
        return [np.asarray(nodes, dtype=np.int64).reshape(-1, kind.nodes) for nodes in found]

    shape = CELL_TYPES[cell_type]
    blocks, edges = nodes_of(cell_type, len(drawing.faces)), nodes_of(shape.facet, len(drawing.segments))
    tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    located = np.zeros((int(tags.max()) + 1, 2))
    located[tags] = coordinates.reshape(-1, 3)[:, :2]
    cells = np.concatenate(blocks)
    used = np.zeros(len(located), dtype=bool)
    used[cells] = True
    number = np.cumsum(used) - 1
    clockwise = signed_areas(located, cells[:, : shape.corners]) < 0
    cells[clockwise] = cells[clockwise][:, _REVERSED[cell_type]]
    face = np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])
    return _RawMesh(located[used], number[cells], face, [number[block] for block in edges])


def _regions(section: Section, families: Sequence[Family], drawing: PlaneGraph) -> tuple[tuple[Region, ...], IntArray]:
    """Return one region for each pairing of a layer with its reinforcement, and the region of each face."""
    materials = sorted({(face.layer, face.families) for face in drawing.faces})
    contents = [(section.layers[layer], tuple(families[index] for index in present)) for layer, present in materials]
    names = distinct(" + ".join([layer.name, *(family.name for family in present)]) for layer, present in contents)
    regions = tuple(
        Region(name, layer.soil, present, layer=index, inclusion=layer.inclusion)
        for name, (layer, present), (index, _) in zip(names, contents, materials, strict=True)
    )
    return regions, np.array([materials.index((face.layer, face.families)) for face in drawing.faces])


def _bar_edges(bar: Bar, drawing: PlaneGraph, raw: _RawMesh) -> IntArray:
    edges = raw.on(drawing.along(shapely.LineString([bar.head, bar.tail])))
    stations = raw.points[edges[:, :2]] @ bar.direction
    backwards = stations[:, 0] > stations[:, 1]
    edges[backwards, :2] = edges[backwards, 1::-1]
    return edges[np.argsort(stations.sum(axis=1))]
