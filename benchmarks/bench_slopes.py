"""Dawson's slope beside pyslope, and the cost of a nailed wall in units of that run."""

import terrabound as tb
from harness import ROOT, Measure, seconds
from peers import pyslope_seconds


def solving(example):
    case = tb.load(ROOT / f"examples/{example}.toml")
    return seconds(lambda: tb.solve(case), repeats=9)


def measure():
    peer, ours = pyslope_seconds(), solving("slope")
    detail = f"{ours * 1e3:.0f} ms; pyslope, Bishop on 10,000 circles, {peer:.2f} s"
    yield Measure("Dawson's slope, all mechanisms: times faster than pyslope", peer / ours, at_least=50, detail=detail)
    ours = solving("nailed-wall")
    what = "Gässler's nailed wall, all mechanisms, safety and density (units)"
    yield Measure(what, ours / peer, at_most=1 / 3, detail=f"{ours * 1e3:.0f} ms")
