"""VTU files as OpenGeoSys wants them. It is strict about the type of each array, so they are written here."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_meshes.model import CELL_TYPES, spatial

Fields = Mapping[str, NDArray[Any]]
_TYPES = {"f8": "Float64", "i4": "Int32", "i8": "Int64", "u8": "UInt64", "u1": "UInt8"}


def write_bulk(
    path: Path,
    points: FloatArray,
    cells: IntArray,
    cell_type: str,
    materials: IntArray,
    cell_fields: Fields | None = None,
    point_fields: Fields | None = None,
    texts: Mapping[str, str] | None = None,
) -> None:
    """Write the mesh of the domain, with `materials` as its MaterialIDs and `texts` as bytes in its field data."""
    on_cells = {"MaterialIDs": materials.astype("<i4"), **_doubles(cell_fields)}
    on_points = {"bulk_node_ids": np.arange(len(points), dtype="<u8"), **_doubles(point_fields)}
    whole = {name: np.frombuffer(text.encode(), dtype="u1") for name, text in (texts or {}).items()}
    _write(path, points, cells, cell_type, {"FieldData": whole, "PointData": on_points, "CellData": on_cells})


def write_part(
    path: Path, points: FloatArray, facets: IntArray, facet_type: str, point_fields: Fields | None = None
) -> None:
    """Write a boundary, or any other part, with its own points only. The file's stem is its name in the project.

    `points`, the node numbers in `facets`, and `point_fields` are those of the whole mesh.
    """
    nodes, local = np.unique(facets, return_inverse=True)
    on_points = {name: values[nodes] for name, values in _doubles(point_fields).items()}
    on_points["bulk_node_ids"] = nodes.astype("<u8")
    _write(path, points[nodes], local.reshape(facets.shape), facet_type, {"PointData": on_points})


def _doubles(fields: Fields | None) -> dict[str, NDArray[Any]]:
    return {name: np.asarray(values, dtype="<f8") for name, values in (fields or {}).items()}


def _write(path: Path, points: FloatArray, cells: IntArray, cell_type: str, data: Mapping[str, Fields]) -> None:
    topology = {
        "connectivity": cells.astype("<i8", copy=False).ravel(),
        "offsets": np.arange(1, len(cells) + 1, dtype="<i8") * cells.shape[1],
        "types": np.full(len(cells), CELL_TYPES[cell_type].vtk, dtype="u1"),
    }
    groups = {"FieldData": {}, **data, "Points": {"Points": spatial(points)}, "Cells": topology}
    lines = [
        '<?xml version="1.0"?>',
        '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">',
        "<UnstructuredGrid>",
    ]
    offset = 0
    for group, arrays in groups.items():
        lines.append(f"<{group}>")
        for name, values in arrays.items():
            kind = f'type="{_TYPES[values.dtype.str[1:]]}" NumberOfComponents="{values[0].size}"'
            place = f'NumberOfTuples="{len(values)}" format="appended" offset="{offset}"'
            lines.append(f'<DataArray Name="{name}" {kind} {place}/>')
            offset += 8 + values.nbytes
        lines.append(f"</{group}>")
        if group == "FieldData":
            lines.append(f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(cells)}">')
    with path.open("wb") as file:
        file.write("\n".join([*lines, '</Piece></UnstructuredGrid>\n<AppendedData encoding="raw">\n_']).encode())
        for values in (values for arrays in groups.values() for values in arrays.values()):
            file.write(values.nbytes.to_bytes(8, "little"))
            values.tofile(file)
        file.write(b"\n</AppendedData>\n</VTKFile>\n")
