"""Models and mechanisms as PyVista datasets, and as VTK files."""

import html
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyvista
import shapely

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.kinematics.mechanism import Mechanism
from terrabound_meshes.model import Model, spatial


def as_grid(model: Model) -> Any:
    """Return `model` as an unstructured grid.

    The cell field `region` counts from 1, as the groups of the MSH file do. The field data has one entry
    `region:NAME` for each region's number, and `boundary:NAME` and `line:NAME` for the points of the others.
    """
    grid = pyvista.UnstructuredGrid({model.shape.vtk: model.cells}, spatial(model.points))
    grid.cell_data["region"] = (model.region + 1).astype(np.int32)
    for data, fields in ((grid.cell_data, model.cell_fields), (grid.point_data, model.point_fields)):
        for name, values in fields.items():
            data.set_array(spatial(values) if values.shape[1:] == (2,) else values, name)
    for number, region in enumerate(model.regions, start=1):
        grid.field_data[f"region:{region.name}"] = np.array([number], dtype=np.int32)
    for prefix, groups in (("boundary", model.boundaries), ("line", model.lines)):
        for name, facets in groups.items():
            grid.field_data[f"{prefix}:{name}"] = np.unique(facets)
    return grid


def write_vtu(model: Model, path: Path) -> None:
    """Write `model` as `as_grid` has it."""
    grid = as_grid(model)
    for name in grid.field_data.keys():  # noqa: SIM118
        grid.GetFieldData().GetAbstractArray(name).SetName(
            html.escape(name)
        )  # VTK writes names into the XML as they are
    # Compression would take longer than meshing does.
    grid.save(path, compression="zlib" if len(model.cells) < 100_000 else None)


def triangles(outline: FloatArray) -> FloatArray:
    """Return the (n, 3, 2) triangles that fill an outline, which need not be convex."""
    filled = shapely.constrained_delaunay_triangles(shapely.make_valid(shapely.Polygon(outline)))
    return shapely.get_coordinates(filled).reshape(-1, 4, 2)[:, :3]


def polylines(lines: Sequence[FloatArray]) -> IntArray:
    """Return VTK's list of cells for `lines` whose points are stored one after another."""
    lengths = np.array([len(line) for line in lines], dtype=np.int64)
    return np.insert(np.arange(lengths.sum()), np.cumsum(lengths) - lengths, lengths)


def as_polydata(mechanism: Mechanism) -> Any:
    """Return the slip lines of a mechanism as lines, and its blocks as triangles with a `velocity` on their points.

    The cell field `block` counts from 1, and is 0 on the lines. The field data `block:NAME` gives each number.
    """
    lines = [line.points for line in mechanism.slip_lines]
    corners = [triangles(block.outline) for block in mechanism.blocks]
    # A hair inside each triangle, since a fan has no one velocity at its pole.
    probes = [(faces + 1e-6 * (faces.mean(axis=1, keepdims=True) - faces)).reshape(-1, 2) for faces in corners]
    points = np.concatenate([*lines, *(faces.reshape(-1, 2) for faces in corners)])
    on_lines = sum(map(len, lines))
    dataset = pyvista.PolyData(
        spatial(points),
        lines=polylines(lines),
        faces=pyvista.CellArray.from_regular_cells(np.arange(on_lines, len(points)).reshape(-1, 3)),
    )
    moving = [block.motion.at(probe) for block, probe in zip(mechanism.blocks, probes, strict=True)]
    dataset.point_data["velocity"] = spatial(np.concatenate([np.zeros((on_lines, 2)), *moving]))
    dataset.cell_data["block"] = np.repeat(np.arange(len(corners) + 1), [len(lines), *map(len, corners)]).astype(
        np.int32
    )
    for number, block in enumerate(mechanism.blocks, start=1):
        dataset.field_data[f"block:{block.name}"] = np.array([number], dtype=np.int32)
    return dataset
