"""Writing a deck of a million cells, against meshing it."""

import tempfile
import time
from pathlib import Path

import terrabound as tb
from harness import Measure, seconds
from terrabound_meshes.cards.formats import writer_for


def measure():
    soil = tb.Soil(unit_weight=18, cohesion=20, friction_angle=0)
    water = tb.Water(table=[(0, -1), (1, -1)])
    options = tb.MeshOptions(size=0.0105, growth=0)
    case = tb.FootingCase(footing={"width": 2}, soil=[soil], strips=[{"strength": 30}], water=water, mesh=options)
    result = tb.solve(case)
    start = time.perf_counter()
    model = tb.mesh(result)
    meshing = time.perf_counter() - start
    for to in ("ogs", "abaqus", "calculix", "vtu", "msh", "xdmf", "med"):
        write = writer_for(to, model.analysis)
        with tempfile.TemporaryDirectory() as folder:
            writing = seconds(lambda write=write, folder=folder: write(model, Path(folder)), repeats=1)
        detail = f"{writing:.1f} s against {meshing:.1f} s, for {len(model.cells):,} six-node triangles"
        yield Measure(f"Writing `--to {to}`, over meshing", writing / meshing, at_most=1, detail=detail)
