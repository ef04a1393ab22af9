"""A rectangle of graded quadrilaterals, made by Gmsh."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray
from terrabound_mechanisms.errors import AnalysisError
from terrabound_meshes.domains.session import in_gmsh
from terrabound_meshes.model import CELL_TYPES

_GROWTH = 1.6
# The nodes of a cell, in half cells from its lower left corner, in the order that VTK and Gmsh share.
_PLACES = np.array([[0, 0], [2, 0], [2, 2], [0, 2], [1, 0], [2, 1], [1, 2], [0, 1]])
_SIDES = {"below": [0, 1, 4], "right": [1, 2, 5], "above": [2, 3, 6], "left": [3, 0, 7]}


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells in rows, counted from the surface down, and in columns, counted from the left."""

    points: FloatArray
    cells: IntArray
    cell_type: str
    row: IntArray
    column: IntArray

    def edges(self, side: str, chosen: BoolArray) -> IntArray:
        """Return the edges on one side of the chosen cells, with the cell on their left."""
        return self.cells[chosen][:, _SIDES[side][: CELL_TYPES[CELL_TYPES[self.cell_type].facet].nodes]]


def graded(length: float, first: float, last: float, largest: float) -> FloatArray:
    """Return stations from 0 to `length`, whose gaps grow from `first` and `last` at the two ends up to `largest`."""

    def run(start: float) -> list[float]:
        return list(start * _GROWTH ** np.arange(max(0, math.ceil(math.log(largest / start, _GROWTH)))))

    head, tail = run(first), run(last)
    while len(head) + len(tail) > 1 and sum(head) + sum(tail) - max(head[-1:] + tail[-1:]) >= length:
        max(head, tail, key=lambda gaps: gaps[-1:]).pop()
    middle = [largest] * max(0, math.ceil((length - sum(head) - sum(tail)) / largest - 1e-9))
    stations = np.cumsum([0.0, *head, *(middle if head or tail or middle else [length]), *tail[::-1]])
    return np.asarray(stations * length / stations[-1])


def mesh_grid(across: FloatArray, depths: FloatArray, order: int) -> Grid:
    """Mesh the rectangle whose cell edges are at x = `across` and y = -`depths`."""
    cell_type = "quad8" if order == 2 else "quad"
    # Gmsh merges nodes by one tolerance for the whole model, and these cells may differ a millionfold in size.
    # So it meshes with every cell a unit square, and the nodes are then moved to their stations.
    places, cells = in_gmsh(_generate, len(across) - 1, len(depths) - 1, cell_type)
    halves = np.rint(2 * places).astype(np.int64)
    corners = halves[cells].min(axis=1)
    if len(cells) != (len(across) - 1) * (len(depths) - 1):
        raise AnalysisError("Gmsh left part of the ground unmeshed.")
    local = halves[cells] - corners[:, None]
    slot = np.zeros((3, 3), dtype=np.int64)
    slot[tuple(_PLACES.T)] = np.arange(len(_PLACES))
    ordered = np.empty_like(cells)
    np.put_along_axis(ordered, slot[local[..., 0], local[..., 1]], cells, axis=1)
    x, y = (
        np.interp(halves[:, axis] / 2, np.arange(len(stations)), stations)
        for axis, stations in enumerate((across, 0.0 - depths[::-1]))
    )
    return Grid(np.column_stack([x, y]), ordered, cell_type, len(depths) - 2 - corners[:, 1] // 2, corners[:, 0] // 2)


def _generate(gmsh: Any, columns: int, rows: int, cell_type: str) -> tuple[FloatArray, IntArray]:
    geo, shape = gmsh.model.geo, CELL_TYPES[cell_type]
    base = geo.extrude([(0, geo.addPoint(0, 0, 0))], columns, 0, 0, [columns])[1]
    geo.extrude([base], 0, rows, 0, [rows], recombine=True)
    geo.synchronize()
    settings = {"ElementOrder": shape.nodes // shape.corners, "SecondOrderIncomplete": 1, "SecondOrderLinear": 1}
    for name, value in settings.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.model.mesh.generate(2)
    tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    number = np.zeros(int(tags.max()) + 1, dtype=np.int64)
    number[tags] = np.arange(len(tags))
    return coordinates.reshape(-1, 3)[:, :2], number[gmsh.model.mesh.getElementsByType(shape.gmsh)[1]].reshape(
        -1, shape.nodes
    )
