"""Programs and files from earlier releases keep working. `saved/` is only ever added to."""

import csv
import inspect
import json
import re
import shutil
from pathlib import Path

import pytest
import typer.main

import terrabound as tb
from slope_support import RIGID_BODIES
from support import BLOCKS
from terrabound.commands.main import application
from terrabound.result import as_json
from terrabound_meshes.cards.neutral import neutral_card

SAVED = Path(__file__).parent / "saved"


def public_names(module):
    """Yield each public name, with the arguments of functions and the fields of input models."""
    for name in module.__all__:
        value, path = getattr(module, name), f"{module.__name__}.{name}"
        yield path
        if inspect.ismodule(value):
            yield from public_names(value)
        elif inspect.isfunction(value):
            for place, parameter in enumerate(inspect.signature(value).parameters.values()):
                yield f"{path}({parameter.name})" + ("" if parameter.kind is parameter.KEYWORD_ONLY else f" {place}")
        else:
            yield from (f"{path}.{field}" for field in getattr(value, "model_fields", ()))


def offered():
    commands = typer.main.get_command(application([])).commands
    flags = [
        f"{name} {flag}" for name, command in commands.items() for option in command.params for flag in option.opts
    ]
    return {*public_names(tb), *commands, *(flag for flag in flags if " -" in flag)}


def test_no_public_name_or_flag_is_lost_or_unrecorded():
    assert offered() == {name for path in SAVED.glob("public*.txt") for name in path.read_text().splitlines()}


def keys(document, prefix=""):
    """Return the path of every key. Blocks are numbered as they are found, so all of them count as one."""
    if isinstance(document, dict):
        named = [(prefix + re.sub(r"^block \d+$", "block", key), value) for key, value in document.items()]
        return {path for key, value in named for path in {key, *keys(value, f"{key}.")}}
    return keys(document[0], prefix) if isinstance(document, list) and document else set()


# Saved numbers that a tighter bound has moved, and their present values.
# Rigid blocks find a worse mechanism than any that release 0.1 had: see docs/upgrading.md.
TIGHTER = {
    "format-1/geosynthetic-wall": {"factor_of_safety": 1.882},
    "format-1/nailed-wall": {
        "factor_of_safety": 0.9804,
        "required_density": 0.8085,
        "required_bond": 19.21,
        "nail_force_ratio": 0.9630,
        "required_spacing": 1.1557,
    },
    # The blocks now slide on the grids, and come within 1.5 % of the bracket of 425 to 435.
    # Under the bare footing they now turn from the start, which gives 2.5 % less.
    "release-0.2/footing-on-grids": {
        "bearing_pressure": 440.3,
        "collapse_load": 660.5,
        "unreinforced_bearing_pressure": 267.5,
        "gain": 1.645,
    },
    # The blocks now shear between the tails of the grids, which gives 2.5 % less.
    "release-0.3/geogrid-wall": {"factor_of_safety": 1.466},
    # A worse mechanism of blocks, at the top of the saved bracket of 1.304 to 1.327. The saved one was 2 % above that.
    "release-0.2/staged-embankment": {"factor_of_safety": 1.328},
}
# The saved slip came out between two anchors, and ignored the facing there. It had a second root; the new one has none.
SPENCER = {"release-0.2/anchored-cut": 1.878}


def name_of(folder):
    return folder.relative_to(SAVED).as_posix()


@pytest.mark.parametrize("folder", sorted(path.parent for path in SAVED.glob("*/*/case.toml")), ids=name_of)
def test_saved_cases_results_and_cards_keep_their_meaning(folder, tmp_path):
    saved = json.loads((folder / "result.json").read_text())
    case = tb.load(folder / "case.toml")
    assert tb.load(folder / "result.json") == case
    result = tb.run(case, tmp_path) if saved.get("bounds") else tb.solve(case)
    if saved.get("bounds") and result.bounds.kinematic_source != "mesh":
        saved["bounds"]["residuals"].pop("kinematic", None)  # only a field on the mesh has any
    if name_of(folder) in SPENCER:
        assert result.mechanisms["spencer"].values["factor_of_safety"] == pytest.approx(
            SPENCER[name_of(folder)], rel=1e-3
        )
        saved["mechanisms"]["spencer"]["other_roots"] = []
    document, codes = result.document(), [notice["code"] for notice in saved.get("notices", ())]
    document["notices"].sort(key=lambda notice: notice["code"] not in codes)  # a new warning may have come first
    assert keys(saved) <= keys(document)
    numbers = {key: value for key, value in saved["results"].items() if isinstance(value, float) and "error" not in key}
    moved = TIGHTER.get(name_of(folder), {})
    by_blocks = set(numbers if saved["results"].get("governing") == "blocks" else moved)
    for key, value in (numbers | moved).items():
        assert result.results[key] == pytest.approx(value, rel=BLOCKS if key in by_blocks else 1e-3), key
    if moved and saved["results"].get("governing") != "blocks":
        earlier = tb.solve(tb.changed(case, {"slope.mechanisms": RIGID_BODIES})).results
        assert {key: earlier[key] for key in moved} == pytest.approx({key: numbers[key] for key in moved}, rel=1e-3)
    card = json.loads(as_json(neutral_card(tb.mesh(result))))
    assert keys(json.loads((folder / "materials.json").read_text())) <= keys(card)


def test_a_saved_sweep_resumes(tmp_path):
    whole = (SAVED / "format-1/sweep.csv").read_bytes()
    table = Path(shutil.copy(SAVED / "format-1/sweep.csv", tmp_path))
    table.write_bytes(kept := b"".join(whole.splitlines(keepends=True)[:3]))
    case = tb.load(SAVED / "format-1/reinforced-footing/case.toml")
    tb.sweep(case, {"soil.0.cohesion": "10:30:3"}, output=table, workers=1)
    rows, earlier = (list(csv.DictReader(text.decode("utf-8-sig").splitlines())) for text in (table.read_bytes(), kept))
    assert all(old.items() <= new.items() for old, new in zip(earlier, rows[:2], strict=True))  # columns may be added
    assert [float(row["bearing_pressure"]) for row in rows] == pytest.approx([121.4159, 172.8319, 224.2478])
