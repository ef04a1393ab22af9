import math

import terrabound as tb
from slope_support import slope
from terrabound.kinds.slope.section import section_of
from terrabound_mechanisms.ground.builders.footing import footing_section
from terrabound_mechanisms.methods.analysis import analyse
from verification import Row

TITLE = "Rigid blocks"
NOTES = """
Here `blocks` runs alone, where a simpler method is exact and would be used instead. A fan is made of a few blocks, so a
footing comes out a little high. Culmann's and Coulomb's planes are the worst of all planes, so free blocks must match
them or do better. The reinforced wall is Coulomb's active wedge, held by a perfectly bonded σ0; its turning block is
the log-spiral.
"""


def by_blocks(section):
    return analyse(section, names=["blocks"]).value


def footing(friction_angle):
    soil = [tb.Soil(unit_weight=0, cohesion=20, friction_angle=friction_angle)]
    return by_blocks(footing_section(tb.Footing(width=2), soil)) / 20


def rows():
    n_c = (3 * math.exp(math.pi / math.sqrt(3)) - 1) * math.sqrt(3)
    cut = by_blocks(section_of(slope((5, 90), (20, 100, 0), firm_depth=0)))
    dawson = by_blocks(section_of(slope((10, 45), (20, 12.38, 20))))
    earth = section_of(slope((5.501, 90), (20, 0, 30), firm_depth=0, strips=[{"strength": 20}]))
    return [
        Row("Blocks under a footing on clay, p/c", footing(0), math.pi + 2, "Prandtl", "closed form", 0.015),
        Row("Nc by blocks at φ = 30°", footing(30), n_c, "Prandtl", "closed form", 0.03),
        Row(
            "Vertical cut in clay by blocks, γH/c",
            cut,
            3.83,
            "Taylor (1937); Culmann's plane has 4",
            "paper, recalled",
            0.015,
        ),
        Row("45° slope by blocks", dawson, 1.0, "Dawson, Roth and Drescher (1999)", "paper, recalled", 0.01),
        Row(
            "Reinforced earth at γH/σ0 = 5.501 by blocks",
            by_blocks(earth),
            1.0,
            "log-spiral; Coulomb's plane has 6",
            "own check",
            0.01,
        ),
    ]
