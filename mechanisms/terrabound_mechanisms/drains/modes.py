"""The modes in which the excess pore pressure of a site decays.

With u(z, t) the mean across the cell, w(z, t) the pressure in the drain, q the load and η = 2 kh/(re² μ):

    mv γw ∂(u - q)/∂t = ∂/∂z (kv ∂u/∂z) - η (u - w)
    qw ∂²w/∂z² = -π (re² - rw²) η (u - w)

For one layer and no well resistance these are eqs. 19 to 22 of Walker and Indraratna (2006).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.drains.column import SoilColumn, column_of
from terrabound_mechanisms.drains.site import Site
from terrabound_mechanisms.errors import InputError

_LOST_DIGITS = 1e-5


@dataclass(frozen=True, eq=False)
class Modes:
    """The gain in effective stress, q - u, is Σ shape (load_share lag[q] + vacuum_share lag[suction]) over the modes.

    Each lag has the mode's time constant, in days. On a drained face the shapes are zero and the gain is immediate.
    """

    column: SoilColumn
    time_constants: FloatArray
    shapes: FloatArray  # (nodes, modes)
    load_shares: FloatArray
    vacuum_shares: FloatArray
    stratum_means: FloatArray  # (strata, modes)
    drain_shapes: FloatArray  # w in each mode, and in the last column w under a unit suction where u is zero
    storage: FloatArray  # γw mv times the thickness that each node stands for; the shapes are orthonormal in it

    def shares_of(self, stress: FloatArray) -> FloatArray:
        """Return what takes the place of `load_shares` for loads whose stress at the nodes is each row of `stress`."""
        return np.asarray((stress * self.storage) @ self.shapes)


def modes_of(site: Site) -> Modes:
    """Return the modes of a site.

    They come from the inverse of the flow matrix, in which the slow modes that matter are the large ones and keep
    their digits however fast a seam of sand drains.
    """
    column = column_of(site)
    count, links = column.size, _links(site, column)
    free = np.arange(1, count - site.base_drained)
    wet = np.flatnonzero(column.lumped(np.array([float(stratum.has_drains) for stratum in site.strata])))
    resists = site.cell is not None and site.cell.discharge_capacity is not None
    inside = wet[1 : len(wet) - site.tips_drained] if resists else wet[:0]
    suction = np.r_[float(site.membrane), np.zeros(count - 1), np.ones(count)]  # of the soil's nodes, then the drain's
    unknown = np.r_[free, count + inside]
    storage = site.water_unit_weight * column.lumped(np.array([stratum.compressibility for stratum in site.strata]))
    root = np.sqrt(storage[free])
    flexibility, steady = _solve(links, unknown, root, suction)
    scaled = root[:, None] * flexibility[: len(free)]
    constants, vectors = linalg.eigh((scaled + scaled.T) / 2, driver="evd")
    constants = np.maximum(constants, 1e-15 * constants[-1])
    shapes = np.zeros((count, len(free)))
    shapes[free] = vectors / root[:, None]
    drain = np.zeros((count, len(free) + 1))
    drain[wet, -1] = -1.0
    if resists:
        drain[inside, :-1] = _drain_response(links, count + inside, free, shapes[free])
        drain[inside, -1] = drain[inside, :-1] @ (vectors.T @ (root * steady[: len(free)])) - steady[len(free) :]
    means = _stratum_weights(site, column) @ shapes
    vacuum_shares = (root * steady[: len(free)]) @ vectors
    return Modes(column, constants, shapes, root @ vectors, vacuum_shares, means, drain, storage)


def _links(site: Site, column: SoilColumn) -> sparse.csc_array:
    """Return B, whose rows are differences of pressure times the root of a conductance; the flow matrix is BᵀB.

    Its columns are the nodes of the soil, and then those of the drain.
    """
    count, cell = column.size, site.cell
    blocks = [_conduction(column, np.array([stratum.vertical_permeability for stratum in site.strata]), 0)]
    if cell is not None:
        reached = np.array([stratum.has_drains for stratum in site.strata])
        leakance = column.lumped(reached * [cell.leakance(s.horizontal_permeability) for s in site.strata])
        wet = np.flatnonzero(leakance)
        blocks.append((np.sqrt(leakance[wet])[:, None] * [1, -1], np.column_stack([wet, count + wet])))
        blocks.append(_conduction(column, reached * (cell.discharge_capacity or 0.0) / cell.soil_area, count))
    starts = np.cumsum(np.concatenate([[0], *(np.full(len(values), values.shape[1]) for values, _ in blocks)]))
    values, places = (np.concatenate([block[part].ravel() for block in blocks]) for part in (0, 1))
    return sparse.csr_array((values, places, starts), shape=(len(starts) - 1, 2 * count)).tocsc()


def _conduction(column: SoilColumn, permeability: FloatArray, offset: int) -> tuple[FloatArray, IntArray]:
    conductance = permeability[column.stratum] / np.diff(column.edges)
    open_ = conductance > 0
    values = np.sqrt(conductance[open_])[:, None, None] * column.element.slopes
    return values.reshape(-1, column.order + 1), np.repeat(column.nodes[open_] + offset, column.order, axis=0)


def _solve(
    links: sparse.csc_array, unknown: IntArray, sources: FloatArray, held: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the steady pressures under each of `sources` in turn, and those with the other nodes at `held`.

    BᵀB is never formed: beside sand it would round the conductance of clay away. The flows stay as unknowns instead.
    """
    active, rows = links[:, unknown], links.shape[0]
    scale = 1e-2 * float(abs(links).max(axis=1).data.min())
    system = sparse.block_array([[-scale * sparse.eye_array(rows), active], [active.T, None]], format="csc")
    fixed = np.column_stack([held, np.ones_like(held)])
    fixed[unknown] = 0
    right = np.zeros((rows + len(unknown), len(sources) + 2), order="F")
    right[rows + np.arange(len(sources)), np.arange(len(sources))] = sources / scale
    right[:rows, -2:] = -(links @ fixed)
    solution = splu(system).solve(right)[rows:]
    # With all boundaries at one pressure the whole column must be at it too.
    if not np.abs(solution[:, -1] - 1).max() < _LOST_DIGITS:
        problem = "has permeabilities too far apart to solve. Lower the largest: a layer that drains freely still will"
        raise InputError.at("soil", problem)
    return solution[:, :-2], solution[:, -2]


def _drain_response(links: sparse.csc_array, drain: IntArray, soil: IntArray, pressures: FloatArray) -> FloatArray:
    """Return the pressures in the drain that balance each column of `pressures` in the soil."""
    own = links[:, drain]
    return np.asarray(-splu((own.T @ own).tocsc()).solve((own.T @ links[:, soil]) @ pressures))


def _stratum_weights(site: Site, column: SoilColumn) -> FloatArray:
    """Return the weights of the nodes in the mean over each stratum."""
    weights = np.array([column.lumped(row) for row in np.diag(1 / np.diff(site.depths))])
    # The sliver at a drained face goes to the next node, so that a sudden load starts from a degree of exactly zero.
    weights[0, 1] += weights[0, 0]
    weights[-1, -2] += weights[-1, -1] * site.base_drained
    return weights
