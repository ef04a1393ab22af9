"""The two sides on the latest mesh, and the trials that turn their estimates of a factor of safety into proofs."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_meshes.bounds.adaptivity.gap import gap_shares
from terrabound_meshes.bounds.problem.discretisation import Discretisation
from terrabound_meshes.bounds.problem.fields import StressField
from terrabound_meshes.bounds.problem.statement import relative_gap
from terrabound_meshes.bounds.search.best_bounds import GREATEST_TRIAL, BestBounds
from terrabound_meshes.bounds.search.solve_and_verify import VerifiedSide, both_sides
from terrabound_meshes.bounds.search.trials import Trials, blind_estimate
from terrabound_meshes.bounds.verification.rates import Rates

_SUSPECT = 1.001  # the ratio by which an estimate may pass a mechanism through rounding
_MOST_RETRIALS = 12  # on one mesh


class Sides:
    """What each side last found, and its estimate of the resistance multiplier. Proofs are entered in `best`."""

    def __init__(self, best: BestBounds, pool: Executor, stop: Callable[[], bool]) -> None:
        self.best, self._pool, self._stop = best, pool, stop
        self.nonlinear = best.problem.quantity == "factor_of_safety"
        self.static: VerifiedSide[StressField] = VerifiedSide("stopped", None, None, None, 0.0)
        self.kinematic: VerifiedSide[Rates] = VerifiedSide("stopped", None, None, None, 0.0)
        self.static_estimate = self.kinematic_estimate = 1 / (best.problem.guess or 1.0)
        self.solver_seconds = 0.0

    @property
    def estimated_gap(self) -> float:
        """The gap that this mesh could prove."""
        return relative_gap(self.static_estimate, max(self.kinematic_estimate, self.best.analytical))

    @property
    def stalled(self) -> bool:
        """Whether the last field of either side failed its check."""
        return "stalled" in (self.static.status, self.kinematic.status)

    def refinement_for(self, gap: float) -> float:
        """Return about how many times as many cells would close the bracket to `gap`.

        The error of each side is about half of the mesh's own gap, and falls as one over the cells. That of an
        analytical mechanism stays as it is.
        """
        own = relative_gap(self.static_estimate, self.kinematic_estimate)
        now = min(self.estimated_gap, self.best.gap)
        if not now < own < 1:
            return now / gap
        static_error = min(own / 2, now)
        room = gap - (now - static_error)
        return min(own / gap, static_error / room if room > 0 else math.inf)

    def first_trials(self, gap: float) -> Trials:
        """A rigorous mechanism needs only a stress field just inside the gap; a mere guess may be off either way."""
        if self.nonlinear and self.best.analytical > 0:
            trials = Trials.about(self.best.analytical * (1 + gap / 4), 1.5 * gap)
            return trials.beyond(self.best.required, self.best.analytical).past(self.best.analytical)
        return Trials.about(self.static_estimate, max(gap, 0.1))

    def next_trials(self, gap: float, shrinking: float) -> Trials:
        """Return the trials for a mesh on which the gap should shrink by the factor `shrinking`."""
        if not self.nonlinear:
            return Trials(1.0, 1.0)
        trials = Trials.ahead(self.best, self.static_estimate, self.kinematic_estimate, gap, shrinking)
        return trials.past(self.best.analytical) if self.best.analytical < self.static_estimate else trials

    def solve(self, mesh: Discretisation, trials: Trials) -> None:
        """Solve and check each side that has a trial."""
        static, kinematic = both_sides(self._pool, mesh, trials, self._stop)
        self.solver_seconds += sum(side.seconds for side in (static, kinematic) if side)
        if static and trials.static:
            self.static, self.static_estimate = static, self._estimate(static, trials.static, self.best.static)
        if kinematic and trials.kinematic:
            self.kinematic = kinematic
            self.kinematic_estimate = self._estimate(kinematic, trials.kinematic, self.best.kinematic_on_mesh)
        self.best.enter(static.proof if static else None, kinematic.proof if kinematic else None)

    def _estimate(self, side: VerifiedSide[StressField] | VerifiedSide[Rates], trial: float, proved: float) -> float:
        if side.estimate is not None:
            return side.estimate
        if self.nonlinear and side.status in ("infeasible", "unbounded"):
            return blind_estimate(trial, side.status == "infeasible")
        return trial if self.nonlinear and not 0 < proved < math.inf else proved

    def settle(self, mesh: Discretisation, gap: float, last: bool, done: Callable[[], bool]) -> None:
        """Try the factor of safety again on this mesh, while its estimates promise more than is proved."""
        tried: list[Trials] = []
        while self.nonlinear and len(tried) < _MOST_RETRIALS and not (self._stop() or self.stalled):
            trials = self._retrials(gap, last, done())
            if trials in (Trials(None, None), *tried):
                return
            tried.append(trials)
            before = self.best.gap
            self.solve(mesh, trials)
            if len(tried) > 2 and 0.99 * before < self.best.gap < 1:
                return

    def _retrials(self, gap: float, last: bool, done: bool) -> Trials:
        best, static, kinematic = self.best, self.static_estimate, self.kinematic_estimate
        if self.static.found and static * _SUSPECT < best.analytical < GREATEST_TRIAL:
            # The stress field seems to pass the mechanism. Prove that it does, or a fault would stay hidden.
            return Trials((static + best.analytical) / 2, None)
        if done:
            return Trials(None, None)
        if best.gap <= gap and best.undecided:
            return Trials.deciding(best, static, kinematic)
        if best.sufficient is not None and static < best.sufficient:
            return Trials((static + best.sufficient) / 2, None)
        # While the verdict needs a finer mesh, that one will close the bracket too.
        is_open = best.undecided and Trials.deciding(best, static, kinematic) == Trials(None, None)
        promising = (self.estimated_gap < 0.95 * gap and not is_open) or static < kinematic
        return Trials.closing(best, static, kinematic, gap) if last or promising else Trials(None, None)

    def gap_shares(self, mesh: Discretisation) -> FloatArray:
        """Return each cell's share of the gap, or what stands for it where a side has no field on `mesh`."""
        stress, rates = self.static.found, self.kinematic.found
        stress = stress if stress and stress.mesh is mesh else None
        if rates is None or rates.field.mesh is not mesh:
            return np.ones(len(mesh.cells)) if stress is None else stress.binding
        if stress is None:
            return np.bincount(rates.points.cell, rates.shear).astype(float)
        return gap_shares(stress, rates, mesh.problem.factors(self.static_estimate))
