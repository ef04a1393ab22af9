"""Sweeps: the gain from a second worker, memory against rows, and the cost over a plain loop."""

import tempfile
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import terrabound as tb
from harness import ROOT, Measure, in_fresh_python, seconds

CHEAP = ROOT / "examples/consolidometer.toml"
KEY = "drains.smear.permeability_ratio"


def second_worker(rows):
    case = tb.load(ROOT / "examples/slope.toml", {"bounds.gap": 0.02})
    vary = {"soil.0.cohesion": f"8:16:{rows}"}

    def run(workers):
        assert None not in tb.sweep(case, vary, bounds=True, workers=workers).column("bounds.lower")

    one, two = (seconds(lambda workers=workers: run(workers), repeats=1) for workers in (1, 2))
    detail = f"{one:.1f} s and {two:.1f} s, with the start of the workers"
    return Measure(f"Sweep of {rows} bounds, one worker / two", one / two, at_least=1.7, detail=detail)


def peak_memory(rows):
    with tempfile.TemporaryDirectory() as folder:
        call = f"tb.sweep(tb.load({str(CHEAP)!r}), {{{KEY!r}: '1.1:5:{rows}'}}, output={folder + '/r.csv'!r})"
        failed, gigabytes = in_fresh_python(f"import terrabound as tb; print({call}.failed)")
    assert failed == "0"
    return 1000 * gigabytes


def memory():
    few, many = peak_memory(1_000), peak_memory(10_000)
    detail = f"{few:.0f} MB and {many:.0f} MB in the process that writes the table"
    return Measure("Sweep memory, 10,000 rows / 1,000", many / few, at_most=1.05, detail=detail)


def overhead(rows=300):
    case, values = tb.load(CHEAP), np.linspace(1.1, 5, rows)

    def loop():
        with threadpool_limits(1):
            for value in values:
                tb.solve(tb.changed(case, {KEY: value}))

    def sweep():
        with tempfile.TemporaryDirectory() as folder:
            assert not tb.sweep(case, {KEY: values}, output=Path(folder) / "r.csv", workers=1).failed

    looped, swept = np.min([(seconds(loop, 1), seconds(sweep, 1)) for _ in range(5)], axis=0).tolist()
    detail = f"{rows} rows: {swept:.2f} s and {looped:.2f} s"
    return Measure("Sweep of cheap cases on one core / a loop over `solve`", swept / looped, at_most=1.2, detail=detail)


def measure():
    yield second_worker(100)
    yield second_worker(300)
    yield memory()
    yield overhead()
