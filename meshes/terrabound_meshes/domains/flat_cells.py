"""Triangles without area, which Gmsh may lay on three points of one straight line."""

from __future__ import annotations

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.errors import AnalysisError
from terrabound_meshes.model import signed_areas

_FLAT = 1e-7  # the area of a triangle over the square of its length: no more than the rounding of its corners gives


def swap_flat_triangles(points: FloatArray, cells: IntArray, face: IntArray) -> None:
    """Swap the long side of each flat triangle for the other diagonal of it and its neighbour, in place.

    `cells` are anticlockwise triangles of three or six nodes. Only a neighbour in the same `face` will do.
    """
    corners = cells[:, :3]
    lengths = np.ptp(points[corners], axis=1).max(axis=1)
    for flat in np.flatnonzero(signed_areas(points, corners) < _FLAT * lengths**2):
        sides = np.linalg.norm(points[corners[flat]] - points[np.roll(corners[flat], -1)], axis=1)
        long_side = np.roll(corners[flat], -sides.argmax())[:2]
        sharing = np.flatnonzero((np.isin(corners, long_side).sum(axis=1) == 2) & (face == face[flat]))
        if len(sharing) == 2:
            _swap(points, cells, int(flat), int(sharing[sharing != flat][0]), long_side)
    if np.any(signed_areas(points, corners) <= 0):
        raise AnalysisError("Gmsh made a cell without area. Look for slivers in the geometry.")


def _swap(points: FloatArray, cells: IntArray, flat: int, neighbour: int, long_side: IntArray) -> None:
    middles = {
        frozenset((cell[side], cell[(side + 1) % 3])): node
        for cell in cells[[flat, neighbour]].tolist()
        for side, node in enumerate(cell[3:])
    }
    (between,), (opposite,) = (np.setdiff1d(cells[each, :3], long_side) for each in (flat, neighbour))
    if middles:
        moved = middles[frozenset((between, opposite))] = middles[frozenset(long_side)]
        points[moved] = (points[between] + points[opposite]) / 2
    whole = cells[neighbour, :3].copy()
    for cell, end in zip((flat, neighbour), long_side, strict=True):
        half = np.where(whole == end, between, whole)
        cells[cell, :3] = half
        if middles:
            cells[cell, 3:] = [middles[frozenset(side)] for side in zip(half, np.roll(half, -1), strict=True)]
