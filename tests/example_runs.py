"""The default deck of each packaged example, run to its end, and the record of how each run came out."""

import hashlib
import json
import re

import numpy as np

import terrabound as tb
from collapse_decks import solved
from drain_decks import run_deck
from hosts import run_kratos
from own_meshes import degree_on_the_axis
from pile_support import calculix_load
from support import EXAMPLES, ROOT

RECORD = ROOT / "tests/verification/example_decks.json"
_TOO_LONG = ("nailed-corner",)  # strength reduction in 3D. The smaller solids of test_kept_decks.py are run instead
NAMES = sorted(path.stem for path in EXAMPLES.glob("*.toml") if path.stem not in _TOO_LONG)
_HEADER = re.compile(rb"<!--.*?-->|^(\*\*|#)[^\n]*\n", re.DOTALL | re.MULTILINE)


def recorded():
    return json.loads(RECORD.read_text(encoding="utf-8")) if RECORD.exists() else {}


def record(name, outcome):
    text = json.dumps(dict(sorted((recorded() | {name: outcome}).items())), indent=1)
    RECORD.write_text(text + "\n", encoding="utf-8")


def _digest(contents):
    return hashlib.sha256(b"".join(contents)).hexdigest()[:16]


def deck_fingerprint(deck):
    """Of all that the solver reads. The header is left out, since it holds the version and the paths of files."""
    return _digest(
        _HEADER.sub(b"", file.read_bytes()) if file == deck.main else file.read_bytes() for file in deck.files
    )


def default_deck(result, folder):
    """Return the first format that takes a case, of those that can be run here, and its deck."""
    refusals = []
    for to in ("kratos",) if result.case.kind == "material" else ("ogs", "opensees", "calculix"):
        try:
            return to, tb.export(result, to, folder)
        except tb.InputError as error:
            refusals.append(str(error))
    raise AssertionError(refusals)


def outcome_of(result, to, folder):
    """Run the deck, and return its answer beside the analytical one."""
    results = result.results
    if result.case.kind == "material":
        analytical = results["mean_pressure"] + results["shear_strength"][0]
        return {"quantity": "biaxial strength (kPa)", "value": run_kratos(folder)[0], "analytical": analytical}
    if result.case.kind == "pile":
        value = calculix_load(result, folder)
        return {"quantity": "buckling load (kN)", "value": value, "analytical": results["buckling_load"]}
    if result.case.kind == "consolidation":
        ours, (theirs, _) = np.array(results["series"]["mean_excess_pressure"]), run_deck(result, folder)
        error = float(np.abs(theirs - ours).max() / np.abs(ours).max())
        return {"quantity": "largest error in the mean excess pressure, over its peak", "value": error, "analytical": 0}
    if result.case.kind == "model" and result.case.consolidation:
        found, _, level = degree_on_the_axis(result, folder)
        error = float(np.abs(found - level).max())
        return {"quantity": "largest error in the degree on the axis", "value": error, "analytical": 0}
    found = solved(result, to, folder)
    key = "bearing_pressure" if "bearing_pressure" in found else "factor_of_safety"
    outcome = {"quantity": "bearing pressure (kPa)" if key == "bearing_pressure" else "F", "value": found[key]}
    doubts = [warning for warning in found["warnings"] if warning.code in ("run_stopped", "no_collapse_in_run")]
    return outcome | {"analytical": results[key], **({"doubt": doubts[0]} if doubts else {})}
