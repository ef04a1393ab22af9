"""The footing, as a kind of case."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from terrabound.kinds.base import SectionKind
from terrabound.kinds.footing.case import FootingCase
from terrabound.kinds.footing.solving import solve_footing
from terrabound.result import Result
from terrabound_mechanisms.footing.footing import footing_section
from terrabound_mechanisms.ground.section import Section

if TYPE_CHECKING:
    from terrabound.report.parts import Chapter


class FootingKind(SectionKind[FootingCase]):
    case_type = FootingCase
    title = "Strip footing"

    def solve(self, case: FootingCase) -> Result:
        return solve_footing(case)

    def section(self, result: Result, growth: float = 1.0) -> Section:
        case, width = self.case(result), self.case(result).footing.width
        lines = (
            [line.points for line in result.governing.slip_lines] if result.governing else [np.array([[4, 2]]) * width]
        )
        reach, depth = np.abs(np.concatenate(lines)).max(axis=0) / width
        # Whole half-widths, so that the last digits of the search do not move the mesh.
        across, down = (
            math.ceil(2 * growth * size - 1e-3) * width / 2 for size in (1.3 * reach + 1, 1.5 * depth + 0.9)
        )
        return footing_section(case.footing, case.soil, case.strips, case.water, (across, down))

    def chapters(self, result: Result) -> list[Chapter]:
        from terrabound.kinds.footing.chapters import footing_chapters

        return footing_chapters(self.case(result), result)


KIND = FootingKind()
