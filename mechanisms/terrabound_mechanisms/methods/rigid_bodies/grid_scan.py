"""The first part of a search: each task's grid is scanned, until its trial factor is roughly right."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.kinematics.work import WorkBalance
from terrabound_mechanisms.methods.rigid_bodies.goals import GREATEST_FACTOR, LEAST_FACTOR, Goal, Tasks, overload
from terrabound_mechanisms.numerics.evolution_strategy import Populations, peaks

_SAMPLE, _GOLDEN_RATIO = 100, (1 + 5**0.5) / 2  # candidates of a grid that set its first trial factor
_LARGE = 400  # places of a grid
_SCANS, _BACKUP_SCANS = 8, 3  # of a grid, to bring its trial factor near
_RESCANNED = {True: (0.06, 60), False: (0.15, 200)}  # by smoothness: the best share of a grid, and the least number
_OUT_OF_THE_RUNNING = math.log(2)  # above the rival factor: a grid with nothing admissible there is given up
_NEAR_BALANCE, _WORTH_A_SCAN = 0.08, 0.25  # an overload, and a change in the logarithm of the trial factor
_BEHIND = -0.15  # an overload: a backup with less is not scanned again at its own factor


def scan(tasks: Tasks, rival: float) -> tuple[Populations, FloatArray]:
    """Return populations on the highest peaks of each grid, and the logarithm of each task's trial factor.

    `rival` is the least factor of safety that other searches have found.
    """
    scanner = _Scanner(tasks, rival)
    return _seeded(tasks, scanner.grids, scanner.values()), scanner.logs


class _Scanner:
    def __init__(self, tasks: Tasks, rival: float) -> None:
        self._tasks, self._backups = tasks, np.array([task.backup for task in tasks.each])
        self._rival = self._roughly = math.log(max(rival, LEAST_FACTOR))  # the second counts our own samples too
        first_trial = self._rival if LEAST_FACTOR < rival < GREATEST_FACTOR else 0.0
        self.logs = np.where(tasks.goals == Goal.SAFETY, first_trial, 0.0)
        self.grids = [
            np.stack(np.meshgrid(*task.axes, indexing="ij"), axis=-1).reshape(-1, len(task.axes)) for task in tasks.each
        ]

    def values(self) -> list[FloatArray]:
        """Bring each trial factor near on a sample of its grid, and return the overloads on the whole."""
        tasks, grids = self._tasks, self.grids
        large = tasks.factored & ~self._backups & np.array([len(grid) > 2 * _SAMPLE for grid in grids])
        picks = np.arange(_SAMPLE) * _GOLDEN_RATIO % 1  # spread evenly, but in step with no axis
        self._scanned([grid[(picks * len(grid)).astype(int)] for grid in grids], np.flatnonzero(large), sampled=True)
        safety = tasks.goals == Goal.SAFETY
        self._roughly = min(self._rival, self.logs[large & safety & ~tasks.circles].min(initial=np.inf))
        if self._roughly < np.inf:
            self.logs[~large & safety] = self._roughly
        return self._scanned(grids, np.arange(len(grids)), sampled=False)

    def _scanned(self, grids: Sequence[FloatArray], pending: IntArray, sampled: bool) -> list[FloatArray]:
        """Return the values on the `pending` grids, evaluated again until each trial factor is roughly right.

        Of a large and smooth grid a third is seen first, and then all that lies about the best of those.
        """
        each, limits = self._tasks.each, self._tasks.limits.copy()
        found = [np.full(len(grid), -np.inf) for grid in grids]
        shapes = [tuple(map(len, task.axes)) for task in each]
        thinned = {task for task in pending if each[task].smooth and len(grids[task]) > _LARGE}
        thinned &= set(np.flatnonzero(self._tasks.factored))
        chosen = {task: _lattice(shapes[task]) if task in thinned else np.arange(len(grids[task])) for task in pending}
        for scans in range(1, _SCANS + 1):
            if not chosen:
                break
            parts, again = self._on_grids({task: grids[task][some] for task, some in chosen.items()}), {}
            for (task, some), part in zip(chosen.items(), parts, strict=True):
                if part.max() > -np.inf:
                    found[task] = np.full(len(grids[task]), -np.inf)
                    found[task][some] = part
                if self._corrected(task, part.max(), limits[task], sampled) or task in thinned:
                    known = _spread(found[task], shapes[task]) if task in thinned else found[task]
                    again[task] = _promising(known, *_RESCANNED[each[task].smooth])
            # A backup is not worth calls of its own for long. Its populations correct its factor later.
            chosen, thinned = again if scans < _BACKUP_SCANS or not self._backups[list(again)].all() else {}, set()
        return found

    def _corrected(self, task: int, top: float, limits: FloatArray, sampled: bool) -> bool:
        """Correct a trial factor by the `top` overload of a scan. Return whether it changed enough for another.

        `limits` holds the greatest logarithm that was safe and the least that failed, and is narrowed.
        """
        log, rival = self.logs[task], self._roughly if self._backups[task] else self._rival
        far_behind = log > rival + _OUT_OF_THE_RUNNING
        behind = self._backups[task] and top < (0 if far_behind else _BEHIND)
        hopeless = (sampled or far_behind) if top == -np.inf else behind
        if not self._tasks.factored[task] or abs(top) < _NEAR_BALANCE or hopeless:
            return False
        # With nothing admissible, try less friction: the spirals then curl less.
        limits[int(top > 0)] = log
        guess = log - math.log(min(max(1 + top, 0.25), 4.0))
        self.logs[task] = guess if limits[0] < guess < limits[1] else limits.mean()
        return bool(abs(self.logs[task] - log) > _WORTH_A_SCAN)

    def _on_grids(self, grids: Mapping[int, FloatArray]) -> list[FloatArray]:
        """Return the values of each task on its grid. Two that differ only in their goal share their forces."""
        tasks = list(grids)
        sources: dict[object, int] = {}
        for task in tasks:
            sources.setdefault(self._key(task), task)
        sizes = [len(grids[task]) for task in sources.values()]
        owner = np.repeat(list(sources.values()), sizes)
        candidates = np.concatenate([grids[task] for task in sources.values()])
        balance = self._tasks.balance(candidates, owner, self.logs[owner], rough=True)
        starts = dict(zip(sources, np.cumsum([0, *sizes]), strict=False))
        parts = [starts[self._key(task)] + np.arange(len(grids[task])) for task in tasks]
        rows, goals = np.concatenate(parts), np.repeat(self._tasks.goals[tasks], list(map(len, parts)))
        values = overload(WorkBalance(*(column[rows] for column in balance)), goals)
        return np.split(values, np.cumsum(list(map(len, parts)))[:-1])

    def _key(self, task: int) -> object:
        tasks = self._tasks
        return int(task) if tasks.factored[task] else (id(tasks.each[task].axes), tasks.circles[task])


def _promising(values: FloatArray, share: float, least: int) -> IntArray:
    """Return the places on a grid that are worth another look: all, unless it is large and has had one."""
    if len(values) <= 2 * least or values.max() == -np.inf:
        return np.arange(len(values))
    return np.argsort(-values, kind="stable")[: max(int(share * len(values)), least)]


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


def _seeded(tasks: Tasks, grids: Sequence[FloatArray], found: Sequence[FloatArray]) -> Populations:
    """Return populations on the highest peaks, each about as wide as the cells of its grid."""
    rows = []
    for index, (task, grid, values) in enumerate(zip(tasks.each, grids, found, strict=True)):
        shape = tuple(len(axis) for axis in task.axes)
        for place in peaks(values.reshape(shape), task.starts):
            ticks = zip(task.axes, np.unravel_index(place, shape), strict=True)
            cell = [(axis[min(i + 1, len(axis) - 1)] - axis[max(i - 1, 0)]) / 3 for axis, i in ticks]
            rows.append((index, grid[place], np.diag(cell) ** 2, grid[0], grid[-1]))
    if not rows:
        return Populations(np.zeros(0, dtype=np.int64), *np.zeros((4, 0)))
    return Populations(*(np.array(column) for column in zip(*rows, strict=True)))
