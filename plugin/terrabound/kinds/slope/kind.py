"""The slope, as a kind of case."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from terrabound.kinds.base import SectionKind
from terrabound.kinds.slope.case import SlopeCase
from terrabound.kinds.slope.solution import Solution
from terrabound.kinds.slope.solving import solve_slope
from terrabound.result import Result
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.slopes.section import slope_section

if TYPE_CHECKING:
    from terrabound.pictures.scene import Scene
    from terrabound.report.parts import Chapter
    from terrabound_meshes.model import Model


class SlopeKind(SectionKind[SlopeCase]):
    case_type = SlopeCase
    title = "Slope"

    def solve(self, case: SlopeCase) -> Result:
        return solve_slope(case)

    def section(self, result: Result, growth: float = 1.0) -> Section:
        """Return the section with its design values. An earthquake acts the way in which the slope fails."""
        solution: Solution = result._solution
        ground, answers = solution.ground, solution.answers
        states = [answers[solution.governing].at_failure] if solution.governing else []
        if solution.density_governing and (needing := answers[solution.density_governing].at_required_density):
            states.append(needing)
        lines = [line.points for state in states for line in state.slip_lines]
        section = slope_section(ground, np.concatenate([np.empty((0, 2)), *lines]), growth)
        return replace(section, seismic=-section.seismic) if states and states[0].facing != ground.facing else section

    def scene(self, result: Result, model: Model, field: str | None = None) -> Scene:
        scene = super().scene(result, model, field)
        if self.case(result).sheets is None:
            return scene
        from terrabound.kinds.slope.sheets import sheet_scene

        return sheet_scene(result, scene)

    def chapters(self, result: Result) -> list[Chapter]:
        from terrabound.kinds.slope.chapters import slope_chapters
        from terrabound.kinds.slope.sheets import sheet_chapters

        return [*slope_chapters(self.case(result), result), *sheet_chapters(result)]


KIND = SlopeKind()
