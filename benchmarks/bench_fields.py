"""A slope with a field of pore pressures, with ten times the points."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np

import terrabound as tb
from harness import Measure, seconds


def cost(count, folder):
    """Return the seconds and the bytes of reading `count` scattered points and solving on them."""
    points = np.random.default_rng(0).uniform([-30, -5], [60, 10], (count, 2))
    points[:4] = [[-30, -5], [60, -5], [60, 10], [-30, 10]]
    pressure = 9.81 * (np.interp(points[:, 0], [0, 40], [0, 8]) - points[:, 1])

    def solve(name):
        np.savetxt(folder / name, np.column_stack([points, pressure]), "%.6f", ",", header="x,y,u", comments="")
        soil = {"unit_weight": 19, "cohesion": 10, "friction_angle": 27}
        case = tb.SlopeCase(
            slope={"height": 10, "angle": 27, "firm_depth": 5}, soil=soil, water={"field": folder / name}
        )
        return seconds(lambda: tb.solve(case), 1)

    time = solve(f"{count}.csv")
    tracemalloc.start()
    solve(f"{count}-again.csv")
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return time, memory


def measure():
    with tempfile.TemporaryDirectory() as folder:
        (time, memory), (more_time, more_memory) = (cost(count, Path(folder)) for count in (100_000, 1_000_000))
    what = "1,000,000 scattered pore pressures over 100,000"
    yield Measure(f"{what}: time", more_time / time, at_most=15, detail=f"{more_time:.1f} s, {time:.1f} s")
    detail = f"{more_memory / 1e6:.0f} MB, {memory / 1e6:.0f} MB"
    yield Measure(f"{what}: memory", more_memory / memory, at_most=15, detail=detail)
