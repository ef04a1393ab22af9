"""The numerical bracket of a case."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from terrabound.cases.case import Case, SectionCase
from terrabound.jobs.solving import solve
from terrabound.kinds import kind_named
from terrabound.kinds.base import SectionKind
from terrabound.report.bounds import bounds_warnings, with_bracket
from terrabound.result import Result
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.ground.section import Section
from terrabound_meshes.bounds.ledger import Known
from terrabound_meshes.bounds.options import Quantity
from terrabound_meshes.bounds.outcome import Round
from terrabound_meshes.bounds.problem import Problem
from terrabound_meshes.bounds.search import Task, bracket

_LEAST_FACTOR = 0.01  # the mechanisms give any factor below this as 0


def bounds(case: Case | Result, progress: Callable[[Round], None] | None = None, *, workers: int = 2) -> Result:
    """Return the result of a case, or of one already solved, with rigorous lower and upper bounds in its `bounds`.

    `progress` is called with the bracket after each mesh. The two sides are solved at the same time on two cores,
    or with `workers=1` one after the other, to the same answer.
    """
    inputs = case.case if isinstance(case, Result) else case
    kind = kind_named(inputs.kind)
    if not isinstance(kind, SectionKind) or not isinstance(inputs, SectionCase):
        raise InputError.at("kind", "has no plane section, and so no bounds. Use `terrabound solve`", inputs.kind)
    if workers < 1:
        raise InputError.at("workers", "must be at least 1", workers)
    result = case if isinstance(case, Result) and case.bounds is None else solve(inputs)
    found = bracket(_task(kind, result, inputs), progress, min(workers, 2))
    return replace(
        result,
        bounds=found,
        headline=with_bracket(result, found),
        warnings=bounds_warnings(result, found, inputs.bounds),
    )


def _task(kind: SectionKind[Any], result: Result, case: SectionCase) -> Task:
    section = kind.section(result)
    density = result.results.get("available_density")
    quantity = _quantity(case.bounds.quantity, section, density)
    problem = Problem(section, quantity, result.results.get(quantity) or None, density or 1.0)
    lines = [line.points for line in result.governing.slip_lines] if result.governing else []
    return Task(problem, case.bounds, lambda growth: kind.section(result, growth), _known(result, problem), lines)


def _known(result: Result, problem: Problem) -> Known | None:
    """Return the best rigorous mechanism. One through discrete rows bounds another problem than the smeared one."""
    least = _LEAST_FACTOR if problem.quantity in ("factor_of_safety", "load_factor") else -math.inf
    rigorous = [
        Known(name, max(float(value), least))
        for name, mechanism in result.mechanisms.items()
        if mechanism.rigorous and mechanism.values.get("reinforcement") != "rows"
        if (value := mechanism.values.get(problem.quantity)) is not None
    ]
    return max(rigorous, key=lambda known: problem.demand(known.value), default=None)


def _quantity(asked: Quantity | None, section: Section, density: float | None) -> Quantity:
    footing = any(part.support.endswith("footing") for part in section.boundaries)
    quantity = asked or ("bearing_pressure" if footing else "factor_of_safety")
    if footing and quantity != "bearing_pressure":
        problem = 'needs given loads, and that on a footing is the unknown. Use "bearing_pressure"'
    elif not footing and quantity == "bearing_pressure":
        problem = 'needs a footing. Use "factor_of_safety", or "load_factor" for the loads at collapse'
    elif quantity == "required_density" and not (density and any(f.kind == "nail" for f in section.families)):
        problem = 'needs nails with a bond and a spacing. Add them, or use "factor_of_safety"'
    else:
        return quantity
    raise InputError.at("bounds.quantity", problem, quantity)
