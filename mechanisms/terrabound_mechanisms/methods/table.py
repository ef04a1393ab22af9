"""Every analytical method. A new one is a module beside this one, and a row here."""

from collections.abc import Callable

from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.methods.blocks.entries import BLOCK_METHODS
from terrabound_mechanisms.methods.blocks.scope import BLOCK_FEATURES
from terrabound_mechanisms.methods.characteristics.entries import CHARACTERISTIC_METHODS
from terrabound_mechanisms.methods.characteristics.punching import PUNCHING, needs_level_load, solve_punching
from terrabound_mechanisms.methods.footing.level_ground import LEVEL_GROUND_FEATURES
from terrabound_mechanisms.methods.footing.prandtl import needs_uniform_columns, solve_prandtl
from terrabound_mechanisms.methods.footing.rotation import ROTATION_FEATURES, needs_layers, solve_rotation
from terrabound_mechanisms.methods.load_edge import needs_load, solve_load_edge
from terrabound_mechanisms.methods.method import Method, Quantity
from terrabound_mechanisms.methods.rigid_bodies.analysis import solve_rigid_bodies
from terrabound_mechanisms.methods.rigid_bodies.crack_wedges import (
    CRACK_WEDGES,
    needs_crack_and_load,
    solve_crack_wedges,
)
from terrabound_mechanisms.methods.rigid_bodies.edge_strip import LOAD_EDGE
from terrabound_mechanisms.methods.rigid_bodies.endless_slope import (
    ENDLESS_SLOPE,
    needs_endless_backslope,
    solve_endless_slope,
)
from terrabound_mechanisms.methods.rigid_bodies.scope import (
    RIGID_BODY_FEATURES,
    needs_back_slope,
    needs_face,
    needs_one_friction,
    needs_rear_boundary,
    needs_soil_under_toe,
)
from terrabound_mechanisms.methods.slices.entries import SLICE_METHODS

_PRANDTL_FEATURES = LEVEL_GROUND_FEATURES | {"soil with inclusions"}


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
    Method(ENDLESS_SLOPE, "factor_of_safety", True, RIGID_BODY_FEATURES, needs_endless_backslope, solve_endless_slope),
    _rigid_body("circle", needs_one_friction, rigorous=False),
    Method("prandtl", "bearing_pressure", True, _PRANDTL_FEATURES, needs_uniform_columns, solve_prandtl),
    Method("spiral", "bearing_pressure", True, ROTATION_FEATURES, needs_layers, solve_rotation),
    *CHARACTERISTIC_METHODS,
    *BLOCK_METHODS,
    Method(CRACK_WEDGES, "factor_of_safety", True, RIGID_BODY_FEATURES, needs_crack_and_load, solve_crack_wedges),
    Method(PUNCHING, "factor_of_safety", True, BLOCK_FEATURES, needs_level_load, solve_punching),
    Method(LOAD_EDGE, "factor_of_safety", True, RIGID_BODY_FEATURES, needs_load, solve_load_edge),
    *SLICE_METHODS,
)


def methods_for(quantity: Quantity) -> dict[str, Method]:
    """Return the methods that find `quantity`, by name."""
    return {method.name: method for method in METHODS if method.quantity == quantity}
