"""The most critical state of each mechanism in a slope."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from terrabound_mechanisms.slopes.balance import Strengths
from terrabound_mechanisms.slopes.families import Family, families
from terrabound_mechanisms.slopes.ground import Ground
from terrabound_mechanisms.slopes.hunt import Goal, Optimum, Task, hunt
from terrabound_mechanisms.slopes.states import State, state_of

SIMPLER = {
    "spiral": ("wedge",),
    "two_wedge": ("wedge",),
    "two_spiral": ("wedge", "spiral", "two_wedge"),
    "face_spiral": ("wedge", "spiral"),
}
"""The mechanisms that are limiting forms of another. That one is reported as the worst of itself and them."""
TIE = 2e-5
"""A mechanism must be this much more critical than a simpler one to take its place."""
_AROUND_THE_NAILS = ("deep_spiral", "face_spiral", "back_spiral")
_WORK_ITEMS = 1_000_000  # candidates times lines in one call, which keeps memory flat


@dataclass(frozen=True, eq=False)
class Answer:
    """What one mechanism gives. An infinite number means that there is no such value."""

    factor_of_safety: float
    at_failure: State
    density_multiple: float | None = None  # of the nails' whole resistance, for equilibrium with no reduction
    bond_multiple: float | None = None  # of their bond alone
    at_required_density: State | None = None


class _Found(NamedTuple):
    family: Family
    optimum: Optimum


def analyse(ground: Ground, names: Collection[str]) -> tuple[dict[str, Answer], dict[str, str]]:
    """Return the answer of each of the mechanisms `names` that applies, and the reason why each other does not."""
    searched, reasons = families(ground, {*names, *(simpler for name in names for simpler in SIMPLER.get(name, ()))})
    nails = any(bar.kind == "nail" for bar in ground.bars)
    goals = [(family, goal) for family in searched for goal in (Goal.SAFETY, Goal.DENSITY)[: 1 + nails]]
    goals += [(family, Goal.UNAIDED) for family in searched if nails and family.name in _AROUND_THE_NAILS]
    found = _search(goals)
    capped = nails and any(min(bar.strength, bar.head_strength) < math.inf for bar in ground.bars)
    if capped:
        found |= _search([(f, Goal.BOND) for f, best in found.get(Goal.DENSITY, ()) if 0 < best.value < math.inf])
    unaided = [_Found(f, best._replace(value=math.inf)) for f, best in found.get(Goal.UNAIDED, ()) if best.value > 0]
    found[Goal.DENSITY] = [*found.get(Goal.DENSITY, ()), *unaided]
    chosen = {
        (name, goal): worst
        for name in names
        for goal in (Goal.SAFETY, Goal.DENSITY, Goal.BOND)
        if name not in reasons and (worst := _worst(name, goal, found.get(goal, []))) is not None
    }
    states = _states({key: best for key, best in chosen.items() if key[1] != Goal.BOND})
    answers = {}
    for name in names:
        if (name, Goal.SAFETY) not in chosen:
            reasons.setdefault(name, "has no admissible shape in this section")
            continue
        density, bond = (chosen.get((name, goal)) for goal in (Goal.DENSITY, Goal.BOND))
        multiple = max(density.optimum.value, 0.0) if density else 0.0 if nails else None
        answers[name] = Answer(
            chosen[name, Goal.SAFETY].optimum.value,
            states[name, Goal.SAFETY],
            multiple,
            bond.optimum.value if bond and multiple != math.inf else multiple,
            states.get((name, Goal.DENSITY)),
        )
    return answers, {name: reason for name, reason in reasons.items() if name in names}


def _search(goals: Sequence[tuple[Family, Goal]]) -> dict[Goal, list[_Found]]:
    """Search together all families that share an evaluator."""
    found: dict[Goal, list[_Found]] = {}
    for evaluate in dict.fromkeys(family.evaluate for family, _ in goals):
        group = [(family, goal) for family, goal in goals if family.evaluate is evaluate]
        tasks = [Task(goal, family.axes, family.starts, family.name == "circle") for family, goal in group]
        profile = group[0][0].loading.profile
        lines = len(profile.knots) + len(profile.source.bars) + 100 * len(profile.friction)
        for (family, goal), best in zip(group, hunt(evaluate, tasks, max(_WORK_ITEMS // lines, 50)), strict=True):
            if best is not None:
                found.setdefault(goal, []).append(_Found(family, best))
    return found


def _worst(name: str, goal: Goal, found: Sequence[_Found]) -> _Found | None:
    worst = None
    for member in (*SIMPLER.get(name, ()), name):
        for entry in found:
            if entry.family.name == member and (worst is None or _beats(entry.optimum, worst.optimum, goal)):
                worst = entry
    return worst


def _beats(new: Optimum, old: Optimum, goal: Goal) -> bool:
    if goal == Goal.SAFETY:
        return new.value < old.value * (1 - TIE)
    return new.value > old.value * (1 + math.copysign(TIE, old.value))


def _states(chosen: dict[tuple[str, Goal], _Found]) -> dict[tuple[str, Goal], State]:
    """Evaluate the optima once more, to get their shapes and their forces."""
    states = {}
    for evaluate in dict.fromkeys(found.family.evaluate for found in chosen.values()):
        group = {key: found for key, found in chosen.items() if found.family.evaluate is evaluate}
        members, optima = zip(*group.values(), strict=True)
        strengths = Strengths(np.array([best.trial for best in optima]), np.ones(len(group)))
        circles = np.array([family.name == "circle" for family in members])
        trial = evaluate(np.array([best.candidate for best in optima]), circles, strengths)
        for place, ((name, goal), (family, best)) in enumerate(group.items()):
            balanced = 0 < best.value < math.inf
            nails = best.value if goal == Goal.DENSITY else 1.0
            states[name, goal] = state_of(family, trial, place, best, nails if balanced else None)
    return states
