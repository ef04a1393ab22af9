"""The mechanisms of a slope, kept only where they are admissible in the ground as it was drawn."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from terrabound.kinds.model.as_slope import Likeness, NotASlopeError, as_slope, roof, slope_case
from terrabound.kinds.model.case import ModelCase
from terrabound.kinds.model.ground import Ground
from terrabound.kinds.slope.solving import solve_slope
from terrabound.result import Result
from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.kinematics.mechanism import Mechanism

LEAVES = "leaves the ground that was drawn, so it is no bound for it"
_DENSITY_KEYS = ("required_density", "nail_force_ratio", "required_bond", "at_required_density")


@dataclass(frozen=True, eq=False)
class Borrowed:
    """The mechanisms that hold, the reasons for the others, and the result of the slope if there is one."""

    mechanisms: dict[str, Mechanism] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    slope: Result | None = None


def borrow(case: ModelCase, ground: Ground) -> Borrowed:
    """Search the slope that matches `ground`. A mechanism that leaves the ground is searched again, held inside it."""
    try:
        likeness = as_slope(case, ground)
    except NotASlopeError as reason:
        return Borrowed(skipped={"slope mechanisms": f"do not apply, since {reason}"})
    slope = solve_slope(likeness.case)
    found, skipped = dict(slope.mechanisms), dict(slope.skipped)
    if ground.section.seismic and "back_spiral" in found:
        del found["back_spiral"]
        skipped["back_spiral"] = "needs the earthquake to act the other way. Change model.facing to see it"
    objections = {name: _objection(_lines(mechanism), likeness, ground) for name, mechanism in found.items()}
    best = min((_factor(m) for name, m in found.items() if m.rigorous and not objections[name]), default=math.inf)
    # Held inside, a mechanism gives no less than it did, so only one that was lower can come to govern.
    if outside := [name for name, m in found.items() if objections[name] == LEAVES and _factor(m) < best]:
        found |= _confined(likeness, ground, outside)
        objections |= {name: _objection(_lines(found[name]), likeness, ground) for name in outside}
    kept = {name: _densities_checked(m, likeness, ground) for name, m in found.items() if not objections[name]}
    return Borrowed(kept, skipped | {name: why for name, why in objections.items() if why}, slope)


def _factor(mechanism: Mechanism) -> float:
    factor = mechanism.values["factor_of_safety"]
    return math.inf if factor is None else float(factor)


def _lines(mechanism: Mechanism) -> list[FloatArray]:
    return [line.points for line in mechanism.slip_lines]


def _objection(lines: list[FloatArray], likeness: Likeness, ground: Ground) -> str:
    """Say why slip lines are not admissible. The ground has no holes, so blocks are inside it if their lines are."""
    outline, surface = ground.outline, np.array(likeness.case.slope.surface)
    slip = shapely.MultiLineString([line for line in lines if len(line) > 1])
    if slip.is_empty:
        return ""
    if not shapely.buffer(outline.shape, outline.tolerance).covers(slip):
        return LEAVES
    if slip.bounds[0] < surface[0, 0] - outline.tolerance or slip.bounds[2] > surface[-1, 0] + outline.tolerance:
        return "moves ground that a support holds, so it is no bound"
    if shapely.intersects(slip, likeness.unlike):
        return "cuts strips that neither fill the ground nor run one length from the face"
    return ""


def _densities_checked(mechanism: Mechanism, likeness: Likeness, ground: Ground) -> Mechanism:
    """The required density has slip lines of its own, which must be admissible too."""
    lines = (mechanism.values.get("at_required_density") or {}).get("slip_lines", ())
    if not _objection([np.array(line) for line in lines], likeness, ground):
        return mechanism
    return replace(
        mechanism, values={key: value for key, value in mechanism.values.items() if key not in _DENSITY_KEYS}
    )


def _confined(likeness: Likeness, ground: Ground, names: list[str]) -> dict[str, Mechanism]:
    """Search with all that lies outside the drawing filled by a soil too strong to be worth cutting."""
    shape, case = ground.outline.shape, likeness.case
    left, bottom, right, top = shapely.bounds(shape)
    flipped = shapely.transform(shape, lambda points: points * [1, -1])
    underside = roof(flipped, left, right, -(2 * top - bottom), ground.outline.tolerance) * [1, -1]
    stress = max(soil.cohesion + soil.unit_weight * (top - bottom) for soil in case.soil)
    stress += sum(load.pressure for load in case.surcharge)
    tables = case.document()
    tables["soil"].append(tables["soil"][-1] | {"cohesion": min(1e3 * stress, 1e8), "top": underside.tolist()})
    tables["slope"]["mechanisms"] = names
    try:
        found = solve_slope(slope_case(tables)).mechanisms
    except NotASlopeError:
        return {}
    # The density of nails is measured against the weight of the soil, which this search need not have right.
    return {
        name: replace(m, values={key: value for key, value in m.values.items() if key not in _DENSITY_KEYS})
        for name, m in found.items()
        if name in names
    }
