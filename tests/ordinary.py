"""Ordinary sections, drawn at random from eight families, for tests and benchmarks. One seed gives one set."""

import math
import random

import terrabound as tb


def _soil(name, unit_weight, cohesion, friction_angle, **placement):
    strength = {"cohesion": cohesion, "friction_angle": friction_angle}
    return {"name": name, "unit_weight": unit_weight} | strength | placement


def _slope(height, angle, firm_depth):
    return {"height": height, "angle": angle, "firm_depth": firm_depth}


def _rows(height, spacing):
    count = round(height / spacing)
    return [(row + 0.5) * height / count for row in range(count)]


def wet_cutting(draw):
    height, angle = draw(5, 18), draw(20, 40)
    return tb.SlopeCase(
        slope=_slope(height, angle, draw(0.3, 1) * height),
        soil=[
            _soil("crust", draw(18, 20), draw(2, 10), draw(28, 34), thickness=draw(0.2, 0.5) * height),
            _soil("till", draw(19, 21), draw(5, 20), draw(22, 30), thickness=draw(0.3, 0.6) * height),
            _soil("clay", draw(19, 21), draw(8, 25), draw(18, 26)),
        ],
        water={"table": [[0, 0], [height / math.tan(math.radians(angle)), draw(0.3, 0.7) * height]]},
    )


def sand_fill_on_clay(draw):
    height = draw(3, 7)
    return tb.SlopeCase(
        slope=_slope(height, draw(20, 30), draw(4, 12)),
        soil=[
            _soil("fill", draw(19, 21), 0, draw(32, 38), thickness=height),
            _soil("clay", draw(15, 18), draw(3.5, 6) * height, 0),
        ],
        surcharge=[{"pressure": draw(10, 20), "offset": draw(1, 2), "width": draw(7, 12)}],
    )


def weak_seam(draw):
    height = draw(8, 20)
    return tb.SlopeCase(
        slope=_slope(height, draw(22, 38), draw(0.4, 0.6) * height),
        soil=[
            _soil("upper", draw(18, 21), draw(15, 35), draw(20, 30), thickness=draw(0.85, 1.15) * height),
            _soil("seam", 19, draw(0, 5), draw(9, 14), thickness=draw(0.3, 0.8)),
            _soil("lower", draw(19, 22), draw(25, 50), draw(25, 32)),
        ],
    )


def nailed_wall(draw):
    height = draw(6, 12)
    layout = {"heights": _rows(height, 1.5), "length": draw(0.7, 1) * height, "inclination": 15}
    strengths = {"bond": draw(25, 50), "bar_strength": draw(180, 300), "head_strength": draw(90, 160)}
    return tb.SlopeCase(
        slope=_slope(height, draw(75, 90), draw(0.5, 1) * height),
        soil=[
            _soil("sand", draw(18, 20), draw(0, 4), draw(30, 35), thickness=draw(0.3, 0.6) * height),
            _soil("silt", draw(19, 21), draw(4, 12), draw(28, 36)),
        ],
        nails=layout | strengths | {"horizontal_spacing": 1.5},
        surcharge=[{"pressure": 12}],
    )


def sheet_wall(draw):
    height = draw(4, 8)
    layout = {"heights": _rows(height, 0.6), "length": draw(0.7, 0.9) * height}
    return tb.SlopeCase(
        slope=_slope(height, draw(65, 88), draw(0.6, 1.2) * height),
        soil=[
            _soil("fill", draw(19, 21), 0, draw(32, 38), thickness=height),
            _soil("foundation", draw(18, 20), draw(5, 15), draw(24, 32)),
        ],
        sheets=layout | {"stiffness": 800, "strength": draw(20, 45), "interface_friction": 26},
        surcharge=[{"pressure": 10}],
    )


def hillside(draw):
    surface = [(0.0, 0.0)]
    for _ in range(7):
        (x, y), run = surface[-1], draw(4, 12)
        surface.append((x + run, y + run * math.tan(math.radians(draw(0, 38)))))
    cover = draw(3, 7)
    rock = [(x, y - cover - draw(0, 2)) for x, y in surface]
    return tb.SlopeCase(
        slope={"surface": surface, "firm_depth": 12},
        soil=[
            _soil("colluvium", draw(18, 20), draw(2, 8), draw(26, 33)),
            _soil("mudstone", 22, draw(30, 60), draw(30, 36), top=rock),
        ],
        water={"table": [(x, y - 0.6 * cover) for x, y in surface]},
        seismic={"horizontal": draw(0, 0.15)},
    )


def footing_on_sand(draw):
    return tb.FootingCase(
        footing={"width": draw(1, 3), "surcharge": draw(0, 20)},
        soil=[_soil("sand", draw(17, 20), 0, draw(30, 40))],
        strips=[{"strength": draw(20, 80)}] if draw(0, 1) < 0.5 else [],
    )


def footing_on_layers(draw):
    width = draw(1, 3)
    return tb.FootingCase(
        footing={"width": width, "surcharge": draw(5, 20)},
        soil=[
            _soil("sand", draw(18, 20), 0, draw(33, 40), thickness=draw(0.4, 1.5) * width),
            _soil("clay", 17, draw(15, 50), 0),
        ],
    )


FAMILIES = (
    wet_cutting,
    sand_fill_on_clay,
    weak_seam,
    nailed_wall,
    sheet_wall,
    hillside,
    footing_on_sand,
    footing_on_layers,
)


def ordinary_cases(seed=1, each=4):
    """Return `each` cases of every family, by name."""
    return {
        f"{family.__name__.replace('_', ' ')} {number}": family(random.Random(f"{seed} {place} {number}").uniform)
        for place, family in enumerate(FAMILIES)
        for number in range(1, each + 1)
    }
