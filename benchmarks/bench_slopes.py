"""Slopes and nailed walls beside pyslope."""

import terrabound as tb
from harness import ROOT, Measure, seconds
from peers import pyslope_seconds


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
