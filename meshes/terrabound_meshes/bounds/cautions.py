"""Two ways in which a bracket can mislead: a mechanism cut short by the domain, and a load that sand cannot bear."""

from __future__ import annotations

import math

import numpy as np
import shapely

from terrabound_meshes.bounds.edges import FREE
from terrabound_meshes.bounds.ground import Ground
from terrabound_meshes.bounds.problem import Factors
from terrabound_meshes.bounds.rates import Rates

_MARGIN = 0.05  # of the domain's size
_AT_EDGE = 0.03  # share of all shear


def reaches_edge(rates: Rates) -> bool:
    """Say whether a fair share of the shear lies close to an edge where the real ground goes on."""
    ground = rates.field.ground
    cuts = [part.line for part in ground.problem.section.boundaries if part.cut]
    if not cuts:
        return False
    margin = shapely.buffer(shapely.union_all(cuts), _MARGIN * math.sqrt(shapely.area(ground.problem.section.outline)))
    points = ground.located(rates.points.cell, rates.points.where[:, None])[:, 0]
    return bool(rates.shear[shapely.contains_xy(margin, *points.T)].sum() > _AT_EDGE * rates.shear.sum())


def bare_load_edge(ground: Ground) -> tuple[float, float] | None:
    """Return a point where a surcharge on plain cohesionless soil ends beside a bare surface, if there is one.

    Such soil has no stress at the bare surface, and so none on any ray from the point: no stress field carries the
    load there, however large the friction. In theory the edge of the load sinks at once.
    """
    edges, model = ground.edges, ground.model
    strong = ground.strength(Factors(), ground.cells).radius > 0
    for bars in ground.bars:
        strong[bars.cells] = True
    free = edges.having(FREE)
    loaded, bare = (edges.nodes[free[which]] for which in (edges.surcharge[free] > 0, edges.surcharge[free] == 0))
    nodes = np.setdiff1d(np.intersect1d(loaded, bare), model.corners[strong])
    return (float(model.points[nodes[0], 0]), float(model.points[nodes[0], 1])) if len(nodes) else None
