"""Characteristic values, the 10 % fractiles, from mean and coefficient of variation: Fig. 6 of Gässler (1988)."""

import csv
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import terrabound as tb

# The friction angle is lognormal above 20°; the nail density is lognormal above 0.
PANELS = [
    ("friction angle (deg)", np.linspace(25, 45, 21), (0.025, 0.05, 0.075, 0.1, 0.15), 20),
    ("nail density", np.linspace(0.2, 2, 10), (0.05, 0.1, 0.15, 0.2, 0.3), 0),
]

figure = Figure(figsize=(9, 4.2), layout="constrained")
rows = [("quantity", "mean", "variation", "characteristic")]
for axes, (name, means, variations, shift) in zip(figure.subplots(1, 2), PANELS, strict=True):
    for variation in variations:
        values = [tb.slopes.characteristic_value(mean, variation, shift) for mean in means]
        axes.plot(means, values, label=f"V = {variation:g}")
        rows += [(name, f"{mean:g}", variation, f"{value:.4g}") for mean, value in zip(means, values, strict=True)]
    axes.set(xlabel=f"Mean {name}", ylabel=f"Characteristic {name}")
    axes.grid(alpha=0.4)
    axes.legend()

figure.savefig("gaessler-6.png", dpi=130)
figure.savefig("gaessler-6.svg")
with Path("gaessler-6.csv").open("w", newline="") as file:
    csv.writer(file).writerows(rows)
print("gaessler-6.png gaessler-6.svg gaessler-6.csv")
