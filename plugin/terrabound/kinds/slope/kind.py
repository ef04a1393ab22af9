"""The slope, as a kind of case."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from terrabound.kinds.base import SectionKind
from terrabound.kinds.slope.case import SlopeCase
from terrabound.kinds.slope.solving import solve_slope
from terrabound.result import Result
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.slopes.section import slope_section

if TYPE_CHECKING:
    from terrabound.report.parts import Chapter


class SlopeKind(SectionKind[SlopeCase]):
    case_type = SlopeCase
    title = "Slope"

    def solve(self, case: SlopeCase) -> Result:
        return solve_slope(case)

    def section(self, result: Result, growth: float = 1.0) -> Section:
        lines = [line.points for line in result.governing.slip_lines] if result.governing else []
        return slope_section(result._solution.ground, np.concatenate([np.empty((0, 2)), *lines]), growth)

    def chapters(self, result: Result) -> list[Chapter]:
        return []


KIND = SlopeKind()
