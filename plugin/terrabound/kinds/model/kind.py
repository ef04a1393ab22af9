"""The user's own geometry, as a kind of case."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from terrabound.kinds.base import SectionKind
from terrabound.kinds.model.case import ModelCase
from terrabound.kinds.model.ground import Ground
from terrabound.kinds.model.solving import solve_model
from terrabound.result import Result
from terrabound_mechanisms.ground.section import Section

if TYPE_CHECKING:
    from terrabound.report.parts import Chapter
    from terrabound_meshes.model import Model


class ModelKind(SectionKind[ModelCase]):
    case_type = ModelCase
    title = "Plane section"

    def solve(self, case: ModelCase) -> Result:
        return solve_model(case)

    def section(self, result: Result, growth: float = 1.0) -> Section:
        """Return the ground as it was drawn. It has no cut edges, so it never grows."""
        ground: Ground = result._solution
        return ground.section

    def meshes(self, result: Result) -> Mapping[str, Callable[[], Model]]:
        ground: Ground = result._solution
        build = super().meshes(result)["section"]
        return {"section": lambda: ground.drainage.applied_to(build())}

    def chapters(self, result: Result) -> list[Chapter]:
        from terrabound.kinds.model.chapters import model_chapters

        return model_chapters(self.case(result), result)


KIND = ModelKind()
