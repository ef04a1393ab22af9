"""What geosynthetic sheets add to a slope."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from terrabound.kinds.slope.sheets_results import KEY, findings, method_results
from terrabound.kinds.slope.sheets_warnings import input_warnings, method_warnings
from terrabound.result import Result
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.sheets import Sheets
from terrabound_mechanisms.materials.sheet_types import FHWA_TYPES
from terrabound_mechanisms.methods.displacement.scope import uncovered, uniform_reach, wall_of
from terrabound_mechanisms.methods.displacement.stability import analyse
from terrabound_mechanisms.notices import Notice
from terrabound_mechanisms.safety.factors import characteristic_bond

if TYPE_CHECKING:
    from terrabound.kinds.slope.case import SlopeCase
    from terrabound.pictures.scene import Scene
    from terrabound.report.parts import Chapter

SomeResult = TypeVar("SomeResult", bound=Result)

_NO_STIFFNESS = "needs sheets.stiffness"
_TOO_NARROW = "a crest or surcharge that ends within reach of the sheets or the spirals"


def with_displacement_method(case: SlopeCase, section: Section, result: SomeResult) -> SomeResult:
    """Return the ultimate `result` with the displacement method beside it, or with the reason why there is none."""
    if case.sheets is None:
        return result
    headline = [
        replace(finding, label=f"Ultimate {finding.label[0].lower()}{finding.label[1:]}")
        if finding.key == "factor_of_safety" and not finding.label.startswith("Ultimate")
        else finding
        for finding in result.headline
    ]
    result = replace(
        result, headline=tuple(headline), warnings=(*result.warnings, *input_warnings(case.sheets, section))
    )
    face = section.main_face
    if case.sheets.stiffness is None:
        return replace(result, results={**result.results, KEY: None}, skipped={**result.skipped, KEY: _NO_STIFFNESS})
    if limits := uncovered(section, face):
        return _left_out(result, limits)
    wall, reach = wall_of(section, face, _characteristic(case, case.sheets, section)), uniform_reach(section, face)
    if wall.tails.max() > reach or (stability := analyse(wall)).reach > reach:
        return _left_out(result, [_TOO_NARROW])
    return replace(
        result,
        results={**result.results, KEY: method_results(stability, section)},
        headline=(*headline, *findings(stability)),
        warnings=(*result.warnings, *method_warnings(stability, case.safety, result.results.get("factor_of_safety"))),
    )


def sheet_scene(result: Result, scene: Scene) -> Scene:
    """Return `scene` with the critical spiral, the sheets coloured by tension, and an inset of one membrane."""
    from terrabound.kinds.slope.sheets_pictures import with_tensions

    return with_tensions(scene, result) if result.results.get(KEY) else scene


def sheet_chapters(result: Result) -> list[Chapter]:
    """Return the report's chapter on the displacement method, if it covers the section."""
    from terrabound.kinds.slope.sheets_chapters import method_chapter

    chapters = [method_chapter(result.results[KEY])] if result.results.get(KEY) else []
    # A wall is designed by its code, whose table of layers is to be the only one among the checks.
    return [replace(chapter, place="appendix") for chapter in chapters] if "wall" in result.results else chapters


def _characteristic(case: SlopeCase, sheets: Sheets, section: Section) -> Sheets:
    """Return the sheets with the same fractile of their grip as the ultimate mechanisms start from."""
    share = characteristic_bond(case.safety.scatter)
    grip = sheets.interface.friction
    if sheets.type and not (grip or sheets.adhesion):  # α F*: in one soil, it is the same for every geosynthetic
        rules, row = FHWA_TYPES[sheets.type], next(bar for bar in section.bars if bar.product)
        soil = section.frictions[section.layer_at(np.array([(row.head + row.tail) / 2]))]
        grip = rules.scale * float(rules.grip_at(sheets.product(0, 0.0, 0.0), 0.0, soil)[0])
    friction = math.degrees(math.atan(share * grip))
    return sheets.model_copy(update={"interface_friction": friction, "adhesion": share * sheets.adhesion})


def _left_out(result: SomeResult, limits: list[str]) -> SomeResult:
    reason = f"does not cover {' or '.join(limits)}"
    return replace(
        result,
        results={**result.results, KEY: None},
        skipped={**result.skipped, KEY: reason},
        notes=(
            *result.notes,
            Notice(
                "displacement_method_skipped",
                "The displacement method {reason}. Only the ultimate state is given.",
                reason=reason,
            ),
        ),
    )
