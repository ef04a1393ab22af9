"""Heights and waits at which each stage just reaches its factor of safety, by the quick mechanisms alone."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from terrabound.kinds.embankment.case import EmbankmentCase
from terrabound.kinds.embankment.states import Works
from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.drains.history import History
from terrabound_mechanisms.drains.response import Response
from terrabound_mechanisms.ground.embankment import LONGEST_TIME, Stage

HEIGHT_STEP = 0.05  # m; proposed heights are multiples of it, and waits are whole days
QUICK_METHODS = frozenset({"spiral", "face_spiral", "deep_spiral"})
_LAST_DEGREE = 0.995  # waiting past this degree of consolidation gains nothing
_DEGREE_TOLERANCE = 4e-3
_AMPLE = 2.0  # times its target: a factor above this, or an infinite one, counts as this
# Each lift after the second is this many times the one before. The search walks from the middle of the list.
_TAPERS = (0.3, 0.42, 0.56, 0.75, 1.0, 1.33, 1.8)


@dataclass(frozen=True)
class Programme:
    """The height after each rising lift, and the wait before it. The first has the case's own start."""

    heights: tuple[float, ...]
    waits: tuple[float, ...]


def quick_factor(works: Works, state: int, methods: frozenset[str] = QUICK_METHODS) -> float:
    """Return the factor of safety of one of the states by single spirals."""
    return min(analysis.value for analysis in works.analyses(works.section(works.states[state]), methods))


class Planner:
    """Plans the lifts of a case up to its first removal. What follows that keeps its heights and its times.

    `target` gives the factor by the `methods` that is wanted of a state, from its height and whether it comes after
    the lifts. It may be changed between plans, which then share the factors that were found.
    """

    def __init__(self, case: EmbankmentCase, methods: frozenset[str], target: Callable[[float, bool], float]) -> None:
        self._case, self.methods, self.target = case, methods, target
        foundation = Works(case).foundation
        count = next((index for index, stage in enumerate(case.stages) if stage.removal), len(case.stages))
        self._rising, self._lifts = foundation.lifts[:count], foundation.lifts
        self.own_heights = tuple(lift.height for lift in self._rising)
        self._top = self.own_heights[-1]
        self._days_a_metre = sum(lift.end - lift.start for lift in self._rising) / self._top
        # The factor of safety is nearly linear in the degree that a wait gives, so waits are sought by their degree.
        sudden = replace(foundation.site, load=History.through(((0.0, 1.0),)), vacuum=History.through(()))
        response = Response(sudden, modes=foundation.groups[0].modes)
        self._times: FloatArray = np.minimum(response.probes, LONGEST_TIME)
        self._degrees: FloatArray = np.maximum.accumulate(response.degree(self._times))
        self._factor = functools.cache(self._solved)
        self._later_states = len(Works(case).states) - count
        self._taper: int | None = None  # the place of the best in `_TAPERS`, once it is found

    def case_of(self, programme: Programme) -> EmbankmentCase:
        """Return the case with the lifts of `programme`, and with one more to the top if they end below it."""
        heights, waits = programme.heights, programme.waits
        if heights[-1] < self._top:
            heights, waits = (*heights, self._top), (*waits, 1.0)
        rises = np.diff([0.0, *heights])
        durations = [float(f"{rise * self._days_a_metre:.3g}") for rise in rises]
        if heights == self.own_heights:
            durations = [lift.end - lift.start for lift in self._rising]
        stages = [_stage(*values) for values in zip(heights, waits, durations, strict=True)]
        for index in range(len(self._rising), len(self._lifts)):
            before, lift = self._lifts[index - 1], self._lifts[index]
            stages.append(_stage(lift.height, lift.start - before.end, lift.end - lift.start, lift.height < lift.base))
        embankment = self._case.embankment.model_copy(update={"stage": None})
        return self._case.model_copy(update={"stages": tuple(stages), "embankment": embankment})

    def highest(self, most: int) -> Programme:
        """Return up to `most` lifts, each as high as it may be once all before it has consolidated."""
        programme = Programme((), ())
        while len(programme.heights) < most and programme.heights[-1:] != (self._top,):
            if (higher := self._highest_lift(programme)) is None:
                break
            programme = higher
        return programme

    def with_least_waits(self, heights: Sequence[float]) -> Programme | None:
        """Return lifts to `heights`, each after the least wait; None if one of them is too high whatever the wait."""
        programme = Programme(tuple(heights[:1]), (self._rising[0].start,))
        if any(self._margin(programme, later) < 0 for later in self._rides_on(heights[0])):
            return None
        for height in heights[1:]:
            if (wait := self._least_wait(programme, height)) is None:
                return None
            programme = _extended(programme, height, wait)
        return programme

    def with_best_waits(self, heights: Sequence[float]) -> Programme:
        """Return lifts to `heights`, each after the least wait, or after the longest where none seems enough."""
        programme = Programme(tuple(heights[:1]), (self._rising[0].start,))
        for height in heights[1:]:
            wait = self._least_wait(programme, height)
            programme = _extended(programme, height, self._wait_for(_LAST_DEGREE) if wait is None else wait)
        return programme

    def quickest(self, first: float, count: int) -> Programme | None:
        """Return the quickest of `count` lifts of which the first is to `first`, and the others taper evenly."""

        @functools.cache
        def planned(place: int) -> Programme | None:
            return self.with_least_waits(self._tapered(first, count, _TAPERS[place]))

        def days(place: int) -> float:
            found = planned(place) if 0 <= place < len(_TAPERS) else None
            return math.inf if found is None else sum(found.waits)

        if self._taper is not None and planned(self._taper):
            return planned(self._taper)
        outwards = sorted(range(len(_TAPERS)), key=lambda place: abs(place - len(_TAPERS) // 2))
        best = next((place for place in outwards if planned(place)), None)
        if best is None:
            return None
        for direction in (-1, 1):
            while days(best + direction) < days(best):
                best += direction
        self._taper = best
        return planned(best)

    def _tapered(self, first: float, count: int, taper: float) -> list[float]:
        shares = np.cumsum(taper ** np.arange(count - 1))
        between = [_on_step(first + (self._top - first) * share / shares[-1]) for share in shares[:-1]]
        return sorted({first, self._top, *(height for height in between if first < height <= self._top - HEIGHT_STEP)})

    def _solved(self, programme: Programme, state: int) -> tuple[float, float]:
        """Return the height and the factor of safety of one state of `programme`."""
        works = Works(self.case_of(programme))
        return works.foundation.lifts[works.states[state].placed - 1].height, quick_factor(works, state, self.methods)

    def _margin(self, programme: Programme, later: int = 0) -> float:
        """Return by what share the last lift of `programme`, or the state that is `later` by so many, is too safe."""
        height, factor = self._factor(programme, len(programme.heights) - 1 + later)
        return min(factor / self.target(height, later > 0), _AMPLE) - 1

    def _rides_on(self, height: float) -> range:
        """Return how much later each state is that a lift to `height` must keep safe: itself, and all after the top."""
        return range(1 + self._later_states * (height == self._top))

    def _highest_lift(self, before: Programme) -> Programme | None:
        wait = self._wait_for(_LAST_DEGREE) if before.heights else self._rising[0].start

        def margin(height: float) -> float:
            return self._margin(_extended(before, height, wait))

        if all(self._margin(_extended(before, self._top, wait), later) >= 0 for later in self._rides_on(self._top)):
            return _extended(before, self._top, wait)
        low, high = _on_step(max(before.heights, default=0.0) + HEIGHT_STEP), _on_step(self._top - HEIGHT_STEP)
        if low > high or margin(low) < 0:
            return None
        height = high if margin(high) >= 0 else _on_step(brentq(margin, low, high, xtol=HEIGHT_STEP / 5))
        while margin(height) < 0:
            height = _on_step(height - HEIGHT_STEP)
        return _extended(before, height, wait)

    def _least_wait(self, before: Programme, height: float) -> float | None:
        def margin(degree: float, later: int) -> float:
            return self._margin(_extended(before, height, self._wait_for(degree)), later)

        degree = 0.0
        for later in self._rides_on(height):
            if margin(degree, later) >= 0:
                continue
            if margin(_LAST_DEGREE, later) < 0:
                return None
            degree = float(brentq(margin, degree, _LAST_DEGREE, (later,), xtol=_DEGREE_TOLERANCE))
            while margin(degree, later) < 0:
                degree = min(degree + _DEGREE_TOLERANCE, _LAST_DEGREE)
        return self._wait_for(degree)

    def _wait_for(self, degree: float) -> float:
        return float(math.ceil(np.interp(degree, self._degrees, self._times))) if degree else 0.0


def _extended(programme: Programme, height: float, wait: float) -> Programme:
    return Programme((*programme.heights, height), (*programme.waits, wait))


def _on_step(height: float) -> float:
    return round(math.floor(height / HEIGHT_STEP + 1e-6) * HEIGHT_STEP, 9)


def _stage(height: float, wait: float, duration: float, removal: bool = False) -> Stage:
    return Stage.model_construct(height=height, wait=wait, duration=duration, removal=removal)
