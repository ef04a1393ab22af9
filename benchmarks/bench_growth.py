"""Ten times the usual size of each kind of input: time and memory must grow no faster than the job needs."""

import tracemalloc

import numpy as np

import terrabound as tb
from harness import ROOT, Measure, seconds


def example(name, changes):
    return tb.load(ROOT / f"examples/{name}.toml", changes)


def layers(count, depth, **varied):
    """Return `count` layers that fill `depth`, alternating between two sets of values."""
    soils = [{key: pair[index % 2] for key, pair in varied.items()} for index in range(count)]
    return [soil | {"thickness": depth / count} for soil in soils]


def strength_layers(count, depth):
    soils = layers(count, depth, unit_weight=(19, 20), cohesion=(12, 16), friction_angle=(22, 20))
    del soils[-1]["thickness"]
    return soils


def surveyed(count):
    x = np.linspace(-10, 30, count)
    surface = np.column_stack([x, 5 + 5 * np.tanh((x - 8) / 4)]).tolist()
    return example("slope", {"slope": {"surface": surface, "firm_depth": 5}})


# What grows, its usual size, the case, and the growth that the job needs at ten times that.
JOBS = [
    ("layers under a footing", 4, lambda n: example("reinforced-footing", {"soil": strength_layers(n, 4)}), 10),
    ("layers of a slope", 4, lambda n: example("slope", {"soil": strength_layers(n, 12)}), 10),
    ("points of a surface", 20, surveyed, 10),
    (
        "rows of nails",
        9,
        lambda n: example(
            "nailed-wall", {"nails.heights": ((np.arange(n) + 0.5) * 10 / n).tolist(), "nails.vertical_spacing": 10 / n}
        ),
        10,
    ),
    (
        "layers around a pile",
        5,
        lambda n: example("pile", {"soil": layers(n, 30, subgrade_modulus=(8000, 30_000))}),
        10,
    ),
    (
        "consolidating layers",
        4,
        lambda n: example(
            "consolidometer",
            {
                "soil": layers(
                    n,
                    10,
                    compressibility=(1e-3, 4e-4),
                    vertical_consolidation=("1 m2/yr", "3 m2/yr"),
                    horizontal_consolidation=("2 m2/yr", "5 m2/yr"),
                )
            },
        ),
        10,
    ),
]


def cost(case):
    elapsed = seconds(lambda: tb.solve(case), 2)
    tracemalloc.start()
    tb.solve(case)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return elapsed, peak


def measure():
    for what, usual, build, needed in JOBS:
        (time, memory), (more_time, more_memory) = cost(build(usual)), cost(build(10 * usual))
        name = f"{10 * usual} {what} over {usual}"
        yield Measure(
            f"{name}: time", more_time / time, at_most=1.5 * needed, detail=f"{more_time:.2f} s, {time:.2f} s"
        )
        detail = f"{more_memory / 1e6:.0f} MB, {memory / 1e6:.1f} MB"
        yield Measure(f"{name}: memory", more_memory / memory, at_most=1.5 * needed, detail=detail)
