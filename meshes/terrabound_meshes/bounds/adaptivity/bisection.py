"""A finer mesh from a coarser one, by halving the edges beside the cells that hold most of the gap.

The finer mesh can hold every field of the coarser, so neither side loses ground. A mesh made afresh may, by chance.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_meshes.bounds.adaptivity.cell_sizes import SMALLEST
from terrabound_meshes.domains.fields import cell_fields
from terrabound_meshes.model import Model

_HALF_SHARE = 0.35  # of a cell's share of the gap, that is left in each of its halves
_AT_ONCE = 0.04  # edges halved for each cell, before the rest are ranked again
_ACROSS_A_FAN = 3.0  # times its length that an edge counts if it faces a singular corner, where stress turns with angle
_SHORT = 0.8  # of the longest side of a cell
_FARTHEST, _AHEAD = 6, 1.001  # the cells through which urgency is passed on, and its growth in each
_NEAR = 1e-6  # of the problem's size


def bisected(model: Model, shares: FloatArray, cells: float, corners: FloatArray, scale: float) -> Model:
    """Return `model` with about `cells` triangles. It is singular at (n, 2) `corners`, and `scale` is its size."""
    while len(model.cells) < cells:
        ends, of_cell = _edges(model)
        urgency = _urgency(shares, _counted_lengths(model, corners, scale), of_cell)
        count = math.ceil(min((cells - len(model.cells)) / 2, _AT_ONCE * len(model.cells)))
        chosen = _foremost(urgency, of_cell)[:count]
        if not len(chosen):
            break
        model, parents = _halved(model, ends[chosen])
        shares = (shares * np.where(np.bincount(parents) > 1, _HALF_SHARE, 1.0))[parents]
    return model.with_fields(cells=cell_fields(model))


def _sides(model: Model) -> IntArray:
    """Return the (cells, 3, 2) nodes at the ends of the sides."""
    return np.stack([model.corners, np.roll(model.corners, -1, axis=1)], axis=-1)


def _keys(ends: IntArray, nodes: int) -> IntArray:
    """Return one number for each edge, whichever way it runs."""
    return np.asarray(ends.min(axis=-1) * nodes + ends.max(axis=-1))


def _edges(model: Model) -> tuple[IntArray, IntArray]:
    """Return the (edges, 2) nodes of each edge, and the (cells, 3) edges of each cell."""
    sides = _sides(model).reshape(-1, 2)
    _, first, of_side = np.unique(_keys(sides, len(model.points)), return_index=True, return_inverse=True)
    return sides[first], of_side.reshape(-1, 3)


def _counted_lengths(model: Model, corners: FloatArray, scale: float) -> FloatArray:
    """Return the (cells, 3) lengths by which the sides compete to be halved; zero for one that is too short."""
    length = np.linalg.norm(np.diff(model.points[_sides(model)], axis=2)[:, :, 0], axis=-1)
    is_singular = np.any(np.linalg.norm(model.points[:, None] - corners, axis=-1) < _NEAR * scale, axis=1)
    faces_a_corner = is_singular[np.roll(model.corners, 1, axis=1)]
    return np.asarray(length * np.where(faces_a_corner, _ACROSS_A_FAN, 1.0) * (length > SMALLEST * scale))


def _urgency(shares: FloatArray, lengths: FloatArray, of_cell: IntArray) -> FloatArray:
    """Return, for each edge, the greatest share of a cell that waits for it to be halved.

    A cell asks for its longest side. If that is a short side of its neighbour, the neighbour's longest goes first,
    or slivers would be left (Rivara's longest-edge propagation).
    """
    longest = np.take_along_axis(of_cell, lengths.argmax(axis=1)[:, None], axis=1)[:, 0]
    is_short = lengths < _SHORT * lengths.max(axis=1, keepdims=True)
    urgency = np.zeros(of_cell.max() + 1)
    np.maximum.at(urgency, longest, shares * lengths.any(axis=1))
    for _ in range(_FARTHEST):
        waiting = np.max(urgency[of_cell] * is_short, axis=1)
        np.maximum.at(urgency, longest, _AHEAD * waiting)
    return urgency


def _foremost(urgency: FloatArray, of_cell: IntArray) -> IntArray:
    """Return the edges that are more urgent than any other of their cells, in order. No two of them share a cell."""
    order = np.argsort(-urgency, kind="stable")
    rank = np.argsort(order)[of_cell]
    is_first = urgency > 0
    is_first[of_cell[rank > rank.min(axis=1, keepdims=True)]] = False
    return np.asarray(order[is_first[order]])


def _halved(model: Model, ends: IntArray) -> tuple[Model, IntArray]:
    """Return the mesh with a node at the middle of the edges between `ends`, and the cell that each cell came from."""
    nodes = len(model.points)
    ends = ends[np.argsort(_keys(ends, nodes))]
    halved = _keys(ends, nodes)

    def split(rows: IntArray, sides: IntArray) -> tuple[IntArray, IntArray]:
        """Return cells or facets, each in two if one of its (rows, sides, 2) `sides` is halved, and their parents."""
        row, side = np.nonzero(np.isin(_keys(sides, nodes), halved))
        middle = nodes + np.searchsorted(halved, _keys(sides[row, side], nodes))
        parents = np.sort(np.concatenate([np.arange(len(rows)), row]))
        halves, first = rows[parents], np.searchsorted(parents, row)
        halves[first, (side + 1) % rows.shape[1]] = middle
        halves[first + 1, side] = middle
        return halves, parents

    cells, parents = split(model.corners, _sides(model))
    finer = replace(
        model,
        points=np.concatenate([model.points, model.points[ends].mean(axis=1)]),
        cells=cells,
        region=model.region[parents],
        boundaries={name: split(facets, facets[:, None])[0] for name, facets in model.boundaries.items()},
        lines={name: split(facets, facets[:, None])[0] for name, facets in model.lines.items()},
        cell_fields={},
    )
    return finer, parents
