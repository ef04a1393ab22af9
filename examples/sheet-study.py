"""The parametric studies of Lemonnier, Soubra and Kastner (1998), section 4.1, on one sheet in a vertical wall.

The ranges are the paper's. The sheet and the soil are our own choice, so the trends compare and the values do not.
Writes sheet-study.png.
"""

import numpy as np
from matplotlib.figure import Figure

from terrabound.sheets import BuriedSheet, local_stability, membrane

INPUTS = {
    "depth": 2.5,
    "unit_weight": 19,
    "interface_friction": 30,
    "stiffness": 1500,
    "slip_displacement": "25 mm",
    "length_behind": 2.5,
    "length_in_front": 1.5,
}
SLIP_ANGLE = 70


def state(end_slip=5, settlement=20, **changes):
    """Return the sheet in equilibrium when its tail has slipped and its cut has settled by so many millimetres."""
    sheet = BuriedSheet(**INPUTS | changes)
    return local_stability(sheet, settlement / 1000, SLIP_ANGLE, end_displacement=end_slip / 1000)


def draw_shapes(axes, title, states):
    for label, found in states.items():
        forces = f"{found.tension:.1f}, {found.membrane.anchor_tension:.1f} kN/m, {found.angle:.0f}°"
        axes.plot(*1000 * (found.membrane.points - [0, found.settlement]).T, label=f"{label}: {forces}")
        print(f"{title}, {label}: {forces}")
    axes.set(title=title, xlabel="Distance from A (mm)", ylabel="Level (mm)")
    axes.legend(title="$T_A$, $T_{B1}$, $α_A$", fontsize=8, loc="lower right")


figure = Figure(figsize=(14, 8), layout="constrained")
minima, by_slip, by_length, by_settlement, tensions, angles = figure.subplots(2, 3).flat

for slip in range(5, 31, 5):
    best = state(slip)
    trials = np.linspace(3, 45, 60)
    curve = [membrane(best.sheet, best.settlement, best.membrane.anchor_tension, angle=a).tension for a in trials]
    minima.plot(trials, curve, label=f"{slip} mm")
    minima.plot(best.angle, best.tension, "k.")
minima.set(title="4.1.1 The least tension", xlabel="$α_A$ (°)", ylabel="$T_A$ (kN/m)")
minima.legend(title="Slip of the tail", fontsize=8, ncols=2)

draw_shapes(by_slip, "4.1.1 Slip of the tail", {f"{slip} mm": state(slip) for slip in range(1, 6)})
draw_shapes(by_length, "4.1.2 Anchored length", {f"{n} m": state(length_behind=n) for n in (2, 2.5, 3, 3.5)})
draw_shapes(by_settlement, "4.1.3 Settlement", {f"{drop} mm": state(settlement=drop) for drop in (10, 20, 30, 40)})

slips = np.geomspace(0.2, 30, 16)
for model in (1, 2, 3, 4):
    states = [state(slip, stress_model=model) for slip in slips]
    tensions.plot(slips, [found.tension for found in states], label=f"Model {model}")
    angles.plot(slips, [found.angle for found in states], label=f"Model {model}")
for axes, label in ((tensions, "$T_A$ (kN/m)"), (angles, "$α_A$ (°)")):
    axes.set(title="4.1.4 Stress on the upper face", xlabel="Slip of the tail (mm)", ylabel=label, xscale="log")
    axes.legend(fontsize=8)

figure.savefig("sheet-study.png", dpi=100)
