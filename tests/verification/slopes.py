import functools
import math

import terrabound as tb
from slope_support import layer, nails, slope
from support import EXAMPLES
from verification import Row

TITLE = "Slopes and nailed walls"
NOTES = """
Gässler (1988) reads his densities from charts and force polygons, to two figures. His figures were not available to us,
so the geometry is reconstructed from the text: `length` is the true length of a nail at the toe, and a positive
`rear_boundary` leans into the ground.

- **First example.** His two wedges are reproduced. They do not govern, as he takes them to: the spiral, which is a
  rigorous bound, needs 3 % more, and Krey's circle 5 % more.
- **Second example.** His chart gives 0.43 for the circle. Krey's circle, as his text describes it, gives 0.473, and the
  spiral 0.438. A friction circle corrected for the spread of stress would give about 0.43, so the chart may use such
  a correction. We could not confirm that, and apply none.
- **Misprints.** His eq. 4 has (1/h)² for (l/h)², and his dimensionless forces are over ½γh², not γh. We integrate the
  nails' lengths and use neither. The characteristic friction angle is that of a lognormal shifted by 20°, where the
  text says truncated.
- **Two spirals.** He gives no equations for two turning bodies. Ours use log-spirals, since with circles the statics
  are indeterminate.

Rows marked as our own check come from a separate implementation that uses statics alone. The benchmark slopes and the
Amherst wall are quoted at second hand. A spiral is an upper bound with associated flow, so it need not equal a method
of slices.
"""
GAESSLER = "Gässler (1988)"


@functools.cache
def example(name):
    return tb.solve(tb.load(EXAMPLES / f"{name}.toml"))


def density(name, mechanism):
    return example(name).mechanisms[mechanism].values["required_density"]


def factor(geometry, soil, mechanism, **tables):
    return tb.solve(slope(geometry, soil, mechanisms=[mechanism], **tables)).results["factor_of_safety"]


def design_examples():
    wedges = example("nailed-wall").mechanisms["two_wedge"].values
    spacing = 1.2 * wedges["nail_force_ratio"]
    angle = wedges["at_required_density"]["chord_angles"][0]
    bond = example("nailed-cut").mechanisms["circle"].values["required_bond"]
    friction, grip = tb.slopes.characteristic_value(36, 0.075, shift=20), tb.slopes.characteristic_value(30, 0.15)
    first, second, statics = "Nailed wall", "Nailed cut", "Statics, separately"
    return [
        Row(f"{first}: density, two wedges", wedges["required_density"], 0.78, GAESSLER, "paper", 0.01),
        Row(f"{first}: horizontal spacing (m)", spacing, 1.20, GAESSLER, "paper", 0.01),
        Row(f"{first}: angle of the first plane (°)", angle, 40, GAESSLER, "paper", 0.05),
        Row(f"{first}: density, spiral", density("nailed-wall", "spiral"), 0.8066, statics, "own check", 1e-4),
        Row(f"{first}: density, circle", density("nailed-wall", "circle"), 0.82461, statics, "own check", 1e-4),
        Row(f"{first}: characteristic φ (°)", friction, 32.7, GAESSLER, "paper", 0.002),
        Row(f"{first}: characteristic bond (kN/m)", grip, 24, GAESSLER, "paper", 0.025),
        Row(f"{second}: density, circle", density("nailed-cut", "circle"), 0.43, GAESSLER, "paper", None),
        Row(f"{second}: bond, circle (kN/m)", bond, 14.7, GAESSLER, "paper", None),
        Row(f"{second}: density, circle", density("nailed-cut", "circle"), 0.47259, statics, "own check", 1e-4),
    ]


def benchmark_slopes():
    acads = {"surface": [[20, 25], [30, 25], [50, 35], [70, 35]], "firm_depth": 5}
    three = [
        layer(19.5, 0, 38),
        layer(19.5, 5.3, 23, top=[[30, 25], [50, 29], [54, 31]]),
        layer(19.5, 7.2, 20, top=[[30, 25], [40, 27], [52, 24]]),
    ]
    amherst = nails(length=4.9, inclination=20, heights=[3.5, 5], horizontal_spacing=1.5, bond=15)
    amherst |= {"bar_strength": 118, "head_strength": 86}
    wall = factor((6, 90), (18.9, 25, 0), "wedge", nails=amherst, surcharge=[{"pressure": 146, "width": 0.1}])
    deep = factor((10, 26.565051), (20, 50, 0), "deep_spiral", firm_depth=10)
    shaken = factor((25, 18.434949), (20, 25, 30), "spiral", seismic={"horizontal": 0.432})
    dawson, quoted, giam = example("slope").results["factor_of_safety"], "paper, recalled", "Giam and Donald (1989)"
    return [
        Row("45° slope, F", dawson, 1.0, "Dawson, Roth and Drescher (1999)", quoted, 0.001),
        Row("ACADS 1(a), F", factor(acads, (20, 3, 19.6), "spiral"), 1.0, giam, quoted, 0.02),
        Row("ACADS 1(c), three layers, F", factor(acads, three, "spiral"), 1.39, giam, quoted, 0.02),
        Row("Clay slope on a deep base, F", deep, 1.47, "Griffiths and Lane (1999)", quoted, 0.005),
        Row("Earthquake of 0.432 g, F", shaken, 1.0, "Loukidis, Bandini and Salgado (2003)", quoted, 0.001),
        Row("Amherst test wall, wedge, F", wall, 0.887, "Sheahan and Ho (2003)", quoted, 0.01),
    ]


def limits():
    plane, circle = (10 * factor((10, 90), (1, 1, 0), name) for name in ("wedge", "spiral"))
    sand = math.tan(math.radians(35)) / math.tan(math.radians(25))
    return [
        Row("Vertical cut in clay, plane, γH/c", plane, 4, "Culmann", "closed form", 1e-5),
        Row("Vertical cut in clay, circle, γH/c", circle, 3.83, "Chen (1975)", "paper, recalled", 1e-3),
        Row(
            "Sand at 25°, φ = 35°, F",
            factor((10, 25), (18, 0, 35), "spiral"),
            sand,
            "tan φ / tan β",
            "closed form",
            1e-4,
        ),
    ]


def rows():
    return [*design_examples(), *benchmark_slopes(), *limits()]
