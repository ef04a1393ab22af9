"""Two ways in which a bracket can mislead: a mechanism cut short by the domain, and a load that sand cannot bear."""

from __future__ import annotations

import math

import numpy as np
import shapely

from terrabound_mechanisms.arrays import BoolArray
from terrabound_meshes.bounds.discretisation import Discretisation
from terrabound_meshes.bounds.edges import FIXED, FREE
from terrabound_meshes.bounds.rates import Rates

_MARGIN = 0.1  # of the domain's size
_AT_EDGE = 0.01  # share of all shear


def reaches_edge(rates: Rates) -> bool:
    """Say whether a fair share of the shear lies close to an edge where the real ground goes on."""
    return _reaches(rates, rates.field.ground.edges.cut)


def reaches_fixed_side(rates: Rates) -> bool:
    """Say the same of the upright fixed sides of a drawing, which may be real or only the end of the page."""
    edges = rates.field.ground.edges
    return _reaches(rates, (edges.support == FIXED) & ~edges.cut & (np.abs(edges.normal[:, 0]) > 0.99))


def _reaches(rates: Rates, chosen: BoolArray) -> bool:
    ground = rates.field.ground
    if not chosen.any():
        return False
    lines = shapely.line_merge(shapely.MultiLineString(list(ground.model.points[ground.edges.nodes[chosen]])))
    margin = shapely.buffer(lines, _MARGIN * math.sqrt(shapely.area(ground.problem.section.outline)))
    points = ground.located(rates.points.cell, rates.points.where[:, None])[:, 0]
    return bool(rates.shear[shapely.contains_xy(margin, *points.T)].sum() > _AT_EDGE * rates.shear.sum())


def bare_load_edge(ground: Discretisation) -> tuple[float, float] | None:
    """Return a point where a surcharge on plain cohesionless soil ends beside a bare surface, if there is one.

    Such soil has no stress at the bare surface, and so none on any ray from the point: no stress field carries the
    load there, however large the friction. In theory the edge of the load sinks at once.
    """
    edges, model = ground.edges, ground.model
    strong = ground.cohesion.max(axis=1) > 0
    for bars in ground.bars:
        strong[bars.cells] = True
    free = edges.having(FREE)
    pressed = np.array([load.pressure for load in ground.problem.section.loads]) @ edges.loaded[:, free] > 0
    loaded, bare = edges.nodes[free[pressed]], edges.nodes[free[~pressed]]
    nodes = np.setdiff1d(np.intersect1d(loaded, bare), model.corners[strong])
    return (float(model.points[nodes[0], 0]), float(model.points[nodes[0], 1])) if len(nodes) else None
