"""The multipliers at which to try a factor of safety, which is not linear and so takes a solve for each."""

from __future__ import annotations

import math
from dataclasses import dataclass

from terrabound_meshes.bounds.problem.statement import relative_gap
from terrabound_meshes.bounds.search.best_bounds import GREATEST_TRIAL, LEAST_TRIAL, BestBounds

_BLIND_STEP = 4.0
_IN_REACH = 1.6  # times the wanted gap: a mesh that should come this near is tried for it
_HALF = 0.47  # of the gap, less room for the rounding of the proofs
_WORTH_PROVING = 0.004  # the share by which a velocity field must better a mechanism
_CLOSEST = 5e-4  # to an estimate that a trial may be set, if it is to succeed


@dataclass(frozen=True)
class Trials:
    """The multipliers at which the two sides try a factor of safety. A side that is None is not solved again."""

    static: float | None
    kinematic: float | None

    @classmethod
    def about(cls, centre: float, gap: float) -> Trials:
        """Return trials that, if both succeed, prove a little less than `gap`."""
        return cls(_allowed(centre * (1 + _HALF * gap)), _allowed(centre * (1 - _HALF * gap)))

    def past(self, analytical: float) -> Trials:
        """Return them with the kinematic one past that of a mechanism. To prove less would be a solve in vain."""
        return Trials(self.static, self.kinematic and _allowed(max(self.kinematic, analytical * (1 + _WORTH_PROVING))))

    def beyond(self, required: float | None, likely: float) -> Trials:
        """Return them so that one would decide the verdict, on the side where the `likely` multiplier lies."""
        if not (required and self.static and self.kinematic and self.kinematic <= required < self.static):
            return self
        middle = _allowed((likely + required) / 2)
        return Trials(middle, self.kinematic) if likely < required else Trials(self.static, middle)

    @classmethod
    def ahead(cls, best: BestBounds, static: float, kinematic: float, gap: float, shrinking: float) -> Trials:
        """Return trials for a finer mesh, on which the gap between two estimates should shrink by `shrinking`."""
        analytical = best.analytical if best.analytical < static else -math.inf
        if relative_gap(static, max(kinematic, analytical)) * shrinking > _IN_REACH * gap:
            return cls(_allowed(static), _allowed(kinematic))
        # From a coarse mesh the two sides close in about equally.
        centre = max((static + kinematic) / 2, analytical / (1 - _HALF * gap))
        # A finer mesh should also prove what this one only estimates.
        static_trial = min(centre * (1 + _HALF * gap), static * (1 + 2 * _CLOSEST))
        kinematic_trial = max(centre * (1 - _HALF * gap), kinematic * (1 - 2 * _CLOSEST))
        trials = cls(_allowed(static_trial), _allowed(kinematic_trial))
        return trials.beyond(best.required, centre) if best.undecided else trials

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

    @classmethod
    def deciding(cls, best: BestBounds, static: float, kinematic: float) -> Trials:
        """Return the trial that decides the verdict, if the estimate of either side says that it can."""
        assert best.required is not None
        return cls(
            _allowed((static + best.required) / 2) if static * (1 + _CLOSEST / 2) < best.required else None,
            _allowed((kinematic + best.required) / 2) if kinematic * (1 - _CLOSEST / 2) > best.required else None,
        )


def blind_estimate(trial: float, infeasible: bool) -> float:
    """Return the next multiplier to try after a solve that gave no slope: more if nothing stood, else less."""
    return trial * _BLIND_STEP if infeasible else trial / _BLIND_STEP


def _allowed(resistance_multiplier: float) -> float:
    return min(max(resistance_multiplier, 0.99 * LEAST_TRIAL), 1.01 * GREATEST_TRIAL)
