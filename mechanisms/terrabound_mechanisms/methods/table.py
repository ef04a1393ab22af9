"""Every analytical method. A new one is a module beside this one, and a row here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from terrabound_mechanisms.ground.features import unsupported
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.methods.answer import Answer, Answers
from terrabound_mechanisms.methods.footing.level_ground import LEVEL_GROUND_FEATURES
from terrabound_mechanisms.methods.footing.prandtl import solve_prandtl
from terrabound_mechanisms.methods.footing.rotation import needs_layers, solve_rotation
from terrabound_mechanisms.methods.rigid_bodies.analysis import solve_rigid_bodies
from terrabound_mechanisms.methods.rigid_bodies.scope import (
    RIGID_BODY_FEATURES,
    needs_back_slope,
    needs_face,
    needs_one_friction,
    needs_rear_boundary,
    needs_soil_under_toe,
)

Quantity = Literal["factor_of_safety", "bearing_pressure"]
Solver = Callable[[Section, Sequence[str], Mapping[str, Answer]], Answers]
"""Takes a section, the names of those of its rows that apply, and the answers of the rows above them."""


@dataclass(frozen=True)
class Method:
    """One way to find how a section fails."""

    name: str
    quantity: Quantity
    rigorous: bool  # an upper bound by the kinematic theorem; an estimate never governs beside one
    supports: frozenset[str]  # the features that it takes into account; with any other it is skipped
    objection: Callable[[Section], str | None]  # why it does not apply otherwise, completing its name to a sentence
    solve: Solver  # rows that share one are solved in one call

    def reason_to_skip(self, section: Section) -> str | None:
        """Return why the method does not apply to `section`, or None if it does."""
        if missing := unsupported(section, self.supports):
            return f"does not cover {' or '.join(missing)}"
        return self.objection(section)


def _rigid_body(name: str, objection: Callable[[Section], str | None], rigorous: bool = True) -> Method:
    return Method(name, "factor_of_safety", rigorous, RIGID_BODY_FEATURES, objection, solve_rigid_bodies)


# Simplest first: of two that tie, the earlier governs.
METHODS = (
    _rigid_body("wedge", needs_face),
    _rigid_body("spiral", needs_face),
    _rigid_body("two_wedge", needs_rear_boundary),
    _rigid_body("two_spiral", needs_rear_boundary),
    _rigid_body("face_spiral", needs_face),
    _rigid_body("deep_spiral", needs_soil_under_toe),
    _rigid_body("back_spiral", needs_back_slope),
    _rigid_body("circle", needs_one_friction, rigorous=False),
    Method("prandtl", "bearing_pressure", True, LEVEL_GROUND_FEATURES, lambda section: None, solve_prandtl),
    Method("spiral", "bearing_pressure", True, LEVEL_GROUND_FEATURES, needs_layers, solve_rotation),
)


def methods_for(quantity: Quantity) -> dict[str, Method]:
    """Return the methods that find `quantity`, by name."""
    return {method.name: method for method in METHODS if method.quantity == quantity}
