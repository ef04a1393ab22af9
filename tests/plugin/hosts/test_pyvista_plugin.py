"""The accessor, the plotter component, the viewer, the GIF and the notebook."""

import base64
import io
import re
import subprocess
import sys

import numpy as np
import pytest
import pyvista
from PIL import Image

import terrabound as tb
from command_line import command
from drawings import box, drawn
from support import EXAMPLES
from terrabound.hosts.motion import BlockAnimation, save_gif
from terrabound.hosts.viewer import fill_viewer

FOOTING = EXAMPLES / "reinforced-footing.toml"
STRANGER = """
import sys
import pyvista
grid, plotter = pyvista.ImageData(dimensions=(3, 3, 1)), pyvista.Plotter(off_screen=True)
assert not [name for name in sys.modules if name.startswith("terrabound")]
grid["displacement"] = grid.points[:, [1, 0, 2]] * [0.02, 0, 0]
print(*grid.terrabound.shear_strain(), *plotter.terrabound.add_mechanism(sys.argv[1]))
assert "gmsh" not in sys.modules
"""


@pytest.fixture(scope="module")
def result():
    return tb.solve(tb.load(FOOTING, {"mesh.size": 0.5}))


@pytest.fixture
def plotter():
    plotter = pyvista.Plotter(off_screen=True)
    yield plotter
    plotter.close()


def test_the_plugin_loads_on_first_use_and_not_before():
    done = subprocess.run([sys.executable, "-c", STRANGER, FOOTING], capture_output=True, text=True, check=False)
    assert done.stdout.split() == [*["0.02"] * 4, "blocks", "slip_lines", "velocity"], done.stderr


def test_the_accessor_compares(result):
    grid = pyvista.ImageData(dimensions=(81, 31, 1), spacing=(0.1, 0.1, 1), origin=(96, -3, 0))
    x, y, z = (grid.points - [101, 0, 0]).T
    grid["displacement"] = np.column_stack([-y, x, z]) * (np.hypot(x, y) < 2)[:, None]
    found = grid.terrabound.compare(FOOTING, origin=(100, 0))
    assert found.mean_offset == tb.compare(result, grid, origin=(100, 0)).mean_offset > 0.2
    assert grid.array_names == ["displacement"]


def test_the_component_places_a_mechanism(result, plotter):
    actors = plotter.terrabound.add_mechanism(result.governing, origin=(500, 90), scale=1000, plane="xz", arrows=False)
    # Prandtl's field in clay reaches 1.5 B to each side and B / √2 down.
    left, right, _, _, bottom, top = actors["slip_lines"].bounds
    assert (left, right, bottom, top) == pytest.approx((-2500, 3500, 90 - 1414.2, 90), abs=3)
    assert set(actors) == {"blocks", "slip_lines"}
    with pytest.raises(tb.InputError, match=r"no mechanism.*is level"):
        plotter.terrabound.add_mechanism(drawn([("clay", box(0, 0, 9, 4))]))


def test_the_slider_moves_each_block_along_its_velocity(result, plotter):
    slider = fill_viewer(plotter, result)
    outlines = plotter.actors["outlines"].mapper.dataset
    still = outlines.points.copy()
    slider.GetRepresentation().SetValue(0.5)
    slider.InvokeEvent("InteractionEvent")
    moved = (outlines.points - still)[:, :2]
    assert moved == pytest.approx(BlockAnimation.of(result.governing).outlines.travel / 2)
    # The wedge sinks at v, and the outer blocks rise at 45° at v / √2.
    sinking, outermost = -moved[:, 1].min(), moved[still[:, 0].argmax()]
    assert sinking > 0.05
    assert outermost == pytest.approx([sinking / 2, sinking / 2], rel=1e-3)


def test_the_gif_needs_no_screen_and_no_opengl(tmp_path):
    # With no EGL driver to be found, VTK could not draw if it were asked to.
    env = {"DISPLAY": None, "TERRABOUND_RENDERER": None, "__EGL_VENDOR_LIBRARY_FILENAMES": str(tmp_path / "none")}
    done = command("show", FOOTING, "--gif", tmp_path / "motion.gif", "--set", "mesh.size=0.5", env=env)
    assert done.returncode == 0, done.stderr
    with Image.open(tmp_path / "motion.gif") as gif:
        first = np.asarray(gif.convert("RGB"))
        gif.seek(gif.n_frames - 1)
        assert gif.n_frames > 10
        assert 0.005 < (np.asarray(gif.convert("RGB")) != first).any(axis=2).mean() < 0.2


def test_a_pile_has_no_motion(tmp_path, plotter):
    result = tb.solve(tb.load(EXAMPLES / "pile.toml"))
    assert fill_viewer(plotter, result) is None
    assert plotter.bounds.x_max > 600
    with pytest.raises(tb.InputError, match="has no blocks to move"):
        save_gif(result, tmp_path / "motion.gif")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["reinforced-footing", "pile"])
def test_a_notebook_gets_a_table_and_a_picture(name):
    result = tb.solve(tb.load(EXAMPLES / f"{name}.toml", {"title": "<b>A & B</b>"}))
    html = result._repr_html_()
    assert f"<b>{result.headline[0].text}</b>" in html
    assert "&lt;b&gt;A &amp; B" in html
    assert Image.open(io.BytesIO(base64.b64decode(re.search('base64,([^"]+)', html)[1]))).width > 600


def test_a_notebook_keeps_the_table_where_there_is_no_mesh():
    html = tb.solve(tb.load(FOOTING, {"mesh.size": 1e-5, "mesh.growth": 0}))._repr_html_()
    assert "172.8 kPa" in html
    assert "There is no picture: mesh.size" in html
