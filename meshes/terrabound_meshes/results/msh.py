"""Results in Gmsh's own format, read by Gmsh. Their values go by the tags of nodes and elements, not by position."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.errors import InputError
from terrabound_meshes.domains.session import in_own_process
from terrabound_meshes.model import CELL_TYPES

_BY_TYPE = {shape.gmsh: shape for shape in CELL_TYPES.values()}
_BY_CORNERS = {(shape.dimension, shape.nodes): shape for shape in CELL_TYPES.values() if shape.nodes == shape.corners}


@dataclass(frozen=True, eq=False)
class _Contents:
    points: FloatArray
    blocks: list[tuple[int, IntArray]]
    views: dict[str, list[tuple[bool, FloatArray]]]  # for each step: whether it is on the points, and its values


def read_msh(path: Path) -> Any:
    """Return the `Series` of a file. Nodes and cells that a view leaves out get NaN."""
    # Gmsh's process imports this module too, and needs no PyVista.
    from terrabound_meshes.results.series import Series, grid_of, is_cut_short

    with path.open("rb") as file:
        if not file.read(20).startswith((b"$MeshFormat", b"$Comments")):  # Gmsh would run anything else as a script
            raise InputError.at("", "is not a Gmsh mesh: it does not start with $MeshFormat")
    if is_cut_short(path):
        raise InputError.at("", "stops before its end. Is the file complete?")
    contents = in_own_process(_contents, str(path.resolve()))
    count = max([1, *map(len, contents.views.values())])

    def read(index: int) -> Any:
        grid = grid_of(contents.points, contents.blocks)
        for name, steps in contents.views.items():
            on_points, values = steps[min(index, len(steps) - 1)]
            (grid.point_data if on_points else grid.cell_data).set_array(values, name)
        return grid

    return Series(count, read)


def _contents(gmsh: Any, path: str) -> _Contents:
    gmsh.merge(path)
    mesh = gmsh.model.mesh
    node_tags, coordinates, _ = mesh.getNodes(returnParametricCoord=False)
    if gmsh.model.getDimension() < 2 or not len(node_tags):
        raise InputError.at("", "holds no cells. Save the mesh in the same file as the results")
    kinds, cell_tags, cell_nodes = mesh.getElements(gmsh.model.getDimension())
    blocks = []
    for kind, tags, nodes in zip(kinds, cell_tags, cell_nodes, strict=True):
        _, dimension, _, _, _, corners = mesh.getElementProperties(kind)
        shape = _BY_TYPE.get(kind) or _BY_CORNERS[dimension, corners]
        blocks.append((shape.vtk, _places(node_tags, nodes).reshape(len(tags), -1)[:, : shape.nodes]))
    views = {}
    for view in gmsh.view.getTags():
        steps = range(int(gmsh.view.option.getNumber(view, "NbTimeStep")))
        found = [_step(gmsh, view, step, node_tags, np.concatenate(cell_tags)) for step in steps]
        if held := [step for step in found if step is not None]:
            views[gmsh.view.option.getString(view, "Name")] = held
    return _Contents(coordinates.reshape(-1, 3), blocks, views)


def _places(known: IntArray, tags: IntArray) -> IntArray:
    """Return the place of each of `tags` among the `known` ones, or -1."""
    order = np.argsort(known)
    places = order[np.minimum(np.searchsorted(known, tags, sorter=order), len(known) - 1)]
    return np.where(known[places] == tags, places, -1)


def _step(gmsh: Any, view: int, step: int, node_tags: IntArray, cell_tags: IntArray) -> tuple[bool, FloatArray] | None:
    kind, tags, data, _, components = gmsh.view.getHomogeneousModelData(view, step)
    if not len(tags):
        return None
    if kind == "ElementNodeData":  # each cell has its own values at its nodes, and a node takes their mean
        tags, rows = gmsh.view.getModelData(view, step)[1:3]
        tags, data = np.concatenate([gmsh.model.mesh.getElement(tag)[1] for tag in tags]), np.concatenate(rows)
    on_points = kind != "ElementData"
    known = node_tags if on_points else cell_tags
    places = _places(known, np.asarray(tags, dtype=known.dtype))
    totals = np.zeros((len(known), components))
    np.add.at(totals, places[places >= 0], np.reshape(data, (-1, components))[places >= 0])
    counts = np.bincount(places[places >= 0], minlength=len(known))
    return on_points, totals / np.where(counts > 0, counts, np.nan)[:, None]
