"""A scalar of someone's result, such as the pore pressure of a seepage analysis, on the points of its mesh."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.errors import InputError
from terrabound_meshes.model import signed_areas
from terrabound_meshes.results.flat import FlatMesh
from terrabound_meshes.results.names import field_sizes, listed, plain
from terrabound_meshes.results.reading import open_result

# The triangles that fill a ring of so many nodes. A quadratic ring alternates corners and mid-side nodes.
_TRIANGLES = {
    3: [[0, 1, 2]],
    4: [[0, 1, 2], [0, 2, 3]],
    6: [[5, 0, 1], [1, 2, 3], [3, 4, 5], [1, 3, 5]],
    8: [[7, 0, 1], [1, 2, 3], [3, 4, 5], [5, 6, 7], [1, 3, 5], [1, 5, 7]],
}


class PointField(NamedTuple):
    """A scalar in the file's own units. `triangles` run anticlockwise, and are None for a table of nodes."""

    points: FloatArray
    values: FloatArray
    name: str
    triangles: IntArray | None


def point_field(path: Path, names: Sequence[str]) -> PointField:
    """Return the first of `names` that the last step of a result holds as a scalar. Case and marks are ignored.

    A field on the cells is carried to each point as the mean, by area, of the cells around it.
    """
    series = open_result(path)
    grid = series.step(series.count - 1)
    scalars = [name for name, size in field_sizes(grid).items() if size == 1]
    name = next((name for wanted in names for name in scalars if plain(name) == plain(wanted)), None)
    if name is None:
        raise InputError.at("", f"has no scalar named {' or '.join(names)}. {listed(grid)}")
    mesh = FlatMesh.of(grid)
    if name in grid.point_data:
        values = np.asarray(grid.point_data[name], dtype=float).ravel()
    else:
        values = _on_points(mesh, np.asarray(grid.cell_data[name], dtype=float).ravel()[mesh.source])
    rings = [_nodes_with_values(ring, values) for ring in mesh.rings]
    triangles = np.concatenate([ring[:, _TRIANGLES[ring.shape[1]]].reshape(-1, 3) for ring in rings])
    areas = signed_areas(mesh.points, triangles)
    triangles = np.where(areas[:, None] < 0, triangles[:, ::-1], triangles)[areas != 0]
    used, renumbered = np.unique(triangles, return_inverse=True)
    if not np.isfinite(values[used]).all():
        raise InputError.at("", f"holds NaN or infinity in the field {name!r}, or no value at some of its nodes")
    return PointField(mesh.points[used], values[used], name, renumbered.reshape(-1, 3) if series.has_cells else None)


def _on_points(mesh: FlatMesh, values: FloatArray) -> FloatArray:
    nodes = np.concatenate([ring.ravel() for ring in mesh.rings])
    counts = np.concatenate([np.full(len(ring), ring.shape[1]) for ring in mesh.rings])
    totals, areas = (np.bincount(nodes, np.repeat(each, counts)) for each in (values * mesh.areas, mesh.areas))
    return np.asarray(totals / np.where(areas > 0, areas, np.inf))


def _nodes_with_values(ring: IntArray, values: FloatArray) -> IntArray:
    """Coupled analyses have pore pressure on the corners only, and write zero or nothing at the mid-side nodes."""
    if ring.shape[1] > 4 and not np.nan_to_num(values[ring[:, 1::2]]).any():
        return ring[:, ::2]
    return ring
