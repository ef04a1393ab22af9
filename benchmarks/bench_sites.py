"""Ordinary sections with every method. The unit of time is one run of pyslope's 10,000 circles on Dawson's slope."""

import functools
import math
import statistics
import sys

import terrabound as tb
from harness import ROOT, Measure, seconds
from peers import pyslope_seconds, time_pyslope

sys.path.append(str(ROOT / "tests"))
from ordinary import ordinary_cases


def best_times(jobs, sweeps):
    """Return the best time of each job, and of the unit.

    The repeats are spread over the whole run, so that a slow spell of the machine does not fall on one side alone.
    """
    times, unit = dict.fromkeys(jobs, math.inf), math.inf
    for _ in range(sweeps):
        times = {name: min(times[name], seconds(job, 1)) for name, job in jobs.items()}
        unit = min(unit, time_pyslope())
    return times, unit


def costs(what, jobs, sweeps, median, worst):
    times, unit = best_times(jobs, sweeps)
    middle, slowest = statistics.median(times.values()), max(times, key=times.get)
    detail = f"{middle:.2f} s on {len(times)} sections; the unit is {unit:.2f} s"
    yield Measure(f"{what}: median (units)", middle / unit, at_most=median, detail=detail)
    detail = f"{slowest}: {times[slowest]:.2f} s"
    yield Measure(f"{what}: worst (units)", times[slowest] / unit, at_most=worst, detail=detail)


def measure(each=4):
    cases = ordinary_cases(each=each)
    tb.bounds(tb.load(ROOT / "examples/slope.toml"))  # loads the libraries
    solving = {name: functools.partial(tb.solve, case) for name, case in cases.items()}
    yield from costs("`solve` of an ordinary section", solving, 3, 0.2, 1)
    bracketing = {name: functools.partial(tb.bounds, solve()) for name, solve in solving.items()}
    yield from costs("Its default bracket, after `solve`", bracketing, 2, 0.5, 3)

    cutting, found = tb.solve(tb.load(ROOT / "examples/layered-cutting.toml", {"bounds.gap": 0.01})), []
    spent = seconds(lambda: found.append(tb.bounds(cutting).bounds), 1)
    detail = f"{spent:.1f} s for {found[0].lower:.4f} to {found[0].upper:.4f}"
    yield Measure("The layered cutting to 1 % (units)", spent / pyslope_seconds(), at_most=4, detail=detail)
    yield Measure("The gap that it reaches (%)", 100 * found[0].gap, at_most=1)
