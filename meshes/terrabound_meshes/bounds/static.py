"""The static side: a stress field in equilibrium that nowhere exceeds the strength.

The stress is a polynomial in each triangle and may jump across edges, where only the traction is continuous (Lyamin
and Sloan's linear element, at any degree). Equilibrium and the criterion are written on Bernstein control values.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_meshes.bounds import bernstein
from terrabound_meshes.bounds.bars import Bars
from terrabound_meshes.bounds.criteria import Criteria, Tension, cell_points, points_of, traction_weights
from terrabound_meshes.bounds.discretisation import Discretisation
from terrabound_meshes.bounds.edges import FREE, INNER, ROLLER, ROUGH_FOOTING, SMOOTH_FOOTING
from terrabound_meshes.bounds.fields import Attempt, StressField
from terrabound_meshes.bounds.problem import ResistanceFactors
from terrabound_meshes.bounds.program import Program

DEGREE = 2
_DOUBT = 5.0
_AXES = np.eye(2)


def solve_static(
    ground: Discretisation, trial: float, stop: Callable[[], bool], careful: bool = False
) -> Attempt[StressField]:
    """Return the stress field with the least multiplier."""
    criteria = Criteria(ground, trial)
    program, count = criteria.program, bernstein.count(DEGREE)
    stress = program.variables(len(ground.cells) * count, 3)
    _balance_cells(program, ground, stress)
    _balance_edges(program, ground, stress)
    tensions = [_tension(criteria, bars) for bars in ground.bars]
    criteria.limit_soil(*cell_points(ground, bernstein.lattice(DEGREE)), stress, tensions)
    resistance_multiplier = _objective(program, ground, stress)
    solution = program.solve(resistance_multiplier, stop, careful)
    if solution.status not in ("solved", "stalled") or not len(solution.variables):
        return Attempt(solution.status, None, None, solution.seconds)
    values = solution.variables
    field = StressField(
        ground,
        values[stress].reshape(-1, count, 3),
        tuple(values[tension.stress].reshape(-1, count) for tension in tensions),
        criteria.spare(solution).reshape(-1, count),
        criteria.binding(solution).reshape(-1, count).sum(axis=1),
    )
    estimate = criteria.estimate(solution) if criteria.searched else float(resistance_multiplier @ values)
    # Where soil takes no tension, a trace of it can hold up a thin slab, and small residuals are worth far more than
    # their size. Their worth then grows as their square root, so the first-order estimate is taken several times over.
    doubt = _DOUBT * solution.worth * (trial if criteria.searched else 1.0)
    return Attempt(solution.status, field, estimate, solution.seconds, doubt)


def _balance_cells(program: Program, ground: Discretisation, stress: IntArray) -> None:
    """div σ + b = 0."""
    along_x, along_y = (ground.derivative(DEGREE, axis, ground.cells) for axis in _AXES)
    force = np.repeat(ground.body_force, bernstein.count(DEGREE - 1), axis=0)
    xx, yy, xy = stress.T
    program.require("zero", program.spread(along_x, xx) + program.spread(along_y, xy), -force[:, 0])
    program.require("zero", program.spread(along_x, xy) + program.spread(along_y, yy), -force[:, 1])


def _balance_edges(program: Program, ground: Discretisation, stress: IntArray) -> None:
    """Equal tractions across inner edges; the load on the outline, in each direction in which it can move."""
    edges, shares = ground.edges, np.linspace(0, 1, DEGREE + 1)
    tangent = edges.normal[:, ::-1] * [-1, 1]
    inner = edges.having(INNER)
    for direction, loose in ((edges.normal, [FREE]), (tangent, [FREE, ROLLER, SMOOTH_FOOTING])):
        weights = traction_weights(edges.normal, direction)
        near, far = (program.terms(stress[side(inner, DEGREE)], weights[inner]) for side in (edges.near, edges.far))
        program.require("zero", near - far)
        outer = edges.having(*loose)
        load = np.einsum("esk,ek->es", ground.traction(outer, shares), direction[outer])
        program.require("zero", program.terms(stress[edges.near(outer, DEGREE)], weights[outer]), load)


def _tension(criteria: Criteria, bars: Bars) -> Tension:
    """Bars that slip build up their stress by bond alone: it is continuous along them, and |∂s/∂e| <= bond."""
    ground, program, points = criteria.ground, criteria.program, points_of(bars.cells, DEGREE)
    if bars.bond is None or bars.ends is None:
        stress = program.variables(len(points))
        criteria.limit_bars(bars, stress)
        return Tension(bars, points, stress)
    numbers = ground.edges.welded(bars.crossed, bars.cells, DEGREE)
    distinct = program.variables(int(numbers.max()) + 1)
    stress, ends, shares = distinct[numbers], bars.ends, np.linspace(0, 1, DEGREE + 1)
    criteria.limit_bars(bars, distinct)
    slope = program.spread(ground.derivative(DEGREE, bars.family.direction, bars.cells), stress)
    bond = bars.bond.low @ bernstein.lattice(DEGREE - 1).T

    def most_slope(factors: ResistanceFactors) -> FloatArray:
        return np.asarray(bond * factors.on(bars.family))

    criteria.at_most(slope, most_slope)
    criteria.at_most(-slope, most_slope)
    at_ends = stress[bars.place(ends.cell)[:, None], bernstein.on_sides(DEGREE)[ends.side]]
    criteria.limit_ends(
        bars, at_ends, lambda factors: ends.hold(ends.pullout_resistance.low, shares, bars.family, factors)
    )
    return Tension(bars, points, stress.ravel())


def _objective(program: Program, ground: Discretisation, stress: IntArray) -> FloatArray:
    """Return the weights on the variables of what is to be least: the driver, or the mean pull of the footing."""
    weights, edges = np.zeros(program.size), ground.edges
    if ground.problem.quantity != "bearing_pressure":
        weights[0] = 1.0
        return weights
    under = edges.having(SMOOTH_FOOTING, ROUGH_FOOTING)
    share = edges.length[under, None, None] / (DEGREE + 1) / edges.footing_width
    columns = stress[edges.near(under, DEGREE)]
    np.add.at(weights, columns, share * traction_weights(edges.normal[under], _AXES[1]))
    return weights
