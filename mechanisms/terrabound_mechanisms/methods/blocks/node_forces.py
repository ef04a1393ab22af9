"""The linear program of a layout, solved for the forces at its nodes by an interior-point method.

The program has a few hundred equations and thousands of lines, most of which all but tie. The simplex method visits
them one by one, and ends with forces at the extreme of what the lines allow. Clarabel takes 10 to 30 steps at any
size, and its forces are central, so they point to the lines that are missing.
"""

from __future__ import annotations

import numpy as np

from terrabound_mechanisms.arrays import BoolArray
from terrabound_mechanisms.errors import AnalysisError
from terrabound_mechanisms.methods.blocks.layout import unknowns
from terrabound_mechanisms.methods.blocks.line_work import LineColumns
from terrabound_mechanisms.methods.blocks.program import LinearProgram, Solved

_SETTINGS = {
    "verbose": False,
    "max_threads": 1,
    "direct_solve_method": "qdldl",
    "presolve_enable": False,
    "equilibrate_enable": False,
    "iterative_refinement_enable": False,
    "static_regularization_constant": 1e-6,  # the same force added at every node changes nothing, and must be damped
}


class LinearSolverError(AnalysisError):
    """The solvers gave up on a program, which says nothing of the ground."""


def least_margin(
    table: LineColumns, chosen: BoolArray, either_way: BoolArray, equations: int, tolerance: float
) -> Solved | None:
    """Return the worst mechanism of the `chosen` lines of a `table`, or None if their jumps cannot close.

    Some lines may move `either_way`. The margin is found to within a `tolerance`, and lines that come as near to
    slipping may get a trace of slip. Where Clarabel gives up or does not load, HiGHS solves the same program.
    """
    try:
        return _by_interior_point(table, chosen, either_way, equations, tolerance)
    except (LinearSolverError, ImportError):
        return _by_simplex(table, chosen, either_way, equations)


def _by_interior_point(
    table: LineColumns, chosen: BoolArray, either_way: BoolArray, equations: int, tolerance: float
) -> Solved | None:
    """Find the greatest margin for which forces at the nodes overcome no line. The slips are the multipliers."""
    import clarabel
    from scipy import sparse

    free = np.flatnonzero(chosen & either_way)
    order = np.concatenate([free, np.flatnonzero(chosen & ~either_way)])
    rows = np.column_stack([table.rows[order], np.full(len(order), equations)])
    # The solver's tolerances suit forces of about one, and those on a small mechanism are far less.
    unit = float(np.mean(np.abs(table.cost[order]) + np.abs(table.scale[order]))) or 1.0
    entries = np.column_stack([table.entries[order], table.scale[order] / unit])
    starts, width = np.arange(0, rows.size + 1, rows.shape[1]), equations + 1
    matrix = sparse.csr_matrix((entries.ravel(), rows.ravel(), starts), shape=(len(order), width)).tocsc()
    matrix.eliminate_zeros()

    cones = [clarabel.ZeroConeT(len(free)), clarabel.NonnegativeConeT(len(order) - len(free))]
    no_squares, aim = sparse.csc_matrix((width, width)), -np.eye(1, width, equations).ravel()
    settings = clarabel.DefaultSettings()
    for name, value in _SETTINGS.items():
        setattr(settings, name, value)
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    found = clarabel.DefaultSolver(no_squares, aim, matrix, table.cost[order] / unit, cones, settings).solve()
    status = str(found.status)
    if status == "DualInfeasible":
        return None
    if not status.endswith("Solved"):
        raise LinearSolverError(status)
    forces, amounts = np.array(found.x), np.zeros(len(chosen))
    amounts[order] = np.array(found.z) / unit
    return Solved(float(forces[-1]), [amounts], unit * forces[:-1])


def _by_simplex(table: LineColumns, chosen: BoolArray, either_way: BoolArray, equations: int) -> Solved | None:
    program, names = LinearProgram(), np.arange(np.count_nonzero(chosen) + equations + 1)
    solved = program.least_margin([unknowns(table, either_way, chosen)], equations, names)
    if program.failure:
        raise LinearSolverError(program.failure)
    if solved is None:
        return None
    amounts = np.zeros(len(chosen))
    amounts[chosen] = solved.values[0]
    return solved._replace(values=[amounts])
