"""The size of the cells of the next mesh, from each cell's share of the gap."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_meshes.domains.drawing import Frame
from terrabound_meshes.model import Model

_ORDER = 2.7  # a cell's share of the gap goes about as this power of its size
_MOST_SPLIT, _MOST_MERGED = 4.0, 5.0  # from one mesh to the next
_GROWTH = 1.3  # of the size with distance
SMALLEST = 5e-4  # of the problem's size; smaller cells cost the solver its digits


@dataclass(frozen=True, eq=False)
class MeshSizing:
    """Sizes at the corners of the triangles of an earlier mesh, as a Gmsh background view."""

    corners: FloatArray  # (cells, 3, 2)
    sizes: FloatArray  # (cells, 3)

    def install(self, gmsh: Any, frame: Frame) -> int:
        """Add the view and the field that reads it."""
        x, y = np.moveaxis(frame.inward(self.corners), -1, 0)
        view = gmsh.view.add("size")
        data = np.concatenate([x, y, np.zeros_like(x), self.sizes / frame.scale], axis=1)
        gmsh.view.addListData(view, "ST", len(data), data.ravel())
        field: int = gmsh.model.mesh.field.add("PostView")
        gmsh.model.mesh.field.setNumber(field, "ViewTag", view)
        return field


def largest_size(area: float, scale: float) -> float:
    """Return the size of the cells far from any mechanism, in a domain of that `area`."""
    return 0.75 * max(math.sqrt(area), scale)


def adapted_sizing(model: Model, shares: FloatArray, cells: float, scale: float) -> MeshSizing:
    """Return sizes that spread the gap evenly over about `cells` triangles. `scale` is the size of the problem."""
    corners, area = model.points[model.corners], model.areas()
    sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1)
    # The thin cells of a fan take their size from their long sides, along the rays.
    size = np.sqrt(np.sort(sides, axis=1)[:, 1:].prod(axis=1))
    thinness = np.maximum(np.sqrt(3) / 4 * size**2 / area, 1.0)
    shares = np.maximum(shares / (shares.mean() or 1.0), 1e-9)
    largest = largest_size(area.sum(), scale)
    nodes = model.corners.ravel()

    def at_corners(level: float) -> FloatArray:
        split = np.clip((shares / level) ** (1 / _ORDER), 1 / _MOST_MERGED, _MOST_SPLIT)
        density = np.clip(size / split, SMALLEST * scale, largest) ** -2.0
        sizes = (np.bincount(nodes, np.repeat(density, 3)) / np.bincount(nodes)) ** -0.5
        for _ in range(3):
            np.minimum.at(sizes, nodes, (sizes[np.roll(model.corners, 1, axis=1)] + _GROWTH * sides).ravel())
        return np.asarray(sizes[model.corners])

    def count(sizes: FloatArray) -> float:
        along = size[:, None] / sizes
        across = np.maximum(along / thinness[:, None], np.minimum(along, 1.0))
        return float(np.mean(along * across, axis=1).sum())

    low, high = 1e-4, 1e3
    for _ in range(12):
        level = np.sqrt(low * high)
        sizes = at_corners(level)
        low, high = (level, high) if count(sizes) > cells else (low, level)
    return MeshSizing(corners, sizes)
