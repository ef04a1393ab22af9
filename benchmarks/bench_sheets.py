"""A wall with geosynthetic sheets: the ultimate state and the displacement method together."""

import terrabound as tb
from harness import ROOT, Measure, seconds
from peers import pyslope_seconds


def measure():
    six = tb.load(ROOT / "examples/geosynthetic-wall.toml")
    # The same wall with ten times as many sheets, each a tenth as stiff and as strong.
    heights = [round(0.05 + 0.1 * row, 2) for row in range(60)]
    sixty = tb.changed(six, {"sheets.heights": heights, "sheets.stiffness": 30, "sheets.strength": 4})
    ours, many, theirs = seconds(lambda: tb.solve(six), 3), seconds(lambda: tb.solve(sixty), 2), pyslope_seconds()
    yield Measure(
        "Six sheets, both results (units)",
        ours / theirs,
        at_most=1,
        detail=f"{ours:.2f} s",
    )
    yield Measure("60 sheets over 6", many / ours, at_most=10, detail=f"{many:.2f} s against {ours:.2f} s")
