"""The steps of a result, whatever its format."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyvista

from terrabound_mechanisms.arrays import IntArray
from terrabound_mechanisms.errors import InputError

_LAST_WORDS = {
    **dict.fromkeys((".vtu", ".pvtu", ".pvd"), b"</VTKFile>"),
    **dict.fromkeys((".xdmf", ".xmf"), b"</Xdmf>"),
    ".msh": b"$End",
    ".frd": b" 9999",
}


@dataclass(frozen=True, eq=False)
class Series:
    """The steps of a result, each read when it is asked for."""

    count: int
    read: Callable[[int], Any]
    has_cells: bool = True  # a table of nodes has none of its own, and is triangulated
    path: Path | None = None

    @classmethod
    def single(cls, dataset: Any) -> Series:
        """Return a result of one step."""
        return cls(1, lambda _: dataset)

    def step(self, index: int) -> Any:
        """Return one step as one unstructured grid."""
        with refusing(self.path):
            dataset = self.read(index)
            if isinstance(dataset, pyvista.MultiBlock):
                parts = list(dataset.recursive_iterator(skip_none=True))
                dataset = parts[0] if len(parts) == 1 else pyvista.MultiBlock(parts).combine()
            grid = dataset if isinstance(dataset, pyvista.UnstructuredGrid) else dataset.cast_to_unstructured_grid()
            if "vtkGhostType" in grid.cell_data:  # a parallel run repeats the cells along the edges of its parts
                grid = grid.extract_cells(np.asarray(grid.cell_data["vtkGhostType"]) == 0)
        if not grid.n_cells:
            raise InputError.at("", f"holds no cells{_if_cut_short(self.path)}")
        return grid


def grid_of(points: Any, blocks: list[tuple[int, IntArray]]) -> Any:
    """Return a grid of `blocks` of cells, each with its VTK type, in the order given."""
    cells = [np.column_stack([np.full(len(nodes), nodes.shape[1]), nodes]).ravel() for _, nodes in blocks]
    types = [np.full(len(nodes), kind, dtype=np.uint8) for kind, nodes in blocks]
    if max(nodes.max() for _, nodes in blocks) >= len(points) or min(nodes.min() for _, nodes in blocks) < 0:
        raise InputError.at("", "has cells whose nodes are not among its points")
    return pyvista.UnstructuredGrid(np.concatenate(cells).astype(np.int64), np.concatenate(types), points)


@contextlib.contextmanager
def refusing(path: Path | None) -> Iterator[None]:
    """Turn the failures of the libraries into a refusal. Each has its own way, and VTK only warns."""
    try:
        with warnings.catch_warnings(), pyvista.vtk_verbosity("off"):
            warnings.filterwarnings("error", message="The VTK reader")
            yield
    except InputError:
        raise
    except Exception as error:
        reason = str(error).partition("\n")[0][:200] or type(error).__name__
        raise InputError.at("", f"cannot be read as a result ({reason}){_if_cut_short(path)}") from error


def is_cut_short(path: Path) -> bool:
    """Whether a file lacks the words that its format ends with."""
    if (last_words := _LAST_WORDS.get(path.suffix.lower())) is None:
        return False
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 60, 0))
        return last_words not in b"".join(file.read().rstrip().splitlines()[-1:])


def _if_cut_short(path: Path | None) -> str:
    return ". It stops before its end. Is the file complete?" if path and is_cut_short(path) else ""
