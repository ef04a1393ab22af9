"""Result files of FE codes, as a series of PyVista grids. None of them goes through Gmsh, which would run a script."""

import contextlib
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import meshio
import pyvista

from terrabound_mechanisms.errors import InputError


@dataclass(frozen=True, eq=False)
class Series:
    """The steps of a result, each read when it is asked for."""

    count: int
    read: Callable[[int], Any]
    has_cells: bool = True  # a table of nodes has none of its own, and is triangulated

    @classmethod
    def single(cls, dataset: Any) -> "Series":
        """Return a result of one step."""
        return cls(1, lambda _: dataset)

    def step(self, index: int) -> Any:
        """Return one step as one unstructured grid."""
        with _refusing():
            dataset = self.read(index)
            if isinstance(dataset, pyvista.MultiBlock):
                dataset = dataset[0] if len(dataset) == 1 else dataset.combine()
            grid = dataset if isinstance(dataset, pyvista.UnstructuredGrid) else dataset.cast_to_unstructured_grid()
        if not grid.n_cells:
            raise InputError.at("", "holds no cells. Is the file complete?")
        return grid


@contextlib.contextmanager
def _refusing() -> Iterator[None]:
    """Each library fails in its own way on a damaged file: meshio exits, and VTK only warns."""
    try:
        with warnings.catch_warnings(), pyvista.vtk_verbosity("off"):
            warnings.filterwarnings("error", message="The VTK reader")
            yield
    except (Exception, SystemExit) as error:
        reason = str(error).partition("\n")[0][:200] or type(error).__name__
        raise InputError.at("", f"cannot be read as a result ({reason}). Is the file complete?") from error


def _timed(reader: Any) -> Series:
    def read(index: int) -> Any:
        reader.set_active_time_point(index)
        return reader.read()

    return Series(reader.number_time_points, read) if reader.number_time_points else Series.single(reader.read())


def _frd(path: Path) -> Series:
    import pyvista_frd

    return _timed(pyvista_frd.FRDReader(path))


def _from_meshio(mesh: Any) -> Any:
    mesh.cell_sets, mesh.point_sets = {}, {}  # PyVista fails on the false set that meshio makes of Gmsh's entities
    return pyvista.from_meshio(mesh)


def _xdmf(path: Path) -> Series:
    try:
        with meshio.xdmf.TimeSeriesReader(path) as reader:
            count = reader.num_steps
    except meshio.ReadError:  # a single mesh, not a series
        return Series.single(_from_meshio(meshio.xdmf.read(path)))

    def read(index: int) -> Any:
        with meshio.xdmf.TimeSeriesReader(path) as reader:
            points, cells = reader.read_points_cells()
            _, point_data, cell_data = reader.read_data(index)
        return _from_meshio(meshio.Mesh(points, cells, point_data, cell_data))

    return Series(count, read)


_READERS: dict[str, Callable[[Path], Series]] = {
    ".vtu": lambda path: Series.single(pyvista.read(path)),
    ".vtk": lambda path: Series.single(pyvista.read(path)),
    ".pvd": lambda path: _timed(pyvista.PVDReader(path)),
    ".xdmf": _xdmf,
    ".xmf": _xdmf,
    ".msh": lambda path: Series.single(_from_meshio(meshio.gmsh.read(path))),
    ".frd": _frd,
}


def open_result(path: Path) -> Series:
    """Open a result file by its suffix."""
    if path.suffix.lower() not in _READERS:
        raise InputError.at("", f"is not of a known type. Results are read from: {', '.join(_READERS)}")
    if not path.is_file():
        raise InputError.at("", "does not exist. Check the path")
    with _refusing():
        return _READERS[path.suffix.lower()](path)
