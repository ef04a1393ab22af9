"""The bracket in words: in the headline, the warnings and the report."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from terrabound.report.parts import Chapter, Table
from terrabound.result import Finding, Result, readable
from terrabound_meshes.bounds.options import BoundsOptions
from terrabound_meshes.bounds.outcome import Bounds, Round

_LABELS = {
    "bearing_pressure": "Bearing pressure",
    "factor_of_safety": "Factor of safety",
    "load_factor": "Load factor",
    "required_density": "Required density",
}
_APART = 0.05  # an analytical value further than this outside the bracket describes the wrong mechanism
_ADVICE = re.compile(r"\s*Run `terrabound bounds`[^.]*\.")
_OUTCOMES = {
    "budget_spent": (
        "The bounds spent their budget of {budget} {short} Raise bounds.max_elements or bounds.max_time to narrow it."
    ),
    "stalled": "The cone solver stalled, and its last fields failed their check. The bounds stopped {short}",
    "no_collapse": "There is no collapse at any load or loss of strength: the {label} has no upper bound.",
    "collapse_under_weight": (
        "The ground collapses under its weight alone, with any water and surcharge: it has no {label} to speak of."
    ),
    "nails_too_short": "The nails are too short: the bounds find a mechanism that no density of them holds.",
    "no_stress_field": (
        "No stress field carries the loads, so the bracket has no safe side. {cause} Soil without cohesion has no "
        "strength at its surface: give it a little, or hold it with a facing or a surcharge."
    ),
    "edge_of_domain": (
        "The mechanism of the bounds reaches the edge of the domain, which was enlarged as far as it goes. The safe "
        "side of the bracket holds for the meshed ground only. State the depth of firm ground, or add a stronger layer."
    ),
}
_METHOD = (
    "The static side finds a stress field, quadratic in each triangle, that is in equilibrium and nowhere exceeds the "
    "strength: the ground is at least that safe. The kinematic side finds a velocity field, cubic in each triangle, "
    "whose loads outwork its dissipation: the ground is at most that safe. Both hold for perfect plasticity with "
    "associated flow, in plane strain, and the static side for the meshed domain. The mesh is refined where they "
    "differ."
)
_CHECK = (
    "Each field was checked apart from the solver. Its residuals are relative to the loads, and a field with any above "
    "{:g} is thrown out."
)
_SMEARED = "For the bounds, the rows of reinforcement are smeared over the soil between them."


def _unit(bounds: Bounds) -> str:
    return "kPa" if bounds.quantity == "bearing_pressure" else ""


def bracket_text(lower: float | None, upper: float | None) -> str:
    """Return a bracket to four figures, rounded outwards so that it is still one."""
    low, high = (
        None if value is None else readable(_rounded(value, up)) for value, up in ((lower, False), (upper, True))
    )
    if low is None:
        return "none" if high is None else f"at most {high}"
    return f"at least {low}" if high is None else low if low == high else f"{low} to {high}"


def _rounded(value: float, up: bool) -> float:
    step = 10.0 ** (math.floor(math.log10(abs(value) or 1.0)) - 3)
    return float((math.ceil(value / step - 1e-9) if up else math.floor(value / step + 1e-9)) * step)


def round_text(done: Round) -> str:
    """Return one line of progress."""
    gap = "" if done.gap is None else f", gap {100 * done.gap:.3g} %"
    bracket = "no bound yet" if done.lower is done.upper is None else bracket_text(done.lower, done.upper)
    return f"Bounds, round {done.number}: {done.elements:,} triangles, {bracket}{gap}, {done.seconds:.1f} s"


def _overruled(result: Result, bounds: Bounds) -> bool:
    """Say whether the analytical value lies well outside the bracket."""
    value = result.results.get(bounds.quantity)
    if value is None or bounds.outcome == "nails_too_short":
        return value is not None
    above = bounds.upper is not None and value - bounds.upper > _APART * abs(bounds.upper)
    return bool(above or (bounds.lower is not None and bounds.lower - value > _APART * abs(bounds.lower)))


def with_bracket(result: Result, bounds: Bounds) -> tuple[Finding, ...]:
    """Return the headline with the bracket: first, if the analytical value is missing or overruled, and else second."""
    known = bounds.lower is not None or bounds.upper is not None
    standing = "bracket: " + (
        bounds.outcome.replace("_", " ") if bounds.gap is None else f"gap {100 * bounds.gap:.3g} %"
    )
    if bounds.kinematic_source not in (None, "mesh"):
        standing += f", {'lower' if bounds.quantity == 'required_density' else 'upper'} from {bounds.kinematic_source}"
    standing += ", rows smeared" * bounds.smeared
    text = bracket_text(bounds.lower, bounds.upper) if known else None
    finding = Finding("bounds", f"{_LABELS[bounds.quantity]}, bounds", text, _unit(bounds), standing)
    leads = _overruled(result, bounds) or not result.headline or result.headline[0].value is None
    place = 0 if leads else 1
    return (*result.headline[:place], finding, *result.headline[place:])


def bounds_warnings(result: Result, bounds: Bounds, options: BoundsOptions) -> tuple[str, ...]:
    """Return the warnings of the bracket, and then those of `result` without their advice to find one."""
    return (*_warnings(result, bounds, options), *(_ADVICE.sub("", warning) for warning in result.warnings))


def _warnings(result: Result, bounds: Bounds, options: BoundsOptions) -> Iterator[str]:
    label = _LABELS[bounds.quantity].lower()
    bracket = f"{bracket_text(bounds.lower, bounds.upper)} {_unit(bounds)}".strip()
    if bounds.contradicted:
        yield (
            f"A checked stress field contradicts the mechanism {bounds.contradicted}, which should be rigorous. "
            "One of the two is at fault; the bracket is that of the mesh alone. Please report this case."
        )
    if _overruled(result, bounds):
        found = "show that none is enough" if bounds.outcome == "nails_too_short" else f"give {bracket}"
        analytical = readable(result.results[bounds.quantity])
        other = ", or smearing the rows changes the answer" if bounds.smeared else ""
        yield (
            f"Another mechanism governs{other}: the analytical {label} is {analytical}, "
            f"but the bounds {found}. Rely on the bounds, and see the overlay for how the ground fails."
        )
    if bounds.at_fixed_side:
        yield (
            "The mechanism of the bounds reaches a fixed side of the model. If the real ground goes on there, the "
            "bracket is too favourable: draw the model wider."
        )
    if bounds.outcome != "gap_met":
        yield _outcome_warning(bounds, options, label)


def _outcome_warning(bounds: Bounds, options: BoundsOptions, label: str) -> str:
    reached = "with one side still open" if bounds.gap is None else f"at a gap of {100 * bounds.gap:.3g} %"
    return _OUTCOMES[bounds.outcome].format(
        label=label,
        budget=f"{bounds.max_elements:,} triangles or {options.max_time:g} s",
        short=f"{reached}, where {100 * bounds.wanted_gap:.3g} % was wanted. What is given is still rigorous.",
        cause=(
            f"A surcharge ends at ({readable(bounds.load_edge)}) on bare sand, and in theory sinks there at any load."
            if bounds.load_edge
            else "Look for a face that is too steep, water that flows out of it, or the edge of a load."
        ),
    )


def bounds_chapters(bounds: Bounds | None) -> list[Chapter]:
    """Return the report's chapter on the bounds, if there are any."""
    if bounds is None:
        return []
    unit = f" ({_unit(bounds)})" if _unit(bounds) else ""
    rounds = [(r.number, r.elements, bracket_text(r.lower, r.upper), r.gap and 100 * r.gap) for r in bounds.rounds]
    residuals = [
        (side.capitalize(), name.replace("_", " "), value)
        for side, found in bounds.residuals.items()
        for name, value in found.items()
    ]
    parts: list[str | Table] = [_METHOD, *[_SMEARED] * bounds.smeared]
    if bounds.kinematic_source not in (None, "mesh"):
        parts.append(
            f"The mechanism {bounds.kinematic_source} is rigorous and beats the mesh, so it gives the kinematic side."
        )
    parts.append(Table("Refinement", ("Round", "Triangles", _LABELS[bounds.quantity] + unit, "Gap (%)"), rounds))
    if residuals:
        parts += [_CHECK.format(bounds.tolerance), Table("Residuals", ("Side", "Check", "Residual"), residuals)]
    return [Chapter("Lower and upper bounds", parts)]
