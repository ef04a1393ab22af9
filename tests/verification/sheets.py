import math

import terrabound as tb
from support import EXAMPLES
from terrabound.sheets import BuriedSheet, anchorage, local_stability, membrane
from verification import Row

TITLE = "Geosynthetic sheets"
NOTES = """
Lemonnier, Soubra and Kastner (1998) give no full set of inputs with its answer, so the values for one sheet are checked
against a separate solution of their equations. The balance of the whole slope is our reconstruction: see
[the method](sheets.md).

The RMC wall is a comparison, not a validation. The paper gives only its four layers, the surcharge and the slip
displacement; the geometry is recalled and the sheets are assumed. With a stiffness of 200 kN/m we find half of the
paper's displacement. A stiffness of 18 kN/m and an interface friction of 47° match it on the spirals near Rankine's
plane, but they were fitted to it, strain the sheets by 33 % to 49 %, and leave them slack on a thin slice behind the
face, which then governs. The default kinematics were also chosen with the paper's angles in view.
"""
OWN, PAPER = "Separate solution", "Lemonnier, Soubra and Kastner (1998)"


def method(example):
    return tb.solve(tb.load(EXAMPLES / example, {"slope.mechanisms": ["wedge"]})).results["displacement_method"]


def rows():
    inputs = {"depth": 2.5, "unit_weight": 19, "stiffness": 1500, "length_behind": 2.5, "length_in_front": 1.5}
    sheet = BuriedSheet(**inputs, interface_friction=30)
    smooth = BuriedSheet(**inputs | {"stiffness": 500}, adhesion=27, slip_displacement=0.01)
    state, wall = local_stability(sheet, 0.01, 60), method("geosynthetic-wall.toml")
    rmc = method("rmc-wall.toml")
    quarter = membrane(smooth, 0.02, 10).tension
    own = [
        (
            "Elasto-plastic anchorage, T_B (kN/m)",
            anchorage(smooth, 2.5, end_displacement=0.002).tension,
            113.43119,
            1e-6,
        ),
        ("Spiral membrane, model 4, T_A (kN/m)", membrane(sheet, 0.02, 10).tension, 18.215412, 1e-6),
        ("Compatible sheet, T_A (kN/m)", state.tension, 17.468505, 1e-6),
        ("Compatible sheet, α_A (°)", state.angle, 20.639185, 1e-6),
        ("Six-sheet wall, factor of safety at 20 mm", wall["factor_of_safety"], 1.26245, 1e-4),
        ("Six-sheet wall, displacement at a factor of 1 (mm)", 1000 * wall["displacement_at_limit"], 13.284, 1e-4),
    ]
    compared = [
        ("RMC wall, assumed inputs: displacement at a factor of 1 (mm)", 1000 * rmc["displacement_at_limit"], 19.7),
        ("RMC wall, assumed inputs: α_A of the top sheet (°)", rmc["at_limit"]["angles"][0], 48.71),
        ("RMC wall, assumed inputs: α_A of the bottom sheet (°)", rmc["at_limit"]["angles"][-1], 52.52),
    ]
    return [
        Row(
            "Membrane without friction, T_A (kN/m)",
            quarter,
            10 + 27 * 0.02 * math.pi,
            "Quarter circle",
            "closed form",
            1e-9,
        ),
        *(Row(what, ours, value, OWN, "own check", tolerance) for what, ours, value, tolerance in own),
        *(Row(what, ours, printed, f"{PAPER}, section 4.2", "paper", None) for what, ours, printed in compared),
    ]
