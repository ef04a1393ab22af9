"""The shear strain of a result, from whichever field it has."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import InputError
from terrabound_meshes.results.choosing import meaning, soil_movement
from terrabound_meshes.results.flat import FlatMesh
from terrabound_meshes.results.names import field_sizes, listed
from terrabound_meshes.results.series import Series


@dataclass(frozen=True, eq=False)
class Shearing:
    """How much each cell of `mesh` shears, and where that came from."""

    mesh: FlatMesh
    values: FloatArray
    compaction: FloatArray  # the loss of volume of each cell; zero where the field does not tell
    field: str
    incremental: bool  # a rate, or the difference of two steps, as against a total since the start


def shear_strain(dataset: Any, field: str | None = None) -> FloatArray:
    """Return the engineering shear strain, `ε1 - ε2`, of each cell of a plane dataset; 0 for its lines and vertices.

    `field` is a displacement or a velocity, or else a strain. By default it is found by its name.
    """
    series = Series.single(dataset)
    found = shearing(series, field)
    values = np.zeros(series.step(0).n_cells)
    values[found.mesh.source] = found.values
    return values


def shearing(series: Series, field: str | None = None, step: int = -1) -> Shearing:
    """Return the shearing during one step of a result: the last in which anything moves, by default."""
    if not -series.count <= step < series.count:
        raise InputError.at("step", f"is not among the {series.count} steps of the result, counted from 0", step)
    step %= series.count
    grid = series.step(step)
    mesh = FlatMesh.of(grid)
    field = field or soil_movement(grid, mesh.axes)
    values, on_points = _values(grid, mesh, field)
    accumulates = meaning(field).accumulates
    incremental = not accumulates
    for earlier in range(step - 1, -1, -1) if accumulates else ():
        before = series.step(earlier)
        if (before.n_points, before.n_cells) != (grid.n_points, grid.n_cells) or not _has(before, field):
            break
        change = values - _values(before, mesh, field)[0]
        # A solver that stalls writes steps that differ by little more than the rounding of its output.
        if np.abs(change).max() > 1e-3 * np.abs(values).max():
            values, incremental = change, True
            break
    if values.shape[1] in (2, 3) and on_points and meaning(field).vector is not False:
        gradient = mesh.gradient(values[:, list(mesh.axes)] if values.shape[1] == 3 else values)
        (xx, xy), (yx, yy) = gradient.transpose(1, 2, 0)
        return Shearing(mesh, np.hypot(xx - yy, xy + yx), np.maximum(-(xx + yy), 0.0), field, incremental)
    shear = _shear_of_strain(mesh, mesh.cell_means(values) if on_points else values[mesh.source], field)
    return Shearing(mesh, shear, np.zeros_like(shear), field, incremental)


def _has(grid: Any, field: str) -> bool:
    return field in field_sizes(grid) or all(part.strip() in field_sizes(grid) for part in field.split(","))


def _values(grid: Any, mesh: FlatMesh, field: str) -> tuple[FloatArray, bool]:
    """Return a field as columns, and whether it is on the points. "ux,uy" joins two scalars into a vector."""
    if not _has(grid, field):
        raise InputError.at("field", f"is not in the result. {listed(grid)}", field)
    names = [field] if field in field_sizes(grid) else [part.strip() for part in field.split(",")]
    on_points = all(name in grid.point_data for name in names)
    data = grid.point_data if on_points else grid.cell_data
    if any(name not in data for name in names):
        raise InputError.at("field", "joins a field on the points with one on the cells", field)
    values = np.hstack([np.asarray(data[name], dtype=float).reshape(len(data[name]), -1) for name in names])
    if (missing := ~np.isfinite(values).all(axis=1)).any():
        if (mesh.cell_means(missing.astype(float)) if on_points else missing[mesh.source]).any():
            problem = "holds NaN or infinity, or lacks values, in this step. Choose an earlier one with --step"
            raise InputError.at("field", problem, field)
        values[missing] = 0.0  # of nodes and cells that are no part of the soil
    return values, on_points


def _shear_of_strain(mesh: FlatMesh, cells: FloatArray, field: str) -> FloatArray:
    size, (across, up) = cells.shape[1], mesh.axes
    if size == 1:
        return np.abs(cells[:, 0])
    # VTK's orders: (xx, yy, zz, xy, yz, xz), or the whole tensor by rows.
    places = {4: (0, 1, 3), 6: (across, up, {1: 3, 3: 4, 2: 5}[across + up]), 9: (4 * across, 4 * up, 3 * across + up)}
    if size not in places:
        raise InputError.at(
            "field", "must be a vector on the points, a scalar, or a tensor of 4, 6 or 9 components", field
        )
    first, second, mixed = cells[:, places[size]].T
    return np.asarray(np.hypot(first - second, 2 * mixed))
