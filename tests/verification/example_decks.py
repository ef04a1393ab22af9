from example_runs import recorded
from verification import Row

TITLE = "The deck of each example, run to its end"
_CODES = {"ogs": "OpenGeoSys", "opensees": "OpenSees", "calculix": "CalculiX", "kratos": "Kratos"}
_TOLERANCES = {"F": 0.05, "bearing pressure (kPa)": 0.05, "buckling load (kN)": 0.005, "biaxial strength (kPa)": 1e-4}
_TOLERANCES["largest error in the degree on the axis"] = 0.03  # the tank is wide, but it is not level ground
_CONSOLIDATION = 0.02


def _tolerance(outcome):
    return _TOLERANCES.get(outcome["quantity"], _CONSOLIDATION)


def _row(name, outcome):
    what = f"`{name}` in {_CODES[outcome['format']]}: {outcome['quantity']}"
    return Row(what, outcome["value"], outcome["analytical"], "`terrabound solve`", "own check", _tolerance(outcome))


def _has_values(outcome):
    return outcome["value"] is not None and outcome["analytical"] is not None


def misses(name, outcome):
    """Whether a run has no answer, or one far from the analytical answer."""
    return not _has_values(outcome) or abs(_row(name, outcome).difference) > _tolerance(outcome)


def rows():
    return [_row(name, outcome) for name, outcome in recorded().items() if _has_values(outcome)]


NOTES = """
Here *ours* is the solver's answer on the default deck, and the reference is the analytical answer. These runs are long,
so `make verify` makes them and records each with a fingerprint of its deck; it runs again those whose deck has changed.
`make test` reads that record, and runs none of them.

The reference is an upper bound, and most runs lie above it. Smeared rows account for much of that: for `geogrid-wall`
the bounds give 1.50 to 1.52 with the grids smeared, and 1.41 to 1.45 with the grids as they are.
"""
