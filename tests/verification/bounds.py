import math
from dataclasses import replace

import terrabound as tb
from support import EXAMPLES
from verification import Row

TITLE = "Numerical bounds"
NOTES = """
Each bracket here comes from the mesh alone, without the analytical mechanism that `bounds` would borrow, and at a
coarse gap that keeps the tests quick. A row holds if the reference lies inside the bracket. For the nailed wall and the
reinforced earth the reference is our own log-spiral, which is itself a rigorous bound and very nearly exact.
"""


def bracket(case, gap, quantity=None, unit=1.0):
    result = tb.solve(tb.changed(case, {"bounds": {"gap": gap, "quantity": quantity}}))
    unproved = {name: replace(mechanism, rigorous=False) for name, mechanism in result.mechanisms.items()}
    found = tb.bounds(replace(result, mechanisms=unproved)).bounds
    assert found.outcome == "gap_met"
    return found.lower / unit, found.upper / unit


def soil(unit_weight, cohesion, friction_angle):
    return [tb.Soil(unit_weight=unit_weight, cohesion=cohesion, friction_angle=friction_angle)]


def footing(soil, base="smooth", strips=()):
    return tb.FootingCase(footing={"width": 2, "base": base}, soil=soil, strips=strips)


def cut(soil, firm_depth, strips=()):
    return tb.SlopeCase(slope={"height": 5, "angle": 90, "firm_depth": firm_depth}, soil=soil, strips=strips)


def rows():
    n_c = (3 * math.exp(math.pi / math.sqrt(3)) - 1) * math.sqrt(3)
    strips = [{"strength": 20, "compression_ratio": 1}]
    dawson = tb.SlopeCase(slope={"height": 10, "angle": 45}, soil=soil(20, 12.38, 20))
    earth = cut(soil(20, 0, 30), 0, [{"strength": 100}])
    wall = tb.load(EXAMPLES / "nailed-wall.toml")
    exact, recalled, own = "closed form", "paper, recalled", "own check"
    table = [
        (
            "Footing on clay, bracket of p/c",
            bracket(footing(soil(0, 20, 0)), 0.01, unit=20),
            math.pi + 2,
            "Prandtl",
            exact,
        ),
        (
            "The same with strips, σ0 = c, k = 1, bracket",
            bracket(footing(soil(18, 20, 0), strips=strips), 0.01, unit=20),
            math.pi + 4,
            "de Buhan and Salençon (1990)",
            "paper",
        ),
        ("Bracket of Nc at φ = 30°", bracket(footing(soil(0, 20, 30)), 0.03, unit=20), n_c, "Prandtl", exact),
        (
            "Bracket of Nγ at φ = 30°, rough base",
            bracket(footing(soil(20, 0, 30), "rough"), 0.12, unit=20),
            14.75,
            "Martin (2005)",
            recalled,
        ),
        (
            "Vertical cut in clay, bracket of γH/c",
            bracket(cut(soil(20, 100, 0), 3.5), 0.02, "load_factor"),
            3.776,
            "published numerical bounds",
            recalled,
        ),
        (
            "45° slope, bracket of the factor of safety",
            bracket(dawson, 0.03),
            1.0,
            "Dawson, Roth and Drescher (1999)",
            recalled,
        ),
        ("Reinforced earth wall, bracket of γH/σ0", bracket(earth, 0.04, "load_factor"), 5.501, "log-spiral", own),
        (
            "Gässler's first wall, bracket of the nail density",
            bracket(wall, 0.05, "required_density"),
            0.8066,
            "log-spiral",
            own,
        ),
    ]
    return [Row(*row, tolerance=0.0) for row in table]
