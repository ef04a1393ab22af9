"""A staged embankment must cost little more than its sections."""

import terrabound as tb
from harness import ROOT, Measure, seconds
from terrabound_mechanisms.methods.analysis import analyse


def measure():
    case = tb.load(ROOT / "examples/staged-embankment.toml", {"embankment.opening": None})
    result = tb.solve(case)
    works = result.works
    staged = seconds(lambda: tb.solve(case), 3)
    alone = seconds(lambda: analyse(works.section(works.states[-1])), 3)
    detail = f"{staged:.2f} s against {alone:.2f} s"
    yield Measure(
        "An embankment of three stages, over its last section alone", staged / alone, at_most=4, detail=detail
    )
