import json
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
import pyvista
from PIL import Image
from scipy.spatial.distance import directed_hausdorff

import terrabound as tb
from command_line import command
from support import EXAMPLES
from terrabound.pictures import opengl

FOOTING = EXAMPLES / "reinforced-footing.toml"
FILES = {"result.json", "mesh.msh", "mesh.vtu", "mechanism.vtp", "materials.json", "overlay.png", "report.html"}
MARKUP = '<script>alert("$x^$")</script>{{ 7*7 }}'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    settings = [f"--set={key}='{MARKUP}'" for key in ("title", "soil.0.name")]
    done = command("run", FOOTING, "-o", folder, "--json", "--no-bounds", "--set=mesh.element=quadrilateral", *settings)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == json.loads((folder / "result.json").read_text())
    return folder


def test_result_card_and_mechanism(folder):
    assert {path.name for path in folder.iterdir()} == FILES
    assert json.loads((folder / "result.json").read_text())["results"]["bearing_pressure"] == pytest.approx(
        20 * (np.pi + 2) + 70
    )
    card = json.loads((folder / "materials.json").read_text())
    (material,) = card["materials"]
    assert (card["units"]["stress"], material["soil"]["cohesion"]) == ("kPa", 20)
    assert material["strips"][0]["strength"] == pytest.approx(30)
    assert material["fitted_criteria"]["bishop_salencon"]["unsafe"]
    assert material["elastic_stiffness"][0][0] - material["elastic_stiffness"][1][1] == pytest.approx(25_000)
    mechanism = pyvista.read(folder / "mechanism.vtp")
    assert mechanism.n_lines == 4
    assert np.allclose(mechanism.extract_cells(mechanism["block"] == 1)["velocity"], [0, -1, 0])
    assert mechanism.area == pytest.approx(3 + np.pi, rel=1e-3)


def test_the_report_stands_alone_and_text_stays_text(folder):
    tags, text = [], []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = (
        lambda tag, attributes: tags.append((tag, dict(attributes))),
        text.append,
    )
    parser.feed((folder / "report.html").read_text(encoding="utf-8"))
    assert not {"script", "link", "a"} & {tag for tag, _ in tags}
    assert [attributes["src"][:10] for tag, attributes in tags if tag == "img"] == ["data:image"] * 4
    assert {MARKUP, "172.8 kPa", "Method and references", "There are no warnings.", "Cohesion"} <= set(text)


def test_a_failed_run_leaves_the_earlier_one_whole(folder, monkeypatch):
    def contents():
        return {path.name: path.read_bytes() for path in folder.iterdir()}

    before = contents()
    monkeypatch.setattr("terrabound.jobs.writing.render_report", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        tb.run(tb.load(FOOTING, {"footing.width": 3}), folder, bounds=False)
    assert contents() == before


def slip_line_pixels(path):
    picture = np.asarray(Image.open(path).convert("RGB"), dtype=int)[:650]  # above the legend
    return np.argwhere(np.abs(picture - [200, 30, 30]).max(axis=-1) < 25)


def test_pyvista_and_matplotlib_draw_the_same_mechanism(tmp_path, monkeypatch):
    case = tb.load(FOOTING, {"mesh.size": 0.4})
    monkeypatch.delenv("TERRABOUND_RENDERER")
    monkeypatch.setattr(opengl, "_MANY_CELLS", 100)
    tb.run(case, tmp_path / "with", bounds=False)
    # As on a machine without EGL or OSMesa, where the trial picture ends in a segmentation fault.
    monkeypatch.setattr(opengl, "_PROBE", "import ctypes; ctypes.string_at(0)")
    monkeypatch.setattr(opengl, "_survives_a_picture", opengl._survives_a_picture.__wrapped__)
    tb.run(case, tmp_path / "without", bounds=False)
    paths = [tmp_path / name / "overlay.png" for name in ("with", "without")]
    assert [Image.open(path).info["Software"] for path in paths] == [
        "Terrabound with PyVista",
        "Terrabound with matplotlib",
    ]
    first, second = map(slip_line_pixels, paths)
    assert min(len(first), len(second)) > 1000
    # Every red pixel of each lies beside one of the other; the lines are four pixels wide.
    assert max(directed_hausdorff(first, second)[0], directed_hausdorff(second, first)[0]) <= 4


def test_bad_input_exits_with_2_and_names_file_key_value_and_cure(tmp_path):
    done = command("run", FOOTING, "--set", "soil.0.cohesion=12 m", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert all(word in done.stderr for word in (FOOTING.name, "soil.0.cohesion", "12 m", "kPa"))
    assert "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())
    assert "Traceback" in command("solve", "missing.toml", "--debug").stderr


def test_new_writes_an_example_and_never_overwrites(tmp_path):
    assert "reinforced-footing" in command("new").stdout
    assert command("new", "reinforced-footing", "--set", "footing.width=3", cwd=tmp_path).returncode == 0
    assert command("new", "reinforced-footing", cwd=tmp_path).returncode == 2
    assert tb.load(tmp_path / "reinforced-footing.toml") == tb.load(FOOTING, {"footing.width": 3})


def test_solve_needs_neither_gmsh_nor_vtk():
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['gmsh', 'pyvista', 'vtkmodules', 'matplotlib', 'clarabel']));"
        "from terrabound.commands.main import main; main()"
    )
    for example in ("reinforced-footing", "nailed-wall", "geosynthetic-wall", "consolidometer", "pile"):
        line = [sys.executable, "-c", script, "solve", EXAMPLES / f"{example}.toml"]
        done = subprocess.run(line, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr


def test_files_of_an_earlier_run_go_and_the_users_own_stay(tmp_path):
    own = {"mesh-mine.msh", "materials-mine.json", "notes.txt"}
    for name in own:
        (tmp_path / name).write_text("{}")
    tb.run(tb.load(EXAMPLES / "consolidometer.toml"), tmp_path)
    assert (tmp_path / "mesh-walls.msh").exists()
    tb.run(tb.load(FOOTING, {"mesh.size": 1}), tmp_path, bounds=False)
    assert {path.name for path in tmp_path.iterdir()} == FILES | own
