"""The footing, as a kind of case."""

from __future__ import annotations

from typing import TYPE_CHECKING

from terrabound.kinds.base import SectionKind
from terrabound.kinds.footing.case import FootingCase
from terrabound.kinds.footing.solving import solve_footing
from terrabound.result import Result
from terrabound_mechanisms.safety.footings import required_pressure

if TYPE_CHECKING:
    from terrabound.report.parts import Chapter


class FootingKind(SectionKind[FootingCase]):
    case_type = FootingCase
    title = "Strip footing"

    def solve(self, case: FootingCase) -> Result:
        return solve_footing(case)

    def required(self, case: FootingCase) -> float | None:
        return required_pressure(case.safety, case.footing.width) if case.safety else None

    def chapters(self, result: Result) -> list[Chapter]:
        from terrabound.kinds.footing.chapters import footing_chapters

        return footing_chapters(self.case(result), result)


KIND = FootingKind()
