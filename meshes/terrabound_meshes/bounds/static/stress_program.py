"""The static side: a stress field in equilibrium that nowhere exceeds the strength.

The stress is a polynomial in each triangle and may jump across edges, where only the traction is continuous (Lyamin
and Sloan's linear element, at any degree). Equilibrium and the criterion are written on Bernstein control values.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.geometry.shapes import across
from terrabound_mechanisms.materials.criterion import ResistanceFactors
from terrabound_meshes.bounds.problem import bernstein
from terrabound_meshes.bounds.problem.discretisation import Discretisation
from terrabound_meshes.bounds.problem.edges import FREE, INNER, ROLLER, SMOOTH_FOOTING
from terrabound_meshes.bounds.problem.families import MeshedFamily
from terrabound_meshes.bounds.problem.fields import Attempt, StressField
from terrabound_meshes.bounds.programs.cone_program import ConeProgram, scattered
from terrabound_meshes.bounds.programs.footing_contact import FootingContact
from terrabound_meshes.bounds.programs.row_forces import RowForces
from terrabound_meshes.bounds.programs.strength_limits import (
    StrengthLimits,
    Tension,
    cell_points,
    points_of,
    traction_weights,
)
from terrabound_meshes.bounds.static.bare_surface import sliding_facings, sliding_heads, unstressed

DEGREE = 2
_RESIDUAL_FACTOR = 5.0
_LEAST_RADIUS = 0.1  # in units of stress. With circles of about one size, the solver takes fewer steps
_AXES = np.eye(2)
_SHARES = np.linspace(0, 1, DEGREE + 1)  # along an edge, where a linear function equals its control values


@dataclass(frozen=True, eq=False)
class _Unknowns:
    """The variables that equilibrium ties together, as `StressField` has them."""

    stress: IntArray
    rows: RowForces
    face_pressure: IntArray
    zone_force: IntArray


def solve_static(
    mesh: Discretisation, trial: float, stop: Callable[[], bool], careful: bool = False
) -> Attempt[StressField]:
    """Return the stress field with the least multiplier."""
    limits = StrengthLimits(mesh, mesh.static_soil, trial)
    program, count = limits.program, bernstein.count(DEGREE)
    unknowns = _Unknowns(
        program.variables(len(mesh.cells) * count, 3),
        RowForces.of(limits, DEGREE + 1),
        program.variables(len(mesh.facings.edge), DEGREE + 1),
        program.variables(len(mesh.facings.cell), bernstein.count(DEGREE - 1)),
    )
    stress, tensions = unknowns.stress, [_tension(limits, bars) for bars in mesh.bars]
    _set_known_stresses(limits, unknowns)
    _balance_cells(program, mesh, unknowns)
    _balance_edges(program, mesh, unknowns)
    _hold_rows(limits, unknowns)
    _hold_on_sheets(limits, stress)
    inner = limits.limit_soil(*cell_points(mesh, bernstein.lattice(DEGREE)), stress, tensions)
    cost = _objective(program, mesh, stress)
    # Only a factor of safety gives the program a rough strength of sand, which is small near the surface.
    least_radius = _LEAST_RADIUS if limits.nonlinear else 1.0
    solution = program.solve(cost, stop, careful, int(limits.nonlinear), "variables", least_radius)
    if solution.status not in ("solved", "stalled") or not len(solution.variables):
        return Attempt(solution.status, None, None, solution.seconds)
    values = solution.variables
    inner_stresses = np.zeros((len(stress), max(variables.shape[1] for _, variables in inner)))
    for points, variables in inner:
        inner_stresses[points, : variables.shape[1]] = values[variables]
    field = StressField(
        mesh,
        values[stress].reshape(-1, count, 3),
        inner_stresses.reshape(len(mesh.cells), count, inner_stresses.shape[1]),
        tuple(values[tension.stress].reshape(-1, count) for tension in tensions),
        values[unknowns.rows.tension],
        values[unknowns.face_pressure],
        values[unknowns.zone_force],
        limits.allowed_radius(solution).reshape(-1, count),
        limits.binding(solution).reshape(-1, count).sum(axis=1),
    )
    estimate = limits.estimate(solution) if limits.nonlinear else float(cost @ values)
    # Where soil takes no tension, a trace of it can hold up a thin slab, and small residuals are worth far more than
    # their size. Their worth then grows as their square root, so the first-order estimate is taken several times over.
    margin = _RESIDUAL_FACTOR * solution.residual_cost * (trial if limits.nonlinear else 1.0)
    return Attempt(solution.status, field, estimate, solution.seconds, margin, limits.skin_share(solution, estimate))


def _set_known_stresses(limits: StrengthLimits, unknowns: _Unknowns) -> None:
    """Bare sand has the stress of its water alone, and a level side that of the level ground past it."""
    mesh, program, stress = limits.mesh, limits.program, unknowns.stress
    program.fix(stress[mesh.edges.near(mesh.level_sides, DEGREE), 1:], mesh.level_ground_stress(_SHARES))
    factors = mesh.problem.factors(limits.trial)
    sliding = sliding_facings(mesh, factors)
    program.fix(unknowns.face_pressure[sliding], 0.0)
    bare = unstressed(mesh, DEGREE, mesh.facings.edge[~sliding], sliding_heads(mesh, DEGREE, factors))
    pore_pressure = (mesh.static_soil.pore_pressure @ bernstein.lattice(DEGREE).T).ravel()
    program.fix(stress[bare], np.outer(pore_pressure[bare], [-1.0, -1.0, 0.0]))


def _balance_cells(program: ConeProgram, mesh: Discretisation, unknowns: _Unknowns) -> None:
    """div σ + b = 0."""
    along_x, along_y = (mesh.derivative(DEGREE, axis, mesh.cells) for axis in _AXES)
    force = np.repeat(mesh.body_force, bernstein.count(DEGREE - 1), axis=0)
    facings, (xx, yy, xy) = mesh.facings, unknowns.stress.T
    for axis, (first, second) in enumerate(((xx, xy), (xy, yy))):
        divergence = program.spread(along_x, first) + program.spread(along_y, second)
        share = facings.direction[facings.cell_panel, axis, None]
        push = program.scatter(len(force), points_of(facings.cell, DEGREE - 1), unknowns.zone_force, share)
        program.require("zero", divergence + push, -force[:, axis])


def _balance_edges(program: ConeProgram, mesh: Discretisation, unknowns: _Unknowns) -> None:
    """Equal tractions across inner edges, but for the pull of a row; the load on the outline, wherever it can move."""
    edges, facings, joints, stress = mesh.edges, mesh.facings, mesh.joints, unknowns.stress
    controls = np.arange(len(edges.cell) * (DEGREE + 1)).reshape(-1, DEGREE + 1)
    pull = scattered(unknowns.rows.on_joints(), controls[joints.edge], controls.size)
    inner = edges.having(INNER)
    for direction, loose, rows_pull in ((edges.normal, [FREE], 0), (edges.tangent, [FREE, ROLLER, SMOOTH_FOOTING], 1)):
        weights = traction_weights(edges.normal, direction)
        near, far = (program.terms(stress[side(inner, DEGREE)], weights[inner]) for side in (edges.near, edges.far))
        program.require("zero", near - far - rows_pull * pull[controls[inner].ravel()])
        outer = edges.having(*loose)
        share = np.sum(direction[facings.edge] * facings.direction[facings.edge_panel], axis=1)[:, None]
        push = program.scatter(controls.size, controls[facings.edge], unknowns.face_pressure, share)
        traction = program.terms(stress[edges.near(outer, DEGREE)], weights[outer])
        load = np.einsum("esk,ek->es", mesh.traction(outer, _SHARES), direction[outer])
        program.require("zero", traction - push[controls[outer].ravel()], load)


def _hold_rows(limits: StrengthLimits, unknowns: _Unknowns) -> None:
    """The bond of the rows, the strength of the faces of joints, and the equilibrium of the panels."""
    mesh, program = limits.mesh, limits.program
    edges, facings, joints = mesh.edges, mesh.facings, mesh.joints
    unknowns.rows.limit_bond(mesh.rows.bond.low @ np.array([1 - _SHARES, _SHARES]))

    # The second face takes the tractions of the first, less the pull of the row.
    stress = unknowns.stress[np.repeat(edges.near(joints.edge, DEGREE), 2, axis=0)]
    normal, shear = (
        program.terms(stress, np.repeat(traction_weights(edges.normal, direction)[joints.edge], 2, axis=0))
        for direction in (edges.normal, edges.tangent)
    )
    second = np.arange(shear.shape[0]).reshape(-1, 2, DEGREE + 1)[:, 1]
    shear = shear - scattered(unknowns.rows.on_joints(), second, shear.shape[0])
    limits.limit_faces(shear, normal, joints.interface(limits.soil, _SHARES), _SHARES)

    shares, where = bernstein.side_centroids(DEGREE), bernstein.centroids(DEGREE - 1)
    on_face = np.column_stack([1 - shares, shares]) @ mesh.points[edges.nodes[facings.edge]]
    points = np.concatenate([on_face.reshape(-1, 2), (where @ mesh.corners[facings.cell]).reshape(-1, 2)])
    panel = np.concatenate([facings.edge_panel.repeat(len(shares)), facings.cell_panel.repeat(len(where))])
    lengths, areas = edges.length[facings.edge] / len(shares), mesh.area[facings.cell] / len(where)
    unknowns.rows.balance_panels(
        np.concatenate([unknowns.face_pressure.ravel(), unknowns.zone_force.ravel()]),
        panel,
        np.concatenate([lengths.repeat(len(shares)), areas.repeat(len(where))]),
        across(facings.direction[panel], points),
    )


def _hold_on_sheets(limits: StrengthLimits, stress: IntArray) -> None:
    """Soil may slide along any of a pool of sheets, so the shear on each is within the strength of its interface."""
    mesh = limits.mesh
    for planes in (bars.planes for bars in mesh.bars if bars.planes):
        in_cell = np.repeat(stress.reshape(len(mesh.cells), 1, -1, 3)[planes.cell], 3, axis=1)
        normal, shear = (limits.program.terms(in_cell[..., part], planes.weights) for part in (1, 2))
        limits.limit_shear(shear, normal, planes.strength(limits.soil.pore_pressure), planes.linear(mesh.confinement))


def _tension(limits: StrengthLimits, bars: MeshedFamily) -> Tension:
    """Bars that slip build up their stress by bond alone: it is continuous along them, and |∂s/∂e| <= bond."""
    mesh, program, points = limits.mesh, limits.program, points_of(bars.cells, DEGREE)
    if bars.bond is None or bars.ends is None:
        stress = program.variables(len(points))
        limits.limit_bars(bars, stress)
        return Tension(bars, points, stress)
    numbers = mesh.edges.welded(bars.crossed, bars.cells, DEGREE)
    distinct = program.variables(int(numbers.max()) + 1)
    stress, ends, shares = distinct[numbers], bars.ends, np.linspace(0, 1, DEGREE + 1)
    limits.limit_bars(bars, distinct)
    slope = program.spread(mesh.derivative(DEGREE, bars.family.direction, bars.cells), stress)
    bond = bars.bond.low @ bernstein.lattice(DEGREE - 1).T

    def most_slope(factors: ResistanceFactors) -> FloatArray:
        return np.asarray(bond * factors.on(bars.family.kind))

    limits.at_most(slope, most_slope)
    limits.at_most(-slope, most_slope)
    at_ends = stress[bars.place(ends.cell)[:, None], bernstein.on_sides(DEGREE)[ends.side]]
    limits.limit_ends(
        bars, at_ends, lambda factors: ends.hold(ends.pullout_resistance.low, shares, bars.family, factors)
    )
    return Tension(bars, points, stress.ravel())


def _objective(program: ConeProgram, mesh: Discretisation, stress: IntArray) -> FloatArray:
    """Return the weights on the variables of what is to be least: the driver, or the mean pull of the footing."""
    if mesh.problem.quantity != "bearing_pressure":
        return program.driver_cost()
    edges, under = mesh.edges, mesh.edges.footing
    along_x, along_y = (
        program.terms(stress[edges.near(under, DEGREE)], traction_weights(edges.normal[under], axis)) for axis in _AXES
    )
    return FootingContact.of(program, mesh, under, (along_x, along_y), bernstein.side_centroids(DEGREE)).pull
