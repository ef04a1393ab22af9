"""Rounds of mesh, solve and check, until the gap is met or there is a reason to stop."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from terrabound_mechanisms.errors import AnalysisError
from terrabound_mechanisms.ground.domain import Domain
from terrabound_meshes.bounds.adaptivity.meshes import first_mesh, next_mesh
from terrabound_meshes.bounds.adaptivity.reach import reaches_edge, reaches_fixed_side, weakest_place
from terrabound_meshes.bounds.collapse import CollapseFields
from terrabound_meshes.bounds.outcome import Bounds, Outcome, Round, SkinPatch
from terrabound_meshes.bounds.problem.discretisation import Discretisation
from terrabound_meshes.bounds.search.best_bounds import BestBounds
from terrabound_meshes.bounds.search.revisions import Revisions
from terrabound_meshes.bounds.search.sides import Sides
from terrabound_meshes.bounds.search.task import Task
from terrabound_meshes.bounds.verification.proof import TOLERANCE

_NO_FIELD_CELLS = 1500  # a mesh this fine that still has no stress field will never have one
_SURELY_SMALL = 5000  # cells in a first mesh
_LEAST_GROWTH = 3  # from the first mesh to the last, that the default budget allows
_MOST_ROUNDS, _MOST_STALLS = 20, 2
_ORDER = 1.2  # the gap falls about as this power of the cells, since each mesh also places them better
_AIM = 0.8  # of the gap: a little under it, to save a round
_LEAST_STEP, _GREATEST_STEP = 1.25, 3.0  # in the number of cells, from one mesh to the next
_NEARLY = 1.5  # a mesh within this ratio of the budget may as well spend all of it
_CHEAP_CELLS = 600  # a mesh of this size may be reached in one step, since a round on the way would save nothing
_SETTLED_GAP = 0.1  # on a coarser mesh than gives this, every mechanism is broad


def bracket(task: Task, progress: Callable[[Round], None] | None = None, workers: int = 2) -> Bounds:
    """Return the bounds of `task`. With two `workers` the sides are solved at the same time, to the same answer."""
    cancelled = threading.Event()
    # Even one worker is a thread of its own, so that this one stays free to hear Ctrl-C.
    with ThreadPoolExecutor(workers) as pool:
        try:
            return _Rounds(task, pool, cancelled, progress or (lambda _: None)).run()
        finally:
            cancelled.set()


class _Rounds:
    def __init__(
        self, task: Task, pool: ThreadPoolExecutor, cancelled: threading.Event, progress: Callable[[Round], None]
    ) -> None:
        self.task, self.options, self.cancelled, self.progress = task, task.options, cancelled, progress
        self.started, self.processor = time.monotonic(), time.process_time()
        self.gap = task.options.wanted_gap
        least_cells, self.most_cells = task.options.element_range
        self.least_cells = least_cells if task.picture else 0
        self.revisions = Revisions(task)
        self.best = BestBounds.of(self.revisions.problem(), task.known, task.required, task.sufficient)
        self.sides = Sides(self.best, pool, self._stop)
        self.stalls, self.last_gap = 0, 2.0
        self.rounds: list[Round] = []
        self.collapse: CollapseFields | None = None
        self.before_growth: Bounds | None = None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def _stop(self) -> bool:
        return self.cancelled.is_set() or self.elapsed > self.options.max_time

    def run(self) -> Bounds:
        mesh = first_mesh(self.best.problem, list(self.task.slip_lines))
        if len(mesh.cells) > max(3 * self.most_cells, _SURELY_SMALL):
            cure = (
                'set bounds.reinforcement = "smeared"'
                if mesh.problem.section.lines
                else "use fewer points in its lines"
            )
            raise AnalysisError(
                f"The coarsest mesh that follows this section has {len(mesh.cells):,} triangles. "
                f"Raise bounds.max_elements, or {cure}."
            )
        if not self.options.max_elements:  # what it takes to follow the input is not spent on the mechanism
            self.most_cells = max(self.most_cells, _LEAST_GROWTH * len(mesh.cells))
        try:
            found = self._bounds(self._refine(mesh))
        except (AnalysisError, MemoryError) as error:
            if not self.rounds:
                raise
            found = replace(self._bounds("failed"), failure=str(error) or "The memory ran out.")
        if (
            self.before_growth
            and self.best.static_proof is None
            and found.outcome in ("budget_spent", "stalled", "failed")
        ):
            return replace(self.before_growth, rounds=found.rounds, seconds=found.seconds)
        return found

    def _refine(self, mesh: Discretisation) -> Outcome:
        trials = self.sides.first_trials(self.gap)
        while True:
            before = self.elapsed
            self.sides.solve(mesh, trials)
            cells = self._next_size(mesh, self.elapsed - before)
            self.sides.settle(mesh, self.gap, last=cells is None, done=lambda: self._ending() is not None)
            self._record(mesh)
            outcome = self._outcome(spent=cells is None)
            is_too_wide = self.best.gap > self.gap and not self.best.contradicted
            if not self._stop() and len(self.rounds) < _MOST_ROUNDS and self._revise(outcome):
                # A larger domain takes a new mesh anyway, which may as well be the finer one.
                cells = cells if cells and is_too_wide else len(mesh.cells)
            elif outcome or cells is None:
                return outcome or ("gap_met" if self.best.gap <= self.gap else "budget_spent")
            if len(self.rounds) > 1 and self.sides.static.found:
                self.revisions.add_fan(self.sides.static.found)
            self.best.problem = self.revisions.problem()
            trials = self.sides.next_trials(self._aim(), (len(mesh.cells) / cells) ** _ORDER)
            is_on_the_way = cells > len(mesh.cells) and self._needed() > _GREATEST_STEP
            mesh = next_mesh(self.best.problem, mesh, self.sides.gap_shares(mesh), cells, is_on_the_way)
            if self._ending() == "gap_met" and self._is_too_coarse_to_show(len(mesh.cells)):
                trials = replace(trials, static=None)  # this mesh only leads to that of the picture

    def _is_too_coarse_to_show(self, cells: int) -> bool:
        return cells < 0.7 * self.least_cells

    def _revise(self, outcome: Outcome | None) -> bool:
        """Widen the domain or weaken the help, if need be. A mechanism still holds then, but a stress field not."""
        if self.best.contradicted and self.revisions.weaken_help():
            self.before_growth = None
        elif outcome == "edge_of_domain" and self.revisions.may_grow:
            self.before_growth = self._bounds(outcome) if self.best.static_proof else self.before_growth
            self.revisions.grow()
        else:
            return False
        self.best.static_proof = None
        return True

    def _aim(self) -> float:
        """Return the gap to aim at: the one that is wanted, or a narrower one that should decide the verdict."""
        if not self.best.undecided or self.best.required is None:
            return self.gap
        # Most of a gap is the kinematic side's, unless a mechanism has closed that.
        likely = max(self.best.analytical, (self.sides.static_estimate + self.sides.kinematic_estimate) / 2)
        return min(self.gap, max(abs(likely / self.best.required - 1), self.best.gap / 4))

    def _needed(self) -> float:
        """Return how many times as many cells should reach that aim."""
        return float(self.sides.refinement_for(_AIM * self._aim()) ** (1 / _ORDER))

    def _next_size(self, mesh: Discretisation, seconds: float) -> float | None:
        """Return the number of cells that should meet the gap, as far as the budget allows; None if it is spent."""
        cells, needed = len(mesh.cells), self._needed()
        ratio = self._step(cells, needed) if math.isfinite(needed) else 2.0
        ratio = max(ratio, min(self.least_cells / cells, 4.0))
        # The time of a solve grows about as the cells to the power 1.5; a factor of safety may take a second one.
        left = max(self.options.max_time - self.elapsed, 0.0) / (2.5 if self.sides.nonlinear else 1.3)
        allowed = min((left / max(seconds, 1e-3)) ** (2 / 3), self.most_cells / cells)
        return min(ratio, allowed) * cells if allowed > _LEAST_STEP and len(self.rounds) + 1 < _MOST_ROUNDS else None

    def _step(self, cells: int, needed: float) -> float:
        """Return the ratio by which the `cells` grow next, on the way to `needed` times as many."""
        most, cheap = self.most_cells / cells, min(_CHEAP_CELLS, self.most_cells / 5) / cells
        needed = max(min(needed, most), _LEAST_STEP)
        # A mesh just short of the last would cost nearly as much as that. So too for the last that the budget allows.
        if min(needed, _GREATEST_STEP) * _NEARLY > most:
            return most
        on_the_way = max(min(math.sqrt(needed), _GREATEST_STEP), cheap)
        return min(on_the_way, needed) if needed > _GREATEST_STEP else needed

    def _record(self, mesh: Discretisation) -> None:
        sides = self.sides
        # One side may go on narrowing the bracket though the other has stalled.
        self.stalls = self.stalls + 1 if sides.stalled and not self.best.gap < 0.9 * self.last_gap else 0
        self.last_gap = self.best.gap
        self.rounds.append(Round(len(self.rounds) + 1, len(mesh.cells), *self.best.values(), self.elapsed))
        if sides.kinematic.found is not None and (sides.static.status != "stopped" or self.collapse is None):
            multiplier = sides.kinematic_estimate if math.isfinite(sides.kinematic_estimate) else 1.0
            collapse = CollapseFields.of(sides.static.found, sides.kinematic.found, multiplier)
            self.collapse = collapse.mirrored(self.revisions.section) if mesh.problem.is_half else collapse
        self.progress(self.rounds[-1])

    def _ending(self) -> Outcome | None:
        """Return the outcome that the proofs so far would give, if they settle the matter."""
        best, quantity = self.best, self.task.problem.quantity
        if best.crossed:
            return "contradicted"
        if best.always_collapses:
            return "nails_too_short" if quantity == "required_density" else "collapse_under_weight"
        if best.never_collapses or (quantity == "bearing_pressure" and self.sides.static.status == "unbounded"):
            return "no_collapse"
        if best.sufficient is not None and best.static <= best.sufficient:
            return "gap_met" if best.gap <= self.gap else "no_worse"
        return "gap_met" if best.gap <= self.gap and not best.undecided else None

    def _outcome(self, spent: bool) -> Outcome | None:
        ending, sides = self._ending(), self.sides
        if ending in ("nails_too_short", "collapse_under_weight", "contradicted", "no_collapse"):
            return ending
        settled = sides.estimated_gap < _SETTLED_GAP or len(self.rounds) > 1
        if (ending or spent or settled) and self._reaches_edge(proved=ending is not None):
            return "edge_of_domain" if ending or spent or self.revisions.may_grow else None
        fine = len(self.rounds) > 3 and self.rounds[-1].elements > _NO_FIELD_CELLS
        if ending is None and fine and self.best.static_proof is None and not (self._stop() or sides.stalled):
            return "no_stress_field"
        if ending is None and (self.stalls >= _MOST_STALLS or (spent and sides.stalled)):
            return "gap_met" if self.best.gap <= self.gap else "stalled"
        coarse = self._is_too_coarse_to_show(self.rounds[-1].elements)
        return None if ending == "gap_met" and coarse and not spent else ending

    def _reaches_edge(self, proved: bool) -> bool:
        """A stress field that goes on past a side needs no more room there, once it has `proved` enough."""
        rates = self.sides.kinematic.found
        return rates is not None and self.best.static != 0 and reaches_edge(rates, level_sides_count=not proved)

    def _bounds(self, outcome: Outcome) -> Bounds:
        best, known, sides, section = self.best, self.task.known, self.sides, self.revisions.section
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
            domain=Domain.of(section),
            level_sides=self.revisions.level_sides,
            smeared=any(family.kind != "strips" for family in section.families),
            rows=len(section.lines),
            skin=tuple(SkinPatch(p.cause, *p.centre, p.size, p.greatest) for p in best.problem.skin.patches),
            skin_effect=best.static_proof.skin_share if best.static_proof else 0.0,
            crack=best.problem.crack.x if best.problem.crack else None,
            contradicted=known.name if known and best.contradicted else None,
            weakest_place=weakest_place(sides.static.found, sides.kinematic.found),
            at_fixed_side=bool(best.static and sides.kinematic.found and reaches_fixed_side(sides.kinematic.found)),
            rounds=tuple(self.rounds),
            seconds=self.elapsed,
            solver_share=sides.solver_seconds / max(time.process_time() - self.processor, 1e-9),
            _collapse=None if outcome == "no_collapse" else self.collapse,
        )
