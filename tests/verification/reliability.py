import math

import terrabound as tb
from support import EXAMPLES
from verification import Row

TITLE = "Reliability"
NOTES = """
Gässler (1988) states that his partial factors give his first wall a safety index of about 4.7. **We do not reach it.**
With his means and coefficients of variation, independent inputs and his spacing of 1.20 m, the two wedges give 4.4, or
4.25 if the surcharge scatters too (V = 0.3, our assumption: he gives none), and the circle gives less. The paper does
not print its calculation. The other indices of the wall are held to 0.03 of a separate first-order calculation from
the paper's equations.
"""
WALL = {
    ("two_wedge", "fixed"): 4.43,
    ("two_wedge", "lognormal"): 4.25,
    ("two_wedge", "gumbel"): 4.25,
    ("circle", "fixed"): 4.17,
    ("circle", "lognormal"): 4.01,
    ("circle", "gumbel"): 4.01,
}


def wall_index(mechanism, surcharge):
    scatter = (
        {"reliability.random.2": None} if surcharge == "fixed" else {"reliability.random.2.distribution": surcharge}
    )
    case = tb.load(EXAMPLES / "nailed-wall-reliability.toml", {"slope.mechanisms": [mechanism]} | scatter)
    return tb.reliability(case, samples=0, workers=1).index


def footing_row():
    case = tb.FootingCase(
        footing=tb.Footing(width=2),
        soil=[tb.Soil(unit_weight=18, cohesion=20, friction_angle=0)],
        reliability={
            "limit": "collapse_load >= 100",
            "random": [
                {"key": "soil.0.cohesion", "distribution": "lognormal", "variation": 0.2},
                {"key": "footing.width", "distribution": "lognormal", "variation": 0.1},
            ],
            "correlation": [{"between": ["soil.0.cohesion", "footing.width"], "coefficient": 0.5}],
        },
    )
    # The load is (π + 2) c B, so its logarithm is normal.
    variances, covariance = math.log(1.04) + math.log(1.01), math.log(1 + 0.5 * 0.2 * 0.1)
    exact = (math.log((math.pi + 2) * 40 / 100) - variances / 2) / math.sqrt(variances + 2 * covariance)
    ours = tb.reliability(case, samples=0, workers=1).index
    return Row(
        "Index of a footing, c and B lognormal and correlated",
        ours,
        exact,
        "Product of lognormals",
        "closed form",
        1e-4,
    )


def rows():
    indices = {setting: wall_index(*setting) for setting in WALL}
    own = [
        Row(
            f"Index of the nailed wall: {name}, {load} surcharge",
            indices[name, load],
            index,
            "Separate calculation",
            "own check",
            0.03 / index,
        )
        for (name, load), index in WALL.items()
    ]
    stated = Row(
        "Index of the nailed wall, as stated", indices["two_wedge", "fixed"], 4.7, "Gässler (1988)", "paper", None
    )
    return [footing_row(), *own, stated]
