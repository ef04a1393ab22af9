import math
import tempfile

from collapse_decks import DAWSON, footing, slope, solved
from verification import Row

TITLE = "Collapse decks, run by OpenGeoSys and CalculiX"
NOTES = """
Each deck is the default one for a case with no `[mesh]` table and no moduli. The solver runs as a subprocess, and
`terrabound compare` reads the value and finds the shear band. Displacement elements are a little too strong, so the
values lie above the true ones. Offsets are in metres, for a footing 2 m wide and a slope 10 m high.
"""


def _run(case, to, quantity):
    with tempfile.TemporaryDirectory() as folder:
        found = solved(case, to, folder)
    # A footing is pushed to the end of its step. A slope ends in an error, when it collapses.
    assert (found["status"] == 0) == (quantity == "bearing_pressure"), found
    return found[quantity], found["mean_offset"]


def rows():
    paper, prandtl = "de Buhan and Salençon (1990)", (math.pi + 2) * 20
    both_ways = footing({"strength": 30, "compression_ratio": 1})
    buckling = footing({"strength": 30}, footing={"width": 2, "base": "smooth", "surcharge": 10})
    found = []
    for code, to in (("OpenGeoSys", "ogs"), ("CalculiX", "calculix")):
        pressure, offset = _run(both_ways, to, "bearing_pressure")
        found += [
            Row(f"{code}: rough footing on reinforced clay, k = 1 (kPa)", pressure, prandtl + 60, paper, "paper", 0.01),
            Row(f"{code}: mean offset of its band from the slip line", offset, 0, "Prandtl's field", "own check", 0.15),
        ]
    pressure, _ = _run(buckling, "ogs", "bearing_pressure")
    factor, offset = _run(slope(10, 45, DAWSON), "ogs", "factor_of_safety")
    return [
        *found,
        Row(
            "OpenGeoSys: smooth footing with surcharge, k = 0 (kPa)",
            pressure,
            prandtl + 10 + 30,
            "(π + 2) c + q + (1 + k) σ0",
            "closed form",
            0.01,
        ),
        Row(
            "OpenGeoSys: F of Dawson's slope",
            factor,
            1.0,
            "Dawson et al. (1999)",
            "paper, recalled",
            0.03,
        ),
        Row("OpenGeoSys: mean offset of that slope's band", offset, 0, "the log-spiral", "own check", 0.3),
    ]
