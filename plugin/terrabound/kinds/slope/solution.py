"""What a slope's mechanisms give under one combination of partial factors."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from terrabound_mechanisms.safety.factors import Factors
from terrabound_mechanisms.slopes.analysis import TIE, Answer
from terrabound_mechanisms.slopes.ground import Ground

_SIMPLEST_FIRST = ("wedge", "spiral", "two_wedge", "two_spiral", "face_spiral", "deep_spiral", "back_spiral", "circle")


@dataclass(frozen=True, eq=False)
class Solution:
    """The ground with its design values, and the answer of each mechanism on it."""

    factors: Factors
    ground: Ground
    answers: Mapping[str, Answer]
    skipped: Mapping[str, str]

    @property
    def contenders(self) -> list[str]:
        """The mechanisms that may give the headline. Krey's circle is no bound, so it does only when it is alone."""
        names = [name for name in _SIMPLEST_FIRST if name in self.answers]
        return [name for name in names if name != "circle"] or names

    @property
    def governing(self) -> str | None:
        """The simplest mechanism that has the least factor of safety."""
        least = self.factor_of_safety * (1 + TIE)
        return next((name for name in self.contenders if self.answers[name].factor_of_safety <= least), None)

    @property
    def factor_of_safety(self) -> float:
        """The least factor of safety; infinite if nothing fails."""
        return min((self.answers[name].factor_of_safety for name in self.contenders), default=math.inf)

    @property
    def density_governing(self) -> str | None:
        """The simplest mechanism that needs the most of the nails, if any needs them."""
        most = self.density_multiple * (1 - TIE)
        return next((n for n in self.contenders if (self.answers[n].density_multiple or 0.0) >= most > 0), None)

    @property
    def density_multiple(self) -> float:
        """The multiple of the nails' whole resistance that is needed."""
        return max((self.answers[name].density_multiple or 0.0 for name in self.contenders), default=0.0)

    @property
    def bond_multiple(self) -> float:
        """The multiple of their bond that is needed."""
        return max((self.answers[name].bond_multiple or 0.0 for name in self.contenders), default=0.0)
