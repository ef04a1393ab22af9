import tempfile

import numpy as np

import terrabound as tb
from drain_decks import consolidometer, run_deck
from support import EXAMPLES
from terrabound import drains
from verification import Row

TITLE = "Vertical drains"
NOTES = """
Walker and Indraratna (2006) print μ = 2.25, which is their short eq. 17e. We compute with the full form,
eqs. 17b to 17d, which gives 2.224. The constant zone of equal effect has s = 2.614 by the short forms, and 2.513 by
the full ones.

Four misprints are corrected: `k/qh` in eqs. 17b and 17e is `kh/qw`; the ideal case after eq. 17e is eq. 1d; the terms
of eq. 21 are `2/M²`, from m = 1; and the flows of eq. 11 add up to zero, as eq. 12 has it. The specimen's height and
the stage times are assumed, so no agreement with the measured settlements is claimed.

The values for Schiffman and Stein (1970) and for Tang and Onitsuka (2000) are their solutions as geotecha's tests
evaluate them, not figures read from the papers. The OpenGeoSys row is the time at which the two differ most.
"""


def four_layers():
    layers = [(10, 0.0411, 3.07e-3), (20, 0.1918, 1.95e-3), (30, 0.0548, 9.74e-4), (20, 0.0686, 1.95e-3)]
    soil = [{"thickness": h, "vertical_consolidation": f"{cv} m2/day", "compressibility": mv} for h, cv, mv in layers]
    loading = {"drainage": "both", "load": [["0 day", 100]], "times": ["740 day", "2930 day", "7195 day"]}
    return tb.solve(tb.ConsolidationCase(consolidation=loading, soil=soil)).results["series"]["settlement"]


def ramps():
    load = [["0 day", 0], ["0.15 day", 50], ["0.3 day", 50], ["0.45 day", 100]]
    flow = {"horizontal_permeability": "10 m/day", "vertical_permeability": "10 m/day"}
    smear = {"profile": "constant", "radius": 0.06, "permeability_ratio": 10 / 3}
    case = tb.ConsolidationCase(
        consolidation={"drainage": "top", "water_unit_weight": 10, "load": load, "times": ["0.45 day", "1 day"]},
        soil=[{"thickness": 1, "compressibility": 1, **flow}],
        drains={"radius": 0.03, "influence_radius": 0.5, "discharge_capacity": "0.00282743 m3/day", "smear": smear},
    )
    return tb.solve(case).results["series"]["mean_excess_pressure"]


def finite_element_row():
    case = consolidometer()
    with tempfile.TemporaryDirectory() as folder:
        theirs = 1 - run_deck(case, folder)[0] / 30
    ours = np.array(tb.solve(case).results["series"]["degree"])
    worst = np.abs(ours - theirs).argmax()
    what = "Degree in the consolidometer, within 0.005 of the FE cell"
    return Row(what, ours[worst], theirs[worst], "OpenGeoSys, equal strain", "own check", 0.005 / theirs[worst])


def rows():
    paper, cell, factor = "Walker and Indraratna (2006)", (11.25, 8.4, 1.6), drains.smear_factor
    layered, ramped = "Schiffman and Stein (1970)", "Tang and Onitsuka (2000)"
    strain = tb.solve(tb.load(EXAMPLES / "consolidometer.toml")).results["final_settlement"] / 0.95
    equal = drains.equivalent_smear_ratio(*cell, short=True)
    return [
        Row("Parabolic μ, short form; n 11.25, s 8.4, κ 1.6", factor(*cell, short=True), 2.25, paper, "paper", 2e-3),
        Row("The same μ in full", factor(*cell), 2.22380136, "quadrature", "own check", 1e-8),
        Row(
            "Parabolic μ where eq. 17 is 0/0; 20, 3, 1.8",
            factor(20, 3, 1.8),
            2.555388641,
            "quadrature",
            "own check",
            1e-9,
        ),
        Row("Linear μ; 25, 6, 3", factor(25, 6, 3, "linear"), 4.12679254, "quadrature", "own check", 1e-8),
        Row("Constant μ; 25, 6, 3", factor(25, 6, 3, "constant"), 5.95317681, "quadrature", "own check", 1e-8),
        Row("s of the constant zone of equal effect", equal, 2.62, paper, "paper", 3e-3),
        Row("Final strain of the consolidometer", strain, 0.14943, f"{paper}, eq. 23", "closed form", 1e-4),
        *(
            Row(f"Settlement of four layers at {day} days (m)", ours, theirs, layered, "closed form", 2e-3)
            for day, ours, theirs in zip((740, 2930, 7195), four_layers(), (3.48058, 6.98645, 10.45107), strict=True)
        ),
        *(
            Row(f"Mean pressure with ramps and well resistance, t = {day}", ours, theirs, ramped, "closed form", 5e-4)
            for day, ours, theirs in zip((0.45, 1), ramps(), (51.5847, 12.8708), strict=True)
        ),
        finite_element_row(),
    ]
