"""Rounds of mesh, solve and check, until the gap is met or there is a reason to stop."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import AnalysisError
from terrabound_mechanisms.ground.domain import Domain
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.symmetry import right_half
from terrabound_meshes.bounds.best_bounds import GREATEST_TRIAL, BestBounds, MechanismBound, Trials, blind_estimate
from terrabound_meshes.bounds.collapse import CollapseFields
from terrabound_meshes.bounds.discretisation import Discretisation
from terrabound_meshes.bounds.fields import StressField
from terrabound_meshes.bounds.gap import gap_shares
from terrabound_meshes.bounds.meshing import first_mesh, hidden_corner, next_mesh
from terrabound_meshes.bounds.options import BoundsOptions
from terrabound_meshes.bounds.outcome import Bounds, Outcome, Round
from terrabound_meshes.bounds.problem import Problem, relative_gap
from terrabound_meshes.bounds.proof import TOLERANCE
from terrabound_meshes.bounds.rates import Rates
from terrabound_meshes.bounds.solve_and_verify import VerifiedSide, both_sides
from terrabound_meshes.bounds.warnings import bare_load_edge, reaches_edge, reaches_fixed_side

_GROWTH, _MOST_GROWTH = 1.6, 4.0  # of the domain, in one step and in all
_VAIN_CELLS = 1500  # a mesh this fine that still has no stress field will never have one
_SURELY_SMALL = 5000  # cells in a first mesh
_SUSPECT = 1.001  # the ratio by which an estimate may pass a mechanism through rounding
_MOST_ROUNDS, _MOST_RETRIALS, _MOST_STALLS = 20, 12, 2
_LEAST_STEP, _GREATEST_STEP = 1.5, 3.0  # in the number of cells, from one mesh to the next


@dataclass(frozen=True, eq=False)
class Task:
    """A problem and all that helps to bracket it. `grown` gives its section with the cut edges further out."""

    problem: Problem
    options: BoundsOptions
    grown: Callable[[float], Section]
    known: MechanismBound | None = None
    slip_lines: Sequence[FloatArray] = ()


def bracket(task: Task, progress: Callable[[Round], None] | None = None, workers: int = 2) -> Bounds:
    """Return the bounds of `task`. With two `workers` the sides are solved at the same time, to the same answer."""
    cancelled = threading.Event()
    # Even one worker is a thread of its own, so that this one stays free to hear Ctrl-C.
    with ThreadPoolExecutor(workers) as pool:
        try:
            return _Search(task, pool, cancelled).run(progress or (lambda _: None))
        finally:
            cancelled.set()


class _Search:
    def __init__(self, task: Task, pool: ThreadPoolExecutor, cancelled: threading.Event) -> None:
        self.task, self.options, self.pool, self.cancelled = task, task.options, pool, cancelled
        self.started, self.processor, self.in_solver = time.monotonic(), time.process_time(), 0.0
        self.searched = task.problem.quantity == "factor_of_safety"
        self.gap = task.options.wanted_gap
        self.least_cells, self.most_cells = task.options.element_range
        self.load_edge: tuple[float, float] | None = None
        self.growth, self.stalls, self.last_gap = 1.0, 0, 2.0
        self.whole = task.problem.section
        self.corners: tuple[tuple[float, float], ...] = ()  # found on the way
        self.best = BestBounds(self._problem(), task.known)
        self.rounds: list[Round] = []
        self.collapse: CollapseFields | None = None
        self.static: VerifiedSide[StressField] = VerifiedSide("stopped", None, None, None, 0.0)
        self.kinematic: VerifiedSide[Rates] = VerifiedSide("stopped", None, None, None, 0.0)
        self.static_estimate = self.kinematic_estimate = 1 / (
            task.problem.guess or 1.0
        )  # the estimates of the latest mesh

    def _problem(self) -> Problem:
        half = right_half(self.whole) if self.task.problem.quantity == "bearing_pressure" else None
        self.halved, section = half is not None, half or self.whole
        return replace(self.task.problem, section=replace(section, corners=(*self.corners, *section.corners)))

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def _stop(self) -> bool:
        return self.cancelled.is_set() or self.elapsed > self.options.max_time

    def run(self, progress: Callable[[Round], None]) -> Bounds:
        ground = first_mesh(self.best.problem, list(self.task.slip_lines))
        if len(ground.cells) > max(3 * self.most_cells, _SURELY_SMALL):
            raise AnalysisError(
                f"The coarsest mesh that follows this section has {len(ground.cells):,} triangles. "
                "Use fewer points in its lines, or raise bounds.max_elements."
            )
        trials = self._first_trials()
        self.load_edge = bare_load_edge(ground)
        while True:
            before = self.elapsed
            self._solve(ground, trials)
            cells = self._next_size(ground, self.elapsed - before)
            if self.searched:
                self._settle(ground, last=cells is None)
            self._record(ground)
            progress(self.rounds[-1])
            outcome = self._outcome(spent=cells is None)
            if outcome == "edge_of_domain" and self.growth < _MOST_GROWTH and not self._stop():
                self._grow()
                cells = len(ground.cells)
            elif outcome or cells is None:
                return self._bounds(outcome or "budget_spent")
            self._add_fan()
            trials = self._next_trials(len(ground.cells) / cells)
            ground = next_mesh(self.best.problem, ground, self._shares(ground), cells)

    def _solve(self, ground: Discretisation, trials: Trials) -> None:
        asked = replace(trials, static=None) if self.load_edge else trials
        static, kinematic = both_sides(self.pool, ground, asked, self._stop)
        self.in_solver += sum(side.seconds for side in (static, kinematic) if side)
        if static and trials.static:
            self.static, self.static_estimate = static, self._estimate(static, trials.static, self.best.static)
        if kinematic and trials.kinematic:
            self.kinematic = kinematic
            self.kinematic_estimate = self._estimate(kinematic, trials.kinematic, self.best.kinematic_on_mesh)
        self.best.enter(self.static.proof, self.kinematic.proof)
        if self.best.kinematic_on_mesh > self.best.static:
            raise AnalysisError("The lower and the upper bound cross, so neither is given. Please report this case.")

    def _estimate(self, side: VerifiedSide[StressField] | VerifiedSide[Rates], trial: float, proved: float) -> float:
        if side.estimate is not None:
            return side.estimate
        if self.searched and side.status in ("infeasible", "unbounded"):
            return blind_estimate(trial, side.status == "infeasible")
        return trial if self.searched and not 0 < proved < math.inf else proved

    @property
    def _estimated_gap(self) -> float:
        return relative_gap(self.static_estimate, max(self.kinematic_estimate, self.best.analytical))

    @property
    def _stalled(self) -> bool:
        return "stalled" in (self.static.status, self.kinematic.status)

    def _settle(self, ground: Discretisation, last: bool) -> None:
        """Try the factor of safety again on this mesh, while its estimates promise more than is proved."""
        tried: list[Trials] = []
        while len(tried) < _MOST_RETRIALS and not self._stop() and not self._stalled:
            promising = self._estimated_gap < 0.95 * self.gap or self.static_estimate < self.kinematic_estimate
            if self.static.found and self.static_estimate * _SUSPECT < self.best.analytical < GREATEST_TRIAL:
                # The stress field seems to pass the mechanism. Prove that it does, or a fault would stay hidden.
                trials = Trials((self.static_estimate + self.best.analytical) / 2, None)
            elif self._ending() or not (last or promising):
                return
            else:
                trials = Trials.closing(self.best, self.static_estimate, self.kinematic_estimate, self.gap)
            if trials in (Trials(None, None), *tried):
                return
            tried.append(trials)
            before = self.best.gap
            self._solve(ground, trials)
            if len(tried) > 2 and 0.99 * before < self.best.gap < 1:
                return

    def _next_size(self, ground: Discretisation, seconds: float) -> float | None:
        """Return the number of cells that should meet the gap, as far as the budget allows; None if it is spent."""
        cells = len(ground.cells)
        gap = min(self._estimated_gap, self.best.gap)
        # The gap falls about as one over the cells. Aim a little under it, to save a round.
        ratio = float(np.clip(gap / (0.75 * self.gap), _LEAST_STEP, _GREATEST_STEP))
        if not math.isfinite(gap):
            ratio = 2.0
        ratio = max(ratio, min(self.least_cells / cells, 4.0))
        # The time of a solve grows about as the cells to the power 1.5; a factor of safety may take a second one.
        left = max(self.options.max_time - self.elapsed, 0.0) / (2.5 if self.searched else 1.3)
        ratio = min(ratio, (left / max(seconds, 1e-3)) ** (2 / 3), self.most_cells / cells)
        return ratio * cells if ratio > 1.25 and len(self.rounds) + 1 < _MOST_ROUNDS else None

    def _first_trials(self) -> Trials:
        """A rigorous mechanism needs only a stress field just inside the gap; a mere guess may be off either way."""
        if self.searched and self.best.analytical > 0:
            return Trials.about(self.best.analytical * (1 + self.gap / 4), 1.5 * self.gap)
        return Trials.about(self.static_estimate, max(self.gap, 0.1))

    def _next_trials(self, shrinking: float) -> Trials:
        if not self.searched:
            return Trials(1.0, 1.0)
        return Trials.ahead(self.best, self.static_estimate, self.kinematic_estimate, self.gap, shrinking)

    def _shares(self, ground: Discretisation) -> FloatArray:
        stress, rates = self.static.found, self.kinematic.found
        if rates is None:
            return np.ones(len(ground.cells)) if stress is None else stress.binding
        if stress is None:
            return np.bincount(rates.points.cell, rates.shear).astype(float)
        return gap_shares(stress, rates, ground.problem.factors(self.static_estimate))

    def _record(self, ground: Discretisation) -> None:
        # One side may go on narrowing the bracket though the other has stalled.
        self.stalls = self.stalls + 1 if self._stalled and not self.best.gap < 0.9 * self.last_gap else 0
        self.last_gap = self.best.gap
        self.rounds.append(Round(len(self.rounds) + 1, len(ground.cells), *self.best.values(), self.elapsed))
        if self.kinematic.found is not None and (self.static.status != "stopped" or self.collapse is None):
            resistance_multiplier = self.kinematic_estimate if math.isfinite(self.kinematic_estimate) else 1.0
            self.collapse = CollapseFields.of(self.static.found, self.kinematic.found, resistance_multiplier)
            if self.halved:
                self.collapse = self.collapse.mirrored(self.whole)

    def _ending(self) -> Outcome | None:
        """Return the outcome that the proofs so far would give, if they settle the matter."""
        best, quantity = self.best, self.task.problem.quantity
        if best.hopeless:
            return "nails_too_short" if quantity == "required_density" else "collapse_under_weight"
        if best.unbreakable or (quantity == "bearing_pressure" and self.static.status == "unbounded"):
            return "no_collapse"
        if self.load_edge:
            return "no_stress_field" if best.kinematic > 0 or len(self.rounds) > 2 else None
        return "gap_met" if best.gap <= self.gap else None

    def _outcome(self, spent: bool) -> Outcome | None:
        ending = self._ending()
        if ending in ("nails_too_short", "collapse_under_weight", "no_stress_field"):
            return ending
        # On a coarse mesh every mechanism is broad, so only a late one is believed to reach the edge.
        if ending != "no_collapse" and (ending or spent or self._estimated_gap < 0.1) and self._reaches_edge():
            return "edge_of_domain" if ending or spent or self.growth < _MOST_GROWTH else None
        vain = len(self.rounds) > 3 and self.rounds[-1].elements > _VAIN_CELLS and self.best.static_proof is None
        if ending is None and vain and not self._stop() and not self._stalled:
            return "no_stress_field"
        if ending is None and (self.stalls >= _MOST_STALLS or (spent and self._stalled)):
            return "stalled"
        coarse = self.rounds[-1].elements < 0.7 * self.least_cells
        return None if ending == "gap_met" and coarse and not spent else ending

    def _reaches_edge(self) -> bool:
        return self.kinematic.found is not None and self.best.static != 0 and reaches_edge(self.kinematic.found)

    def _add_fan(self) -> None:
        if self.static.found and len(self.rounds) > 1 and (corner := hidden_corner(self.static.found)):
            self.corners += (corner,)
            self.best.problem = self._problem()

    def _grow(self) -> None:
        """Move the cut edges out. A mechanism of the smaller domain still holds, but its stress field does not."""
        self.growth *= _GROWTH
        self.whole = self.task.grown(self.growth)
        self.best.problem = self._problem()
        self.best.static_proof = None

    def _bounds(self, outcome: Outcome) -> Bounds:
        best, known = self.best, self.task.known
        lower, upper = best.values()
        analytical = known is not None and best.analytical > best.kinematic_on_mesh
        proofs = {"static": best.static_proof, "kinematic": None if analytical else best.kinematic_proof}
        return Bounds(
            quantity=self.task.problem.quantity,
            lower=lower,
            upper=upper,
            wanted_gap=self.gap,
            max_elements=self.most_cells,
            outcome=outcome,
            kinematic_source=known.name if known and analytical else "mesh" if best.kinematic_proof else None,
            residuals={side: proof.residuals for side, proof in proofs.items() if proof},
            tolerance=TOLERANCE,
            domain=Domain.of(self.whole),
            smeared=bool(self.whole.bars),
            contradicted=known.name if known and best.contradicted else None,
            load_edge=self.load_edge,
            at_fixed_side=bool(best.static and self.kinematic.found and reaches_fixed_side(self.kinematic.found)),
            rounds=tuple(self.rounds),
            seconds=self.elapsed,
            solver_share=self.in_solver / max(time.process_time() - self.processor, 1e-9),
            _collapse=None if outcome == "no_collapse" else self.collapse,
        )
