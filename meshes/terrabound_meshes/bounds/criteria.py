"""The strength of soil and reinforcement as rows of a cone program. Both sides use the same rows.

Total stress = soil stress + Σ s e⊗e (de Buhan and Salençon 1990, eq. 5), with the effective soil stress inside
Mohr-Coulomb's cone. Tension is positive.

The first variable of each program drives the resistances. Where they are linear in their multiplier, it is that. A
factor of safety is not linear: there it is a margin, the share of a rough strength that the soil lacks at a trial.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_meshes.bounds import bernstein
from terrabound_meshes.bounds.bars import Bars
from terrabound_meshes.bounds.discretisation import Discretisation
from terrabound_meshes.bounds.joints import Coulomb
from terrabound_meshes.bounds.problem import ResistanceFactors
from terrabound_meshes.bounds.program import ConeSolution, Constraints, Program
from terrabound_meshes.bounds.soil import CellSoil, at

_CIRCLE = np.array([[0.5, 0.5, 0.0], [0.5, -0.5, 0.0], [0.0, 0.0, 1.0]])  # (σxx, σyy, σxy) to centre and radius vector
_LEAST_MARGIN = -0.9
_LONGEST_STEP = 4.0  # of a factor of safety, from one trial to the next


@dataclass(frozen=True, eq=False)
class Tension:
    """The variables `stress` of a family of bars, at some of the `points` that have a stress."""

    bars: Bars
    points: IntArray
    stress: IntArray


@dataclass(frozen=True, eq=False)
class _Faces:
    """Rows that hold the `shear` on faces of joints within their strength, which rises with the driver by `slope`."""

    rows: Constraints
    shear: sparse.csr_array
    slope: FloatArray


class Criteria:
    """Adds the limits of strength to a new program. `trial` is the multiplier at which a factor of safety is tried."""

    def __init__(self, mesh: Discretisation, soil: CellSoil, trial: float) -> None:
        self.mesh, self.soil, self.trial, self.program = mesh, soil, trial, Program()
        self.program.variables(1)
        problem = mesh.problem
        self.nonlinear = problem.quantity == "factor_of_safety"
        self._factors = [
            problem.factors(resistance_multiplier)
            for resistance_multiplier in ((trial, trial) if self.nonlinear else (0.0, 1.0))
        ]
        self._reduced: list[Constraints] = []
        self._faces: list[_Faces] = []
        driver = self.program.terms(np.zeros((1, 1), dtype=np.int64), -1.0)
        if problem.quantity == "bearing_pressure":
            self.program.require("zero", driver)
        else:
            self.program.require("positive", driver, -_LEAST_MARGIN if self.nonlinear else 0.0)

    def _affine(self, limit: Callable[[ResistanceFactors], FloatArray]) -> tuple[IntArray, FloatArray, FloatArray]:
        """Return where `limit` is finite, its value there, and its slope with the driver."""
        base, unit = (np.ravel(limit(factors)) for factors in self._factors)
        finite = np.flatnonzero(np.isfinite(base))
        return finite, base[finite], unit[finite] - base[finite]

    def at_most(self, matrix: sparse.csr_array, limit: Callable[[ResistanceFactors], FloatArray]) -> Constraints:
        """Hold rows that act on the reinforcement under `limit`, where that is finite."""
        finite, base, slope = self._affine(lambda factors: np.zeros(matrix.shape[0]) + np.ravel(limit(factors)))
        self._reduced.append(self.program.require("positive", matrix[finite] - self._driven(slope), base))
        return self._reduced[-1]

    def limit_bars(self, bars: Bars, stress: IntArray) -> None:
        """Hold the variables `stress` of a family between its strengths in compression and in tension."""
        column = stress.reshape(-1, 1)
        self.at_most(self.program.terms(column, -1.0), lambda factors: np.array(bars.limits(factors)[0]))
        self.at_most(self.program.terms(column), lambda factors: np.array(bars.limits(factors)[1]))

    def limit_ends(self, bars: Bars, stress: IntArray, hold: Callable[[ResistanceFactors], FloatArray]) -> None:
        """Hold the variables `stress` at the ends of a family within what holds the bars there."""
        for sign in (1.0, -1.0) if bars.family.compression_ratio else (1.0,):
            self.at_most(self.program.terms(stress.reshape(-1, 1), sign), hold)

    def limit_soil(self, cells: IntArray, where: FloatArray, stress: IntArray, tensions: Sequence[Tension]) -> None:
        """Hold the soil's share of the (n, 3) total `stress`, at barycentric points of `cells`, within its strength."""
        soil, count = self.soil, len(cells)
        circle = self.program.terms(np.repeat(stress, 3, axis=0), np.tile(_CIRCLE, (count, 1)))
        for tension in tensions:
            rows = (3 * tension.points[:, None] + np.arange(3)).ravel()
            values = np.tile(_CIRCLE @ tension.bars.tensor, len(tension.points))
            circle = circle - sparse.csr_array((values, (rows, np.repeat(tension.stress, 3))), shape=circle.shape)
        pore = at(soil.pore_pressure, cells, where)
        strength = soil.strength(self._factors[0], cells, where)
        _, radius, slope = self._affine(lambda factors: soil.strength(factors, cells, where).radius)
        if self.nonlinear:
            slope = radius + strength.sine * at(self.mesh.confinement, cells, where)
        self._soil = self._cones(circle, strength.sine, radius - strength.sine * pore, slope)
        self._slope, self._sine, self._skin = slope, strength.sine, at(self.mesh.skin_cohesion, cells, where)
        capped, cutoff, slope = self._affine(lambda factors: soil.strength(factors, cells, where).cutoff)
        rows = (3 * capped[:, None] + np.arange(3)).ravel()
        self._cones(circle[rows], np.ones(len(capped)), cutoff - pore[capped], slope)

    def limit_faces(
        self, shear: sparse.csr_array, normal: sparse.csr_array, strength: Coulomb, shares: FloatArray
    ) -> None:
        """Hold the tractions at (joints, 2 faces, `shares`) points within their `strength`, and those of any crack."""
        program, joints = self.program, self.mesh.joints
        on_crack = np.zeros(strength.cohesion.shape, dtype=bool)
        on_crack[joints.is_crack, 0] = True
        program.require("zero", shear[on_crack.ravel()])
        program.require("positive", normal[on_crack.ravel()], -joints.water_in_crack(shares)[joints.is_crack])

        elsewhere = np.where(joints.is_crack, np.inf, 0.0)[:, None, None]
        limited, cohesion, slope = self._affine(lambda factors: strength.total(factors)[0] + elsewhere)
        friction = strength.total(self._factors[0])[1].ravel()[limited]
        if self.nonlinear:
            pressure = at(self.mesh.confinement, *joints.points(shares)) + strength.pore_pressure
            slope = cohesion + friction * pressure.ravel()[limited]
        held = sparse.diags_array(friction) @ normal[limited] - self._driven(slope)
        for side in (shear[limited], -shear[limited]):
            self._faces.append(
                _Faces(program.require("positive", sparse.csr_array(side + held), cohesion), side, slope)
            )

    def _cones(self, circle: sparse.csr_array, sine: FloatArray, radius: FloatArray, slope: FloatArray) -> Constraints:
        first = np.array([1.0, 0.0, 0.0])
        weights = sparse.diags_array((np.outer(sine, first) + 1 - first).ravel())
        matrix = sparse.csr_array(weights @ circle) - self._driven(np.outer(slope, first).ravel())
        return self.program.require("circle", matrix, np.outer(radius, first))

    def allowed_radius(self, solution: ConeSolution) -> FloatArray:
        """Return the largest radius of Mohr's circle that the solution allowed at each point of `limit_soil`."""
        return solution.slacks[self._soil][::3]

    def binding(self, solution: ConeSolution) -> FloatArray:
        """Return how much the strength at each point of `limit_soil` holds the solution back."""
        return np.asarray(solution.multipliers[self._soil][::3] * np.maximum(self.allowed_radius(solution), 0.0))

    def estimate(self, solution: ConeSolution) -> float:
        """Return the resistance multiplier at which the margin would be zero, by a Newton step on the dual values."""
        margin = float(solution.variables[0])
        if not self.nonlinear:
            return margin
        resisted = self._resisted(solution)
        if margin < 0.999 * _LEAST_MARGIN or resisted <= 0:
            return self.trial * _LONGEST_STEP if margin > 0 else self.trial / _LONGEST_STEP
        lent = float(solution.multipliers[self._soil][::3] @ self._slope)
        lent += sum(float(solution.multipliers[faces.rows] @ faces.slope) for faces in self._faces)
        return self.trial / float(np.clip(1 - margin * lent / resisted, 1 / _LONGEST_STEP, _LONGEST_STEP))

    def _resisted(self, solution: ConeSolution) -> float:
        """Return how fast the work of the resistances in the solution's mechanism falls with ln F."""
        flow = solution.multipliers[self._soil][::3]
        # The radius is (c - p tan φ) / hypot(F, tan φ), which falls with ln F at cos² φ times itself.
        resisted = float(flow @ (self.allowed_radius(solution) * (1 - self._sine**2)))
        for faces in self._faces:
            resisted += float(
                solution.multipliers[faces.rows] @ (faces.shear @ solution.variables[: faces.shear.shape[1]])
            )
        if self.mesh.problem.section.reduces_reinforcement:
            resisted += sum(float(solution.multipliers[rows] @ rows.constant) for rows in self._reduced)
        return resisted

    def skin_share(self, solution: ConeSolution, resistance_multiplier: float) -> float:
        """Return the share of `resistance_multiplier` that the cohesion of the skin saves, by the dual values."""
        factor = self.mesh.problem.factors(self.trial if self.nonlinear else resistance_multiplier).cohesion
        saved = factor * float(solution.multipliers[self._soil][::3] @ (self._skin * np.sqrt(1 - self._sine**2)))
        whole = self._resisted(solution) if self.nonlinear else abs(resistance_multiplier)
        return saved / whole if whole > 0 else 0.0

    def _driven(self, slope: FloatArray) -> sparse.csr_array:
        return self.program.terms(np.zeros((len(slope), 1), dtype=np.int64), slope[:, None])


def cell_points(mesh: Discretisation, where: FloatArray) -> tuple[IntArray, FloatArray]:
    """Return the cell and the barycentric coordinates of the same points in every cell."""
    return np.repeat(mesh.cells, len(where)), np.tile(where, (len(mesh.cells), 1))


def points_of(cells: IntArray, degree: int) -> IntArray:
    """Return the control values of `cells`, counted through all cells."""
    return (cells[:, None] * bernstein.count(degree) + np.arange(bernstein.count(degree))).ravel()


def traction_weights(normal: FloatArray, direction: FloatArray) -> FloatArray:
    """Return the (n, 1, 3) weights on (σxx, σyy, σxy) of the traction along `direction` on planes with `normal`."""
    (nx, ny), (dx, dy) = normal.T, np.broadcast_to(direction, normal.shape).T
    return np.column_stack([nx * dx, ny * dy, nx * dy + ny * dx])[:, None]
