"""The best that each side has proved so far, and the trials of a factor of safety that would prove more."""

from __future__ import annotations

import math
from dataclasses import dataclass

from terrabound_meshes.bounds.problem import Problem, relative_gap
from terrabound_meshes.bounds.proof import Proof

LEAST_TRIAL, GREATEST_TRIAL = 1e-3, 20.0
"""Multipliers: a factor of safety above 1000 counts as no collapse, and one below 0.05 as none at all."""

_HOPELESS = 1e3  # a density of nails, or the inverse of a load factor, that counts as infinite
_BLIND_STEP = 4.0
_HALF = 0.47  # of the gap, less room for the rounding of the proofs
_CLOSEST = 5e-4  # to an estimate that a trial may be set, if it is to succeed


@dataclass(frozen=True, eq=False)
class MechanismBound:
    """The value of a rigorous analytical mechanism for the same problem."""

    name: str
    value: float


@dataclass(eq=False)
class BestBounds:
    """The best verified bounds on the resistance multiplier (1/F): kinematic <= exact <= static."""

    problem: Problem
    known: MechanismBound | None
    static_proof: Proof | None = None
    kinematic_proof: Proof | None = None

    def enter(self, static_proof: Proof | None, kinematic_proof: Proof | None) -> None:
        """Keep the better of each side."""
        if static_proof and static_proof.rounded(1) < self.static:
            self.static_proof = static_proof
        if kinematic_proof and kinematic_proof.rounded(-1) > self.kinematic_on_mesh:
            self.kinematic_proof = kinematic_proof

    @property
    def static(self) -> float:
        """The least multiplier that a stress field meets."""
        return self.static_proof.rounded(1) if self.static_proof else math.inf

    @property
    def kinematic_on_mesh(self) -> float:
        """The greatest multiplier that a velocity field makes. Only that of a footing can be negative."""
        if self.kinematic_proof:
            return self.kinematic_proof.rounded(-1)
        return -math.inf if self.problem.quantity == "bearing_pressure" else 0.0

    @property
    def contradicted(self) -> bool:
        """Whether a stress field has passed the analytical mechanism, which can then not be rigorous."""
        return self.known is not None and self.problem.resistance_multiplier(self.known.value) > self.static

    @property
    def analytical(self) -> float:
        """The multiplier of the analytical mechanism."""
        return (
            -math.inf
            if self.known is None or self.contradicted
            else self.problem.resistance_multiplier(self.known.value)
        )

    @property
    def kinematic(self) -> float:
        """The greatest multiplier that any mechanism makes."""
        return max(self.kinematic_on_mesh, self.analytical)

    @property
    def gap(self) -> float:
        """The gap that is proved."""
        return relative_gap(self.kinematic, self.static)

    @property
    def hopeless(self) -> bool:
        """Whether a mechanism fails whatever the quantity, or as good as."""
        limits = {"factor_of_safety": GREATEST_TRIAL, "load_factor": _HOPELESS, "bearing_pressure": math.inf}
        return self.kinematic >= limits.get(self.problem.quantity, _HOPELESS / self.problem.density)

    @property
    def unbreakable(self) -> bool:
        """Whether a stress field stands whatever the quantity, or as good as."""
        return self.static <= {"factor_of_safety": LEAST_TRIAL, "load_factor": 0.0}.get(
            self.problem.quantity, -math.inf
        )

    def values(self) -> tuple[float | None, float | None]:
        """Return the lower and the upper bound."""
        by_mechanism = self.known.value if self.known and self.analytical > self.kinematic_on_mesh else None
        kinematic_proof = self.problem.value(self.kinematic) if by_mechanism is None else by_mechanism
        pair = (self.problem.value(self.static), kinematic_proof)
        lower, upper = pair[::-1] if self.problem.quantity == "required_density" else pair
        return (lower + 0.0 if math.isfinite(lower) else None), (upper + 0.0 if math.isfinite(upper) else None)


@dataclass(frozen=True)
class Trials:
    """The multipliers at which the two sides try a factor of safety. A side that is None is not solved again."""

    static: float | None
    kinematic: float | None

    @classmethod
    def about(cls, centre: float, gap: float) -> Trials:
        """Return trials that, if both succeed, prove a little less than `gap`."""
        return cls(_allowed(centre * (1 + _HALF * gap)), _allowed(centre * (1 - _HALF * gap)))

    @classmethod
    def ahead(cls, best: BestBounds, static: float, kinematic: float, gap: float, shrinking: float) -> Trials:
        """Return trials for a finer mesh, on which the gap between two estimates should shrink by `shrinking`."""
        analytical = best.analytical if best.analytical < static else -math.inf
        if relative_gap(static, max(kinematic, analytical)) * shrinking > 1.2 * gap:
            return cls(_allowed(static), _allowed(kinematic))
        # Most of a gap is the kinematic side's, so that is the one that moves.
        closing = (static - kinematic) * (1 - shrinking)
        centre = (static - 0.25 * closing + kinematic + 0.75 * closing) / 2
        centre = max(centre, analytical / (1 - _HALF * gap))
        # A finer mesh should also prove what this one only estimates.
        static_trial = min(centre * (1 + _HALF * gap), static * (1 + 2 * _CLOSEST))
        return cls(_allowed(static_trial), _allowed(max(centre * (1 - _HALF * gap), kinematic * (1 - 2 * _CLOSEST))))

    @classmethod
    def closing(cls, best: BestBounds, static: float, kinematic: float, gap: float) -> Trials:
        """Return trials that turn the two estimates of one mesh into proofs, within `gap` if it can.

        The room that the estimates leave is shared between the sides that fall short, to make success likely.
        """
        analytical = best.analytical if best.analytical < static else -math.inf
        if relative_gap(best.static, kinematic) < 0.9 * gap and kinematic > analytical:
            return cls(None, _allowed((kinematic + best.static * (2 - gap) / (2 + gap)) / 2))
        proved = max(best.kinematic_on_mesh, analytical)
        if relative_gap(static, proved) < 0.9 * gap:
            return cls(_allowed((static + proved * (2 + gap) / (2 - gap)) / 2), None)
        reached = relative_gap(static, max(kinematic, proved))
        # A gap that is out of reach is not worth solve after solve for its last few hundredths.
        room = max((gap - reached) / 3, _CLOSEST) if reached < gap else max(min(reached, 0.3) / 25, _CLOSEST)
        slack = room / 4 if reached < gap else 2 * room
        static_trial, kinematic_trial = static * (1 + room), kinematic * (1 - room)
        return cls(
            _allowed(static_trial) if best.static > static_trial * (1 + slack) else None,
            _allowed(kinematic_trial) if proved < kinematic_trial * (1 - slack) else None,
        )


def blind_estimate(trial: float, infeasible: bool) -> float:
    """Return the next multiplier to try after a solve that gave no slope: more if nothing stood, else less."""
    return trial * _BLIND_STEP if infeasible else trial / _BLIND_STEP


def _allowed(resistance_multiplier: float) -> float:
    return min(max(resistance_multiplier, 0.99 * LEAST_TRIAL), 1.01 * GREATEST_TRIAL)
