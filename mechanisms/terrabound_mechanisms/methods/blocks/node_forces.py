"""The linear program of a layout, solved for the forces at its nodes by an interior-point method.

The program has a few hundred equations and thousands of lines, most of which all but tie. The simplex method visits
them one by one, and ends with forces at the extreme of what the lines allow. Clarabel takes 10 to 30 steps at any
size, and its forces are central, so they point to the lines that are missing.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from terrabound_mechanisms.errors import AnalysisError
from terrabound_mechanisms.methods.blocks.program import LinearProgram, Solved, Unknowns, by_group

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


def least_margin(groups: Sequence[Unknowns], equations: int, tolerance: float) -> Solved | None:
    """Return the worst mechanism of some unknowns, or None if their jumps cannot close. Each is positive, or free.

    The margin is found to within a `tolerance`, and lines that come as near to slipping may get a trace of slip.
    Where Clarabel gives up or does not load, HiGHS solves the same program.
    """
    try:
        return _by_interior_point(groups, equations, tolerance)
    except (LinearSolverError, ImportError):
        return _by_simplex(groups, equations)


def _by_interior_point(groups: Sequence[Unknowns], equations: int, tolerance: float) -> Solved | None:
    """Find the greatest margin for which forces at the nodes overcome no line. The slips are the multipliers."""
    import clarabel
    from scipy import sparse

    every, width = Unknowns.joined(groups), equations + 1
    is_free = every.lower < 0
    order = np.argsort(~is_free, kind="stable")
    place = np.argsort(order)
    # The solver's tolerances suit forces of about one, and those on a small mechanism are far less.
    unit = float(np.mean(np.abs(every.cost[order]) + np.abs(every.scale[order]))) or 1.0
    places = np.append(place[every.owner], place), np.append(every.rows, np.full(len(place), equations))
    matrix = sparse.csc_matrix((np.append(every.entries, every.scale / unit), places), shape=(len(order), width))
    matrix.eliminate_zeros()

    cones = [clarabel.ZeroConeT(int(is_free.sum())), clarabel.NonnegativeConeT(int((~is_free).sum()))]
    no_squares, aim = sparse.csc_matrix((width, width)), -np.eye(1, width, equations).ravel()
    settings = clarabel.DefaultSettings()
    for name, value in _SETTINGS.items():
        setattr(settings, name, value)
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    found = clarabel.DefaultSolver(no_squares, aim, matrix, every.cost[order] / unit, cones, settings).solve()
    status = str(found.status)
    if status == "DualInfeasible":
        return None
    if not status.endswith("Solved"):
        raise LinearSolverError(status)
    forces, amounts = np.array(found.x), np.array(found.z)[place] / unit
    return Solved(float(forces[-1]), by_group(amounts, groups), unit * forces[:-1])


def _by_simplex(groups: Sequence[Unknowns], equations: int) -> Solved | None:
    program, names = LinearProgram(), np.arange(sum(len(group.cost) for group in groups) + equations + 1)
    solved = program.least_margin(groups, equations, names)
    if program.failure:
        raise LinearSolverError(program.failure)
    return solved
