"""The tables of a slope's case, and characteristic values."""

from terrabound_mechanisms.ground.anchors import Anchors
from terrabound_mechanisms.ground.nails import NailRow, Nails
from terrabound_mechanisms.ground.slices import Circle, Slices
from terrabound_mechanisms.ground.slope import Slope
from terrabound_mechanisms.safety.factors import characteristic_value
from terrabound_mechanisms.safety.inputs import PartialFactors, Safety, Variation

__all__ = [
    "Anchors",
    "Circle",
    "NailRow",
    "Nails",
    "PartialFactors",
    "Safety",
    "Slices",
    "Slope",
    "Variation",
    "characteristic_value",
]
