"""The linear program: of all sums of jumps that close round every node, the one with the least margin."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray

_NEGLIGIBLE = 1e-12


class Unknowns(NamedTuple):
    """Columns of the program. Each entry lies in one of the columns `owner`, counted from 0, and in one of `rows`."""

    owner: IntArray
    rows: IntArray
    entries: FloatArray
    cost: FloatArray
    scale: FloatArray
    lower: FloatArray
    upper: FloatArray


class Solved(NamedTuple):
    """The least margin for a unit of scale, the unknowns of each group, and the multiplier of each equation."""

    margin: float
    values: list[FloatArray]
    multipliers: FloatArray


def least_margin(groups: Sequence[Unknowns], equations: int, interior: bool = False) -> Solved | None:
    """Solve by the simplex method, or by the `interior` point method. Return None if there is no solution.

    The second has no crossover. Its multipliers lie well inside their range, and so pick better lines to add.
    """
    import highspy

    offsets = np.cumsum([0, *(len(group.cost) for group in groups)])
    count = int(offsets[-1])
    cost, scale, lower, upper = (np.concatenate([group[place] for group in groups]) for place in range(3, 7))
    owner = np.concatenate([*(g.owner + offset for g, offset in zip(groups, offsets, strict=False)), np.arange(count)])
    rows = np.concatenate([*(group.rows for group in groups), np.full(count, equations)])
    keys, place = np.unique(owner * (equations + 1) + rows, return_inverse=True)
    entries = np.bincount(place, np.concatenate([*(group.entries for group in groups), scale]))
    kept = np.abs(entries) > _NEGLIGIBLE
    owner, rows = np.divmod(keys[kept], equations + 1)
    starts, right = np.searchsorted(owner, np.arange(count)), np.append(np.zeros(equations), 1.0)
    highs = highspy.Highs()
    for name, value in (_INTERIOR if interior else _SIMPLEX).items():
        highs.setOptionValue(name, value)
    matrix = starts.astype(np.int32), rows.astype(np.int32), entries[kept]
    by_columns, minimise, continuous = 1, 1, np.zeros(count, dtype=np.int32)
    highs.passModel(
        count,
        equations + 1,
        len(rows),
        by_columns,
        minimise,
        0.0,
        cost,
        lower,
        upper,
        right,
        right,
        *matrix,
        continuous,
    )
    highs.run()
    solution = highs.getSolution()
    if highs.getModelStatus() not in (
        highspy.HighsModelStatus.kOptimal,
        *[highspy.HighsModelStatus.kUnknown] * interior,
    ):
        return None
    values = np.array(solution.col_value)
    return Solved(float(cost @ values), np.split(values, offsets[1:-1]), np.array(solution.row_dual[:-1]))


_SIMPLEX = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-9,
}
_INTERIOR = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "ipx",
    "run_crossover": "off",
    "ipm_optimality_tolerance": 1e-4,
    "primal_feasibility_tolerance": 1e-5,
    "dual_feasibility_tolerance": 1e-5,
}
