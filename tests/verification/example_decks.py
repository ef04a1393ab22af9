from example_runs import recorded
from verification import Row

TITLE = "The deck of each example, run to its end"
_CODES = {"ogs": "OpenGeoSys", "opensees": "OpenSees", "calculix": "CalculiX", "kratos": "Kratos"}
_TOLERANCES = {"F": 0.05, "bearing pressure (kPa)": 0.05, "buckling load (kN)": 0.005, "biaxial strength (kPa)": 1e-4}
_TOLERANCES["largest error in the degree on the axis"] = 0.03  # the tank is wide, but it is not level ground
_CONSOLIDATION = 0.02
# The reason why a deck misses its tolerance, by the name of its example.
DEPARTURES = {
    "footing-on-grids": (
        "the deck smears the four grids, and its footing turns on soil with friction. It warns of both. It is 7 % "
        "above the bracket of the grids as they are, 425 to 434 kPa. Cells of 1/100 of the width at the footing's "
        "edges, for 1/40, take off less than 1 %."
    ),
    "geogrid-wall": (
        "the deck smears the ten grids, gives the fill a trace of cohesion, and has cells of 1 m. It warns only of "
        "the cohesion, though the bounds show that smearing is unsafe here too. It is 7.5 % above the bracket of the "
        "grids as they are, 1.414 to 1.455. The share of each cause is not known."
    ),
}


def _tolerance(outcome):
    return _TOLERANCES.get(outcome["quantity"], _CONSOLIDATION)


def _row(name, outcome):
    tolerance = None if name in DEPARTURES else _tolerance(outcome)
    what = f"`{name}` in {_CODES[outcome['format']]}: {outcome['quantity']}"
    return Row(what, outcome["value"], outcome["analytical"], "`terrabound solve`", "own check", tolerance)


def _has_values(outcome):
    return outcome["value"] is not None and outcome["analytical"] is not None


def misses(name, outcome):
    """Whether a run has no answer, or one far from the analytical answer."""
    return not _has_values(outcome) or abs(_row(name, outcome).difference) > _tolerance(outcome)


def unexplained(name, outcome):
    """Whether a run misses, and no reason is given for it."""
    return misses(name, outcome) and name not in DEPARTURES


def rows():
    return [_row(name, outcome) for name, outcome in recorded().items() if _has_values(outcome)]


NOTES = """
Here *ours* is the solver's answer on the default deck, and the reference is the analytical answer. These runs are long,
so `make verify` makes them and records each with a fingerprint of its deck; it runs again those whose deck has changed.
`make test` reads that record, and runs none of them.

These miss their tolerance of 5 %, on the unsafe side, so `make verify` fails on them:

""" + "\n".join(f"- `{name}`: {reason}" for name, reason in DEPARTURES.items())
