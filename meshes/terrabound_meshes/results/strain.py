"""The shear strain of a result, from whichever field it has."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import InputError
from terrabound_meshes.results.flat import FlatMesh
from terrabound_meshes.results.names import field_sizes, listed, plain
from terrabound_meshes.results.reading import Series

# In order of preference, matched against the name in lower case without marks. The flag says that the field is a
# vector; the second, that it accumulates, so that the last increment is the difference of two steps.
_KNOWN = (
    (re.compile(r".*velocity.*|vel|velo|v"), True, False),
    (re.compile(r".*(increment.*displ|displ.*increment).*|du"), True, False),
    (re.compile(r".*displacement.*|disp|displ|depl|u"), True, True),
    (re.compile(r".*plastic.*strain.*|.*strain.*plastic.*|peeq|pemag|pe|eps(ilon)?pl?|eqps"), False, True),
    (re.compile(r".*(shear|deviatoric)strain.*|dissipation"), False, False),
)
_NOT_THE_SOIL = re.compile("darcy|fluid|liquid|seepage|water")


@dataclass(frozen=True, eq=False)
class Shearing:
    """How much each cell of `mesh` shears, and where that came from."""

    mesh: FlatMesh
    values: FloatArray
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
    mesh, field = FlatMesh.of(grid), field or _find_field(grid)
    values, on_points = _values(grid, field)
    _, accumulates = _nature(field)
    incremental = not accumulates
    for earlier in range(step - 1, -1, -1) if accumulates else ():
        before = series.step(earlier)
        if (before.n_points, before.n_cells) != (grid.n_points, grid.n_cells) or not _has(before, field):
            break
        change = values - _values(before, field)[0]
        # A solver that stalls writes steps that differ by little more than the rounding of its output.
        if np.abs(change).max() > 1e-3 * np.abs(values).max():
            values, incremental = change, True
            break
    return Shearing(mesh, _shear(mesh, values, on_points, field), field, incremental)


def _nature(field: str) -> tuple[bool | None, bool]:
    return next(((vector, grows) for pattern, vector, grows in _KNOWN if pattern.fullmatch(plain(field))), (None, True))


def _has(grid: Any, field: str) -> bool:
    return field in field_sizes(grid) or all(part.strip() in field_sizes(grid) for part in field.split(","))


def _find_field(grid: Any) -> str:
    for pattern, vector, _ in _KNOWN:
        for name, size in field_sizes(grid).items():
            suits = size in (2, 3) and name in grid.point_data if vector else size in (1, 4, 6, 9)
            if suits and pattern.fullmatch(plain(name)) and not _NOT_THE_SOIL.search(name.lower()):
                return name
    problem = (
        f"has no displacement, velocity or plastic strain under a known name. Name one with --field. {listed(grid)}"
    )
    raise InputError.at("", problem)


def _values(grid: Any, field: str) -> tuple[FloatArray, bool]:
    """Return a field as columns, and whether it is on the points. "ux,uy" joins two scalars into a vector."""
    if not _has(grid, field):
        raise InputError.at("field", f"is not in the result. {listed(grid)}", field)
    names = [field] if field in field_sizes(grid) else [part.strip() for part in field.split(",")]
    on_points = all(name in grid.point_data for name in names)
    data = grid.point_data if on_points else grid.cell_data
    if any(name not in data for name in names):
        raise InputError.at("field", "joins a field on the points with one on the cells", field)
    values = np.hstack([np.asarray(data[name], dtype=float).reshape(len(data[name]), -1) for name in names])
    if not np.isfinite(values).all():
        raise InputError.at("field", "holds NaN or infinity in this step. Choose an earlier one with --step", field)
    return values, on_points


def _shear(mesh: FlatMesh, values: FloatArray, on_points: bool, field: str) -> FloatArray:
    size, (across, up) = values.shape[1], mesh.axes
    if size in (2, 3) and on_points and _nature(field)[0] is not False:
        gradient = mesh.gradient(values[:, [across, up]] if size == 3 else values)
        return np.hypot(gradient[:, 0, 0] - gradient[:, 1, 1], gradient[:, 0, 1] + gradient[:, 1, 0])
    cells = mesh.cell_means(values) if on_points else values[mesh.source]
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
