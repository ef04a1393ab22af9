"""The mesh alone, with its materials in `materials.json` and its numbers explained in `names.csv`."""

import csv
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from terrabound_mechanisms.arrays import IntArray
from terrabound_meshes.cards.deck import Deck
from terrabound_meshes.cards.names import safe_names
from terrabound_meshes.cards.neutral import neutral_card
from terrabound_meshes.files import msh
from terrabound_meshes.model import CELL_TYPES, Model, spatial


def write_vtu(model: Model, folder: Path) -> Deck:
    """Write `mesh.vtu`."""
    from terrabound_meshes.files import vtk

    return _written(model, folder / "mesh.vtu", vtk.write_vtu)


def write_msh(model: Model, folder: Path) -> Deck:
    """Write `mesh.msh`."""
    return _written(model, folder / "mesh.msh", msh.write_msh)


def write_xdmf(model: Model, folder: Path) -> Deck:
    """Write `mesh.xdmf`, and the boundaries and lines as `facets.xdmf`: readers want one type of cell in a file."""
    return _written(model, folder / "mesh.xdmf", _xdmf)


def write_med(model: Model, folder: Path) -> Deck:
    """Write `mesh.med`, with a group for each region, boundary and line."""
    return _written(model, folder / "mesh.med", _med)


def _written(model: Model, path: Path, write: Callable[[Model, Path], None]) -> Deck:
    write(model, path)
    card = json.dumps(neutral_card(model), indent=1, allow_nan=False, default=lambda value: value.tolist())
    path.with_name("materials.json").write_text(card + "\n", encoding="utf-8")
    with path.with_name("names.csv").open("w", encoding="utf-8", newline="") as file:
        # A spreadsheet would take a name that starts with one of these for a formula.
        rows = ((n, kind, "'" * (name[:1] in "=+-@") + name) for n, (kind, name) in enumerate(_names(model), start=1))
        csv.writer(file).writerows([("number", "kind", "name"), *rows])
    return Deck(path, ("Units are kN, m, kPa and days. materials.json has the materials; names.csv the regions",))


def _names(model: Model) -> list[tuple[str, str]]:
    """Return the kind and the name of each group, in the order in which the MSH file numbers them."""
    regions = [("region", region.name) for region in model.regions]
    return [*regions, *((kind, name) for kind, name, _ in _facet_groups(model))]


def _facet_groups(model: Model) -> list[tuple[str, str, IntArray]]:
    groups = (("boundary", model.boundaries), ("line", model.lines))
    return [(kind, name, facets) for kind, named in groups for name, facets in named.items() if len(facets)]


def _facets(model: Model) -> tuple[IntArray, IntArray]:
    """Return the facets of all the boundaries and lines, and the number of the group of each."""
    groups = [facets for *_, facets in _facet_groups(model)]
    none = np.empty((0, CELL_TYPES[model.shape.facet].nodes), dtype=np.int64)
    numbers = len(model.regions) + 1 + np.repeat(np.arange(len(groups)), [len(facets) for facets in groups])
    return np.concatenate([none, *groups]), numbers


def _cell_fields(model: Model) -> dict[str, Any]:
    return {"region": (model.region + 1).astype(np.int32), **model.cell_fields}


def _xdmf(model: Model, path: Path) -> None:
    import meshio

    points, (facets, numbers) = spatial(model.points), _facets(model)
    on_cells = {name: [values] for name, values in _cell_fields(model).items()}
    whole = meshio.Mesh(points, [(model.cell_type, model.cells)], dict(model.point_fields), on_cells)
    meshio.xdmf.write(path, whole, compression=None)
    if len(facets):
        edges = meshio.Mesh(points, [(model.shape.facet, facets)], cell_data={"group": [numbers.astype(np.int32)]})
        meshio.xdmf.write(path.with_name("facets.xdmf"), edges, compression=None)


def _med(model: Model, path: Path) -> None:
    import meshio

    # A cell has one family, which lists its groups. Boundaries may overlap, so each facet is written once.
    facets, numbers = _facets(model)
    unique, place = np.unique(facets, axis=0, return_inverse=True)
    members = np.zeros((len(unique), len(_names(model))), dtype=bool)
    members[place.ravel(), numbers - 1] = True
    mixes, family = np.unique(members, axis=0, return_inverse=True)
    names = np.array(safe_names(name for _, name in _names(model)))
    groups = [*([name] for name in names[: len(model.regions)]), *(names[mix] for mix in mixes)]
    fields = _cell_fields(model) | {"cell_tags": -1 - model.region}
    on_facets = {name: np.zeros((len(unique), *v.shape[1:]), dtype=v.dtype) for name, v in fields.items()}
    on_facets["cell_tags"] = -1 - len(model.regions) - family.ravel()
    blocks = [(model.cell_type, model.cells), (model.shape.facet, unique)][: 2 if len(unique) else 1]
    on_cells = {name: [values, on_facets[name]][: len(blocks)] for name, values in fields.items()}
    mesh = meshio.Mesh(model.points, blocks, dict(model.point_fields), on_cells)
    mesh.cell_tags = {-number: [str(name) for name in group] for number, group in enumerate(groups, start=1)}
    meshio.med.write(path, mesh)
