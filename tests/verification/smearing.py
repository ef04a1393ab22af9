import itertools

import terrabound as tb
from slope_support import slope
from verification import Row

TITLE = "Smeared rows"
NOTES = """
The cards homogenise the reinforcement, and these rows show what that is worth. A vertical cut in clay, 6 m high with
c = 30 kPa, has level nails that reach far behind any slip. Their strength is shared among 2, 4 or 8 rows, and so is
σ0 = 30 kPa throughout. Each bracket of the rows as lines is set against the middle of the homogenised one, which does
not change. The difference is a known departure, and the test holds that it falls as the rows get closer. For your own
wall, `bounds.reinforcement = "both"` measures it.
"""


def middle(found):
    return (found.lower + found.upper) / 2


def bracket(count, form):
    heights = [6 * (row + 0.5) / count for row in range(count)]
    nails = {"heights": heights, "length": 14, "inclination": 0, "horizontal_spacing": 1, "bond": 1000}
    nails["bar_strength"] = 180 / count
    case = slope((6, 90), (20, 30, 0), firm_depth=0, nails=nails, bounds={"reinforcement": form, "gap": 0.01})
    return tb.bounds(case).bounds


def rows():
    smeared, lines = middle(bracket(8, "smeared")), {count: bracket(count, "rows") for count in (2, 4, 8)}
    differences = [abs(middle(found) / smeared - 1) for found in lines.values()]
    assert all(closer < wider for wider, closer in itertools.pairwise(differences)), differences
    return [
        Row(f"Factor of safety, {count} rows as lines", (x.lower, x.upper), smeared, "smeared", "own check", None)
        for count, x in lines.items()
    ]
