"""The quickest schedule of a staged embankment that keeps its factor of safety."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import tomlkit

from terrabound.cases.case import Case
from terrabound.jobs.loading import changed
from terrabound.jobs.solving import solve
from terrabound.kinds.embankment.case import EmbankmentCase
from terrabound.kinds.embankment.planning import HEIGHT_STEP, QUICK_METHODS, Planner, Programme
from terrabound.kinds.embankment.solving import EmbankmentResult, SolvedState
from terrabound.number_text import readable
from terrabound.result import Finding, Result
from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.errors import AnalysisError, InputError
from terrabound_mechanisms.ground.embankment import MOST_STAGES
from terrabound_mechanisms.notices import Measure, Notice, phrase

DEFAULT_MARGIN = 0.03
"""The mechanisms are upper bounds, so a schedule aims this share above the factor that is required."""

_ROUNDS = 6
_SPARE = 0.002  # aimed for on top, so that a round which lands close lands on the safe side
_TIGHT = 1.01  # a schedule is final once no stage aimed higher than this many times what it needs
_MOST_UNASKED_LIFTS = 10


@dataclass(frozen=True, eq=False)
class Schedule:
    """The proposed stages, as the `result` of the case that has them. They take `days`, to the end of the last."""

    required: float
    days: float
    result: Result
    headline: tuple[Finding, ...]
    warnings: tuple[Notice, ...]

    @property
    def case(self) -> Case:
        """The case with the proposed stages."""
        return self.result.case

    def toml(self) -> str:
        """Return the `[[stages]]` to put in the case file."""
        return tomlkit.dumps({"stages": _tables(self.result)})

    def document(self) -> Document:
        """Return the `result.json` of the case with the proposed stages, with the entry `schedule` added."""
        found = {"required": self.required, "days": self.days, "stages": _tables(self.result)}
        return replace(self.result, warnings=self.warnings).document() | {"schedule": found}


class _Sample(NamedTuple):
    """One solved state: the factor of safety that counts, and that of the quick mechanisms over it."""

    height: float
    is_later: bool  # it comes after the last rising lift
    factor: float
    excess: float


def schedule(
    case: Case,
    required: float | None = None,
    *,
    lifts: int | None = None,
    keep_heights: bool = False,
    margin: float = DEFAULT_MARGIN,
    bounds: bool = False,
) -> Schedule:
    """Return the heights and waits that finish an embankment soonest, with each stage at the `required` factor.

    That is by default `safety.required` of the `case`. Fill is placed at the case's mean rate, in as many `lifts` as
    the case has, or as few more as will do; `keep_heights` finds the waits alone. The mechanisms must reach the factor
    with the share `margin` to spare, or with `bounds` the lower bound of each stage must reach it. Raises
    `AnalysisError` if no schedule does.
    """
    if not isinstance(case, EmbankmentCase):
        raise InputError.at("kind", 'has no stages to schedule. It must be "embankment"', case.kind)
    factor = _checked(case, required, lifts, keep_heights, margin)
    case = changed(
        case, {"safety.required": factor, "embankment.bracket": "all"} if bounds else {"safety.required": factor}
    )
    aim = factor if bounds else factor * (1 + margin)
    given = EmbankmentResult.of(solve(case))
    methods = frozenset({"deep_spiral", *(_best_spiral(each) for each in given.solved)})
    samples = _samples(given, methods, proved=False)
    # A lower bound is first taken to lie the margin below the mechanisms.
    samples = [sample._replace(excess=sample.excess * (1 + margin * bounds)) for sample in samples]
    planner = Planner(case, methods, functools.partial(_target, samples, aim * (1 + _SPARE)))
    met: list[EmbankmentResult] = []
    solved = functools.cache(lambda programme: _solved(changed(planner.case_of(programme), {}), bounds))
    for turn in range(2, _ROUNDS + 2):
        result = solved(_programme(planner, aim, lifts, keep_heights))
        samples = _samples(result, methods, proved=bounds)
        if min(sample.factor for sample in samples) >= aim:
            met.append(result)
            if len(met) > 1 or all(planner.target(x.height, x.is_later) < _TIGHT * aim * x.excess for x in samples):
                break
        planner.target = functools.partial(_target, samples, aim * (1 + _SPARE * turn))
    if not met and keep_heights:
        raise AnalysisError(f"No wait lets these heights keep {aim:.4g} at every stage. Leave out --keep-heights.")
    if not met:
        raise AnalysisError(f"No schedule was found that keeps {aim:.4g} at every stage. Try more --lifts.")
    return _schedule(min(met, key=lambda each: each.results["construction_time"]), case, factor, bounds)


def _checked(case: EmbankmentCase, required: float | None, lifts: int | None, keep: bool, margin: float) -> float:
    factor = case.safety.required_factor if required is None else required
    if factor is None:
        raise InputError.at("safety.required", "is missing. Give the factor of safety to keep, here or by --required")
    if not 1 <= factor <= 10:
        raise InputError.at("--required", "must be between 1 and 10", factor)
    if not 0 <= margin <= 1:
        raise InputError.at("--margin", "must be a share between 0 and 1; 3 % is 0.03", margin)
    if lifts is not None and keep:
        raise InputError.at("--lifts", "would change the heights, which --keep-heights keeps. Give one of them", lifts)
    most = MOST_STAGES - len(case.stages) + next((i for i, x in enumerate(case.stages) if x.removal), len(case.stages))
    if lifts is not None and not 1 <= lifts <= most:
        raise InputError.at("--lifts", f"must be between 1 and {most}", lifts)
    return factor


def _programme(planner: Planner, aim: float, lifts: int | None, keep_heights: bool) -> Programme:
    own, top = planner.own_heights, planner.own_heights[-1]
    if keep_heights:
        # The planner's targets are estimates, so only a solve by all mechanisms may say that no wait is enough.
        return planner.with_best_waits(own)
    first, count = planner.highest(1), lifts or len(own)
    if first.heights == (top,):
        return first
    tapered = planner.quickest(first.heights[0], count) if first.heights and count > 1 else None
    as_given = planner.with_least_waits(own) if count == len(own) else None
    if found := [each for each in (tapered, as_given) if each]:
        return min(found, key=lambda each: sum(each.waits))
    highest = planner.highest(lifts or max(len(own), _MOST_UNASKED_LIFTS))
    if highest.heights[-1:] != (top,):
        raise AnalysisError(_out_of_reach(highest, top, aim, lifts))
    return (
        planner.quickest(first.heights[0], len(highest.heights)) or planner.with_least_waits(highest.heights) or highest
    )


def _out_of_reach(highest: Programme, top: float, aim: float, lifts: int | None) -> str:
    if not highest.heights:
        return (
            f"No schedule: even {HEIGHT_STEP:g} m of fill has a factor of safety below {aim:.4g}. If the fill has no "
            "cohesion, its face is too steep: flatten it, or give embankment.minimum_depth."
        )
    cure = (
        "Allow more --lifts" if len(highest.heights) == lifts else "Flatten the faces, add a sheet or lighten the fill"
    )
    return (
        f"No schedule: with a factor of safety of {aim:.4g}, however long the waits, the fill reaches only "
        f"{highest.heights[-1]:g} m of its {top:g} m, at lift {len(highest.heights)}. {cure}."
    )


def _solved(case: EmbankmentCase, bounds: bool) -> EmbankmentResult:
    if not bounds:
        return EmbankmentResult.of(solve(case))
    from terrabound.jobs import bracketing

    return EmbankmentResult.of(bracketing.bounds(changed(case, {"bounds.quantity": None})))


def _samples(result: EmbankmentResult, methods: frozenset[str], proved: bool) -> list[_Sample]:
    stages, samples = result.works.case.stages, []
    rising = next((index for index, stage in enumerate(stages) if stage.removal), len(stages))
    for index, (each, listed) in enumerate(zip(result.solved, result.stage_results(), strict=True)):
        factor = listed.get("bounds", {}).get("lower") if proved else each.factor
        if factor is None:
            raise AnalysisError(f"{each.state.name} of a trial schedule has no lower bound. Leave out --bounds.")
        excess = _quick(each, methods) / factor if 0 < factor < math.inf else 1.0
        samples.append(_Sample(listed["height"], index >= rising, factor, excess if 0 < excess < math.inf else 1.0))
    return samples


def _quick(solved: SolvedState, methods: frozenset[str]) -> float:
    answers = [analysis.answers for analysis in solved.result.analyses]
    return min((found[name].value for found in answers for name in methods if name in found), default=math.inf)


def _best_spiral(solved: SolvedState) -> str:
    return min(sorted(QUICK_METHODS), key=lambda name: _quick(solved, frozenset({name})))


def _target(samples: Sequence[_Sample], aim: float, height: float, is_later: bool) -> float:
    """Return what the quick mechanisms must give for a state to reach `aim`, from the samples most like it."""
    if is_later:
        return aim * max(sample.excess for sample in samples if sample.is_later)
    heights, excesses = np.transpose([(sample.height, sample.excess) for sample in samples if not sample.is_later])
    return aim * float(np.interp(height, heights, excesses))


def _schedule(result: EmbankmentResult, case: EmbankmentCase, required: float, proved: bool) -> Schedule:
    days = result.results["construction_time"]
    headline = (
        Finding("schedule.days", "Time to build", days, "days", "estimate"),
        Finding("schedule.own_days", "With the case's own stages", case.loading.load[-1][0], "days"),
        *_stage_lines(result, proved),
    )
    unproved = Notice(
        "schedule_unproved",
        "The mechanisms are upper bounds, so this schedule is not yet proved. Add --bounds, or run `terrabound bounds` "
        'on it with embankment.bracket = "all".',
    )
    return Schedule(required, days, result, headline, (*[unproved] * (not proved), *result.warnings))


def _stage_lines(result: EmbankmentResult, proved: bool) -> Iterator[Finding]:
    for index, stage in enumerate(result.stage_results()):
        days = " to ".join(dict.fromkeys(readable(stage[key]) for key in ("start", "end")))
        height = Measure(stage["height"], "m")
        label = phrase("{name}: {height}, day {days}, factor of safety", name=stage["name"], height=height, days=days)
        factor, standing = (
            (stage["bounds"]["lower"], "lower bound") if proved else (stage["factor_of_safety"], "upper bound")
        )
        yield Finding(f"stages.{index}.factor_of_safety", label, factor, "", standing)


def _tables(result: Result) -> list[Document]:
    return [
        {"height": stage.height, "wait": f"{stage.wait:.12g} days", "duration": f"{stage.duration:.12g} days"}
        | ({"removal": True} if stage.removal else {})
        for stage in EmbankmentResult.of(result).works.case.stages
    ]
