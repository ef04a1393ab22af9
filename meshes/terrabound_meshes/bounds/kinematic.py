"""The kinematic side: a velocity field that obeys the flow rule, and whose loads outwork its dissipation.

The velocity is a polynomial in each triangle, and the flow rule holds for the Bernstein control values of its strain
rate (the element of Makrodimopoulos and Martin, at any degree). It may jump across chosen edges, each a thin band of
the weaker cell. We solve the dual, which looks like the static program: a stress at each control value, in
equilibrium by virtual work. The velocities and the slips of the bars are its multipliers.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_meshes.bounds import bernstein
from terrabound_meshes.bounds.bars import Bars
from terrabound_meshes.bounds.criteria import Criteria, Tension, cell_points, points_of, traction_weights
from terrabound_meshes.bounds.discretisation import Discretisation
from terrabound_meshes.bounds.edges import FIXED, FREE, INNER, ROLLER, ROUGH_FOOTING, SMOOTH_FOOTING
from terrabound_meshes.bounds.fields import Attempt, VelocityField
from terrabound_meshes.bounds.program import ConeSolution, Constraints

DEGREE = 3
_AXES = np.eye(2)


@dataclass(frozen=True, eq=False)
class _Slip:
    """The rows that limit a family's bond each way, and the number among them of each control value of its slip."""

    numbers: IntArray
    forward: Constraints
    backward: Constraints

    def values(self, solution: ConeSolution) -> FloatArray:
        return np.asarray((solution.multipliers[self.backward] - solution.multipliers[self.forward])[self.numbers])


def solve_kinematic(
    ground: Discretisation, jumps: IntArray, trial: float, stop: Callable[[], bool], careful: bool = False
) -> Attempt[VelocityField]:
    """Return the velocity field that needs most resistance. It may jump on supports and on the inner edges `jumps`."""
    work = _VirtualWork(Criteria(ground, trial), jumps)
    criteria, program = work.criteria, work.criteria.program
    balance = [work.balance(axis) for axis in range(2)]
    reinforcement = [work.reinforce(bars) for bars in ground.bars]
    criteria.limit_soil(*work.points(), work.stress, [tension for tension, _ in reinforcement])
    resistance_multiplier = work.resistance_multiplier()
    solution = program.solve(resistance_multiplier, stop, careful)
    if solution.status in ("stopped", "unbounded") or not solution.multipliers:
        return Attempt(solution.status, None, None, solution.seconds)
    soil = -np.stack([solution.multipliers[rows][work.numbers] for rows in balance], axis=-1)
    slips = [
        np.zeros((len(tension.bars.cells), soil.shape[1])) if slip is None else slip.values(solution)
        for tension, slip in reinforcement
    ]
    # Where no stress balances the loads, the solver's certificate is a mechanism that the footing takes no part in.
    balanced = solution.status != "infeasible"
    width, fastest = ground.edges.footing_width, np.abs(soil).max() or 1.0
    sinking = 1 / width if balanced and width else 0.0
    spare = criteria.spare(solution)[: len(work.in_cells)].reshape(len(soil), -1).mean(axis=1)
    field = VelocityField(ground, soil / fastest, tuple(slip / fastest for slip in slips), spare, sinking / fastest)
    estimate = criteria.estimate(solution) if criteria.searched else float(resistance_multiplier @ solution.variables)
    return Attempt(solution.status, field, estimate if balanced else None, solution.seconds)


class _VirtualWork:
    """The stresses of the dual program, and the work that they do on each control value of the velocity."""

    def __init__(self, criteria: Criteria, jumps: IntArray) -> None:
        self.criteria, self.ground, self.edges = criteria, criteria.ground, criteria.ground.edges
        self.program = program = criteria.program
        edges = self.edges
        self.bands = np.union1d(jumps, edges.having(FIXED, ROUGH_FOOTING))
        self.sliding = edges.having(ROLLER, SMOOTH_FOOTING)
        self.numbers = edges.welded(np.setdiff1d(edges.having(INNER), jumps), self.ground.cells, DEGREE)
        self.in_cells = program.variables(len(self.ground.cells) * bernstein.count(DEGREE - 1), 3)
        self.in_bands = program.variables(len(self.bands), DEGREE + 1, 3)
        self.stress = np.concatenate([self.in_cells, self.in_bands.reshape(-1, 3)])
        self.reaction = program.variables(len(self.sliding), DEGREE + 1, 1)

    def points(self) -> tuple[IntArray, FloatArray]:
        """Return the cell of each stress, and the place in it at which the pore pressure does its work."""
        cells, where = cell_points(self.ground, bernstein.centroids(DEGREE - 1))
        on_bands = bernstein.along_sides(self.edges.side[self.bands], bernstein.side_centroids(DEGREE))
        return (
            np.concatenate([cells, np.repeat(self.edges.cell[self.bands], DEGREE + 1)]),
            np.concatenate([where, on_bands.reshape(-1, 3)]),
        )

    def _in_cells(self, direction: FloatArray, cells: IntArray, stress: IntArray) -> sparse.csr_array:
        """Return ∫ stress ∂v/∂direction, with a row for each control value of v in `cells`."""
        count = bernstein.count(DEGREE - 1)
        weights = sparse.diags_array(np.repeat(self.ground.area[cells] / count, count))
        return self.program.spread(self.ground.derivative(DEGREE, direction, cells).T @ weights, stress)

    def _jump(self, chosen: IntArray) -> sparse.csr_array:
        """Return the matrix from tractions on `chosen` edges to their work on each control value of all cells.

        The jump is the velocity across the edge less that of its own cell.
        """
        edges = self.edges
        inner = np.flatnonzero(edges.support[chosen] == INNER)
        points = np.arange(len(chosen) * (DEGREE + 1)).reshape(-1, DEGREE + 1)
        weights = np.repeat(edges.length[chosen, None] / (DEGREE + 1), DEGREE + 1, axis=1)
        rows = np.concatenate([edges.near(chosen, DEGREE), edges.far(chosen[inner], DEGREE)]).ravel()
        columns, values = np.concatenate([points, points[inner]]), np.concatenate([-weights, weights[inner]])
        return sparse.csr_array((values.ravel(), (rows, columns.ravel())), shape=(self.numbers.size, points.size))

    def balance(self, axis: int) -> Constraints:
        """Require the work of the stresses to equal that of the loads, for each velocity along `axis`."""
        ground, edges = self.ground, self.edges
        parts = zip(_AXES, ([0, 2], [2, 1])[axis], strict=True)
        first, second = (self._in_cells(along, ground.cells, self.in_cells[:, part]) for along, part in parts)
        across = self.program.terms(self.in_bands, traction_weights(edges.normal[self.bands], _AXES[axis]))
        held = self.program.terms(self.reaction, edges.normal[self.sliding, axis, None, None])
        work = first + second + _times(self._jump(self.bands), across) + _times(self._jump(self.sliding), held)
        count, loaded = self.numbers.shape[1], edges.having(FREE, ROLLER)
        load = np.repeat(ground.body_force[:, axis] * ground.area / count, count)
        traction = ground.traction(loaded, bernstein.side_centroids(DEGREE))[..., axis]
        np.add.at(load, edges.near(loaded, DEGREE), traction * edges.length[loaded, None] / (DEGREE + 1))
        gather = _gather(self.numbers)
        return self.program.require("zero", _times(gather, work), gather @ load)

    def reinforce(self, bars: Bars) -> tuple[Tension, _Slip | None]:
        """Add the stresses of a family, and for one that slips the balance between them and its bond."""
        program, own = self.program, np.flatnonzero(bars.holds[self.edges.cell[self.bands]])
        in_cells = program.variables(len(bars.cells) * bernstein.count(DEGREE - 1))
        in_bands = program.variables(len(own), DEGREE + 1)
        band_points = len(self.in_cells) + own[:, None] * (DEGREE + 1) + np.arange(DEGREE + 1)
        points = np.concatenate([points_of(bars.cells, DEGREE - 1), band_points.ravel()])
        tension = Tension(bars, points, np.concatenate([in_cells, in_bands.ravel()]))
        self.criteria.limit_bars(bars, tension.stress)
        return tension, self._slip(bars, in_cells, self.bands[own], in_bands)

    def _slip(self, bars: Bars, in_cells: IntArray, bands: IntArray, in_bands: IntArray) -> _Slip | None:
        if bars.bond is None or bars.ends is None:
            return None
        ground, edges, ends, family = self.ground, self.edges, bars.ends, bars.family
        # An end that is also a band of the family shares its stress: the bars there either stretch or pull out.
        shared, cut = np.isin(ends.edge, bands), np.isin(bands, bars.crossed)
        at_ends = np.empty((len(ends.edge), DEGREE + 1), dtype=np.int64)
        at_ends[shared] = in_bands[np.searchsorted(bands, ends.edge[shared])]
        at_ends[~shared] = self.program.variables(int(np.sum(~shared)), DEGREE + 1)
        self.criteria.limit_bars(bars, at_ends[~shared])
        shares = bernstein.side_centroids(DEGREE)
        self.criteria.limit_ends(
            bars, at_ends, lambda factors: ends.hold(ends.pullout_resistance.high, shares, family, factors)
        )

        through = self.program.terms(
            in_bands[cut, :, None], (edges.normal[bands[cut]] @ family.direction)[:, None, None]
        )
        work = self._in_cells(family.direction, bars.cells, in_cells)
        work = work + _times(self._jump(bands[cut])[points_of(bars.cells, DEGREE)], through)
        rows = bars.place(ends.cell)[:, None] * bernstein.count(DEGREE) + bernstein.on_sides(DEGREE)[ends.side]
        values = np.repeat(-ends.crossing * edges.length[ends.edge] / (DEGREE + 1), DEGREE + 1)
        work = work + sparse.csr_array((values, (rows.ravel(), at_ends.ravel())), shape=work.shape)

        numbers = edges.welded(np.setdiff1d(bars.crossed, bands), bars.cells, DEGREE)
        gather = _gather(numbers)
        bond = bars.bond.high @ bernstein.centroids(DEGREE).T * ground.area[bars.cells, None] / numbers.shape[1]
        pullout_resistance, work = gather @ bond.ravel(), _times(gather, work)
        forward, backward = (
            self.criteria.at_most(side, lambda f: pullout_resistance * f.on(family)) for side in (work, -work)
        )
        return _Slip(numbers, forward, backward)

    def resistance_multiplier(self) -> FloatArray:
        """Return the weights on the variables of what is to be least: the driver, or the mean pull of the footing."""
        weights, edges = np.zeros(self.program.size), self.edges
        if self.ground.problem.quantity != "bearing_pressure":
            weights[0] = 1.0
            return weights
        share = np.isin(edges.support, (SMOOTH_FOOTING, ROUGH_FOOTING)) * edges.length / edges.footing_width
        share = share[:, None, None] / (DEGREE + 1)
        weights[self.in_bands] = (share * traction_weights(edges.normal, _AXES[1]))[self.bands]
        weights[self.reaction] = (share * edges.normal[:, 1, None, None])[self.sliding]
        return weights


def _gather(numbers: IntArray) -> sparse.csr_array:
    """Return the matrix that adds up the rows of control values that are one and the same."""
    return sparse.csr_array((np.ones(numbers.size), (numbers.ravel(), np.arange(numbers.size))))


def _times(left: sparse.csr_array, rows: sparse.csr_array) -> sparse.csr_array:
    return sparse.csr_array(left @ rows)
