import itertools

import terrabound as tb
from slope_support import slope
from verification import Row

TITLE = "Smeared rows"
NOTES = """
The cards homogenise the reinforcement, and these rows show what that is worth. A vertical cut in clay, 6 m high with
c = 30 kPa, has level nails 8 m long and no facing. Their strength and bond are shared among 2, 4 or 8 rows, so that
σ0 = 30 kPa throughout. Each bracket of the rows as lines is set against the middle of the homogenised one. The
difference is a known departure, on the unsafe side, and the test holds that it falls as the rows get closer. A facing
that holds the soil between the rows makes it smaller. For your own wall, `bounds.reinforcement = "both"` measures it.
"""


def middle(found):
    return (found.lower + found.upper) / 2


def bracket(count, form):
    heights = [6 * (row + 0.5) / count for row in range(count)]
    nails = {"heights": heights, "length": 8, "inclination": 0, "horizontal_spacing": 1, "head_strength": 0}
    nails |= {"bond": 600 / count, "bar_strength": 180 / count}
    case = slope((6, 90), (20, 30, 0), firm_depth=0, nails=nails, bounds={"reinforcement": form, "gap": 0.02})
    return tb.bounds(case).bounds


def rows():
    smeared, lines = middle(bracket(8, "smeared")), {count: bracket(count, "rows") for count in (2, 4, 8)}
    differences = [abs(middle(found) / smeared - 1) for found in lines.values()]
    assert all(closer < wider for wider, closer in itertools.pairwise(differences)), differences
    return [
        Row(f"Factor of safety, {count} rows as lines", (x.lower, x.upper), smeared, "smeared", "own check", None)
        for count, x in lines.items()
    ]
