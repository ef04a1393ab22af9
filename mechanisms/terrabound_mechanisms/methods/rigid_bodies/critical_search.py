"""The search for the most critical candidate of each mechanism, for each question that is asked of it.

A spiral's shape depends on the factor of safety. So the search holds a trial factor, looks for the candidate that is
most overloaded at it, and corrects the factor as it goes. The two converge together.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray
from terrabound_mechanisms.kinematics.work import Strengths, Trial, WorkBalance
from terrabound_mechanisms.numerics.evolution_strategy import GENERATIONS, Populations, peaks

Evaluator = Callable[[FloatArray, BoolArray, Strengths], Trial]
LEAST_FACTOR, GREATEST_FACTOR = 0.01, 1000.0
_ENDLESS = 1e12  # the density that stands for "none is enough"
_TOLERANCE = 2e-7
_NUDGE = 1e-5  # of the trial factor's logarithm, to measure how the overload follows it
_LONGEST_STEP = math.log(4)
_SHARE_OF_LAG, _ROUGH_TOLERANCE = 2e-3, 3e-5  # a factor above the least is found to this share of its lag, or to this
_SAMPLE, _GOLDEN_RATIO = 200, (1 + 5**0.5) / 2  # candidates of a grid that set its first trial factor
_LARGE = 1500  # places of a grid
_SCANS, _FOLLOWERS_SCANS = 8, 3  # of a grid, to bring its trial factor near
_RESCANNED = 0.15  # the best share of a large grid, which is evaluated again at a corrected factor
_OUT_OF_THE_RUNNING = math.log(2)  # above the rival factor: a grid with nothing admissible there is given up
_PATIENCE = 8  # generations: a search is done if it gains next to nothing in so many
_NEAR_BALANCE, _WORTH_A_SCAN = 0.08, 0.15  # an overload, and a change in the logarithm of the trial factor
_FIRST_CULL = 3  # the generation before which no population is given up
_MERGED = 2e-3  # two populations this near each other have found one optimum
_FOLLOWER_HOPE, _LEADER_HOPE = 10, 30  # a population may yet gain this many times the spread of its best candidates


class Goal(IntEnum):
    """What a search is after."""

    SAFETY = 0  # the least factor of safety
    BOND = 1  # the greatest multiple of the bond that is needed
    DENSITY = 2  # the greatest multiple of the whole reinforcement that is needed
    UNAIDED = 3  # the greatest overload where no reinforcement helps


@dataclass(frozen=True, eq=False)
class SearchTask:
    """A goal, and a grid of candidates whose corners are the limits of the search."""

    goal: Goal
    axes: tuple[FloatArray, ...]
    starts: int = 1
    circle: bool = False
    smooth: bool = False  # its values do not jump from one place of the grid to the next, as at reinforcement
    follows: bool = False  # it backs up another task's search, and so starts from the factor that the others find


class Optimum(NamedTuple):
    """The best candidate and its answer to the goal. For a factor, `trial` is the one at which it was evaluated."""

    candidate: FloatArray
    value: float
    trial: float = 1.0


def critical_search(evaluate: Evaluator, tasks: Sequence[SearchTask], batch: int, rival: float) -> list[Optimum | None]:
    """Return the optimum of each task, or None where nothing is admissible.

    `batch` caps the candidates of one call. `rival` is the least factor of safety that other searches have found.
    """
    if not tasks:
        return []
    search = _Search(evaluate, tasks, batch, rival)
    search.refine(search.scan())
    return [search.optimum(index) for index in range(len(tasks))]


def strengths_at(goals: IntArray, logs: FloatArray) -> Strengths:
    """Return the strengths that trial factors stand for. A higher one is always weaker, so it divides the bond."""
    trial = np.exp(logs)
    return Strengths(np.where(goals == Goal.SAFETY, trial, 1.0), np.where(goals == Goal.BOND, 1 / trial, 1.0))


def _overload(balance: WorkBalance, goals: IntArray) -> FloatArray:
    """Return what is to be made greatest. For the goals with a trial factor it is zero at the limit of equilibrium."""
    # A mechanism in which nothing does any work is not at its limit: it does not fail.
    value = np.where(
        balance.reducible > 1e-150, balance.excess / balance.reducible, np.where(balance.excess > 0, 1.0, -1.0)
    )
    if goals.any():
        unresisted, resisted = balance.unresisted, np.maximum(balance.resisted, 0.0)
        margin = unresisted / balance.reducible
        multiple = np.where(
            balance.unaided, _ENDLESS, unresisted / np.maximum(resisted, np.abs(unresisted) / _ENDLESS + 1e-300)
        )
        choices = [
            value,
            balance.excess / (resisted + 1e-3 * balance.reducible),
            np.where(unresisted > 0, multiple, margin),
            np.where(balance.unaided, margin, -np.inf),
        ]
        value = np.choose(goals, choices)
    return np.where(balance.admissible, value, -np.inf)


def _promising(values: FloatArray) -> IntArray:
    """Return the places on a grid that are worth another look: all, unless it is large and has had one."""
    if len(values) <= 2 * _SAMPLE or values.max() == -np.inf:
        return np.arange(len(values))
    return np.argsort(-values, kind="stable")[: max(int(_RESCANNED * len(values)), _SAMPLE)]


def _lattice(shape: tuple[int, ...]) -> IntArray:
    """Return every third place of a grid, staggered so that each of the rest lies beside one along every axis."""
    return np.flatnonzero(np.indices(shape).sum(axis=0) % 3 == 0)


def _spread(values: FloatArray, shape: tuple[int, ...]) -> FloatArray:
    """Return at each place of a grid the highest of its value and those of its neighbours."""
    given = values.reshape(shape)
    highest = given.copy()
    for axis in range(len(shape)):
        ours, theirs = highest.swapaxes(0, axis), given.swapaxes(0, axis)
        np.maximum(ours[1:], theirs[:-1], out=ours[1:])
        np.maximum(ours[:-1], theirs[1:], out=ours[:-1])
    return highest.ravel()


def _converged(populations: Populations, top: FloatArray, lead: FloatArray, tolerance: FloatArray) -> BoolArray:
    """Return which populations agree on their best value, or have shrunk to a point."""
    agreed = lead < tolerance * np.maximum(np.abs(top), 0.5)
    return np.asarray(agreed | (populations.covariance.max(axis=(1, 2)) < 1e-18))


def _hope(top: FloatArray, lead: FloatArray, spreads: float) -> FloatArray:
    return np.asarray(top + np.minimum(spreads * lead, _ENDLESS))


def _dominated(populations: Populations, top: FloatArray, lead: FloatArray, leader: IntArray) -> BoolArray:
    """Return which populations can add nothing: they are far behind the `leader` of their task, or have run into it."""
    apart = np.abs(populations.centre - populations.centre[leader]).max(axis=1)
    return np.asarray((_hope(top, lead, _FOLLOWER_HOPE) < top[leader]) | (apart < _MERGED))


class _Search:
    def __init__(self, evaluate: Evaluator, tasks: Sequence[SearchTask], batch: int, rival: float) -> None:
        self._evaluate, self._tasks, self._batch = evaluate, tasks, batch
        self._rival = self._roughly = math.log(max(rival, LEAST_FACTOR))  # the second counts our own samples too
        count, dimensions = len(tasks), len(tasks[0].axes)
        self._goals = np.array([task.goal for task in tasks])
        self._circles = np.array([task.circle for task in tasks])
        self._follows = np.array([task.follows for task in tasks])
        self._factored = self._goals <= Goal.BOND
        free = max(2, *(sum(len(axis) > 1 for axis in task.axes) for task in tasks))
        self._size = free * (20 if any(task.starts > 2 and not task.smooth for task in tasks) else 14)
        self._limits = np.tile(np.log([LEAST_FACTOR, GREATEST_FACTOR]), (count, 1))
        self._limits[self._goals == Goal.BOND] = np.log([1e-4, 1e6])
        first_trial = self._rival if LEAST_FACTOR < rival < GREATEST_FACTOR else 0.0
        self._logs = np.where(self._goals == Goal.SAFETY, first_trial, 0.0)  # of the trial factors
        # The record of each task. With a factor, it is the least at which a collapse has been shown.
        self._best, self._best_trial = np.zeros((count, dimensions)), np.zeros(count)
        self._best_log, self._best_value = np.full(count, np.inf), np.full(count, -np.inf)

    def _balance(self, candidates: FloatArray, owner: IntArray, logs: FloatArray) -> WorkBalance:
        parts = []
        for first in range(0, len(owner), self._batch):
            some = slice(first, first + self._batch)
            strengths = strengths_at(self._goals[owner[some]], logs[some])
            parts.append(self._evaluate(candidates[some], self._circles[owner[some]], strengths).balance)
        return parts[0] if len(parts) == 1 else WorkBalance(*map(np.concatenate, zip(*parts, strict=True)))

    def _values(self, candidates: FloatArray, owner: IntArray, logs: FloatArray) -> FloatArray:
        return _overload(self._balance(candidates, owner, logs), self._goals[owner])

    def _tolerances(self) -> FloatArray:
        """Return how closely each task is to converge: the less so, the further it lags behind the one that governs."""
        safety, density = self._goals == Goal.SAFETY, self._goals == Goal.DENSITY
        least = min(self._rival, self._best_log[safety & ~self._circles].min(initial=np.inf))
        most = self._best_value[density & ~self._circles].max(initial=1e-9)
        lag = np.where(safety, self._logs - least, np.where(density, 1 - self._best_value / most, 0.0))
        return np.minimum(np.maximum(_SHARE_OF_LAG * lag, _TOLERANCE), _ROUGH_TOLERANCE)

    def scan(self) -> Populations:
        """Bring each trial factor near on a sample of its grid, then scan the whole and seed the highest peaks."""
        grids = [np.stack(np.meshgrid(*t.axes, indexing="ij"), axis=-1).reshape(-1, len(t.axes)) for t in self._tasks]
        large = self._factored & ~self._follows & np.array([len(grid) > _SAMPLE for grid in grids])
        picks = np.arange(_SAMPLE) * _GOLDEN_RATIO % 1  # spread evenly, but in step with no axis
        self._scanned([grid[(picks * len(grid)).astype(int)] for grid in grids], np.flatnonzero(large), True)
        safety = self._goals == Goal.SAFETY
        self._roughly = min(self._rival, self._logs[large & safety & ~self._circles].min(initial=np.inf))
        if self._roughly < np.inf:
            self._logs[self._follows & safety] = self._roughly
        return self._seeded(grids, self._scanned(grids, np.arange(len(grids)), sampled=False))

    def _scanned(self, grids: Sequence[FloatArray], pending: IntArray, sampled: bool) -> list[FloatArray]:
        """Return the values on the `pending` grids, evaluated again until each trial factor is roughly right.

        Of a large and smooth grid a third is seen first, and then all that lies about the best of those.
        """
        found, limits = [np.full(len(grid), -np.inf) for grid in grids], self._limits.copy()
        shapes = [tuple(map(len, task.axes)) for task in self._tasks]
        thinned = {task for task in pending if self._tasks[task].smooth and len(grids[task]) > _LARGE}
        thinned &= set(np.flatnonzero(self._factored))
        chosen = {task: _lattice(shapes[task]) if task in thinned else np.arange(len(grids[task])) for task in pending}
        for scan in range(1, _SCANS + 1):
            if not chosen:
                break
            parts, again = self._on_grids({task: grids[task][some] for task, some in chosen.items()}), {}
            for (task, some), part in zip(chosen.items(), parts, strict=True):
                if part.max() > -np.inf:
                    found[task] = np.full(len(grids[task]), -np.inf)
                    found[task][some] = part
                if self._corrected(task, part.max(), limits[task], sampled) or task in thinned:
                    again[task] = _promising(_spread(found[task], shapes[task]) if task in thinned else found[task])
            # A task that follows is not worth calls of its own for long. Its populations correct its factor later.
            chosen, thinned = again if scan < _FOLLOWERS_SCANS or not self._follows[list(again)].all() else {}, set()
        return found

    def _corrected(self, task: int, top: float, limits: FloatArray, sampled: bool) -> bool:
        """Correct a trial factor by the `top` overload of a scan. Return whether it changed enough for another.

        `limits` holds the greatest logarithm that was safe and the least that failed, and is narrowed.
        """
        log, rival = self._logs[task], self._roughly if self._follows[task] else self._rival
        far_behind = log > rival + _OUT_OF_THE_RUNNING
        hopeless = (sampled or far_behind) if top == -np.inf else far_behind and top < 0 and self._follows[task]
        if not self._factored[task] or abs(top) < _NEAR_BALANCE or hopeless:
            return False
        # With nothing admissible, try less friction: the spirals then curl less.
        limits[int(top > 0)] = log
        guess = log - math.log(min(max(1 + top, 0.25), 4.0))
        self._logs[task] = guess if limits[0] < guess < limits[1] else limits.mean()
        return bool(abs(self._logs[task] - log) > _WORTH_A_SCAN)

    def _on_grids(self, grids: Mapping[int, FloatArray]) -> list[FloatArray]:
        """Return the values of each task on its grid. Two that differ only in their goal share their forces."""
        tasks = list(grids)
        sources: dict[object, int] = {}
        for task in tasks:
            sources.setdefault(self._scan_key(task), task)
        sizes = [len(grids[task]) for task in sources.values()]
        owner = np.repeat(list(sources.values()), sizes)
        balance = self._balance(np.concatenate([grids[task] for task in sources.values()]), owner, self._logs[owner])
        starts = dict(zip(sources, np.cumsum([0, *sizes]), strict=False))
        parts = [starts[self._scan_key(task)] + np.arange(len(grids[task])) for task in tasks]
        rows, goals = np.concatenate(parts), np.repeat(self._goals[tasks], list(map(len, parts)))
        values = _overload(WorkBalance(*(column[rows] for column in balance)), goals)
        return np.split(values, np.cumsum(list(map(len, parts)))[:-1])

    def _scan_key(self, task: int) -> object:
        return int(task) if self._factored[task] else (id(self._tasks[task].axes), self._circles[task])

    def _seeded(self, grids: Sequence[FloatArray], found: Sequence[FloatArray]) -> Populations:
        rows = []
        for index, (task, grid, values) in enumerate(zip(self._tasks, grids, found, strict=True)):
            shape = tuple(len(axis) for axis in task.axes)
            for place in peaks(values.reshape(shape), task.starts):
                ticks = zip(task.axes, np.unravel_index(place, shape), strict=True)
                cell = [(axis[min(i + 1, len(axis) - 1)] - axis[max(i - 1, 0)]) / 3 for axis, i in ticks]
                rows.append((index, grid[place], np.diag(cell) ** 2, grid[0], grid[-1]))
        if not rows:
            return Populations(np.zeros(0, dtype=np.int64), *np.zeros((4, 0)))
        return Populations(*(np.array(column) for column in zip(*rows, strict=True)))

    def refine(self, populations: Populations) -> None:
        """Move the populations and the trial factors until both have settled."""
        records = []
        for generation in range(GENERATIONS):
            owner = populations.owner
            if not owner.size:
                return
            candidates = populations.candidates(generation, self._size)
            logs = np.repeat(self._logs[owner, None], self._size, axis=1)
            nudge = _NUDGE if generation % 2 else -_NUDGE
            logs[:, 1] += nudge
            flat = candidates.reshape(logs.size, -1)
            values = self._values(flat, np.repeat(owner, self._size), logs.ravel()).reshape(logs.shape)
            measured = np.minimum(values[:, 0], values[:, 1]) > -np.inf
            rate = np.subtract(values[:, 1], values[:, 0], out=np.zeros(len(owner)), where=measured) / nudge
            values[:, 1] = -np.inf
            top, lead = populations.advance(candidates, values)
            leaders = np.lexsort((-top, owner))[np.flatnonzero(np.diff(owner, prepend=-1))]
            settled = self._record(owner[leaders], populations.centre[leaders], top[leaders], rate[leaders])
            leader = leaders[np.searchsorted(owner[leaders], owner)]
            steady = settled[np.searchsorted(owner[leaders], owner)]
            tolerances = self._tolerances()
            converged = _converged(populations, top, lead, tolerances[owner])
            follows = leader != np.arange(len(owner))
            keep = follows | ~(converged & steady)
            if generation >= _FIRST_CULL:
                needs_no_nails = (self._goals[owner] >= Goal.DENSITY) & (_hope(top, lead, _LEADER_HOPE) < 0)
                keep &= ~np.where(follows, converged | _dominated(populations, top, lead, leader), needs_no_nails)
            # The leader stays for as long as any of its followers does, since it sets their trial factor.
            keep[leader[keep]] = True
            records.append(np.where(self._goals == Goal.SAFETY, self._best_log, np.inf))
            if generation >= _PATIENCE:
                least_gain = np.minimum(10 * tolerances, _ROUGH_TOLERANCE)
                keep &= ~((records[-1] < np.inf) & (records[-1] > records[-_PATIENCE] - least_gain))[owner]
            populations = populations.keep(keep)

    def _record(self, tasks: IntArray, centre: FloatArray, top: FloatArray, rate: FloatArray) -> BoolArray:
        """Note each task's best, take a Newton step on its trial factor, and return whether that has settled."""
        log, factored, (low, high) = self._logs[tasks], self._factored[tasks], self._limits[tasks].T
        rate = np.where(rate > 0.02, rate, np.maximum(1 + top, 0.3))
        step = np.where(top > -np.inf, np.clip(-top / rate, -_LONGEST_STEP, _LONGEST_STEP), 0.0)
        near = (np.abs(step) < np.minimum(10 * self._tolerances()[tasks], _ROUGH_TOLERANCE)) & (top > -np.inf)
        shown = np.where(near, log + step, np.where(top > 0, log, np.inf))
        record = self._best_log[tasks]
        better = np.where(factored, (shown <= record) & (top > -np.inf), top > self._best_value[tasks])
        self._best[tasks[better]], self._best_value[tasks[better]] = centre[better], top[better]
        self._best_log[tasks[better]], self._best_trial[tasks[better]] = shown[better], log[better]
        aim = np.minimum(log + step, self._best_log[tasks])
        self._logs[tasks] = np.where(factored, np.clip(aim, low, high), 0.0)
        return np.asarray(~factored | near | (self._logs[tasks] == log))

    def optimum(self, task: int) -> Optimum | None:
        """Return a task's record."""
        candidate, value, log = self._best[task], float(self._best_value[task]), float(self._best_log[task])
        if value == -np.inf:
            return None
        if not self._factored[task]:
            return Optimum(candidate, math.inf if value >= _ENDLESS / 2 else value)
        factor = 0.0 if log <= self._limits[task, 0] else math.exp(log) if log < np.inf else math.inf
        if self._goals[task] == Goal.BOND:
            factor = 1 / factor if factor else math.inf
        return Optimum(candidate, factor, float(np.exp(self._best_trial)[task]))
