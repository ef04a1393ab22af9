"""Ordinary sections with every method. The unit of time is one run of pyslope's 10,000 circles on Dawson's slope."""

import statistics
import sys

import terrabound as tb
from harness import ROOT, Measure, seconds
from peers import pyslope_seconds

sys.path.append(str(ROOT / "tests"))
from ordinary import ordinary_cases


def costs(what, times, median, worst):
    unit, middle, slowest = pyslope_seconds(), statistics.median(times.values()), max(times, key=times.get)
    detail = f"{middle:.2f} s on {len(times)} sections; the unit is {unit:.2f} s"
    yield Measure(f"{what}: median (units)", middle / unit, at_most=median, detail=detail)
    detail = f"{slowest}: {times[slowest]:.2f} s"
    yield Measure(f"{what}: worst (units)", times[slowest] / unit, at_most=worst, detail=detail)


def measure(each=4):
    cases = ordinary_cases(each=each)
    tb.bounds(tb.load(ROOT / "examples/slope.toml"))  # loads the libraries
    solving = {name: seconds(lambda case=case: tb.solve(case), 2) for name, case in cases.items()}
    yield from costs("`solve` of an ordinary section", solving, 0.2, 1)
    solved = {name: tb.solve(case) for name, case in cases.items()}
    bracketing = {name: seconds(lambda result=result: tb.bounds(result), 1) for name, result in solved.items()}
    yield from costs("Its default bracket, after `solve`", bracketing, 0.5, 3)

    cutting, found = tb.solve(tb.load(ROOT / "examples/layered-cutting.toml", {"bounds.gap": 0.01})), []
    spent = seconds(lambda: found.append(tb.bounds(cutting).bounds), 1)
    detail = f"{spent:.1f} s for {found[0].lower:.4f} to {found[0].upper:.4f}"
    yield Measure("The layered cutting to 1 % (units)", spent / pyslope_seconds(), at_most=4, detail=detail)
    yield Measure("The gap that it reaches (%)", 100 * found[0].gap, at_most=1)
