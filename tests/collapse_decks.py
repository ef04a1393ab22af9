"""Cases for collapse decks, and running the real solvers on them."""

import subprocess
import sys
from pathlib import Path

import terrabound as tb

CLAY = {"name": "clay", "unit_weight": 18, "cohesion": 20, "friction_angle": 0}
DAWSON = {"unit_weight": 20, "cohesion": 12.38, "friction_angle": 20}
NAILS = {
    "length": 5,
    "inclination": 15,
    "heights": [1, 3, 5],
    "horizontal_spacing": 1.5,
    "bond": 15,
    "bar_strength": 60,
}
_RESULTS = {"ogs": "result.pvd", "opensees": "result.pvd", "calculix": "model.frd"}


def footing(*strips, soil=CLAY, **tables):
    return tb.FootingCase.model_validate({"footing": {"width": 2}, "soil": [soil], "strips": strips} | tables)


def slope(height, angle, soil, firm_depth=None, **tables):
    shape = {"height": height, "angle": angle, "firm_depth": firm_depth}
    return tb.SlopeCase.model_validate({"slope": shape, "soil": [soil]} | tables)


def run_solver(deck):
    """Run a deck with its own command, and return the finished process. A missing solver is an error."""
    program, *arguments = deck.command.split()
    beside_python = Path(sys.executable).with_name(program)
    line = [str(beside_python) if beside_python.exists() else program, *arguments]
    return subprocess.run(line, cwd=deck.main.parent, capture_output=True, text=True, timeout=3600, check=False)


def solved(case, to, folder):
    """Export a case, run it, and return what `compare` makes of the result, with the solver's exit status."""
    result = case if isinstance(case, tb.Result) else tb.solve(case)
    done = run_solver(tb.export(result, to, folder))
    assert (Path(folder) / _RESULTS[to]).exists(), done.stdout[-2000:]
    document = tb.compare(result, Path(folder) / _RESULTS[to]).document()
    return document["comparison"] | {"status": done.returncode, "warnings": document["warnings"]}


def cards(path):
    """Return the (keyword line, data rows) of a keyword deck."""
    found = []
    for line in path.read_text(encoding="ascii").splitlines():
        if line.startswith("*") and not line.startswith("**"):
            found.append((line, []))
        elif not line.startswith("**"):
            found[-1][1].append([item.strip() for item in line.split(",")])
    return found


def rows_of(path, start):
    """Return the data rows, as numbers, of all the cards whose line starts with `start`."""
    return [[float(item) for item in row] for line, rows in cards(path) if line.startswith(start) for row in rows]
