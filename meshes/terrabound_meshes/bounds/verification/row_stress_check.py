"""The forces of rows, facings and joints in a stress field, found from the field alone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.geometry.shapes import across
from terrabound_mechanisms.materials.criterion import ResistanceFactors
from terrabound_meshes.bounds.problem import bernstein
from terrabound_meshes.bounds.problem.fields import StressField
from terrabound_meshes.bounds.problem.joints import FaceStrength

_GAUSS, _WEIGHTS = np.polynomial.legendre.leggauss(2)
_STEP = 1e-30
_MIDSIDES = (1 - np.eye(3)) / 2  # these integrate a quadratic over a triangle


def along(controls: FloatArray, shares: FloatArray) -> FloatArray:
    """Return polynomials with (n, control values) `controls` at `shares` of their length."""
    return np.asarray(controls @ bernstein.side_basis(controls.shape[1] - 1, shares).T)


def slope_along(controls: FloatArray, shares: FloatArray) -> FloatArray:
    """Return their slopes with the share, by a complex step, which the programs do not use."""
    return np.asarray(controls @ bernstein.side_basis(controls.shape[1] - 1, shares + 1j * _STEP).imag.T / _STEP)


def _controls(values: FloatArray) -> FloatArray:
    """Return the control values of polynomials that have `values` at even steps along their last axis."""
    count = values.shape[-1]
    return np.asarray(values @ np.linalg.inv(along(np.eye(count), np.linspace(0, 1, count))))


def line_loads(field: StressField, shares: FloatArray) -> FloatArray:
    """Return the (edges, shares, 2) force that rows and panels put on each edge of the mesh, for each length."""
    mesh, rows, facings = field.mesh, field.mesh.rows, field.mesh.facings
    loads = np.zeros((len(mesh.edges.cell), len(shares), 2))
    direction = np.reshape([bar.direction for bar in mesh.problem.section.lines], (-1, 2))[rows.row]
    pull = rows.along_edges(slope_along(field.row_tension, shares)) / rows.length[:, None]
    np.add.at(loads, rows.edge[rows.embedded], (pull[..., None] * direction[:, None])[rows.embedded])
    push = along(field.face_pressure, shares)[..., None] * facings.direction[facings.edge_panel, None]
    np.add.at(loads, facings.edge, push)
    return loads


def zone_loads(field: StressField, where: FloatArray) -> FloatArray:
    """Return the (cells, points, 2) body force of the panels at the barycentric points `where`."""
    facings, loads = field.mesh.facings, np.zeros((len(field.total), len(where), 2))
    np.add.at(
        loads, facings.cell, (field.zone_force @ where.T)[..., None] * facings.direction[facings.cell_panel, None]
    )
    return loads


def unbalanced_rows(field: StressField) -> float:
    """Return the sum of the forces and moments that nothing takes: along the rows, at their tails and on the panels."""
    mesh, tension = field.mesh, field.row_tension
    rows, facings, edges = mesh.rows, mesh.facings, mesh.edges
    following = np.roll(tension[:, 0], -1)
    following[rows.last] = 0.0
    total = float(np.abs(tension[:, -1] - following).sum())

    shares = (_GAUSS + 1) / 2
    on_face = along(field.face_pressure, shares) * _WEIGHTS / 2 * edges.length[facings.edge, None]
    face_points = np.column_stack([1 - shares, shares]) @ mesh.points[edges.nodes[facings.edge]]
    in_zone = field.zone_force @ _MIDSIDES.T / 3 * mesh.area[facings.cell, None]
    zone_points = _MIDSIDES @ mesh.corners[facings.cell]
    heads = np.zeros(len(rows.panel))
    heads[rows.row[rows.first]] = tension[rows.first, 0]
    for panel, direction in enumerate(facings.direction):
        face, zone, own = facings.edge_panel == panel, facings.cell_panel == panel, rows.panel == panel
        forces = np.concatenate([on_face[face].ravel(), in_zone[zone].ravel(), -heads[own]])
        points = np.concatenate([face_points[face].reshape(-1, 2), zone_points[zone].reshape(-1, 2)])
        total += abs(forces.sum()) + abs(forces @ np.concatenate([across(direction, points), rows.lever_arm[own]]))
    return total


@dataclass(frozen=True, eq=False)
class RowStresses:
    """The control values of all that has a limit on the rows and the joints."""

    field: StressField
    pull: FloatArray  # |dN/ds| on each piece
    normal: FloatArray  # the traction on the (joints, 2 faces, control values)
    shear: FloatArray
    interface: FaceStrength

    @classmethod
    def of(cls, field: StressField) -> RowStresses:
        """Return those of `field`."""
        mesh, joints = field.mesh, field.mesh.joints
        shares = np.linspace(0, 1, bernstein.degree_of(field.total) + 1)
        cells, where = joints.points(shares)
        stress = np.einsum("jfsb,jfsbk->jfsk", bernstein.basis(len(shares) - 1, where), field.total[cells])
        normal, tangent = mesh.edges.normal[joints.edge], mesh.edges.tangent[joints.edge]
        traction = np.einsum("jfsxy,jy->jfsx", stress[..., [[0, 2], [2, 1]]], normal)
        # Firm ground takes what the soil and the row leave.
        traction[~joints.is_inner, 1] -= line_loads(field, shares)[joints.edge[~joints.is_inner]]
        pull = _controls(slope_along(field.row_tension, shares)) / mesh.rows.length[:, None]
        pressed, sheared = (_controls(np.einsum("jfsx,jx->jfs", traction, axis)) for axis in (normal, tangent))
        return cls(field, np.abs(pull), pressed, np.abs(sheared), joints.interface(mesh.static_soil, shares))

    def excess(self, factors: ResistanceFactors) -> float:
        """Return the most by which any of them passes its limit."""
        field, rows, joints = self.field, self.field.mesh.rows, self.field.mesh.joints
        shares, factor = np.linspace(0, 1, self.pull.shape[1]), rows.factor(factors)
        cohesion, friction = self.interface.total(factors)
        bond = rows.bond.low @ np.array([1 - shares, shares]) * factor[rows.row, None]
        parts = [
            -field.row_tension,
            field.row_tension - (rows.strength * factor)[rows.row, None],
            field.row_tension[rows.first, 0] - (rows.head_strength * factor)[rows.row[rows.first]],
            (self.pull - bond) * rows.length[:, None],  # as a force
            -field.face_pressure,
            -field.zone_force * np.sqrt(field.mesh.area[field.mesh.facings.cell, None]),
            self.shear + friction * self.normal - cohesion,
            self.shear[joints.is_crack],
            (self.normal + joints.water_in_crack(shares)[:, None])[joints.is_crack],
        ]
        return float(np.max([part.max(initial=0.0) for part in parts]))
