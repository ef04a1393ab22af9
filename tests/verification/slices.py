import math

import terrabound as tb
from terrabound.kinds.slope.section import section_of
from terrabound_mechanisms.methods.analysis import analyse
from verification import Row

TITLE = "Methods of slices"
NOTES = """
Published values by slices are on [their own page](published.md).
"""


def factor(method, slope, soil, slices=None, **more):
    case = tb.SlopeCase(slope=slope, soil=[{"unit_weight": 20} | soil], slices=slices or {}, **more)
    return analyse(section_of(case), names=[method]).answers[method].value


def rows():
    cut, clay = {"height": 10, "angle": 90}, {"cohesion": 50, "friction_angle": 0}
    silt, plane = {"cohesion": 10, "friction_angle": 30}, {"surface": [[0, 0], [10, 10]]}
    wet_sand = {"height": 10, "angle": 20}, {"cohesion": 0, "friction_angle": 35}
    wedge = (10 * 20 + (1000 - 0.25 * 2000) * math.tan(math.radians(30))) / 1000
    skin = (1 - 0.25 / math.cos(math.radians(20)) ** 2) * math.tan(math.radians(35)) / math.tan(math.radians(20))
    water = {"pore_pressure_ratio": 0.25}
    return [
        Row(
            "γH/c of a vertical cut, Bishop's search",
            4 * factor("bishop", cut, clay),
            3.83,
            "Taylor (1937)",
            "paper, recalled",
            1e-3,
        ),
        Row(
            "F on a given plane with ru = 0.25, Spencer",
            factor("spencer", cut, silt, plane, water=water),
            wedge,
            "Coulomb's wedge",
            "closed form",
            1e-6,
        ),
        Row(
            "F of wet sand, Spencer's search",
            factor("spencer", *wet_sand, water=water),
            skin,
            "infinite slope",
            "closed form",
            1e-3,
        ),
    ]
