import csv
import json
import math
import os
import pty
import re
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import terrabound as tb
from command_line import quick_command
from support import EXAMPLES
from terrabound.studies import outcomes

N_C = math.pi + 2
COHESION = "soil.0.cohesion"
KILLED_SCRIPT = """
import psutil
import terrabound as tb

def progress(done, total):
    if done == 7:
        print([worker.pid for worker in psutil.Process().children()], flush=True)
        psutil.Process().kill()

print("run", file=open("runs.txt", "a"), flush=True)
tb.sweep(tb.load("clay.toml"), {"soil.0.cohesion": "1:20:20"}, output="r.csv", workers=2, progress=progress)
"""


def read(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def lines_in(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0


@pytest.fixture
def solved(monkeypatch):
    """The cohesion of each case that is solved in this process."""
    seen = []
    monkeypatch.setattr(outcomes, "solve", lambda case: seen.append(case.soil[0].cohesion) or tb.solve(case))
    return seen


def test_the_command_writes_every_combination_and_a_bad_row_stops_nothing(clay_file, tmp_path):
    vary = ["--vary", f"{COHESION}=-10:30:3", "--vary", "footing.width=3 ft,2 m"]
    done = quick_command("sweep", clay_file, *vary, "--set", "footing.surcharge=5", "-o", tmp_path / "r.csv", "--json")
    assert (done.returncode, json.loads(done.stdout)["failed"]) == (0, 2)
    rows = read(tmp_path / "r.csv")
    assert [(row[COHESION], row["footing.width"]) for row in rows] == [
        (cohesion, width) for cohesion in ("-10.0", "10.0", "30.0") for width in ("0.9144", "2.0")
    ]
    assert [row["bearing_pressure"] for row in rows[:2]] == ["", ""]
    assert "soil.0.cohesion = -10.0: must be at least 0" in rows[0]["error"]
    assert [float(row["bearing_pressure"]) for row in rows[2::2]] == pytest.approx([10 * N_C + 5, 30 * N_C + 5])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["clay.toml", "r.csv"]


@pytest.mark.parametrize(
    ("values", "meant"),
    [
        ("0:0.3:4", [0, 0.1, 0.2, 0.3]),
        ("30:10:3", [30, 20, 10]),
        ("1:100:3:log", [1, 10, 100]),
        ("0:1 MPa:2", [0, 1000]),
        ("0,5:1,5:3", [0.5, 1, 1.5]),
        ("0,5; 2", [0.5, 2]),
        ("[1, 2]", [1, 2]),
        (np.arange(2), [0, 1]),
    ],
)
def test_ways_to_give_values(clay, values, meant):
    assert tb.sweep(clay, {"Soil.Cohesion": values}).column("soil.cohesion") == meant


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "--vary: or --table is needed"),
        ({"soil.0.cohesoin": "1:2:2"}, "Did you mean soil.0.cohesion"),
        ({"soil.3.cohesion": "1:2:2"}, "list of 1"),
        ({"footing": "1:2:2"}, "footing.width"),
        ({COHESION: "1:2"}, "FROM:TO:COUNT"),
        ({COHESION: "1:2:0"}, "at least one value"),
        ({COHESION: "1:2:1"}, "at least 2"),
        ({COHESION: "0:2:3:log"}, "above 0"),
        ({COHESION: "1:2 MPa:3"}, "unit on some values only"),
        ({COHESION: "1 m:2 m:3"}, "cannot be converted"),
        ({COHESION: [math.nan]}, "finite"),
        ({COHESION: 3}, "list of values"),
        ({"footing.base": "1:2:2"}, "no range"),
        ({COHESION: [1], "soil.cohesion": [2]}, "twice"),
        ({COHESION: "1:2:999999999999"}, "limit is 1,000,000"),
        ({COHESION: "1:2:1001", "footing.width": "1:2:1000"}, "1,001,000 rows"),
    ],
)
def test_a_bad_request_is_refused_before_any_work(clay, vary, message, tmp_path, solved):
    with pytest.raises(tb.InputError, match=message):
        tb.sweep(clay, vary, output=tmp_path / "r.csv")
    assert not solved
    assert not list(tmp_path.iterdir())


def test_a_file_cut_at_any_place_resumes_to_the_same_bytes(clay, tmp_path, solved):
    path, vary = tmp_path / "r.csv", {COHESION: [1, 2, 3]}
    tb.sweep(clay, vary, output=path)
    whole = path.read_bytes()
    ends = [found.end() for found in re.finditer(b"\n", whole)]
    for cut in {0, 2, *(end + shift for end in ends for shift in (-30, -1, 0))}:
        path.write_bytes(whole[:cut])
        solved.clear()
        kept = max(whole[:cut].count(b"\n") - 1, 0)
        assert tb.sweep(clay, vary, output=path).resumed == kept
        assert path.read_bytes() == whole
        assert solved[1:] == [1, 2, 3][kept:]


def test_rows_out_of_order_or_deleted_are_put_right(clay, tmp_path):
    path, vary = tmp_path / "r.csv", {COHESION: "1:5:5"}
    tb.sweep(clay, vary, output=path)
    whole = path.read_bytes()
    header, *rows = whole.splitlines(keepends=True)
    path.write_bytes(b"".join([header, rows[4], rows[0], rows[2]]))
    assert tb.sweep(clay, vary, output=path).resumed == 3
    assert path.read_bytes() == whole


def test_a_table_of_the_first_release_resumes(clay, tmp_path):
    path = tmp_path / "r.csv"
    header = "row,soil.0.cohesion,bearing_pressure,warnings,error,terrabound,sweep"
    path.write_text(f"{header}\n2,20.0,102.5,,,0.1.0,sb5c5cb602ef4\n")
    done = tb.sweep(clay, {COHESION: [10, 20]}, output=path)
    assert done.column("bearing_pressure") == [pytest.approx(10 * N_C), 102.5]


def test_another_sweeps_file_is_refused_and_left_whole(clay, tmp_path):
    path, vary = tmp_path / "r.csv", {COHESION: [1, 2]}
    tb.sweep(clay, vary, output=path)
    whole = path.read_bytes()
    others = [
        (tb.changed(clay, {"footing.width": 3}), vary, whole[:-5], "another case"),
        (clay, {COHESION: [1, 3]}, whole, "another case or another sweep"),
        (clay, {"footing.width": [1, 2]}, whole, "other inputs"),
        (clay, vary, b"my notes", "not a table"),
        (clay, vary, whole.replace(b",", b";"), "not a table"),
        (clay, vary, whole.replace(b"\n2,", b"\n1,"), "row 1 out of place"),
        (clay, vary, whole.replace(b"\n1,", b"\n"), "damaged at line 2"),
    ]
    for case, values, content, message in others:
        path.write_bytes(content)
        with pytest.raises(tb.InputError, match=message):
            tb.sweep(case, values, output=path)
        assert path.read_bytes() == content


@pytest.mark.usefixtures("without_blocks")
def test_a_changed_geometry_file_is_another_case(tmp_path):
    for name in ("embankment.toml", "embankment.geo"):
        shutil.copy(EXAMPLES / name, tmp_path)
    case = tb.load(tmp_path / "embankment.toml")
    tb.sweep(case, {COHESION: [10]}, output=tmp_path / "r.csv")
    with (tmp_path / "embankment.geo").open("a") as file:
        file.write("// moved\n")
    with pytest.raises(tb.InputError, match="another case"):
        tb.sweep(case, {COHESION: [10]}, output=tmp_path / "r.csv")


def test_two_runs_cannot_write_one_file(clay, tmp_path):
    def second_run(done, total):
        with pytest.raises(tb.AnalysisError, match="Another sweep is writing"):
            tb.sweep(clay, {COHESION: [1]}, output=tmp_path / "r.csv")

    assert len(tb.sweep(clay, {COHESION: [1]}, output=tmp_path / "r.csv", progress=second_run)) == 1


@pytest.mark.usefixtures("without_blocks")
def test_results_that_only_later_rows_have_get_their_columns(clay):
    second = {"soil.0.thickness": 1, "soil.1.unit_weight": 18, "soil.1.cohesion": 5, "soil.1.friction_angle": 0}
    layered = tb.changed(clay, second)
    sloping = tb.changed(layered, {"soil.0.thickness": None, "soil.1.top": [[-5, -1], [5, -2]]})
    done = tb.sweep(sloping, {"soil.1.top.1.1": [-2, -1]})
    prandtl = tb.solve(layered).mechanisms["prandtl"].values["bearing_pressure"]
    assert done.column("mechanisms.prandtl.bearing_pressure") == [None, pytest.approx(prandtl)]


def test_an_unexpected_failure_is_one_rows(clay, monkeypatch):
    monkeypatch.setattr(outcomes, "solve", lambda case: 1 / case.soil[0].cohesion and tb.solve(case))
    assert tb.sweep(clay, {COHESION: [0, 1]}).column("error") == [
        "Unexpected ZeroDivisionError: float division by zero",
        None,
    ]


def test_text_cannot_become_a_formula(clay, tmp_path):
    texts = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=A1", "a;=A1", "two\nlines"]
    table = [{"=label": text, "title": text, COHESION: -1 if text == "=1+1" else text} for text in texts]
    tb.sweep(clay, table=table, output=tmp_path / "r.csv")
    for separator in ",;":
        cells = [
            cell
            for row in csv.reader((tmp_path / "r.csv").read_text().splitlines(), delimiter=separator)
            for cell in row
        ]
        assert [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@")) and cell != "-1.0"] == []
    assert lines_in(tmp_path / "r.csv") == 1 + len(texts)
    assert read(tmp_path / "r.csv")[0]["'=label"] == "'=1+1"


def test_an_unguarded_script_killed_midway_leaves_no_worker_and_resumes_to_the_serial_rows(clay_file, tmp_path):
    (tmp_path / "script.py").write_text(KILLED_SCRIPT)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.returncode, (tmp_path / "runs.txt").read_text()) == (-signal.SIGKILL, "run\n")
    workers = json.loads(done.stdout)
    assert len(workers) == 2
    wait_until(lambda: not any(map(alive, workers)))
    again = quick_command("sweep", clay_file, "--vary", f"{COHESION}=1:20:20", "-o", "r.csv", "--json", cwd=tmp_path)
    assert json.loads(again.stdout)["resumed"] == 7
    tb.sweep(tb.load(clay_file), {COHESION: "1:20:20"}, output=tmp_path / "serial.csv", workers=1)
    assert (tmp_path / "r.csv").read_bytes() == (tmp_path / "serial.csv").read_bytes()


def alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_worker_that_dies_costs_no_row(clay):
    before = set(psutil.Process().children())

    def kill_one(done, total):
        if done == 3:
            (set(psutil.Process().children()) - before).pop().kill()

    vary = {COHESION: "1:20:20"}
    assert list(tb.sweep(clay, vary, workers=2, progress=kill_one)) == list(tb.sweep(clay, vary, workers=1))
    assert set(psutil.Process().children()) <= before


def test_a_terminal_shows_a_progress_bar(clay_file, tmp_path):
    screen, terminal = pty.openpty()
    line = [sys.executable, "-m", "terrabound", "sweep", clay_file, "--vary", f"{COHESION}=1:2:7"]
    subprocess.run(line, cwd=tmp_path, stderr=terminal, env=os.environ | {"TERM": "xterm"}, check=True)
    shown = os.read(screen, 65536)
    os.close(screen), os.close(terminal)
    assert b"7/7" in shown
    assert len(read(tmp_path / "clay-sweep.csv")) == 7


def test_bounds_bracket_each_row(clay):
    rows = list(tb.sweep(clay, {COHESION: [10, 30], "bounds.gap": [0.2]}, bounds=True, workers=1))
    for row in rows:
        assert 0.8 * row["bounds.upper"] < row["bounds.lower"] <= N_C * row[COHESION] <= row["bounds.upper"] + 1e-6
        assert row["results.bounds.gap"] <= row["bounds.gap"] == 0.2
    with pytest.raises(tb.InputError, match="plane section"):
        tb.sweep(tb.load(EXAMPLES / "pile.toml"), {"pile.diameter": [0.4]}, bounds=True)


@pytest.mark.parametrize(
    ("example", "key", "values", "result"),
    [
        ("slope", "slope.angle", ["1V:2H", "1V:1H"], "factor_of_safety"),
        ("drained-site", "soil.1.horizontal_permeability", ["1e-9 m/s", "2e-9 m/s"], "time_to_90_percent"),
        ("drained-site", "consolidation.load.3.0", ["10 weeks", "20 weeks"], "time_to_90_percent"),
        ("drained-site", "drains.pattern", ["square", "triangular"], "time_to_90_percent"),
        ("pile", "pile.diameter", ["300 mm", "500 mm"], "buckling_load"),
    ],
)
def test_each_kind_sweeps_as_it_solves(example, key, values, result):
    case = tb.load(EXAMPLES / f"{example}.toml")
    expected = [tb.solve(tb.changed(case, {key: value})).results[result] for value in values]
    assert tb.sweep(case, {key: ",".join(values)}).column(result) == pytest.approx(expected, rel=1e-7)
    assert expected[0] != expected[1]
