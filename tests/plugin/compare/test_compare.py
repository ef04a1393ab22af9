"""Results made by hand: a footing's block or a slope's block moves along a smoothed slip line."""

import json
from dataclasses import replace

import meshio
import numpy as np
import pytest
import pyvista
import shapely

import terrabound as tb
from command_line import quick_command
from support import EXAMPLES
from terrabound_meshes.files.msh import write_msh
from terrabound_meshes.results.strain import shear_strain

SLOPE = EXAMPLES / "slope.toml"


def sliding(result, points, width=0.4):
    """The governing block's motion, fading to rest across its slip line."""
    (block,), (line,) = result.governing.blocks, result.governing.slip_lines
    inside = shapely.contains_xy(shapely.Polygon(block.outline).buffer(1e-6), *points.T)
    depth = shapely.distance(shapely.LineString(line.points), shapely.points(points)) * np.where(inside, 1, -1)
    motion = block.motion.at(points)
    return motion / np.abs(motion[inside]).max() * (1 + np.tanh(depth / width))[:, None] / 2


def settling(points):
    """An elastic-like field that strains everywhere."""
    return 1e-3 * np.column_stack([0.3 * points[:, 0], -points[:, 1] * (1 + 0.02 * points[:, 1])])


@pytest.fixture(scope="module")
def result():
    return tb.solve(tb.load(SLOPE, {"mesh.size": 0.4, "mesh.growth": 0.1, "mesh.order": 1}))


@pytest.fixture(scope="module")
def model(result):
    model = tb.mesh(result)
    return model.with_fields(points={"displacement": sliding(result, model.points)})


@pytest.fixture
def grid(model):
    return model.to_pyvista()


def test_the_right_mechanism_is_close_and_a_wrong_one_clearly_worse(result, grid):
    right = tb.compare(result, grid)
    assert right.mean_offset < 0.15
    assert right.largest_offset < 1
    assert right.share_near > 0.9
    assert not right.warnings
    wrong = tb.compare(tb.changed(result.case, {"soil.0.friction_angle": 2, "soil.0.cohesion": 40}), grid)
    assert wrong.mean_offset > 6 * right.mean_offset
    assert wrong.share_near < 0.5
    assert "another way" in wrong.warnings[0]


def test_the_offset_is_the_true_distance(result):
    # A straight band 1.5 m to one side of a straight slip line.
    cut = tb.solve(
        tb.changed(
            result.case, {"slope.angle": 90, "slope.firm_depth": 0, "soil.0.friction_angle": 0, "soil.0.cohesion": 50}
        )
    )
    plane = cut.mechanisms["wedge"]
    only_wedge = replace(cut, results={"governing": "wedge"}, headline=(), mechanisms={"wedge": plane})
    grid = pyvista.ImageData(dimensions=(141, 141, 1), spacing=(0.1, 0.1, 1), origin=(-2, -2, 0))
    x, y, _ = grid.cell_centers().points.T
    grid.cell_data["PEEQ"] = np.exp(-((((x - y) / 2**0.5 - 1.5) / 0.3) ** 2)) * (np.abs(x + y - 10) < 10)
    assert tb.compare(only_wedge, grid).mean_offset == pytest.approx(1.5, abs=0.03)


@pytest.mark.parametrize(
    ("element", "order"), [("triangle", 1), ("triangle", 2), ("quadrilateral", 1), ("quadrilateral", 2)]
)
def test_shear_strain_of_a_uniform_field(element, order):
    model = tb.mesh(
        tb.load(EXAMPLES / "reinforced-footing.toml", {"mesh": {"element": element, "order": order, "size": 1}})
    )
    grid = model.with_fields(points={"U": model.points @ np.array([[2.0, 9.0], [-5.0, -1.0]]) + 100}).to_pyvista()
    assert shear_strain(grid) == pytest.approx(5)


def write_series(path, grid, steps):
    if path.suffix == ".pvd":
        for index, step in enumerate(steps):
            grid["displacement"] = step
            grid.save(path.with_name(f"step{index}.vtu"))
        entries = "".join(f'<DataSet timestep="{i}" part="0" file="step{i}.vtu"/>' for i in range(len(steps)))
        path.write_text(f'<VTKFile type="Collection"><Collection>{entries}</Collection></VTKFile>')
        return
    with meshio.xdmf.TimeSeriesWriter(path, data_format="XML") as writer:
        writer.write_points_cells(grid.points, [("triangle", grid.cells_dict[5])])
        for index, step in enumerate(steps):
            writer.write_data(index, point_data={"displacement": step})


@pytest.mark.parametrize("name", ["a.pvd", "a.xdmf"])
def test_the_last_increment_is_used(result, grid, tmp_path, name):
    elastic = np.pad(settling(grid.points), ((0, 0), (0, 1)))
    collapsed = elastic + 1e-3 * grid["displacement"]
    write_series(tmp_path / name, grid, [0 * elastic, elastic, collapsed, collapsed])
    assert tb.compare(result, tmp_path / name).mean_offset < 0.15
    early = tb.compare(result, tmp_path / name, step=1)
    assert (early.failed, early.mean_offset) == (False, None)
    assert "has not failed" in early.warnings[0]


@pytest.mark.parametrize("name", ["a.vtu", "a.vtk", "a.xdmf", "a.msh"])
def test_formats_agree(result, model, grid, tmp_path, name):
    path = tmp_path / name
    if name == "a.msh":
        write_msh(model, path)
    elif name == "a.xdmf":
        meshio.write_points_cells(path, model.points, [("triangle", model.cells)], point_data=dict(model.point_fields))
    else:
        grid.save(path)
    assert tb.compare(result, path).mean_offset == pytest.approx(tb.compare(result, grid).mean_offset, rel=1e-3)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(tb.InputError, match=name):
        tb.compare(result, path)


@pytest.mark.parametrize("axes", [[0, 2, 1], [2, 0, 1]])
def test_a_model_in_other_axes_and_units(result, grid, tmp_path, axes):
    expected = tb.compare(result, grid).mean_offset
    grid.points = (grid.points * [-1000, 1000, 1] + [50_000, -7000, 3])[:, axes]
    grid["move"] = (grid.point_data.pop("displacement") * [-1, 1, 1])[:, axes]
    placed = {"origin": (50_000, -7000), "mirror": True, "scale": 1000}
    assert tb.compare(result, grid, field="move", **placed).mean_offset == pytest.approx(expected, rel=1e-3)
    with pytest.raises(tb.InputError, match="outside the mesh"):
        tb.compare(result, grid, field="move")
    with pytest.raises(tb.InputError, match=r"--field.*move \(3\)"):
        tb.compare(result, grid, **placed)


def test_the_command(grid, tmp_path):
    grid.points += np.array([5, -2, 0])
    grid.save(tmp_path / "a.vtu")
    done = quick_command("compare", SLOPE, "a.vtu", "--origin", "5,-2", "--json", "-o", "out", cwd=tmp_path)
    assert json.loads(done.stdout)["comparison"]["mean_offset"] < 0.15
    assert (tmp_path / "out/comparison.png").stat().st_size > 20_000


def test_the_command_gives_the_offsets_in_the_units_of_the_case(grid, tmp_path):
    grid.save(tmp_path / "a.vtu")
    done = quick_command("compare", SLOPE, "a.vtu", "--set", "units=US", "-o", "out", cwd=tmp_path)
    metres = json.loads((tmp_path / "out/comparison.json").read_text())["comparison"]["mean_offset"]
    value, unit = next(line for line in done.stdout.splitlines() if "Mean offset" in line).split()[2:4]
    assert (float(value), unit) == (pytest.approx(metres / 0.3048, rel=1e-3), "ft")


def test_solids_and_kinds_without_a_slip_line_are_refused(result, grid):
    with pytest.raises(tb.InputError, match="no plane mesh"):
        tb.compare(result, pyvista.Sphere())
    with pytest.raises(tb.InputError, match="no slip line"):
        tb.compare(tb.load(EXAMPLES / "pile.toml"), grid)


def test_a_slide_is_found_in_a_large_model_that_has_settled_in_layers(result):
    # Under the slope lies a soft layer, whose settlement holds twenty times as much shearing as the slide.
    x, y = (np.sinh(np.linspace(-3.6, 3.6, 150)) * 6 + 5,) * 2
    grid = pyvista.RectilinearGrid(x, y[y <= 10]).cast_to_unstructured_grid()
    centres = grid.cell_centers().points
    grid = grid.extract_cells(centres[:, 1] < np.maximum(centres[:, 0], 0))
    points = grid.points[:, :2]
    settlement = np.outer(np.interp(points[:, 1], [-110, -40, -10, 10], [0, -0.1, -0.7, -0.72]), [0, 1])
    grid["displacement"] = settlement
    assert not tb.compare(result, grid).failed
    grid["displacement"] = settlement + 0.3 * sliding(result, points)
    found = tb.compare(result, grid)
    assert found.mean_offset < 0.3
    assert found.field_used == "displacement (total)"
