"""The Gmsh window: under Xvfb with real clicks and keys, and its logic without a screen."""

import json
import os
import subprocess
import sys
import time
from importlib.metadata import version

import numpy as np
import pytest
from PIL import ImageGrab

import terrabound as tb
from command_line import command
from support import EXAMPLES
from terrabound.hosts.case_editor import CaseEditor
from terrabound.hosts.fields import entries
from terrabound.hosts.window import Window
from terrabound_meshes.domains.session import in_gmsh

# Where things are on the screen. The window sets its own place, size and font size, but Gmsh 5 spaces its tree wider.
IS_GMSH_4 = version("gmsh").startswith("4.")
TOP_OF_CASE, HEADING, FIELD = (254, 18, 23) if IS_GMSH_4 else (269, 24, 24)
BUTTON_ROWS = {name: 87 + FIELD * place for place, name in enumerate(["mesh", "bounds", "report", "export", "save"])}
FIELD_COLUMN, CANVAS = 150, (slice(190, 790), slice(495, 1255))
INK, LOAD = (28, 36, 48), (217, 119, 11)
RED, MESH = (200, 30, 30), (150, 158, 170)
PINK = (255, 181, 197) if IS_GMSH_4 else (255, 192, 203)


class Screen:
    def __init__(self, display):
        self.display = display

    def do(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=os.environ | {"DISPLAY": self.display}, check=True)

    def click(self, row):
        self.do("mousemove", FIELD_COLUMN, row, "click", 1)

    def enter(self, row, text):
        self.click(row)
        self.do("key", "ctrl+a")
        self.do("type", "--", text)
        self.do("key", "Return")

    def having(self, colour, within=6):
        return np.abs(np.asarray(ImageGrab.grab(xdisplay=self.display), dtype=int) - colour).max(axis=2) <= within

    def depth_of_mechanism(self):
        rows = np.flatnonzero(self.having(RED)[CANVAS].any(axis=1))
        return int(np.ptp(rows)) if len(rows) else 0


def row_of(path, key):
    """Count down the tree, in which a table that the file lacks is closed."""
    shown = entries(tb.FootingCase, CaseEditor(path).tables())
    row = TOP_OF_CASE
    for groups in dict.fromkeys(entry.groups for entry in shown):
        row += HEADING * all(present for _, present in groups[:-1])
        for entry in shown:
            if entry.groups == groups and entry.in_file:
                if entry.key == key:
                    return row + 12
                row += FIELD
    raise KeyError(key)


def until(condition):
    deadline = time.monotonic() + 180  # for a hang only
    while not (found := condition()):
        assert time.monotonic() < deadline, "the window did not respond"
        time.sleep(0.3)
    return found


def press(screen, button, done):
    """Gmsh drops a click that comes while it rebuilds its tree after the last job. So pause, and try again."""
    next_click = time.monotonic() + 1

    def clicked_and_done():
        nonlocal next_click
        if done():
            return True
        if time.monotonic() > next_click:
            screen.click(BUTTON_ROWS[button])
            next_click = time.monotonic() + 45
        return False

    until(clicked_and_done)


@pytest.fixture
def screen():
    server = subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1300x820x24"],
        stdout=subprocess.PIPE,
        text=True,
    )
    with server:
        try:
            yield Screen(f":{server.stdout.readline().strip()}")
        finally:
            server.terminate()


def test_clicking_and_typing(screen, tmp_path):
    path = tmp_path / "case.toml"
    original = (
        (EXAMPLES / "reinforced-footing.toml").read_text().replace("friction_angle = 0", "friction_angle = 0  # clay")
    )
    original += "\n[bounds]\ngap = 0.3\n"
    path.write_text(original)
    browser = tmp_path / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" > {tmp_path}/opening && mv {tmp_path}/opening {tmp_path}/opened\n')
    browser.chmod(0o755)
    line = [sys.executable, "-m", "terrabound", "gui", path]
    env = {"DISPLAY": screen.display, "HOME": str(tmp_path), "BROWSER": str(browser)}
    with subprocess.Popen(line, env=os.environ | env, stdout=subprocess.PIPE, text=True) as window:
        try:
            undrained, row = until(screen.depth_of_mechanism), row_of(path, "soil.0.friction_angle")
            # The summary has the top of the canvas to itself.
            text, drawing = (np.flatnonzero(screen.having(ink)[60:790, 500:700].any(axis=1)) for ink in (INK, LOAD))
            assert text[text < drawing.min()].max() < drawing.min() - 10
            screen.enter(row, "-5")
            until(lambda: screen.having(PINK)[row].any())
            assert screen.depth_of_mechanism() == undrained
            screen.enter(row, "20")
            until(lambda: not screen.having(PINK).any() and screen.depth_of_mechanism() not in (0, undrained))
            press(screen, "save", lambda: path.read_text() != original)
            assert path.read_text() == original.replace("= 0  # clay", "= 20  # clay")
            before = screen.having(MESH)[CANVAS].sum()
            press(screen, "mesh", lambda: screen.having(MESH)[CANVAS].sum() > before + 3000)
            press(screen, "export", lambda: list(tmp_path.glob("case-export/*.prj")))
            press(screen, "report", lambda: (tmp_path / "opened").exists())
            assert (tmp_path / "opened").read_text().strip() == (tmp_path / "case-results/report.html").as_uri()
            screen.do("key", "ctrl+q")
            assert window.wait(180) == 0
        finally:
            window.kill()


@pytest.mark.parametrize("verb", ["gui", "show"])
def test_without_a_display_it_says_so_in_one_line(verb):
    done = command(verb, EXAMPLES / "reinforced-footing.toml", env={"DISPLAY": None})
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert "no display" in done.stderr


def _opened(gmsh, path, scratch, **changes):
    window = Window(gmsh, CaseEditor(path, changes), scratch)
    window.act("solve")
    return window


def _type(gmsh, window, key, text):
    (name,) = [name for name in gmsh.onelab.getNames() if name.endswith(key)]
    gmsh.onelab.setString(name, [text])
    window.act("check")
    return json.loads(gmsh.onelab.get(name))


def _edit_and_bracket(gmsh, scratch):
    window = _opened(gmsh, EXAMPLES / "reinforced-footing.toml", scratch, **{"bounds.gap": 0.2})
    first = window.result
    field = _type(gmsh, window, "soil.0.cohesion", "-1")
    assert window.message == field["help"] == "soil.0.cohesion = -1: must be at least 0 kPa"
    assert (window.result, field["values"]) == (first, ["-1"])
    window.act("export")
    assert "must be at least 0" in window.message
    _type(gmsh, window, "soil.0.cohesion", "30")
    exact = (np.pi + 2) * 30 + 10 + 2 * 30
    assert window.result.results["bearing_pressure"] == pytest.approx(exact)
    window.act("bounds")
    assert window.result.bounds.lower <= exact <= window.result.bounds.upper * (1 + 1e-6)
    assert {"Terrabound: Dissipation", "Terrabound: Mechanism"} <= set(window.canvas.views.tags())


def test_a_refusal_loses_nothing_and_the_bounds_follow_the_edit(tmp_path):
    in_gmsh(_edit_and_bracket, tmp_path)


def _open_and_mesh(gmsh, path, scratch):
    window = _opened(gmsh, path, scratch)
    assert (window.message, window.result.results) == ("", tb.solve(tb.load(path)).results)
    assert gmsh.model.getEntities(2) or gmsh.option.getString("General.BackgroundImageFileName")
    window.act("mesh")
    assert f"{len(gmsh.model.mesh.getNodes()[0]):,} nodes" in window.message


@pytest.mark.parametrize("name", ["embankment", "nailed-wall", "consolidometer", "pile"])
def test_every_kind_opens_and_meshes(name, tmp_path):
    in_gmsh(_open_and_mesh, EXAMPLES / f"{name}.toml", tmp_path)
