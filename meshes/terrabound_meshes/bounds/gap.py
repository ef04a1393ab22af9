"""Where in the mesh the gap between the two sides arises."""

import numpy as np
from numpy.typing import ArrayLike

from terrabound_mechanisms.arrays import FloatArray
from terrabound_meshes.bounds import bernstein
from terrabound_meshes.bounds.fields import StressField
from terrabound_meshes.bounds.problem import ResistanceFactors
from terrabound_meshes.bounds.proof import slopes
from terrabound_meshes.bounds.rates import Points, Rates


def gap_shares(stress: StressField, rates: Rates, factors: ResistanceFactors) -> FloatArray:
    """Return, for each cell, its share of the gap: the dissipation less the work that the stress field does.

    By virtual work these add up to the gap. `factors` are the resistances of the stress field, so none is negative.
    """
    ground, size = stress.ground, len(stress.total)
    soil = stress.total.copy()
    shares = np.zeros(size)
    for bars, tension, flow in zip(ground.bars, stress.tensions, rates.bars, strict=True):
        soil[bars.cells] -= tension[..., None] * bars.tensor
        compression, most = flow.limits(factors)
        carried = _at(tension, Points(bars.place(flow.points.cell), flow.points.where))
        unused = np.where(flow.stretch > 0, most - carried, compression + carried)
        shares += np.bincount(flow.points.cell, np.where(np.isinf(unused), 0.0, unused) * np.abs(flow.stretch), size)
        where = bernstein.centroids(bernstein.degree_of(flow.slip))
        shed = slopes(ground, bars.cells, tension[..., None], where)[:, :, 0] @ bars.family.direction
        shares[bars.cells] += np.sum(flow.bond(factors) * np.abs(flow.slip) - shed * flow.slip, axis=1)
    (xx, yy, xy), (stretch_x, stretch_y, shear) = _at(soil, rates.points).T, rates.strain.T
    strength = ground.strength(factors, rates.points.cell, rates.points.where)
    # Where the soil opens by more than friction asks, the stress should be at the tip of its cone.
    rate = np.clip((stretch_x + stretch_y) / np.maximum(strength.sine, 0.2), rates.shear, None)
    centre = (xx + yy) / 2 + np.sum(ground.pore_pressure[rates.points.cell] * rates.points.where, axis=1)
    spare = np.minimum(_at(stress.spare, rates.points), strength.cutoff - centre)
    unused = spare * rate - (xx - yy) / 2 * (stretch_x - stretch_y) - xy * shear
    shares = np.maximum(shares + np.bincount(rates.points.cell, unused, size), 0.0)
    # A small mechanism, as under the edge of a load, can hold the stress field back while the mesh is too coarse for
    # the velocity field to find it. Cells that bind the one far more than the other get a share as well.
    sheared = np.bincount(rates.points.cell, np.maximum(spare, 0.0) * rates.shear, size)
    return _unit(shares) + np.maximum(_unit(stress.binding) - 4 * _unit(sheared), 0.0)


def _unit(weights: ArrayLike) -> FloatArray:
    return np.asarray(np.divide(weights, np.sum(weights) or 1.0), dtype=float)


def _at(controls: FloatArray, points: Points) -> FloatArray:
    return np.asarray(bernstein.evaluate(controls[points.cell], points.where[:, None])[:, 0])
