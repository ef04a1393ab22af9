"""What geosynthetic sheets add to a slope."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from terrabound.kinds.slope.sheets_results import KEY, findings, method_results
from terrabound.kinds.slope.sheets_warnings import input_warnings, method_warnings
from terrabound.result import Finding, Result
from terrabound_mechanisms.errors import Fault
from terrabound_mechanisms.ground.reinforcement import Bar
from terrabound_mechanisms.safety.factors import characteristic_value
from terrabound_mechanisms.sheets.inputs import Sheets
from terrabound_mechanisms.sheets.layout import laid_bars, placement_faults, uncovered, uniform_reach, wall_of
from terrabound_mechanisms.sheets.stability import analyse
from terrabound_mechanisms.slopes.ground import Ground, bare_ground

if TYPE_CHECKING:
    from terrabound.kinds.slope.case import SlopeCase
    from terrabound.pictures.scene import Scene
    from terrabound.report.parts import Chapter

_TOO_NARROW = "a crest or surcharge that ends within reach of the sheets or the spirals"


def sheet_faults(case: SlopeCase) -> list[Fault]:
    """Check that the sheets lie inside the slope."""
    return list(placement_faults(bare_ground(case.slope, case.soil), case.sheets)) if case.sheets else []


def sheet_bars(case: SlopeCase, ground: Ground) -> tuple[Bar, ...]:
    """Return the sheets as bars, each limited by its strength and by the grip on both of its faces."""
    return laid_bars(ground, case.sheets) if case.sheets else ()


def with_displacement_method(case: SlopeCase, ground: Ground, result: Result) -> Result:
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
        result, headline=tuple(headline), warnings=(*result.warnings, *input_warnings(case.sheets, ground))
    )
    if features := uncovered(ground):
        return _left_out(result, features)
    wall, reach = wall_of(ground, _characteristic(case, case.sheets)), uniform_reach(ground)
    if wall.tails.max() > reach or (stability := analyse(wall)).reach > reach:
        return _left_out(result, [_TOO_NARROW])
    return replace(
        result,
        results={**result.results, KEY: method_results(stability, ground)},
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

    return [method_chapter(result.results[KEY])] if result.results.get(KEY) else []


def _characteristic(case: SlopeCase, sheets: Sheets) -> Sheets:
    """Return the sheets with the same fractile of their grip as the ultimate mechanisms start from."""
    share = characteristic_value(1.0, case.safety.variation.bond if case.safety.variation else 0.0)
    friction = math.degrees(math.atan(share * math.tan(math.radians(sheets.interface_friction))))
    return sheets.model_copy(update={"interface_friction": friction, "adhesion": share * sheets.adhesion})


def _left_out(result: Result, features: list[str]) -> Result:
    reason = f"does not cover {' or '.join(features)}"
    return replace(
        result,
        results={**result.results, KEY: None},
        headline=(*result.headline, Finding(f"{KEY}.factor_of_safety", "Displacement method", None)),
        skipped={**result.skipped, KEY: reason},
        warnings=(*result.warnings, f"The displacement method {reason}. Only the ultimate state is given."),
    )
