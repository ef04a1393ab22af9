import meshio
import numpy as np
import pytest
import pyvista

import terrabound as tb
from terrabound_meshes.domains.session import in_gmsh
from terrabound_meshes.files.msh import write_msh
from terrabound_meshes.files.vtk import write_vtu

NAMES = ["Löss <b> & 'co', $EndPhysicalNames", "base"]


@pytest.fixture(scope="module", params=[("triangle", 1), ("quadrilateral", 2)])
def written(request, tmp_path_factory):
    soil = {"unit_weight": 18, "cohesion": 20, "friction_angle": 0}
    options = {"element": request.param[0], "order": request.param[1], "size": 0.5}
    case = tb.FootingCase(
        footing={"width": 2}, soil=[soil | {"name": NAMES[0], "thickness": 1}, soil | {"name": NAMES[1]}], mesh=options
    )
    model = tb.mesh(case)
    model = model.with_fields(cells={"depth": -model.centres()[:, 1]}, points={"position": model.points})
    folder = tmp_path_factory.mktemp("files")
    write_msh(model, folder / "mesh.msh")
    write_vtu(model, folder / "mesh.vtu")
    return model, folder


@pytest.mark.parametrize("name", ["mesh.msh", "mesh.vtu"])
def test_fields_stay_on_their_cells(written, name):
    model, folder = written
    for grid in (pyvista.read(folder / name), pyvista.from_meshio(meshio.read(folder / name))):
        plane = grid.extract_cells(grid.celltypes == model.shape.vtk)
        assert plane.n_cells == len(model.cells)
        corners = plane.points[plane.cells_dict[model.shape.vtk][:, : model.shape.corners]]
        assert np.ravel(plane["depth"]) == pytest.approx(-corners[:, :, 1].mean(axis=1))
        assert np.array_equal(grid["position"], grid.points)


def test_names_are_intact(written):
    model, folder = written
    msh = meshio.read(folder / "mesh.msh")
    assert sum(map(len, msh.cell_sets[NAMES[0]])) == np.count_nonzero(model.region == 0)
    # A soil that has the name of a boundary must not swallow it.
    assert sorted(dimension for name, (_, dimension) in msh.field_data.items() if name.startswith("base")) == [1, 2]
    for data in (meshio.read(folder / "mesh.vtu").field_data, pyvista.read(folder / "mesh.vtu").field_data):
        assert [data[f"region:{name}"].item() for name in NAMES] == [1, 2]
        assert np.all(np.abs(model.points[data["boundary:footing"]]) <= [1, 0])


def reopen(gmsh, path):
    gmsh.open(str(path))
    names = [gmsh.model.getPhysicalName(*group) for group in gmsh.model.getPhysicalGroups()]
    views = {
        gmsh.view.option.getString(tag, "Name"): gmsh.view.option.getNumber(tag, "Max") for tag in gmsh.view.getTags()
    }
    return names, views, len(gmsh.model.mesh.getElements(2)[1][0])


def test_gmsh_reads_groups_and_views(written):
    model, folder = written
    names, views, cells = in_gmsh(reopen, folder / "mesh.msh")
    assert {NAMES[0], "footing", "sides"} <= set(names)
    assert views["depth"] == pytest.approx(model.cell_fields["depth"].max())
    assert cells == len(model.cells)
