"""The tables of a slope's case, and characteristic values."""

from terrabound_mechanisms.ground.nails import NailRow, Nails
from terrabound_mechanisms.ground.slope import Slope
from terrabound_mechanisms.safety.factors import characteristic_value
from terrabound_mechanisms.safety.inputs import PartialFactors, Safety, Variation

__all__ = ["NailRow", "Nails", "PartialFactors", "Safety", "Slope", "Variation", "characteristic_value"]
