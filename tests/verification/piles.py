import math
import tempfile

from pile_support import IKE, IKE_STRETCHES, LENGTH, RIGIDITY, calculix_load, case, hetenyi, load, results, transfer
from verification import Row

TITLE = "Pile buckling"
NOTES = """
The problem that Ike (2023) poses is sound, and is the one solved here. Its closed form is not, so the rows "Table 2
against the true load" differ on purpose. They are for the uniform pile in the five layers of Table 1, cut off at 25 m.

- The paper's cantilever carries `6 EI/l²`, 143 % more than a uniform one. It drops the linear term of the best shape,
  `A ∝ 2s - s²`, which carries `3 EI/l²`, 21.6 % more. The shape that is left, `A ∝ s²`, carries `0.75 EI/l²`.
- In Table 2 the soil adds 0 to 2 kN. Springs of 8 to 72 MPa in fact carry nearly all of the load.
- Three rows of Table 2 are `6 EI/(l² (1 - 3β²))`, with β = 0 or 0.065, and `published_formula_load` reproduces them.
  The fourth adds 2.1 kN at every diameter, which the text does not let us recompute. For the true load with an
  elastically held head we take a sideways spring of 21,670 kN/m, the paper's k₁.
- The paper pairs n = 1 with θ = 1/4π, which belongs to n = 2. Its eq. 25 gives no consistent axial force, so friction
  is given here as shares of the head load.

`published_formula_load` is there for comparison, and is not to be used for design.
"""

# For each diameter: β = 0 (the same with and without soil), and β = 0.065 without and with soil.
TABLE_2 = {
    0.4: (422.23, 427.65, 429.76),
    0.6: (2137.54, 2164.98, 2167.09),
    0.8: (6755.68, 6842.41, 6844.51),
    1.0: (16493.36, 16705.10, 16707.20),
}


def gain(head, toe, exponent, minimum=0.001):
    return results(head, toe, taper={"exponent": exponent, "minimum_area_ratio": minimum})["best_taper"]["gain"]


def table_2():
    source, printed, true = "Ike (2023), Table 2", [], []
    for diameter, (free, held, held_in_soil) in TABLE_2.items():
        for head, spring, formula, in_soil in (("free", 0, free, free), ("elastic", 21670, held, held_in_soil)):
            found = results(soil=IKE, diameter=diameter, head_translational_spring=spring)
            what = f"{1000 * diameter:.0f} mm, {head} head (kN)"
            printed.append(
                Row(f"Printed formula, {what}", found["published_formula_load"], formula, source, "paper", 2e-5)
            )
            true.append(
                Row(f"Table 2 against the true load, {what}", found["buckling_load"], in_soil, source, "paper", None)
            )
    return printed + true


def rows():
    exact = transfer([(length, RIGIDITY, k) for length, k in IKE_STRETCHES], "free", "fixed", 1e3, 4e4)
    own_weight = load("fixed", "free", end_bearing_share=0) * LENGTH**2 / RIGIDITY
    with tempfile.TemporaryDirectory() as folder:
        calculix = calculix_load(case(soil=IKE, end_bearing_share=0.4, modes=1), folder)
    closed, criterion = "closed form", "the optimality criterion"
    return [
        Row(
            "Pinned pile on uniform springs (kN)",
            load("pinned", "pinned", 8330),
            hetenyi(8330)[0],
            "EI (mπ/l)² + k (l/mπ)²",
            closed,
            1e-6,
        ),
        Row(
            "Long pile with a free head (kN)",
            load(soil=8330, length=100),
            math.sqrt(8330 * RIGIDITY),
            "√(k EI)",
            closed,
            1e-6,
        ),
        Row("Load shed wholly by friction, P l²/EI", own_weight, 7.8373, "column under its own weight", closed, 1e-5),
        Row(
            "The pile of Ike (2023) in five layers (kN)", load(soil=IKE), exact, "transfer matrices", "own check", 1e-6
        ),
        Row(
            "The same with 40 % end bearing (kN)",
            load(soil=IKE, end_bearing_share=0.4),
            calculix,
            "CalculiX, on our deck",
            "own check",
            0.005,
        ),
        Row("Gain of the best cantilever, n = 1", gain("free", "fixed", 1), 12 / math.pi**2, criterion, closed, 1e-3),
        Row("Gain of the best cantilever, n = 2", gain("free", "fixed", 2), 4 / 3, criterion, closed, 1e-3),
        Row(
            "Gain of the best cantilever, n = 3",
            gain("free", "fixed", 3),
            125 / (9 * math.pi**2),
            criterion,
            closed,
            1e-3,
        ),
        Row(
            "Gain with both ends fixed, n = 2, where two modes meet",
            gain("fixed", "fixed", 2, 0.05),
            52.3563 / (4 * math.pi**2),
            "Olhoff and Rasmussen (1977)",
            "paper, recalled",
            1e-3,
        ),
        *table_2(),
    ]
