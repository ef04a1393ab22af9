"""Where soil without cohesion can have no stress at all.

No traction on one plane means no stress on any, if there is no cohesion. So it is at a bare surface, and in every cell
around a node of it. The stress there is the apex of its cone, which leaves the cone solver no room and costs it its
digits. We set those stresses beforehand (facial reduction).
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray
from terrabound_mechanisms.materials.criterion import ResistanceFactors
from terrabound_meshes.bounds.problem import bernstein
from terrabound_meshes.bounds.problem.cell_soil import ROUNDING
from terrabound_meshes.bounds.problem.discretisation import Discretisation
from terrabound_meshes.bounds.problem.edges import FREE, INNER


def _push_over_pressure(mesh: Discretisation) -> FloatArray:
    """Return the shear over the pressure of the push on each of `mesh.facings.edge`; 0 unless on unloaded sand."""
    edges, facings, soil = mesh.edges, mesh.facings, mesh.static_soil
    cell, direction = edges.cell[facings.edge], facings.direction[facings.edge_panel]
    shear, pressure = (np.sum(direction * axis[facings.edge], axis=1) for axis in (edges.tangent, -edges.normal))
    is_sand = (soil.cohesion[cell].max(axis=1) == 0) & mesh.is_plain[cell] & ~edges.loaded[:, facings.edge].any(axis=0)
    return np.where(is_sand, np.abs(shear) / np.maximum(pressure, 1e-12), 0.0)


def sliding_facings(mesh: Discretisation, factors: ResistanceFactors) -> BoolArray:
    """Return which of `mesh.facings.edge` can take no push, as it would be steeper than the soil's friction."""
    friction = factors.friction * mesh.static_soil.friction[mesh.edges.cell[mesh.facings.edge]]
    return np.asarray(_push_over_pressure(mesh) > friction)


def sliding_heads(mesh: Discretisation, degree: int, factors: ResistanceFactors) -> IntArray:
    """Return the control values at which one cell lies between a facing and a sheet, and would slide on the sheet.

    The facing pushes along the sheet. So the traction on the sheet runs along the face, at the slant of that push.
    """
    edges, joints = mesh.edges, mesh.joints
    cohesion, friction = joints.interface(mesh.static_soil, np.linspace(0, 1, degree + 1)).total(factors)
    friction = np.where(np.abs(cohesion) < ROUNDING, friction, np.inf)
    on_sheet = np.full(len(mesh.cells) * bernstein.count(degree), np.inf)
    on_sheet[edges.near(joints.edge, degree)] = friction[:, 0]
    on_sheet[edges.far(joints.edge[joints.is_inner], degree)] = friction[joints.is_inner, 1]
    on_face = edges.near(mesh.facings.edge, degree)
    return np.asarray(on_face[_push_over_pressure(mesh)[:, None] > on_sheet[on_face]])


def unstressed(mesh: Discretisation, degree: int, pushed: IntArray, known: IntArray) -> IntArray:
    """Return the control values of `degree`, counted through all cells, at which the effective stress must be zero.

    A facing may bear on the edges `pushed`. The control values `known` have no stress.
    """
    edges, soil, where = mesh.edges, mesh.static_soil, bernstein.lattice(degree).T
    pore_pressure = (soil.pore_pressure @ where).ravel()
    is_sand = (((soil.cohesion @ where) == 0) & (mesh.is_plain & (soil.friction > 0))[:, None]).ravel()

    bare = np.setdiff1d(edges.having(FREE), pushed)
    controls = edges.near(bare, degree)
    water = pore_pressure[controls, None] * edges.normal[bare, None]
    effective = np.linalg.norm(mesh.traction(bare, np.linspace(0, 1, degree + 1)) + water, axis=-1)
    seeds = np.append(controls[(effective < 3 * ROUNDING) & is_sand[controls]], known)

    inner = edges.having(INNER)
    near, far = edges.near(inner, degree).ravel(), edges.far(inner, degree).ravel()
    linked = is_sand[near] & is_sand[far] & (np.abs(pore_pressure[near] - pore_pressure[far]) < ROUNDING)
    links = sparse.coo_array((np.ones(linked.sum()), (near[linked], far[linked])), shape=(len(is_sand),) * 2)
    group = connected_components(links, directed=False)[1]
    return np.flatnonzero(np.isin(group, group[seeds]))
