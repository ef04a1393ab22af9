import math

import terrabound as tb
from drawings import CLAY, CUT, SLOPE, box, drawn
from verification import Row

TITLE = "The user's own geometry"
NOTES = """
The sections are given as polygons with fixed sides and base, as a drawing gives them. The brackets have a coarse gap
of 5 %.
"""


def rows():
    cut = tb.bounds(drawn([("clay", CUT)], bounds={"quantity": "load_factor", "gap": 0.05}), workers=1).bounds
    far = [(612_345.5 - x, 5_432_109.25 + y) for x, y in SLOPE]
    slope = tb.solve(drawn([("clay", far)], soil=[CLAY | {"cohesion": 12.38, "friction_angle": 20}]))
    level = drawn([("clay", box(100, 40, 116, 46))], footing={"x": [107, 109]}, bounds={"gap": 0.05})
    footing = tb.bounds(level, workers=1).bounds
    return [
        Row(
            "Rigid footing on drawn clay, q/c",
            (footing.lower / 100, footing.upper / 100),
            2 + math.pi,
            "Prandtl",
            "closed form",
            1e-6,
        ),
        Row(
            "Drawn vertical cut in clay, γH/c",
            (cut.lower, cut.upper),
            3.776,
            "published limit analyses",
            "paper, recalled",
            4e-4,
        ),
        Row(
            "Drawn 45° slope, mirrored, in survey coordinates; factor of safety",
            slope.results["factor_of_safety"],
            1.0,
            "Dawson, Roth and Drescher (1999)",
            "paper, recalled",
            2e-3,
        ),
    ]
