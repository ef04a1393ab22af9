"""The analytical answer for the user's own geometry."""

from collections.abc import Iterator

import numpy as np
import shapely

from terrabound.kinds.advice import BRACKET_IT
from terrabound.kinds.model.borrowing import LEAVES, Borrowed, borrow
from terrabound.kinds.model.case import ModelCase
from terrabound.kinds.model.ground import Ground, ground_of
from terrabound.result import Finding, Result
from terrabound_mechanisms.arrays import Document


def solve_model(case: ModelCase) -> Result:
    """Return the section of a case and, where it is a simple slope, the least factor of safety of its mechanisms."""
    ground = ground_of(case)
    borrowed = borrow(case, ground)
    factors = {
        name: mechanism.values["factor_of_safety"]
        for name, mechanism in borrowed.mechanisms.items()
        if mechanism.rigorous and mechanism.values.get("factor_of_safety") is not None
    }
    governing = min(factors, key=factors.__getitem__, default=None)
    width, height = (float(span) for span in np.ptp(shapely.get_coordinates(ground.outline.shape), axis=0))
    results = {
        "factor_of_safety": factors.get(governing or ""),
        "governing": governing,
        "reduce": case.safety.reduce,
        "width": width,
        "height": height,
        **_densities(case, ground, borrowed),
        **({"drains": ground.drainage.results()} if case.drains else {}),
    }
    return Result(
        case=case,
        results=results,
        headline=tuple(_headline(results)),
        mechanisms=borrowed.mechanisms,
        skipped=borrowed.skipped,
        warnings=(*ground.warnings, *_warnings(borrowed, results)),
        _solution=ground,
    )


def _densities(case: ModelCase, ground: Ground, borrowed: Borrowed) -> Document:
    """Return μ = T / (γ a b) of Gässler (1988), eq. 5, for the first nails, and the most that a mechanism requires."""
    if not case.nails:
        return {}
    if borrowed.slope is None:
        nails, zone = case.nails[0], ground.regions.zone("nails", 0)
        weights = [
            layer.soil.unit_weight * shapely.intersection(layer.polygon, zone).area for layer in ground.section.layers
        ]
        load = sum(weights) / shapely.area(zone) * nails.vertical_spacing * nails.horizontal_spacing
        return {"available_density": float(nails.bond / load) if load else None}
    results = {"available_density": borrowed.slope.results["available_density"]}
    deciding = borrowed.mechanisms.get(borrowed.slope.results.get("density_governing") or "")
    if deciding and "required_density" in deciding.values:
        keys = ("required_density", "nail_force_ratio", "required_bond", "density_governing", "nails_too_short")
        results |= {key: borrowed.slope.results[key] for key in keys}
    return results


def _headline(results: Document) -> Iterator[Finding]:
    divides = "soil and reinforcement" if results["reduce"] == "all" else "c and tan φ"
    standing = f"upper bound: divides {divides}" if results["governing"] else ""
    yield Finding("factor_of_safety", "Factor of safety", results["factor_of_safety"], "", standing)
    if results.get("nail_force_ratio") is not None:
        yield Finding(
            "nail_force_ratio", "Nail force, available / required", results["nail_force_ratio"], "", "upper bound"
        )
    if results["governing"]:
        yield Finding("governing", "Mechanism", results["governing"])
    yield Finding("width", "Width of the ground", results["width"], "m")
    yield Finding("height", "Height of the ground", results["height"], "m")


def _warnings(borrowed: Borrowed, results: Document) -> Iterator[str]:
    slope, found = borrowed.slope, results["factor_of_safety"]
    if found is None:
        yield f"No analytical mechanism gives a factor of safety for this ground. {BRACKET_IT}"
    elif slope and (free := slope.results["factor_of_safety"]) is not None and free < 0.99 * found:
        name = slope.results["governing"]
        if borrowed.skipped.get(name, LEAVES) == LEAVES:
            reason = f"leaves the drawing, and gives {free:.3g}. If the real ground goes on, draw it wider or deeper"
        else:
            reason = "does not apply here, so this factor of safety may be far too high"
        yield f"The most critical mechanism of the slope, {name}, {reason}. {BRACKET_IT}"
    if slope and found is not None:
        # Here the drawing limits the search, and there is no such key.
        yield from (warning for warning in slope.warnings if "slope.firm_depth" not in warning)
