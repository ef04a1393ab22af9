"""The critical shape of each rigid-body mechanism of a slope (Gässler 1988), for safety and for nail density."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from terrabound_mechanisms.errors import AnalysisError
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.work import Strengths, Trial
from terrabound_mechanisms.methods.answer import TIE, Answer, Answers, CriticalMechanism
from terrabound_mechanisms.methods.rigid_bodies.critical_mechanism import critical_mechanism
from terrabound_mechanisms.methods.rigid_bodies.critical_search import Optimum, critical_search
from terrabound_mechanisms.methods.rigid_bodies.goals import Goal, SearchTask, Varieties
from terrabound_mechanisms.methods.rigid_bodies.search_spaces import SearchSpace, search_spaces

SIMPLER = {
    "spiral": ("wedge",),
    "two_wedge": ("wedge",),
    "two_spiral": ("wedge", "spiral", "two_wedge"),
    "face_spiral": ("wedge", "spiral"),
}
"""The mechanisms that are limiting forms of another. That one is reported as the worst of itself and them."""
_AROUND_THE_NAILS = ("deep_spiral", "face_spiral", "back_spiral")
_AT_THE_TOE = 1e-3  # heights
_HAIRS = 1e-10, 1e-8, 1e-6  # of the range of a candidate
_WORK_ITEMS = 2_000_000  # candidates times lines in one call, which keeps memory flat


class _Found(NamedTuple):
    space: SearchSpace
    optimum: Optimum


def solve_rigid_bodies(section: Section, names: Sequence[str], earlier: Mapping[str, Answer]) -> Answers:
    """Return the answer of each of the mechanisms `names`. They are searched together, which is far quicker."""
    nails = section.sizes_nails and any(bar.kind == "nail" for bar in section.bars)
    capped = nails and any(min(bar.strength, bar.head_strength) < math.inf for bar in section.bars)
    chosen = _critical(section, names, [Goal.SAFETY, *[Goal.DENSITY] * nails], with_bond=capped)
    states = _states({key: best for key, best in chosen.items() if key[1] != Goal.BOND})
    answers: Answers = {}
    for name in names:
        if (name, Goal.SAFETY) not in chosen:
            answers[name] = "has no admissible shape in this section"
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
    return answers


def nail_demands(section: Section, names: Sequence[str]) -> dict[str, tuple[float, CriticalMechanism]]:
    """Return the multiple of the nails' resistance that each mechanism needs, and its shape, without its safety."""
    chosen = _critical(section, names, [Goal.DENSITY], with_bond=False)
    return {
        name: (max(chosen[name, goal].optimum.value, 0.0), state) for (name, goal), state in _states(chosen).items()
    }


def _critical(
    section: Section, names: Sequence[str], goals: Sequence[Goal], with_bond: bool
) -> dict[tuple[str, Goal], _Found]:
    """Return the worst candidate of each mechanism for each goal, where it has an admissible one."""
    searched = search_spaces(section, {*names, *(simpler for name in names for simpler in SIMPLER.get(name, ()))})
    tasks = [(space, goal) for space in searched for goal in goals]
    if Goal.DENSITY in goals:
        tasks += [(space, Goal.UNAIDED) for space in searched if space.name in _AROUND_THE_NAILS]
    found = _search(tasks)
    found[Goal.SAFETY] = [*found.get(Goal.SAFETY, ()), *_through_the_toe(found.get(Goal.SAFETY, []))]
    if with_bond:
        found |= _search([(f, Goal.BOND) for f, best in found.get(Goal.DENSITY, ()) if 0 < best.value < math.inf])
    unaided = [_Found(f, best._replace(value=math.inf)) for f, best in found.get(Goal.UNAIDED, ()) if best.value > 0]
    found[Goal.DENSITY] = [*found.get(Goal.DENSITY, ()), *unaided]
    return {
        (name, goal): worst
        for name in names
        for goal in (Goal.SAFETY, Goal.DENSITY, Goal.BOND)
        if (worst := _worst(name, goal, found.get(goal, []))) is not None
    }


def _through_the_toe(found: Sequence[_Found]) -> Iterator[_Found]:
    """Yield as a `spiral` each grazing one that has come to start at the toe.

    Over a thin seam, the search from the toe itself may miss these, which lie in a narrow window of its candidates.
    """
    least = min((best.value for space, best in found if space.name == "spiral"), default=math.inf)
    for space, best in found:
        if space.dips and best.value < least * (1 - TIE):
            (body,) = _evaluated([_Found(space, best)]).bodies
            if body.stations[0][0] < _AT_THE_TOE * space.loading.profile.height:
                yield _Found(replace(space, name="spiral"), best)


def _search(goals: Sequence[tuple[SearchSpace, Goal]]) -> dict[Goal, list[_Found]]:
    """Search together all spaces that share an evaluator."""
    found: dict[Goal, list[_Found]] = {}
    for evaluate in dict.fromkeys(space.evaluate for space, _ in goals):
        group = [(space, goal) for space, goal in goals if space.evaluate is evaluate]
        profile = group[0][0].loading.profile
        smooth = not (profile.section.bars or profile.section.families)
        required = profile.section.required_factor
        tasks = [
            SearchTask(goal, x.axes, x.starts, x.variety, smooth, x.grazes, _rivals(x, goal, group), required)
            for x, goal in group
        ]
        lines = len(profile.knots) + len(profile.section.bars) + 100 * len(profile.friction)
        rival = min(
            (x.optimum.value for x in found.get(Goal.SAFETY, ()) if not x.space.variety.circle), default=math.inf
        )
        for (space, goal), best in zip(
            group, critical_search(evaluate, tasks, max(_WORK_ITEMS // lines, 50), rival), strict=True
        ):
            if best is not None:
                at_its_strength = best if goal == Goal.SAFETY else best._replace(trial=required)
                found.setdefault(goal, []).append(_Found(space, at_its_strength))
    return found


def _rivals(space: SearchSpace, goal: Goal, group: Sequence[tuple[SearchSpace, Goal]]) -> tuple[int, ...]:
    """Return the places of the searches that are reported under the same name as that of `space`, if they do better."""
    name = "spiral" if space.dips else space.name
    names = (name, *SIMPLER.get(name, ()))
    return tuple(
        place
        for place, (other, its_goal) in enumerate(group)
        if other is not space and other.name in names and its_goal == goal
    )


def _worst(name: str, goal: Goal, found: Sequence[_Found]) -> _Found | None:
    worst = None
    for member in (*SIMPLER.get(name, ()), name):
        for entry in found:
            if entry.space.name == member and (worst is None or _beats(entry.optimum, worst.optimum, goal)):
                worst = entry
    return worst


def _beats(new: Optimum, old: Optimum, goal: Goal) -> bool:
    if goal == Goal.SAFETY:
        return new.value < old.value * (1 - TIE)
    return new.value > old.value * (1 + math.copysign(TIE, old.value))


def _evaluated(found: Sequence[_Found]) -> Trial:
    """Return the trial of optima that share an evaluator.

    One on the very edge of what is admissible may be rounded over it this time, and is then moved back by a hair.
    """
    spaces, optima = [each.space for each in found], [each.optimum for each in found]
    strengths = Strengths(np.array([best.trial for best in optima]), np.ones(len(found)))
    varieties, given = Varieties.of([x.variety for x in spaces]), np.array([best.candidate for best in optima])
    low, high = np.array([[axis[[0, -1]] for axis in space.axes] for space in spaces]).transpose(2, 0, 1)
    candidates, ways = given.copy(), np.eye(given.shape[1])
    for nudge in np.concatenate([hair * sign * ways for hair in _HAIRS for sign in (1, -1)]):
        trial = spaces[0].evaluate(candidates, varieties, strengths)
        if trial.balance.admissible.all():
            return trial
        lost = ~trial.balance.admissible
        candidates[lost] = np.clip(given + nudge, low, high)[lost]
    raise AnalysisError("A mechanism that was found could not be drawn again, so no result is given. Please report it.")


def _states(chosen: dict[tuple[str, Goal], _Found]) -> dict[tuple[str, Goal], CriticalMechanism]:
    """Evaluate the optima once more, to get their shapes and their forces."""
    states = {}
    for evaluate in dict.fromkeys(found.space.evaluate for found in chosen.values()):
        group = {key: found for key, found in chosen.items() if found.space.evaluate is evaluate}
        trial = _evaluated(list(group.values()))
        for place, ((name, goal), (space, best)) in enumerate(group.items()):
            balanced = 0 < best.value < math.inf
            nails = best.value if goal == Goal.DENSITY else 1.0
            states[name, goal] = critical_mechanism(space, trial, place, best, nails if balanced else None)
    return states
