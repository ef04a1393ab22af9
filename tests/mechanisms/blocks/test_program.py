"""The linear programs of the blocks, against SciPy's own statement of them."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest
from scipy.optimize import linprog

import terrabound as tb
from terrabound_mechanisms.methods.blocks import layout, node_forces, program
from terrabound_mechanisms.methods.blocks.line_work import LineColumns
from terrabound_mechanisms.methods.blocks.program import LinearProgram, Unknowns

ROWS, COLUMNS = 6, 30


def test_a_start_from_the_last_solution_ends_at_the_least_margin_though_unknowns_come_and_go():
    random, run = np.random.default_rng(7), LinearProgram()
    matrix, cost = random.normal(size=(COLUMNS, ROWS)), random.normal(size=COLUMNS)
    for _ in range(8):
        matrix += 0.1 * random.normal(size=matrix.shape)
        kept = np.flatnonzero(random.random(COLUMNS) < 0.85)
        ones, (owner, rows) = np.ones(len(kept)), np.divmod(np.arange(len(kept) * ROWS), ROWS)
        unknowns = Unknowns(owner, rows, matrix[kept].ravel(), cost[kept], ones, 0 * ones, np.inf * ones)
        found = run.least_margin([unknowns], ROWS, np.concatenate([kept, COLUMNS + np.arange(ROWS + 1)]))
        wanted = linprog(cost[kept], A_eq=np.vstack([matrix[kept].T, ones]), b_eq=np.eye(ROWS + 1)[-1])
        assert found.margin == pytest.approx(wanted.fun, abs=1e-9)


def test_jumps_that_cannot_close_give_no_solution():
    one = np.ones(1)
    alone = Unknowns(np.zeros(1, dtype=int), np.zeros(1, dtype=int), one, one, one, 0 * one, np.inf * one)
    run = LinearProgram()
    assert (run.least_margin([alone], 1, np.arange(3)), run.failure) == (None, "")
    assert node_forces.least_margin([alone], 1, 1e-4) is None


@pytest.mark.parametrize("most_steps", [200, 1])  # after one, the simplex method takes over
@pytest.mark.parametrize("seed", range(4))
def test_the_forces_at_the_nodes_give_the_least_margin_of_the_chosen_lines(seed, most_steps, monkeypatch):
    monkeypatch.setitem(node_forces._SETTINGS, "max_iter", most_steps)
    random = np.random.default_rng(seed)
    matrix, cost, scale = random.normal(size=(COLUMNS, ROWS)), random.normal(size=COLUMNS), 1 + random.random(COLUMNS)
    chosen, either_way = np.arange(COLUMNS) % 7 > 0, np.arange(COLUMNS) % 10 == 2
    scale[either_way] = 0.0
    table = LineColumns(np.tile(np.arange(ROWS), (COLUMNS, 1)), matrix, cost, scale)
    limits = [(None if free else 0, None) if used else (0, 0) for used, free in zip(chosen, either_way, strict=True)]
    wanted = linprog(cost, A_eq=np.vstack([matrix.T, scale]), b_eq=np.eye(ROWS + 1)[-1], bounds=limits)
    found = node_forces.least_margin([layout.unknowns(table, either_way, chosen)], ROWS, 1e-7)
    assert found.margin == pytest.approx(wanted.fun, abs=1e-5)
    assert found.values[0] == pytest.approx(wanted.x[chosen], abs=1e-4)
    assert found.multipliers == pytest.approx(wanted.eqlin.marginals[:-1], abs=1e-4)


SEAM = tb.SlopeCase(
    slope={"height": 8, "angle": "2H:1V", "firm_depth": 5},
    soil=[
        {"name": "stiff clay", "unit_weight": 19, "cohesion": 20, "friction_angle": 22, "thickness": 9},
        {"name": "seam", "unit_weight": 19, "cohesion": 0, "friction_angle": 10, "thickness": 0.4},
        {"name": "marl", "unit_weight": 21, "cohesion": 60, "friction_angle": 30},
    ],
)


def test_the_blocks_are_found_after_a_script_has_used_highs_with_other_threads():
    def script():
        own = highspy.Highs()
        own.setOptionValue("output_flag", False)
        own.setOptionValue("threads", 2)
        assert own.minimize(own.addVariable(lb=1, ub=2)) == highspy.HighsStatus.kOk
        return tb.solve(SEAM)

    with ThreadPoolExecutor(1) as fresh:  # HiGHS keeps one pool for each thread that calls it
        result = fresh.submit(script).result()
    assert result.results["factor_of_safety"] == pytest.approx(1.402, abs=0.02), "the other mechanisms give 1.62"


def test_the_blocks_are_found_where_the_interior_point_method_gives_up(monkeypatch):
    monkeypatch.setitem(node_forces._SETTINGS, "max_iter", 1)
    assert tb.solve(SEAM).results["factor_of_safety"] == pytest.approx(1.402, abs=0.02)


def test_a_failure_of_the_solver_is_named_and_warned_of(monkeypatch):
    monkeypatch.setitem(node_forces._SETTINGS, "max_iter", 1)
    monkeypatch.setattr(program, "_MOST_STEPS", 0)
    result = tb.solve(SEAM)
    assert "Iteration limit" in result.skipped["blocks"]
    assert "blocks_solver_failed" in [warning.code for warning in result.warnings]


def test_the_simplex_method_is_not_left_to_cycle(monkeypatch):
    random, ones = np.random.default_rng(7), np.ones(COLUMNS)
    owner, rows = np.divmod(np.arange(COLUMNS * ROWS), ROWS)
    entries, cost = random.normal(size=COLUMNS * ROWS), random.normal(size=COLUMNS)
    task = [Unknowns(owner, rows, entries, cost, ones, 0 * ones, np.inf * ones)], ROWS, np.arange(COLUMNS + ROWS + 1)
    assert LinearProgram().least_margin(*task) is not None
    monkeypatch.setattr(program, "_MOST_STEPS", 0)
    assert LinearProgram().least_margin(*task) is None
