"""The bracket on a nailed wall of twelve rows, as lines and smeared."""

import json

from harness import Measure, in_fresh_python

_WALL = """
import json, time
import terrabound as tb

soil = dict(unit_weight=19, cohesion=4, friction_angle=32)
nails = dict(heights=[0.5 + row for row in range(12)], length=9, inclination=10, horizontal_spacing=1.5)
nails |= dict(bond=30, bar_strength=220, head_strength=120)
slope = dict(height=12, angle=80, firm_depth=6)
result = tb.solve(tb.SlopeCase(slope=slope, soil=[soil], nails=nails, bounds=dict(reinforcement={form!r})))
times = []
for _ in range(2):
    start = time.perf_counter()
    found = tb.bounds(result).bounds
    times.append(time.perf_counter() - start)
print(json.dumps([min(times), found.gap]))
"""


def bracket(form):
    """Return the seconds, the gap and the GB of the default bracket."""
    printed, memory = in_fresh_python(_WALL.format(form=form))
    return *json.loads(printed), memory


def measure():
    (lines, gap, memory), (smeared, *_) = bracket("rows"), bracket("smeared")
    detail = f"{lines:.1f} s and {smeared:.1f} s"
    yield Measure("Twelve rows of nails as lines, over smeared", lines / smeared, at_most=3, detail=detail)
    yield Measure("The same: gap reached (%)", 100 * gap, at_most=3)
    yield Measure("The same: GB", memory, at_most=2)
