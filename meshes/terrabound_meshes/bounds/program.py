"""A second-order cone program, put together block by block and solved by Clarabel."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from terrabound_mechanisms.arrays import FloatArray, IntArray

Cone = Literal["zero", "positive", "circle"]
Status = Literal["solved", "infeasible", "unbounded", "stopped", "stalled"]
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
    "tol_feas": 5e-8,
    "tol_gap_rel": 1e-4,
    "tol_gap_abs": 1e-7,
    "iterative_refinement_enable": False,
    "static_regularization_constant": 5e-9,
}
_CAREFUL = {"tol_feas": 1e-8, "tol_gap_rel": 1e-5, "tol_gap_abs": 1e-7, "iterative_refinement_max_iter": 3}
_SUPERNODAL = 100_000  # variables, from which faer's dense blocks factorise faster than QDLDL
_COST = 0.003  # for each cone: the multipliers are then about one


@dataclass(frozen=True, eq=False)
class Constraints:
    """`constant - matrix x` lies in `cone`. Each three rows of a circle are a radius and a vector no longer."""

    cone: Cone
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
    worth: float  # of the residuals of all rows, in the cost: each times its multiplier


@dataclass(eq=False)
class Program:
    """Minimise `cost · x` over blocks of rows."""

    size: int = 0
    blocks: list[Constraints] = field(default_factory=list)

    def variables(self, *shape: int) -> IntArray:
        """Return new variables."""
        first, self.size = self.size, self.size + int(np.prod(shape))
        return np.arange(first, self.size).reshape(shape)

    def terms(self, columns: IntArray, values: ArrayLike = 1.0) -> sparse.csr_array:
        """Return one row for each row of `columns`: the sum of those variables, each times its entry of `values`."""
        data = np.broadcast_to(np.asarray(values, dtype=float), columns.shape).flatten()
        starts = np.arange(0, columns.size + 1, columns.shape[-1])
        return sparse.csr_array((data, columns.flatten(), starts), shape=(len(starts) - 1, self.size))

    def spread(self, matrix: sparse.csr_array, columns: IntArray) -> sparse.csr_array:
        """Return the rows of `matrix`, acting on the variables `columns`."""
        entries, shape = matrix.tocoo(), (matrix.shape[0], self.size)
        return sparse.csr_array((entries.data, (entries.row, columns.ravel()[entries.col])), shape=shape)

    def require(self, cone: Cone, matrix: sparse.csr_array, constant: ArrayLike = 0.0) -> Constraints:
        """Add a block of rows, and return it as the key to its multipliers."""
        self.blocks.append(Constraints(cone, matrix, np.zeros(matrix.shape[0]) + np.ravel(np.asarray(constant))))
        return self.blocks[-1]

    def solve(self, cost: FloatArray, stop: Callable[[], bool], careful: bool = False) -> ConeSolution:
        """Solve, or give up as soon as `stop()`. A `careful` solve is slower, and loses fewer digits."""
        import clarabel

        blocks = sorted(self.blocks, key=lambda block: ("zero", "positive", "circle").index(block.cone))
        cones = np.repeat([block.cone for block in blocks], [len(block.constant) for block in blocks])
        matrix = sparse.vstack([self._widened(block.matrix) for block in blocks], format="csr")
        matrix.eliminate_zeros()
        # The first variable drives whole blocks at once, and says nothing of the size of a row.
        largest = abs(matrix[:, 1:]).max(axis=1).toarray().ravel()
        scale = 1 / np.where((cones == "circle") | (largest == 0), 1.0, largest)
        settings = clarabel.DefaultSettings()
        for name, value in (_SETTINGS | (_CAREFUL if careful else _QUICK)).items():
            setattr(settings, name, value)
        settings.direct_solve_method = "faer" if self.size > _SUPERNODAL else "qdldl"
        weight = _COST * np.sum(cones == "circle")
        scaled = sparse.csc_matrix(sparse.diags_array(scale) @ matrix)
        del matrix
        constant = scale * np.concatenate([block.constant for block in blocks])
        start = time.thread_time()
        solver = clarabel.DefaultSolver(
            sparse.csc_matrix((self.size, self.size)),
            cost * weight,
            scaled,
            constant,
            [
                clarabel.ZeroConeT(int(np.sum(cones == "zero"))),
                clarabel.NonnegativeConeT(int(np.sum(cones == "positive"))),
                *[clarabel.SecondOrderConeT(3)] * int(np.sum(cones == "circle") // 3),
            ],
            settings,
        )
        solver.set_termination_callback(lambda _: stop())
        found = solver.solve()
        seconds = time.thread_time() - start
        variables, slacks, multipliers = np.array(found.x), np.array(found.s), np.array(found.z) / weight
        if not all(np.all(np.abs(part) < 1e100) for part in (variables, slacks, multipliers)):
            return ConeSolution("stalled", np.empty(0), {}, {}, seconds, np.inf)
        splits = np.cumsum([len(block.constant) for block in blocks])[:-1]
        return ConeSolution(
            _STATUS.get(str(found.status), "stalled"),
            variables,
            dict(zip(blocks, np.split(multipliers * scale, splits), strict=True)),
            dict(zip(blocks, np.split(slacks / scale, splits), strict=True)),
            seconds,
            float(np.abs(multipliers) @ np.abs(constant - scaled @ variables - slacks)),
        )

    def _widened(self, matrix: sparse.csr_array) -> sparse.csr_array:
        return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), shape=(matrix.shape[0], self.size))
