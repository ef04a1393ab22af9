"""The linear program of a step: of all sums of jumps that close round every node, the one with the least margin."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray

_NEGLIGIBLE = 1e-12
_MOST_STEPS = 50  # for each equation. A few are usual, but on a tiny mechanism the simplex method can cycle
_DEVEX, _STEEPEST_EDGE = 1, 2  # ways to pick a step: the second takes fewer, but its weights are dear at a warm start


class Unknowns(NamedTuple):
    """Columns of the program. Each entry lies in one of the columns `owner`, counted from 0, and in one of `rows`."""

    owner: IntArray
    rows: IntArray
    entries: FloatArray
    cost: FloatArray
    scale: FloatArray
    lower: FloatArray
    upper: FloatArray

    @classmethod
    def joined(cls, groups: Sequence[Unknowns]) -> Unknowns:
        """Return several groups as one."""
        offsets = accumulate((len(group.cost) for group in groups), initial=0)
        renumbered = [
            group._replace(owner=group.owner + offset) for group, offset in zip(groups, offsets, strict=False)
        ]
        return cls._make(map(np.concatenate, zip(*renumbered, strict=True)))


def by_group(values: FloatArray, groups: Sequence[Unknowns]) -> list[FloatArray]:
    """Return the `values` of the joined `groups`, one array for each."""
    ends = accumulate((len(group.cost) for group in groups), initial=0)
    return [values[first:last] for first, last in pairwise(ends)]


class Solved(NamedTuple):
    """The least margin for a unit of scale, the unknowns of each group, and the multiplier of each equation."""

    margin: float
    values: list[FloatArray]
    multipliers: FloatArray


class LinearProgram:
    """A run of linear programs. Each starts from the last solution, which saves most steps of the simplex method."""

    def __init__(self) -> None:
        import highspy

        self._highs, self._statuses = highspy.Highs(), highspy.HighsModelStatus
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._basic: IntArray | None = None  # the names of the unknowns and equations in the last basis
        self.failure = ""  # the status of the last program, if the solver neither solved it nor proved it infeasible

    def least_margin(self, groups: Sequence[Unknowns], equations: int, names: IntArray) -> Solved | None:
        """Return the solution, or None if there is none or the solver fails: `failure` tells which.

        `names` are numbers that stay with the unknowns, and then the equations, from one program to the next.
        """
        highs, cost = self._highs, self._load(groups, equations)
        if self._basic is not None:
            basic = np.zeros(max(names.max(), self._basic.max()) + 1, dtype=bool)
            basic[self._basic] = True
            self._start_from(basic[names], len(cost))
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _STEEPEST_EDGE if self._basic is None else _DEVEX)
        highs.setOptionValue("simplex_iteration_limit", _MOST_STEPS * (equations + 1))
        status = self._run()
        is_settled = status in (self._statuses.kOptimal, self._statuses.kInfeasible)
        self.failure = "" if is_settled else highs.modelStatusToString(status)
        if status != self._statuses.kOptimal:
            was_warm, self._basic = self._basic is not None, None
            return self.least_margin(groups, equations, names) if was_warm else None
        places = highs.getBasicVariables()[1]
        self._basic = names[np.where(places < 0, len(cost) - 1 - places, places)]
        solution = highs.getSolution()
        values = np.array(solution.col_value)
        return Solved(float(cost @ values), by_group(values, groups), np.array(solution.row_dual[:-1]))

    def _run(self) -> object:
        """Solve the program that is loaded, and return its status."""
        self._highs.run()
        if self._highs.getModelStatus() == self._statuses.kNotset:
            # HiGHS sizes its pool of threads at its first run, which may be the user's own, and then refuses any other
            # number. Zero takes the pool as it is. The simplex method is serial, so its steps are the same.
            self._highs.setOptionValue("threads", 0)
            self._highs.run()
        if self._highs.getModelStatus() in (self._statuses.kUnknown, self._statuses.kSolveError):
            # Lines of a few millimetres beside long ones can cost the simplex method its digits. Presolving saves them.
            self._highs.clearSolver()
            self._highs.setOptionValue("presolve", "on")
            self._highs.run()
        return self._highs.getModelStatus()

    def _load(self, groups: Sequence[Unknowns], equations: int) -> FloatArray:
        """Hand the program to the solver, with a last equation that makes the scale 1. Return its costs."""
        owner, rows, entries, cost, scale, lower, upper = Unknowns.joined(groups)
        count, height = len(cost), equations + 1
        places = np.concatenate([owner * height + rows, np.arange(count) * height + equations])
        order = places.argsort(kind="stable")
        places = places[order]
        firsts = np.concatenate([[True], places[1:] != places[:-1]]).nonzero()[0]
        entries = np.add.reduceat(np.concatenate([entries, scale])[order], firsts)
        kept = np.abs(entries) > _NEGLIGIBLE
        places = places[firsts[kept]]
        starts, rows = places.searchsorted(np.arange(count) * height), places % height
        right = (np.arange(height) == equations).astype(float)
        by_columns, minimise, continuous = 1, 1, np.zeros(count, dtype=np.int32)
        sizes, matrix = (count, height, len(rows)), (starts.astype(np.int32), rows.astype(np.int32), entries[kept])
        self._highs.passModel(*sizes, by_columns, minimise, 0.0, cost, lower, upper, right, right, *matrix, continuous)
        return np.asarray(cost)

    def _start_from(self, basic: BoolArray, unknowns: int) -> None:
        import highspy

        basis, status = highspy.HighsBasis(), highspy.HighsBasisStatus
        statuses = np.array([status.kNonbasic, status.kBasic], dtype=object)[basic.astype(np.int8)].tolist()
        basis.col_status, basis.row_status = statuses[:unknowns], statuses[unknowns:]
        basis.alien = np.count_nonzero(basic) != len(basic) - unknowns  # the solver then makes up the number
        self._highs.setBasis(basis)


_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "simplex_strategy": 0,  # its own choice: primal where the last solution still closes, and else dual
    "simplex_scale_strategy": 0,  # the program comes in its own units, and takes more steps if it is scaled again
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-9,  # by how much the jumps may fail to close
}
