import json
import signal
import subprocess
import sys

import numpy as np
import pytest
import pyvista

import terrabound as tb
from command_line import quick_command
from support import EXAMPLES
from terrabound_meshes.bounds import situation

FOOTING = EXAMPLES / "reinforced-footing.toml"
QUICK = {"bounds.gap": 0.05, "mesh.size": 0.5}


def test_run_writes_the_bounds_and_their_fields(tmp_path):
    result = tb.run(tb.load(FOOTING, QUICK), tmp_path)
    written = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))["bounds"]
    assert written["lower"] == result.bounds.lower <= written["upper"] == result.results["bearing_pressure"]
    assert max(written["residuals"]["static"].values()) < written["residuals"]["tolerance"]
    assert "Lower and upper bounds" in (tmp_path / "report.html").read_text(encoding="utf-8")

    exact, mesh = pyvista.read(tmp_path / "bounds.vtu"), pyvista.read(tmp_path / "mesh.vtu")
    x = np.linspace(-0.999, 0.999, 2000)
    under = pyvista.PolyData(np.column_stack([x, np.full_like(x, -1e-6), 0 * x])).sample(exact, tolerance=1e-9)
    assert -under["stress"][:, 1].mean() == pytest.approx(written["lower"], rel=5e-3)
    assert mesh.n_cells == len(tb.mesh(result).cells)
    edge = mesh.cell_centers().points[:, 0] > 0.9 * mesh.bounds[1]
    assert mesh.cell_data["dissipation"][edge].max() < 1e-3 * mesh.cell_data["dissipation"].max()
    assert mesh.cell_data["stress"].shape == (mesh.n_cells, 3)
    left, centre, right = (mesh["velocity"][mesh.find_closest_point((at, -0.2, 0))] for at in (-2, 0, 2))
    assert centre[1] < 0 < min(-left[0], left[1], right[0], right[1])

    assert tb.run(tb.load(FOOTING, QUICK), tmp_path, bounds=False).bounds is None
    assert not (tmp_path / "bounds.vtu").exists()
    assert "bounds" not in json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))


def test_a_failure_of_the_bounds_loses_nothing_else(tmp_path, monkeypatch):
    def fail(*_):
        raise MemoryError("no room")

    monkeypatch.setattr(situation, "bracket", fail)
    result = tb.run(tb.load(FOOTING, QUICK), tmp_path)
    assert result.bounds is None
    assert "The bounds failed" in result.warnings[0]
    assert "no room" in result.warnings[0]
    assert {"result.json", "mesh.msh", "overlay.png", "report.html"} <= {path.name for path in tmp_path.iterdir()}


def test_the_command_prints_one_document_and_its_progress_apart():
    done = quick_command("bounds", FOOTING, "--json", "--set", "bounds.gap=0.05")
    assert json.loads(done.stdout)["bounds"]["outcome"] == "gap_met"
    assert done.stderr.startswith("Bounds, round 1: ")


def test_no_bounds_skips_them(tmp_path):
    done = quick_command("run", FOOTING, "-o", tmp_path, "--no-bounds", "--json", "--set", "mesh.size=0.5")
    assert "bounds" not in json.loads(done.stdout)
    assert "Bounds" not in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process there")
def test_ctrl_c_stops_a_run_and_leaves_earlier_results(tmp_path):
    (tmp_path / "result.json").write_text("earlier")
    line = [sys.executable, "-m", "terrabound", "run", str(FOOTING), "-o", str(tmp_path), "--set", "bounds.gap=1e-5"]

    def hear_interrupts():  # a test run in the background of a shell ignores them, and so would its children
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True, preexec_fn=hear_interrupts) as process:
        next(printed for printed in process.stderr if "round 2" in printed)
        process.send_signal(signal.SIGINT)
        rest = process.stderr.read()
    assert process.returncode == 1
    assert rest.strip().endswith("Stopped. Earlier results are left as they were.")
    assert "Traceback" not in rest
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("result.json", "earlier")]
