"""A mechanism on a 3D model: against a 3D result, in a plotter, and in a live Gmsh session."""

import numpy as np
import pytest
import pyvista

import terrabound as tb
from own_meshes import WALL, WALL_SOIL, rotation, wall
from terrabound.hosts.canvas import Canvas
from terrabound_meshes.domains.session import in_gmsh

pytestmark = pytest.mark.usefixtures("without_blocks")

TURN = 130
ALONG, BACK = (np.append(axis, 0) for axis in rotation(TURN).T)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return tb.solve(wall(tmp_path_factory.mktemp("wall"), TURN))


def slip_line(result):
    """Return the outer slip line from left to right, in the x of the unturned wall."""
    points = np.concatenate([line.points for line in result.governing.slip_lines if not line.inner]) - [6, 0]
    return points[np.argsort(points[:, 0])]


def sliding(result):
    """Return a solid in which the ground above the slip line moves, by three scalars as some codes write them."""
    grid = pyvista.RectilinearGrid(np.linspace(0, 8, 41), [0, 1.5, 3, 6], np.linspace(-1, 5, 31))
    grid = grid.cast_to_unstructured_grid()
    x, _, z = grid.points.T
    line = slip_line(result)
    share = 1 + np.tanh((z - np.interp(x, *line.T, right=99)) / 0.2)
    moves = np.outer(share, -ALONG - [0, 0, 0.6])
    grid.points = grid.points @ np.array([ALONG, BACK, [0, 0, 1]])
    for axis in range(3):
        grid[f"U{axis + 1}"] = moves[:, axis]
    return grid


def test_a_3d_result_is_sliced_on_the_cut(result, tmp_path):
    grid = sliding(result)
    found = tb.compare(result, grid)
    assert found.failed and found.mean_offset < 0.15
    found.save(tmp_path)
    assert (tmp_path / "comparison.png").stat().st_size > 20_000
    grid.slice(normal=BACK, origin=2 * BACK).save(tmp_path / "slice.vtp")
    assert tb.compare(result, tmp_path / "slice.vtp").mean_offset == pytest.approx(found.mean_offset, abs=0.05)
    with pytest.raises(tb.InputError, match=r"model\.cut: misses the result"):
        tb.compare(result, grid.translate(20 * BACK))


def test_a_mechanism_is_drawn_on_the_cut_on_any_plane_or_extruded(result):
    plotter, line = pyvista.Plotter(off_screen=True), slip_line(result)
    actors = plotter.terrabound.add_mechanism(result, extrude=(-4, 2))
    points = actors["slip_lines"].mapper.dataset.points
    assert points @ BACK == pytest.approx(2, abs=0.02)
    assert (points @ ALONG).max() == pytest.approx(line[-1, 0])
    depths = actors["slip_surface"].mapper.dataset.points @ BACK
    assert (depths.min(), depths.max()) == pytest.approx((0, 6), abs=1e-5)
    for plane in ([[3, 1], [3, 9]], [[3, 1, 0], [3, 2, 0], [3, 5, 7]]):
        points = plotter.terrabound.add_mechanism(result, plane=plane)["slip_lines"].mapper.dataset.points
        assert points.max(axis=0) == pytest.approx([3, 1 + 6 + line[-1, 0], 5], abs=0.02)
    with pytest.raises(tb.InputError, match="plane"):
        plotter.terrabound.add_mechanism(result, plane=[[1, 1], [1, 1]])


def test_a_mechanism_lies_on_the_front_of_a_solid(result):
    plotter = pyvista.Plotter(off_screen=True)
    plotter.add_mesh(pyvista.Box((0, 20, -3, 5, 0, 12)))
    assert plotter.terrabound.add_mechanism(result.governing)["slip_lines"].bounds[4] == pytest.approx(12, abs=0.02)


def _views(gmsh):
    return {gmsh.view.option.getString(tag, "Name"): tag for tag in gmsh.view.getTags()}


def _strengths(gmsh):
    """Return the volume of the cells on which the view of the reinforcement has its strength."""
    _, numbers, values, *_ = gmsh.view.getHomogeneousModelData(_views(gmsh)["Terrabound: reinforcement_strength"], 0)
    return gmsh.model.mesh.getElementQualities(numbers[values == 25], "volume").sum()


def _live(gmsh, folder):
    (folder / "wall.geo").write_text(WALL.replace("TURN", "0"))
    gmsh.merge(str(folder / "wall.geo"))
    tables = {"soil": [WALL_SOIL], "strips": [{"region": "block", "strength": 25}], "fixed": "base", "rollers": "sides"}
    with pytest.raises(tb.InputError, match="no mesh"):
        tb.attach(**tables)
    gmsh.model.mesh.generate(3)
    before = gmsh.model.mesh.getNodes()[1].tolist()
    result = tb.attach(cut=[[-6, 2], [14, 2]], **tables)
    assert gmsh.model.mesh.getNodes()[1].tolist() == before
    assert _strengths(gmsh) == pytest.approx(4 * 5 * 6)
    drawn = np.reshape(gmsh.view.getListData(_views(gmsh)["Terrabound: Mechanism"])[2], (-1, 8))
    assert drawn[:, 2:4] == pytest.approx(2, abs=0.05)
    Canvas(gmsh, folder).show_result(result)
    assert _strengths(gmsh) == pytest.approx(4 * 5 * 6)


def test_attach_and_the_window_show_the_materials_on_the_users_cells(tmp_path):
    in_gmsh(_live, tmp_path)
