"""The cost of the methods of slices and of the characteristics. `bench_peers.py` races xslope."""

import numpy as np

import terrabound as tb
from harness import ROOT, Measure, seconds
from peers import pyslope_seconds
from terrabound.kinds.slope.section import section_of
from terrabound_mechanisms.ground.builders.footing import footing_section
from terrabound_mechanisms.methods.analysis import analyse


def surveyed(points):
    """Return the time of Spencer's search on a bumpy hillside that is surveyed at so many points."""
    x = np.linspace(0, 60, points)
    surface = np.column_stack([x, 6 * np.tanh((x - 30) / 8) + 0.1 * np.sin(x)]).tolist()
    soil = {"unit_weight": 19, "cohesion": 8, "friction_angle": 28}
    section = section_of(tb.SlopeCase(slope={"surface": surface}, soil=[soil], slices={}))
    return seconds(lambda: analyse(section, names=["spencer"]), 3)


def measure():
    unit = pyslope_seconds()
    cutting = section_of(tb.load(ROOT / "examples/layered-cutting.toml", {"slices": {}}))
    spent = seconds(lambda: analyse(cutting, names=["bishop", "spencer", "spencer_polyline"]), 3)
    yield Measure(
        "All three searches by slices, layered cutting (units)", spent / unit, at_most=0.5, detail=f"{spent:.2f} s"
    )
    few, many = surveyed(100), surveyed(1000)
    yield Measure(
        "Spencer's search: 1,000 points of survey over 100", many / few, at_most=15, detail=f"{many:.2f} s, {few:.2f} s"
    )
    sand = footing_section(tb.Footing(width=2), [tb.Soil(unit_weight=18, cohesion=0, friction_angle=35)])
    spent = seconds(lambda: analyse(sand, names=["characteristics"]))
    yield Measure("Characteristics, rough footing on sand (units)", spent / unit, at_most=0.1, detail=f"{spent:.2f} s")
