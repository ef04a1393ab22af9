"""A second-order cone program, put together block by block and solved by Clarabel."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_meshes.bounds.problem.fields import Status

ConeKind = Literal["zero", "positive", "circle"]

_CONES: tuple[ConeKind, ...] = ("zero", "positive", "circle")
_ZERO, _POSITIVE, _CIRCLE = range(3)
_STATUS: dict[str, Status] = {
    "Solved": "solved",
    "AlmostSolved": "solved",
    "PrimalInfeasible": "infeasible",
    "AlmostPrimalInfeasible": "infeasible",
    "DualInfeasible": "unbounded",
    "AlmostDualInfeasible": "unbounded",
    "CallbackTerminated": "stopped",
}
_SETTINGS = {
    "verbose": False,
    "max_threads": 1,
    "max_iter": 70,  # sound problems take 15 to 40
    "equilibrate_enable": False,  # it spoils the balance between the cones; the rows are scaled here instead
}
_QUICK = {
    "tol_feas": 1e-7,
    "tol_gap_rel": 1e-4,
    "tol_gap_abs": 1e-4,
    "iterative_refinement_enable": False,
    "static_regularization_constant": 2e-8,  # with less, the last steps break down where equilibrium is redundant
}
_CAREFUL = {
    "tol_feas": 1e-8,
    "tol_gap_rel": 1e-5,
    "tol_gap_abs": 1e-4,
    "iterative_refinement_max_iter": 3,
    "static_regularization_constant": 2e-8,
}
_SUPERNODAL = 100_000  # variables, from which faer's dense blocks factorise faster than QDLDL
_ROUGH_GAP, _ROUGH_RESIDUAL = 2e-2, 1e-5
_SETTLED = 1e-6  # a row without variables holds if its constant is this near to it
# The weight of the cost for each row of a cone, by what must be precise. With a small one the solver seeks feasible
# variables first, and on reinforced walls needs half as many steps. With too small a one the multipliers lose digits.
_COST = {"multipliers": 2e-4, "variables": 2e-5}


@dataclass(frozen=True, eq=False)
class Constraints:
    """`constant - matrix x` lies in `cone`. Each three rows of a circle are a radius and a vector no longer."""

    cone: ConeKind
    matrix: sparse.csr_array
    constant: FloatArray


@dataclass(frozen=True, eq=False)
class ConeSolution:
    """What the solver returned, which is not yet a proof of anything. It is empty if the solver blew up."""

    status: Status
    variables: FloatArray
    multipliers: dict[Constraints, FloatArray]
    slacks: dict[Constraints, FloatArray]
    seconds: float
    residual_cost: float  # of the residuals of all rows, in the cost: each times its multiplier


@dataclass(eq=False)
class _Watch:
    """Ends a solve when told to `stop`, or once its least cost is roughly known and has the sign `futile`."""

    stop: Callable[[], bool]
    futile: int
    is_rough: bool = False

    def __call__(self, info: Any) -> bool:
        close = info.gap_abs < _ROUGH_GAP * self.futile * info.cost_primal
        self.is_rough = close and max(info.res_primal, info.res_dual) < _ROUGH_RESIDUAL
        return self.is_rough or self.stop()


@dataclass(eq=False)
class ConeProgram:
    """Minimise `cost · x` over blocks of rows."""

    size: int = 0
    blocks: list[Constraints] = field(default_factory=list)
    _known: list[tuple[IntArray, FloatArray]] = field(default_factory=list)

    def variables(self, *shape: int) -> IntArray:
        """Return new variables."""
        first, self.size = self.size, self.size + int(np.prod(shape))
        return np.arange(first, self.size).reshape(shape)

    def fix(self, variables: IntArray, values: ArrayLike) -> None:
        """Give `variables` their values beforehand. The solver sees neither them nor the rows that they settle."""
        self._known.append((variables.ravel(), (np.zeros(variables.shape) + np.asarray(values)).ravel()))

    def terms(self, columns: IntArray, values: ArrayLike = 1.0) -> sparse.csr_array:
        """Return one row for each row of `columns`: the sum of those variables, each times its entry of `values`."""
        data = np.broadcast_to(np.asarray(values, dtype=float), columns.shape).flatten()
        starts = np.arange(0, columns.size + 1, columns.shape[-1])
        return sparse.csr_array((data, columns.flatten(), starts), shape=(len(starts) - 1, self.size))

    def spread(self, matrix: sparse.csr_array, columns: IntArray) -> sparse.csr_array:
        """Return the rows of `matrix`, acting on the variables `columns`."""
        entries, shape = matrix.tocoo(), (matrix.shape[0], self.size)
        return sparse.csr_array((entries.data, (entries.row, columns.ravel()[entries.col])), shape=shape)

    def scatter(self, count: int, rows: IntArray, columns: IntArray, values: ArrayLike) -> sparse.csr_array:
        """Return `count` rows, of which each of `rows` holds its variable of `columns` times its entry of `values`."""
        data = np.broadcast_to(np.asarray(values, dtype=float), columns.shape).ravel()
        return sparse.csr_array((data, (rows.ravel(), columns.ravel())), shape=(count, self.size))

    def require(self, cone: ConeKind, matrix: sparse.csr_array, constant: ArrayLike = 0.0) -> Constraints:
        """Add a block of rows, and return it as the key to its multipliers."""
        self.blocks.append(Constraints(cone, matrix, np.zeros(matrix.shape[0]) + np.ravel(np.asarray(constant))))
        return self.blocks[-1]

    def driver_cost(self) -> FloatArray:
        """Return the cost that is the first variable."""
        return np.eye(1, self.size).ravel()

    def solve(
        self,
        cost: FloatArray,
        stop: Callable[[], bool],
        careful: bool = False,
        futile: int = 0,
        precise: Literal["variables", "multipliers"] = "multipliers",
        least_radius: float = 1.0,
    ) -> ConeSolution:
        """Solve, or give up as soon as `stop()`. A `careful` solve is slower, and loses fewer digits.

        A least cost with the sign `futile` proves nothing, and is only found roughly. A stress field needs `precise`
        variables, and a velocity field precise multipliers. Each circle is scaled by its radius, or by `least_radius`.
        """
        blocks = sorted(self.blocks, key=lambda block: _CONES.index(block.cone))
        sizes = [len(block.constant) for block in blocks]
        cones = np.repeat([_CONES.index(block.cone) for block in blocks], sizes)
        matrix = sparse.vstack([self._widened(block.matrix) for block in blocks], format="csr")
        variables, unknown = np.zeros(self.size), np.ones(self.size, dtype=bool)
        for known, values in self._known:
            variables[known], unknown[known] = values, False
        constant = np.concatenate([block.constant for block in blocks]) - matrix @ variables
        matrix = matrix[:, unknown]
        matrix.eliminate_zeros()
        scale = _row_scales(matrix, constant, cones, least_radius)
        kept = scale > 0
        scaled = sparse.csc_matrix(sparse.diags_array(scale[kept]) @ matrix[kept])
        constant, weight = (scale * constant)[kept], _COST[precise] * float(np.sum(cones == _CIRCLE))
        watch, start = _Watch(stop, futile), time.thread_time()
        found = _clarabel(cost[unknown] * weight, scaled, constant, cones[kept], watch, _settings(careful, weight))
        seconds = time.thread_time() - start
        x, s, z = np.array(found.x), np.array(found.s), np.array(found.z) / weight
        if not all(np.all(np.abs(part) < 1e100) for part in (x, s, z)):
            return ConeSolution("stalled", np.empty(0), {}, {}, seconds, np.inf)
        multipliers, slacks, splits = np.zeros(len(kept)), np.zeros(len(kept)), np.cumsum(sizes)[:-1]
        variables[unknown], multipliers[kept], slacks[kept] = x, z * scale[kept], s / scale[kept]
        return ConeSolution(
            "solved" if watch.is_rough else _STATUS.get(str(found.status), "stalled"),
            variables,
            dict(zip(blocks, np.split(multipliers, splits), strict=True)),
            dict(zip(blocks, np.split(slacks, splits), strict=True)),
            seconds,
            float(np.abs(z) @ np.abs(constant - scaled @ x - s)),
        )

    def _widened(self, matrix: sparse.csr_array) -> sparse.csr_array:
        return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), shape=(matrix.shape[0], self.size))


def scattered(matrix: sparse.csr_array, rows: IntArray, count: int) -> sparse.csr_array:
    """Return `count` rows, of which `rows` are those of `matrix` and the rest are empty."""
    entries = matrix.tocoo()
    return sparse.csr_array((entries.data, (rows.ravel()[entries.row], entries.col)), shape=(count, matrix.shape[1]))


def _row_scales(matrix: sparse.csr_array, constant: FloatArray, cones: IntArray, least_radius: float) -> FloatArray:
    """Return the factor that brings each row to about one, or zero for a row that holds whatever the variables."""
    # The first variable drives whole blocks at once, and says nothing of the size of a row.
    largest, driven = (abs(part).max(axis=1).toarray().ravel() for part in (matrix[:, 1:], matrix[:, :1]))
    scale = 1 / np.where(largest == 0, 1.0, largest)
    settled = (largest == 0) & (driven < 1e-12) & (np.abs(constant) < _SETTLED)
    # The three rows of a circle share one factor. That of a very strong soil would otherwise swamp the rest.
    circles = cones == _CIRCLE
    strength = np.maximum(np.abs(constant), driven)[circles][::3]
    scale[circles] = np.repeat(1 / np.maximum(strength, least_radius), 3)
    settled[circles] = np.repeat(settled[circles].reshape(-1, 3).all(axis=1), 3)
    return np.where(settled, 0.0, scale)


def _settings(careful: bool, weight: float) -> dict[str, Any]:
    """Return Clarabel's settings. It takes a small cost as 1, so the gaps must shrink with a small `weight`."""
    settings: dict[str, Any] = _SETTINGS | (_CAREFUL if careful else _QUICK)
    return settings | {gap: settings[gap] * min(weight, 1.0) for gap in ("tol_gap_rel", "tol_gap_abs")}


def _clarabel(
    cost: FloatArray,
    matrix: sparse.csc_matrix,
    constant: FloatArray,
    cones: IntArray,
    watch: Callable[[Any], bool],
    options: dict[str, Any],
) -> Any:
    import clarabel

    settings = clarabel.DefaultSettings()
    for name, value in options.items():
        setattr(settings, name, value)
    settings.direct_solve_method = "faer" if len(cost) > _SUPERNODAL else "qdldl"
    zero, positive, circle = np.bincount(cones, minlength=3).tolist()
    kinds = [clarabel.ZeroConeT(zero), clarabel.NonnegativeConeT(positive)] + [clarabel.SecondOrderConeT(3)] * (
        circle // 3
    )
    solver = clarabel.DefaultSolver(sparse.csc_matrix((len(cost),) * 2), cost, matrix, constant, kinds, settings)
    solver.set_termination_callback(watch)
    return solver.solve()
