"""The analytical answer for a footing."""

import math
from collections.abc import Iterator

from terrabound.kinds.advice import BRACKET_IT, spacing_warnings, strip_spacings
from terrabound.kinds.footing.case import FootingCase
from terrabound.result import Finding, Result
from terrabound_mechanisms.footing.prandtl import prandtl
from terrabound_mechanisms.footing.rotation import rotation
from terrabound_mechanisms.footing.strata import is_level, level_strata
from terrabound_mechanisms.footing.stress_field import lower_bound
from terrabound_mechanisms.ground.layers import layering_warnings


def solve_footing(case: FootingCase) -> Result:
    """Return the least bearing pressure of the mechanisms, and the stress field's lower bound where there is one."""
    width = case.footing.width
    if not is_level(case.soil, case.water):
        return _unsolved(case, "needs level layers and a level water table")
    strata = level_strata(case.footing, case.soil, case.strips, case.water)
    found = {"prandtl": prandtl(strata, width)} | ({"spiral": rotation(strata, width)} if len(strata.tops) > 1 else {})
    mechanisms = {name: mechanism for name, mechanism in found.items() if mechanism is not None}
    no_fit = "has no admissible shape in these layers"
    if not mechanisms:
        return _unsolved(case, no_fit)
    governing = min(mechanisms.values(), key=lambda mechanism: mechanism.values["bearing_pressure"])
    pressure, lower = governing.values["bearing_pressure"], lower_bound(strata, case.soil)
    exact = lower is not None and math.isclose(lower, pressure, rel_tol=1e-7)
    standing = "exact" if exact else "upper bound"
    headline = [
        Finding("bearing_pressure", "Bearing pressure", pressure, "kPa", standing),
        Finding("collapse_load", "Collapse load", pressure * width, "kN/m", standing),
    ]
    if lower is not None and not exact:
        headline.append(Finding("lower_bound", "Surely carried", lower, "kPa", "lower bound"))
    headline.append(Finding("governing", "Mechanism", governing.name))
    return Result(
        case=case,
        results={finding.key: finding.value for finding in headline} | {"lower_bound": lower, "exact": exact},
        headline=tuple(headline),
        mechanisms=mechanisms,
        skipped={name: no_fit for name in found if name not in mechanisms},
        warnings=(*_spacing_warnings(case), *(() if exact else _looseness(case)), *layering_warnings(case.soil)),
    )


def _unsolved(case: FootingCase, reason: str) -> Result:
    return Result(
        case=case,
        results=dict.fromkeys(("bearing_pressure", "collapse_load", "governing", "lower_bound")) | {"exact": False},
        headline=(Finding("bearing_pressure", "Bearing pressure", None, "kPa"),),
        skipped=dict.fromkeys(("prandtl", "spiral"), reason),
        warnings=(
            f"There is no analytical bearing pressure: each mechanism {reason}. {BRACKET_IT}",
            *_spacing_warnings(case),
        ),
    )


def _spacing_warnings(case: FootingCase) -> Iterator[str]:
    return spacing_warnings(strip_spacings(case.strips), case.footing.width, "the footing's width")


def _looseness(case: FootingCase) -> Iterator[str]:
    if any(soil.friction_angle and soil.unit_weight for soil in case.soil):
        yield (
            "With weight and friction the mechanism gives a loose upper bound: the part due to weight can be twice the "
            f"true one, and more under a smooth base. {BRACKET_IT}"
        )
    if len({(soil.cohesion, soil.friction_angle) for soil in case.soil}) > 1:
        yield f"In layered ground these mechanisms may lie far above the true bearing pressure. {BRACKET_IT}"
    if any(strips.inclination % 90 for strips in case.strips):
        yield f"With inclined strips another mechanism may give less. {BRACKET_IT}"
