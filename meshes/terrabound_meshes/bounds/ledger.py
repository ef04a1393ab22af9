"""The best that each side has proved so far, and the trials of a factor of safety that would prove more."""

from __future__ import annotations

import math
from dataclasses import dataclass

from terrabound_meshes.bounds.problem import Problem, relative_gap
from terrabound_meshes.bounds.proof import Proof

LEAST_TRIAL, GREATEST_TRIAL = 1e-3, 20.0
"""Demands: a factor of safety above 1000 counts as no collapse, and one below 0.05 as none at all."""

_HOPELESS = 1e3  # a density of nails, or the inverse of a load factor, that counts as infinite
_BLIND_STEP = 4.0
_HALF = 0.47  # of the gap, less room for the rounding of the proofs
_CLOSEST = 5e-4  # to an estimate that a trial may be set, if it is to succeed


@dataclass(frozen=True, eq=False)
class Known:
    """The value of a rigorous analytical mechanism for the same problem."""

    name: str
    value: float


@dataclass(eq=False)
class Ledger:
    """All in demands: the truth lies from `needed` up to `enough`."""

    problem: Problem
    known: Known | None
    static: Proof | None = None
    kinematic: Proof | None = None

    def enter(self, static: Proof | None, kinematic: Proof | None) -> None:
        """Keep the better of each side."""
        if static and static.rounded(1) < self.enough:
            self.static = static
        if kinematic and kinematic.rounded(-1) > self.needed_on_mesh:
            self.kinematic = kinematic

    @property
    def enough(self) -> float:
        """The least demand that a stress field meets."""
        return self.static.rounded(1) if self.static else math.inf

    @property
    def needed_on_mesh(self) -> float:
        """The greatest demand that a velocity field makes. Only that of a footing can be negative."""
        if self.kinematic:
            return self.kinematic.rounded(-1)
        return -math.inf if self.problem.quantity == "bearing_pressure" else 0.0

    @property
    def contradicted(self) -> bool:
        """Whether a stress field has passed the analytical mechanism, which can then not be rigorous."""
        return self.known is not None and self.problem.demand(self.known.value) > self.enough

    @property
    def borrowed(self) -> float:
        """The demand of the analytical mechanism."""
        return -math.inf if self.known is None or self.contradicted else self.problem.demand(self.known.value)

    @property
    def needed(self) -> float:
        """The greatest demand that any mechanism makes."""
        return max(self.needed_on_mesh, self.borrowed)

    @property
    def gap(self) -> float:
        """The gap that is proved."""
        return relative_gap(self.needed, self.enough)

    @property
    def hopeless(self) -> bool:
        """Whether a mechanism fails whatever the quantity, or as good as."""
        limits = {"factor_of_safety": GREATEST_TRIAL, "load_factor": _HOPELESS, "bearing_pressure": math.inf}
        return self.needed >= limits.get(self.problem.quantity, _HOPELESS / self.problem.density)

    @property
    def unbreakable(self) -> bool:
        """Whether a stress field stands whatever the quantity, or as good as."""
        return self.enough <= {"factor_of_safety": LEAST_TRIAL, "load_factor": 0.0}.get(
            self.problem.quantity, -math.inf
        )

    def values(self) -> tuple[float | None, float | None]:
        """Return the lower and the upper bound."""
        by_mechanism = self.known.value if self.known and self.borrowed > self.needed_on_mesh else None
        kinematic = self.problem.value(self.needed) if by_mechanism is None else by_mechanism
        pair = (self.problem.value(self.enough), kinematic)
        lower, upper = pair[::-1] if self.problem.quantity == "required_density" else pair
        return (lower + 0.0 if math.isfinite(lower) else None), (upper + 0.0 if math.isfinite(upper) else None)


@dataclass(frozen=True)
class Trials:
    """The demands at which the two sides try a factor of safety. A side that is None is not solved again."""

    static: float | None
    kinematic: float | None

    @classmethod
    def about(cls, centre: float, gap: float) -> Trials:
        """Return trials that, if both succeed, prove a little less than `gap`."""
        return cls(_allowed(centre * (1 + _HALF * gap)), _allowed(centre * (1 - _HALF * gap)))

    @classmethod
    def ahead(cls, ledger: Ledger, enough: float, needed: float, gap: float, shrinking: float) -> Trials:
        """Return trials for a finer mesh, on which the gap between two estimates should shrink by `shrinking`."""
        borrowed = ledger.borrowed if ledger.borrowed < enough else -math.inf
        if relative_gap(enough, max(needed, borrowed)) * shrinking > 1.2 * gap:
            return cls(_allowed(enough), _allowed(needed))
        # Most of a gap is the kinematic side's, so that is the one that moves.
        closing = (enough - needed) * (1 - shrinking)
        centre = (enough - 0.25 * closing + needed + 0.75 * closing) / 2
        centre = max(centre, borrowed / (1 - _HALF * gap))
        # A finer mesh should also prove what this one only estimates.
        static = min(centre * (1 + _HALF * gap), enough * (1 + 2 * _CLOSEST))
        return cls(_allowed(static), _allowed(max(centre * (1 - _HALF * gap), needed * (1 - 2 * _CLOSEST))))

    @classmethod
    def closing(cls, ledger: Ledger, enough: float, needed: float, gap: float) -> Trials:
        """Return trials that turn the estimates `enough` and `needed` of one mesh into proofs, within `gap` if it can.

        The room that the estimates leave is shared between the sides that fall short, to make success likely.
        """
        borrowed = ledger.borrowed if ledger.borrowed < enough else -math.inf
        if relative_gap(ledger.enough, needed) < 0.9 * gap and needed > borrowed:
            return cls(None, _allowed((needed + ledger.enough * (2 - gap) / (2 + gap)) / 2))
        proved = max(ledger.needed_on_mesh, borrowed)
        if relative_gap(enough, proved) < 0.9 * gap:
            return cls(_allowed((enough + proved * (2 + gap) / (2 - gap)) / 2), None)
        reached = relative_gap(enough, max(needed, proved))
        # A gap that is out of reach is not worth solve after solve for its last few hundredths.
        room = max((gap - reached) / 3, _CLOSEST) if reached < gap else max(min(reached, 0.3) / 25, _CLOSEST)
        slack = room / 4 if reached < gap else 2 * room
        static, kinematic = enough * (1 + room), needed * (1 - room)
        return cls(
            _allowed(static) if ledger.enough > static * (1 + slack) else None,
            _allowed(kinematic) if proved < kinematic * (1 - slack) else None,
        )


def blind_estimate(trial: float, infeasible: bool) -> float:
    """Return the next demand to try after a solve that gave no slope: more if nothing stood, else less."""
    return trial * _BLIND_STEP if infeasible else trial / _BLIND_STEP


def _allowed(demand: float) -> float:
    return min(max(demand, 0.99 * LEAST_TRIAL), 1.01 * GREATEST_TRIAL)
