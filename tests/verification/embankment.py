import tempfile
from pathlib import Path

import numpy as np

import terrabound as tb
from embankment_decks import by_columns, run_deck, without_flow_between_columns
from embankment_support import DRAINS, embankment, lift
from terrabound.kinds.embankment.planning import quick_factor
from terrabound.kinds.embankment.states import Works
from terrabound_meshes.cards.ogs.consolidation import write
from verification import Row

TITLE = "Staged embankments"
NOTES = """
The fill has 20 kN/m³, a crest of 14 m at 5 m and faces of 2H:1V. It stands on 12 m of clay with mv = 1 m²/MN,
cv = 3 m²/year and ch = 6 m²/year, drained at the top. In the OpenGeoSys rows it is placed in 20 days, and the deck is
the one that `export --mesh consolidation` writes, on a coarse mesh: Biot's equations, with a Poisson's ratio of 0.3.
Pressures are means over the depth.

Those rows are departures, and show what our columns leave out. Each "no flow across" row is the same deck with its
horizontal permeability removed. So the step from that row to the full deck is the cost of leaving out flow between
columns, and the step from ours to that row is the cost of compressing each column in one dimension.

- Flow between columns matters little where there are drains, except at the toe. There water comes in from the
  ground outside, so we overrate the gain in strength by a fraction of a kPa.
- Without drains it matters on both sides: the axis drains sooner than we say, and the toe later.
- Sideways movement matters more for the settlement: ours is about a tenth too small in the end, and more early on.
"""

_OFFSETS = [0.0, 17.0]


def beside_opengeosys(what, day, **tables):
    times = [f"{day} days", f"{30 * day} days"][: 1 + bool(tables)]
    case = embankment({"consolidation.times": times, "mesh.size": 6}, stages=[lift(5, 0, 20)], **tables)
    model = tb.mesh(case, "consolidation")
    ours = by_columns(Works(case).foundation, model.times, _OFFSETS)
    for source, variant in (("OpenGeoSys", model), ("OpenGeoSys, no flow across", without_flow_between_columns(model))):
        with tempfile.TemporaryDirectory() as folder:
            theirs = run_deck(write(variant, Path(folder)), model, _OFFSETS)
        suffix = f"{what}, day {day}" + source.removeprefix("OpenGeoSys")
        yield Row(f"Settlement of the axis (m), {suffix}", ours[0][0, 0], theirs[0][0, 0], source, "own check", None)
        for place, name in enumerate(("on the axis", "at the toe")):
            label = f"Excess pressure {name} (kPa), {suffix}"
            yield Row(label, ours[1][0, place], theirs[1][0, place], source, "own check", None)
        if len(times) > 1 and variant is model:
            yield Row("Final settlement of the axis (m)", ours[0][1, 0], theirs[0][1, 0], source, "own check", None)


def rows():
    works = Works(embankment(stages=[lift(2.5), lift(5, 1e6)]))
    axis, zoned = works.foundation.axis, "the same clay cut into 90 zones"
    settlement = axis.layer_settlements(np.array([axis.end])).sum()
    return [
        Row("mv times the elastic stress on the axis (m)", settlement, 1.117, "quadrature", "own check", 5e-4),
        Row("Spiral at 5 m, the first 2.5 m consolidated", quick_factor(works, 1), 1.304, zoned, "own check", 0.01),
        *beside_opengeosys("with drains", 120, drains=DRAINS),
        *beside_opengeosys("no drains", 5000),
    ]
