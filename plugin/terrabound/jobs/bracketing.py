"""The numerical bracket of a case."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from terrabound.cases.case import Case, SectionCase
from terrabound.jobs.solving import solve
from terrabound.kinds import kind_named
from terrabound.kinds.base import SectionKind
from terrabound.report.bounds import bounds_warnings, with_bracket
from terrabound.result import Result, SectionResult
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.ground.domain import cut_to
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.methods.analysis import Analysis
from terrabound_meshes.bounds.best_bounds import MechanismBound
from terrabound_meshes.bounds.options import Quantity
from terrabound_meshes.bounds.outcome import Bounds, Round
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
    result = case if isinstance(case, SectionResult) and case.bounds is None else solve(inputs)
    tasks = [_task(situation, result, inputs) for situation in SectionResult.of(result).situations]
    found = _worst([bracket(task, progress, min(workers, 2)) for task in tasks])
    return replace(
        result,
        bounds=found,
        headline=with_bracket(result, found),
        warnings=bounds_warnings(result, found, inputs.bounds),
    )


def _task(situation: Analysis, result: Result, case: SectionCase) -> Task:
    def section(growth: float) -> Section:
        return cut_to(situation.section, situation.domain(growth))

    density = result.results.get("available_density") or 0.0
    quantity = _quantity(case.bounds.quantity, situation.section, density)
    values = _values(situation, quantity, density)
    guess = values.get((situation.density_governing if quantity == "required_density" else situation.governing) or "")
    problem = Problem(section(1.0), quantity, guess or None, density or 1.0)
    lines = [line.points for mechanism in situation.critical[:1] for line in mechanism.slip_lines]
    return Task(problem, case.bounds, section, _known(situation, values, problem), lines)


def _values(situation: Analysis, quantity: Quantity, density: float) -> dict[str, float]:
    """Return what each method gives for `quantity`, where that is finite."""
    values = {
        name: density * (answer.density_multiple or 0.0) if quantity == "required_density" else answer.value
        for name, answer in situation.answers.items()
    }
    return {name: value for name, value in values.items() if math.isfinite(value) and quantity != "load_factor"}


def _worst(brackets: Sequence[Bounds]) -> Bounds:
    """Return the bracket on the worst of several design situations, from one on each."""
    if brackets[0].quantity == "required_density":
        worst = max(brackets, key=lambda each: math.inf if each.upper is None else each.upper)
        return replace(worst, lower=max((each.lower for each in brackets if each.lower is not None), default=None))
    worst = min(brackets, key=lambda each: -math.inf if each.lower is None else each.lower)
    return replace(worst, upper=min((each.upper for each in brackets if each.upper is not None), default=None))


def _known(situation: Analysis, values: Mapping[str, float], problem: Problem) -> MechanismBound | None:
    """Return the best rigorous mechanism. One through discrete rows bounds another problem than the smeared one."""
    if situation.section.bars and not situation.section.nails_are_smeared:
        return None
    least = _LEAST_FACTOR if problem.quantity == "factor_of_safety" else -math.inf
    rigorous = [MechanismBound(name, max(v, least)) for name, v in values.items() if situation.methods[name].rigorous]
    return max(rigorous, key=lambda known: problem.resistance_multiplier(known.value), default=None)


def _quantity(asked: Quantity | None, section: Section, density: float | None) -> Quantity:
    footing = section.footing is not None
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
