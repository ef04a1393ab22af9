"""Comparing a mechanism with a result of a million cells."""

import tempfile

from harness import Measure, in_fresh_python

WRITE = """
import numpy as np, pyvista
grid = pyvista.ImageData(dimensions=(1733, 579, 1), spacing=(12 / 1732, 4 / 578, 1), origin=(-6, -4, 0))
x, y, _ = grid.points.T
inside = (1 + np.tanh((2 - np.hypot(x - 1, y)) / 0.05)) / 2
grid["displacement"] = np.column_stack([-y, x - 1, 0 * x]) * inside[:, None]
grid.cast_to_unstructured_grid().save({folder!r} + "/result.vtu")
print(grid.n_cells)
"""
COMPARE = """
import time, terrabound as tb
start = time.perf_counter()
tb.compare(tb.load("examples/reinforced-footing.toml"), {folder!r} + "/result.vtu").save({folder!r})
print(time.perf_counter() - start)
"""


def measure():
    with tempfile.TemporaryDirectory() as folder:
        cells, _ = in_fresh_python(WRITE.format(folder=folder))
        elapsed, memory = in_fresh_python(COMPARE.format(folder=folder))
    yield Measure(
        "Peak memory of `compare` (GB)",
        memory,
        at_most=2,
        detail=f"{int(cells):,} cells, {float(elapsed):.0f} s with the picture",
    )
