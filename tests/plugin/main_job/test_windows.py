"""What Windows does differently, as far as it can be tried on any system."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import terrabound as tb
from command_line import command
from support import EXAMPLES
from terrabound.jobs.staging import staged

SPAWNED = """
import multiprocessing, sys
import terrabound as tb

def solved(case):
    result = tb.solve(case)
    return result.factor_of_safety, result.warnings

if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        factor, warnings = pool.apply(solved, [tb.load(sys.argv[1], {"soil.0.unit_weight": 2})])
    print(factor > 1, warnings[0].code)
"""


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_a_console_in_cp1252_and_paths_with_spaces_and_accents(tmp_path):
    folder = tmp_path / "Böschung côté Łódź"
    folder.mkdir()
    case = folder / "coupe 1.toml"
    case.write_text('title = "Łódź φ"\n' + (EXAMPLES / "slope.toml").read_text(encoding="utf-8"), encoding="utf-8")
    line = [sys.executable, "-X", "warn_default_encoding", "-m", "terrabound", "run", case.name, "--no-bounds"]
    done = subprocess.run(
        line, cwd=folder, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True, check=False
    )
    assert done.returncode == 0, done.stderr
    assert "\\u0141ód\\u017a \\u03c6" in done.stdout.decode("cp1252")
    assert not [
        text for text in done.stderr.splitlines() if b"EncodingWarning" in text and b"site-packages" not in text
    ]
    assert "Łódź φ" in (folder / "coupe 1-results/report.html").read_text(encoding="utf-8")
    assert command("solve", folder / "coupe 1-results/result.json").returncode == 0


def test_a_case_is_solved_in_a_spawned_process(tmp_path):
    (tmp_path / "script.py").write_text(SPAWNED)
    done = subprocess.run(
        [sys.executable, tmp_path / "script.py", EXAMPLES / "slope.toml"], capture_output=True, check=True
    )
    assert done.stdout.split() == [b"True", b"unusual_value"]


def test_a_file_that_is_open_elsewhere_leaves_all_earlier_results(tmp_path, monkeypatch):
    def replace(source, target, real=Path.replace):
        if target.name == "report.html":
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(source, target)

    earlier = dict.fromkeys(["mesh.msh", "report.html", "result.json", "bounds.vtu"], "earlier")
    for name, text in earlier.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(Path, "replace", replace)
    with (
        pytest.raises(tb.AnalysisError, match=r"report\.html.*Close any program"),
        staged(tmp_path, ["bounds.vtu"]) as new,
    ):
        for name in ("mesh.msh", "overlay.png", "report.html", "result.json"):
            (new / name).write_text("new")
    assert contents(tmp_path) == earlier


def test_the_next_run_clears_what_a_killed_one_left_but_not_a_running_ones(tmp_path):
    script = "import os, pathlib, sys; from terrabound.jobs.staging import staged\n"
    script += "with staged(pathlib.Path(sys.argv[1])): os._exit(9)"
    assert subprocess.run([sys.executable, "-c", script, tmp_path], check=False).returncode == 9
    assert list(tmp_path.glob(".unfinished-*"))
    with staged(tmp_path) as first:
        (first / "first").write_text("1")
        with staged(tmp_path) as second:
            (second / "second").write_text("2")
    assert contents(tmp_path) == {"first": "1", "second": "2"}


def test_the_scratch_folder_is_as_open_as_any_other(tmp_path):
    (tmp_path / "plain").mkdir()
    with staged(tmp_path) as scratch:
        assert {scratch.stat().st_mode, scratch.parent.stat().st_mode} == {(tmp_path / "plain").stat().st_mode}
