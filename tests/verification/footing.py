import math

import terrabound as tb
from verification import Row

TITLE = "Homogenised strength and footings"
NOTES = """
Equations 7 to 12 of de Buhan and Salençon (1990) are used as printed. Their eqs. 9 and 11 assume strips as strong in
compression as in tension; for other ratios we sweep the soil's circle from `-kσ0/2` to `σ0/2`. Several families,
frictional soil and weight are our extensions of their eq. 5.
"""


def pressure(cohesion, friction, surcharge=0, **strips):
    soil = tb.Soil(unit_weight=0, cohesion=cohesion, friction_angle=friction)
    footing = tb.Footing(width=2, surcharge=surcharge)
    return tb.solve(tb.FootingCase(footing=footing, soil=[soil], strips=[strips] if strips else [])).results[
        "bearing_pressure"
    ]


def rows():
    paper, n_q = "de Buhan and Salençon (1990)", 3 * math.exp(math.pi / math.sqrt(3))
    n_c = (n_q - 1) * math.sqrt(3)
    clay = tb.Soil(unit_weight=0, cohesion=20, friction_angle=0)
    radius = float(tb.strength.ReinforcedSoil(clay, tb.Strips(strength=30, compression_ratio=1)).strength(20))
    eq_11 = 15 * math.cos(math.radians(40)) + math.sqrt(400 - (15 * math.sin(math.radians(40))) ** 2)
    reinforced = n_c + 2 * 1.5 * math.exp(2 * math.pi / 3 / math.sqrt(3))
    return [
        Row("Cohesion at 20° to the strips; c 20, σ0 30 (kPa)", radius, eq_11, f"{paper}, eq. 11", "paper", 1e-9),
        Row("Footing on clay, p/c", pressure(1, 0), math.pi + 2, "Prandtl", "closed form", 1e-9),
        Row(
            "The same with strips, σ0 = c, k = 1",
            pressure(1, 0, strength=1, compression_ratio=1),
            math.pi + 4,
            paper,
            "paper",
            1e-9,
        ),
        Row("The same with strips, σ0 = c, k = 0", pressure(1, 0, strength=1), math.pi + 3, paper, "paper", 1e-9),
        Row("Nc at φ = 30°", pressure(1, 30), n_c, "Prandtl", "closed form", 1e-9),
        Row("Nq at φ = 30°", pressure(0, 30, 1), n_q, "Reissner", "closed form", 1e-9),
        Row(
            "p/c at φ = 30° with strips, σ0 = 2c, k = 0",
            pressure(1, 30, strength=2),
            reinforced,
            "Michalowski (2004)",
            "paper, recalled",
            1e-6,
        ),
    ]
