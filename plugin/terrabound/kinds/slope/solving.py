"""The analytical answer for a slope."""

import math
from collections.abc import Iterator, Sequence

from terrabound.kinds.slope.case import SlopeCase
from terrabound.kinds.slope.cautions import cautions
from terrabound.kinds.slope.resolving import ground_of
from terrabound.kinds.slope.solution import Solution
from terrabound.result import Finding, Result
from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.kinematics.mechanism import Mechanism
from terrabound_mechanisms.nails.inputs import Nails
from terrabound_mechanisms.nails.layout import available_density, mean_bond
from terrabound_mechanisms.safety.factors import Factors, combinations
from terrabound_mechanisms.slopes.analysis import analyse
from terrabound_mechanisms.slopes.ground import Ground
from terrabound_mechanisms.slopes.inputs import MECHANISMS
from terrabound_mechanisms.slopes.states import State


def solve_slope(case: SlopeCase) -> Result:
    """Return the least factor of safety of the mechanisms and, with nails, the most that any needs of them."""
    ground = ground_of(case)
    wanted = [name for name in MECHANISMS if name in (case.slope.mechanisms or MECHANISMS)]
    solutions = [_solved(ground, factors, wanted) for factors in combinations(case.safety)]
    solution = min(solutions, key=lambda each: each.factor_of_safety)
    results = _results(case, solution, solutions)
    left_out = {name: "is not listed in slope.mechanisms" for name in MECHANISMS if name not in wanted}
    reasons = left_out | dict(solution.skipped)
    result = Result(
        case=case,
        results=results,
        headline=tuple(_headline(case, solution, results)),
        mechanisms={name: _mechanism(name, solution, case.nails) for name in solution.answers},
        skipped={name: reasons[name] for name in MECHANISMS if name in reasons},
        warnings=tuple(cautions(case, solution, solutions)),
        _solution=solution,
    )
    if case.sheets is None:
        return result
    from terrabound.kinds.slope.sheets import with_displacement_method

    return with_displacement_method(case, ground, result)


def _solved(ground: Ground, factors: Factors, names: Sequence[str]) -> Solution:
    design = ground if factors.name == "none" else factors.ground(ground)
    return Solution(factors, design, *analyse(design, names))


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _demand(ground: Ground, nails: Nails, density: float, bond: float) -> Document:
    """Return what the multiples `density` and `bond` of the nails come to. Their ratio is eq. 1 of Gässler (1988)."""
    available = available_density(ground, nails)
    return {
        "required_density": None if available is None else _finite(available * density),
        "required_bond": _finite(mean_bond(ground) * bond),
        "nail_force_ratio": 1 / density if density else None,
    }


def _results(case: SlopeCase, solution: Solution, solutions: Sequence[Solution]) -> Document:
    ground, answered = solution.ground, bool(solution.answers)
    results: Document = {
        "factor_of_safety": _finite(solution.factor_of_safety),
        "governing": solution.governing,
        "reduce": case.safety.reduce,
    }
    if case.nails is not None:
        # Under two combinations, the nails must meet the one that needs more of them.
        neediest = max(solutions, key=lambda each: each.density_multiple)
        bond = max(each.bond_multiple for each in solutions)
        demand = _demand(ground, case.nails, neediest.density_multiple, bond)
        ratio = demand["nail_force_ratio"]
        demand |= {
            "required_spacing": ratio * case.nails.horizontal_spacing if ratio else None,
            "density_governing": neediest.density_governing,
            "nails_too_short": neediest.density_multiple == math.inf,
        }
        results |= {"available_density": available_density(ground, case.nails)}
        results |= demand if answered else dict.fromkeys(demand)
    if solution.factors.name != "none":
        results["combination"] = solution.factors.name
        results["design_met"] = solution.factor_of_safety >= 1 if answered else None
        results["combinations"] = {each.factors.name: _finite(each.factor_of_safety) for each in solutions}
    return results | {"toe": ground.toe.tolist(), "crest": ground.crest.tolist()}


def _headline(case: SlopeCase, solution: Solution, results: Document) -> Iterator[Finding]:
    rigorous = solution.governing != "circle"
    upper, lower = ("upper bound", "lower bound") if rigorous else ("estimate", "estimate")
    reinforced = bool(solution.ground.bars or solution.ground.strips)
    divided = "c, tan φ and the reinforcement" if case.safety.reduce == "all" and reinforced else "c and tan φ"
    factored = "combination" in results

    def finding(key: str, label: str, standing: str = "", unit: str = "") -> Finding:
        return Finding(key, label, results[key], unit, "" if results[key] is None else standing)

    label = "Factor of safety, design values" if factored else "Factor of safety"
    yield finding("factor_of_safety", label, f"{upper}: divides {divided}")
    yield finding("governing", "Mechanism")
    if factored:
        yield finding("combination", "Partial factors")
    if case.nails is not None:
        yield finding("nail_force_ratio", "Nail force, available / required", upper)
        yield finding("required_density", "Required nail density", lower)
        yield finding("available_density", "Available nail density", "exact")
        yield finding("required_bond", "Required design bond" if factored else "Required bond", lower, "kN/m")
        if results["density_governing"] not in (None, results["governing"]):
            yield finding("density_governing", "Mechanism for the density")


def _mechanism(name: str, solution: Solution, nails: Nails | None) -> Mechanism:
    answer, ground = solution.answers[name], solution.ground
    state = answer.at_failure
    values: Document = {"factor_of_safety": _finite(answer.factor_of_safety)}
    if nails is not None:
        values |= _demand(ground, nails, answer.density_multiple or 0.0, answer.bond_multiple or 0.0)
    values |= {"reinforcement": "smeared" if ground.smeared else "rows" if ground.bars else "none"}
    values |= _described(name, state)
    if answer.at_required_density is not None and answer.density_multiple:
        needing = answer.at_required_density
        alone = Mechanism(name, _described(name, needing), name != "circle", needing.slip_lines, needing.blocks)
        values["at_required_density"] = alone.document()
    return Mechanism(name, values, name != "circle", state.slip_lines, state.blocks)


def _described(name: str, state: State) -> Document:
    return {"collapses_to": None if state.family == name else state.family, "limit": state.limit, **state.values}
