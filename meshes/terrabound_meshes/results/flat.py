"""Someone's FE mesh as polygons in the plane, whatever its cells and its axes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.errors import InputError
from terrabound_meshes.model import signed_areas

# The way round each of VTK's plane cells, through its mid-side nodes. Lagrange cells are taken by their corners.
_TRIANGLE, _QUAD = [0, 3, 1, 4, 2, 5], [0, 4, 1, 5, 2, 6, 3, 7]
_RINGS = {
    5: [0, 1, 2],
    8: [0, 1, 3, 2],
    9: [0, 1, 2, 3],
    22: _TRIANGLE,
    34: _TRIANGLE,
    23: _QUAD,
    28: _QUAD,
    69: [0, 1, 2],
    70: [0, 1, 2, 3],
}
# Codes that only have solids model plane strain as one layer of these. One end face stands for the cell.
_SLICES = {12: [0, 1, 2, 3], 13: [0, 1, 2], 25: [0, 8, 1, 9, 2, 10, 3, 11], 26: [0, 6, 1, 7, 2, 8]}

_OFF_MIDDLE = 0.35  # of the length of a side. Curved sides and quarter points stay within this


@dataclass(frozen=True, eq=False)
class FlatMesh:
    """The plane cells of a grid, in blocks of one shape. `source` is the place of each in the grid."""

    points: FloatArray
    rings: list[IntArray]
    source: IntArray
    axes: tuple[int, int]  # the grid's axes that are across and up
    reordered: int = 0  # the number of cells whose mid-side nodes were not in VTK's order

    @classmethod
    def of(cls, grid: Any) -> FlatMesh:
        """Return the cells of a grid that lies in a coordinate plane, or is one cell thick."""
        types, starts, nodes = grid.celltypes, np.asarray(grid.cell_offsets), np.asarray(grid.cell_connectivity)
        shapes = _SLICES if np.isin(types, list(_SLICES)).any() else _RINGS
        places = {kind: found for kind in shapes if len(found := np.flatnonzero(types == kind))}
        rings = [nodes[starts[found, None] + shapes[kind]].astype(np.int64) for kind, found in places.items()]
        points = np.asarray(grid.points, dtype=float)
        spans = np.ptp(points[np.concatenate([ring.ravel() for ring in rings])], axis=0) if rings else np.ones(3)
        if spans.min() > 1e-6 * spans.max():
            raise InputError.at(
                "", "holds no plane mesh. It needs triangles or quadrilaterals in the xy, xz or yz plane"
            )
        across, up = np.delete(np.arange(3), spans.argmin()).tolist()
        points = points[:, [across, up]]
        reordered = sum(_put_in_order(points, ring) for ring in rings if ring.shape[1] > 4)
        return cls(points, rings, np.concatenate(list(places.values())), (across, up), reordered)

    def moved(self, origin: tuple[float, float], factors: tuple[float, float]) -> FlatMesh:
        """Return this mesh measured from `origin`, with each axis multiplied by its factor."""
        return replace(self, points=(self.points - origin) * factors)

    @cached_property
    def signed_areas(self) -> FloatArray:
        """The area of each cell, negative where it runs clockwise."""
        return np.concatenate([signed_areas(self.points, ring) for ring in self.rings])

    @cached_property
    def areas(self) -> FloatArray:
        """The area of each cell."""
        return np.abs(self.signed_areas)

    @cached_property
    def centres(self) -> FloatArray:
        """The mean of the nodes of each cell."""
        return self.cell_means(self.points)

    def cell_means(self, values: FloatArray) -> FloatArray:
        """Return the mean over each cell of values on the points."""
        return np.concatenate([sum(values[column] for column in ring.T) / ring.shape[1] for ring in self.rings])

    def gradient(self, vectors: FloatArray) -> FloatArray:
        """Return the mean of ∂u_i/∂x_j over each cell, as (n, i, j), from the integral of u n around it."""
        totals = []
        for ring in self.rings:
            total = np.zeros((len(ring), 2, 2))
            for start, end in zip(ring.T, np.roll(ring, -1, axis=1).T, strict=True):
                normal = (self.points[end] - self.points[start])[:, ::-1] * [1, -1]
                total += ((vectors[start] + vectors[end]) / 2 - vectors[ring[:, 0]])[:, :, None] * normal[:, None, :]
            totals.append(total)
        return np.concatenate(totals) / np.where(self.areas > 0, self.signed_areas, np.inf)[:, None, None]

    def locate(self, points: FloatArray) -> IntArray:
        """Return the cell that holds each point, or -1. It looks among the nearest few cells only."""
        nearest = np.reshape(self._tree.query(points, k=min(12, len(self.source)))[1], (len(points), -1))
        found = np.full(len(points), -1)
        for candidates in nearest.T:
            first = 0
            for ring in self.rings:
                trying = np.flatnonzero((found < 0) & (candidates >= first) & (candidates < first + len(ring)))
                corners = ring[candidates[trying] - first][:, :: 2 if ring.shape[1] > 4 else 1]
                arms = self.points[corners] - points[trying, None]
                turns = arms[..., 0] * np.roll(arms[..., 1], -1, axis=1) - arms[..., 1] * np.roll(
                    arms[..., 0], -1, axis=1
                )
                signed = self.signed_areas[candidates[trying], None]
                inside = trying[np.all(turns * signed >= -1e-6 * signed**2, axis=1)]
                found[inside] = candidates[inside]
                first += len(ring)
        return found

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.centres)


def _off_middle(points: FloatArray, rings: IntArray) -> FloatArray:
    """Return, for each quadratic cell, the farthest that a mid-side node is from the middle of its side."""
    places = points @ np.array([1, 1j])
    starts, middles = places[rings[:, ::2]], places[rings[:, 1::2]]
    ends = np.roll(starts, -1, axis=1)
    lengths = np.abs(ends - starts)
    # A side may be collapsed to a point, to make a triangle of a quadrilateral.
    shortest = 1e-6 * lengths.max(axis=1, keepdims=True) + np.finfo(float).tiny
    return np.asarray((np.abs(middles - (starts + ends) / 2) / np.maximum(lengths, shortest)).max(axis=1))


def _put_in_order(points: FloatArray, rings: IntArray) -> int:
    """Sort the nodes of the cells that a writer numbered in its own way round their centres, and count those cells."""
    wrong = np.flatnonzero(_off_middle(points, rings) > _OFF_MIDDLE)
    places = points[rings[wrong]] @ np.array([1, 1j])
    turn = np.argsort(np.angle(places - places.mean(axis=1, keepdims=True)), axis=1)
    around = np.take_along_axis(rings[wrong], turn, axis=1)
    shifted = np.roll(around, 1, axis=1)  # a ring starts at a corner
    around = np.where((_off_middle(points, around) < _off_middle(points, shifted))[:, None], around, shifted)
    cured = _off_middle(points, around) <= _OFF_MIDDLE
    if np.count_nonzero(~cured) > 0.05 * len(rings):
        raise InputError.at("", "has quadratic cells whose mid-side nodes are not on their sides, in any order")
    rings[wrong[cured]] = around[cured]
    return int(np.count_nonzero(cured))
