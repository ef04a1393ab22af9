"""Slopes and nailed walls beside pyslope, and the cost of ten times the usual size."""

import numpy as np

import terrabound as tb
from harness import ROOT, Measure, seconds
from peers import pyslope_seconds


def _rows(count):
    heights = ((np.arange(count) + 0.5) * 10 / count).tolist()
    wall = tb.load(ROOT / "examples/nailed-wall.toml")
    return tb.changed(wall, {"nails.heights": heights, "nails.bond": 18.5 * 9 / count})


def _surveyed(count):
    x = np.linspace(-20, 40, count)
    surface = np.column_stack([x, 5 + 5 * np.tanh((x - 5) / 5)]).tolist()
    return tb.SlopeCase(slope={"surface": surface}, soil=tb.load(ROOT / "examples/slope.toml").soil)


def measure():
    peer = pyslope_seconds()
    for name, what, target in (
        ("slope", "Dawson's slope, all mechanisms", 20),
        ("nailed-wall", "Gässler's nailed wall, all mechanisms, safety and density", 3),
    ):
        case = tb.load(ROOT / f"examples/{name}.toml")
        ours = seconds(lambda case=case: tb.solve(case), repeats=9)
        detail = f"{ours * 1e3:.0f} ms; pyslope, Bishop on 10,000 circles, {peer:.2f} s"
        yield Measure(f"{what}: times faster than pyslope", peer / ours, at_least=target, detail=detail)
    for what, build, usual in (("rows of nails", _rows, 9), ("points of the surface", _surveyed, 40)):
        few, many = (seconds(lambda case=case: tb.solve(case), 2) for case in (build(usual), build(10 * usual)))
        detail = f"{few:.2f} s and {many:.2f} s"
        yield Measure(f"Slope: time for {10 * usual} {what} over {usual}", many / few, at_most=10, detail=detail)
