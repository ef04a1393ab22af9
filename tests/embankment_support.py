"""Staged embankments for the tests: 14 m of crest at 5 m, with faces of 2H:1V, on 12 m of soft clay."""

import numpy as np

import terrabound as tb
from terrabound.kinds.embankment.states import Works

FILL = {"unit_weight": 20, "cohesion": 2, "friction_angle": 32}
STRENGTH = {"name": "clay", "unit_weight": 16, "cohesion": 10, "cohesion_gradient": 1.5, "friction_angle": 0}
FLOW = {"compressibility": 1e-3, "vertical_consolidation": "3 m2/year", "horizontal_consolidation": "6 m2/year"}
CLAY = STRENGTH | FLOW | {"thickness": 12, "strength_gain": 0.25}
DRAINS = {"radius": 0.026, "spacing": 1.5, "smear": {"radius": 0.15, "permeability_ratio": 2}}


def lift(height, wait=0, duration=0, **more):
    return {"height": height, "wait": f"{wait} days", "duration": f"{duration} days", **more}


def embankment(changes=None, **tables):
    """Two sudden lifts, 200 days apart, without drains."""
    case = {
        "embankment": {"crest_width": 14, "angle": "2H:1V", "fill": FILL},
        "stages": [lift(2.5), lift(5, 200)],
        "soil": [CLAY],
        "consolidation": {"drainage": "top"},
    }
    return tb.changed(tb.EmbankmentCase.model_validate(case | tables), changes or {})


def section_of(case, state=-1):
    works = Works(case)
    return works.section(works.states[state])


def below(x, depths):
    return np.column_stack([np.full(len(depths), float(x)), -np.asarray(depths, dtype=float)])
