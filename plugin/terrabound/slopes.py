"""The tables of a slope's case, and characteristic values."""

from terrabound_mechanisms.nails.inputs import NailRow, Nails
from terrabound_mechanisms.safety.factors import characteristic_value
from terrabound_mechanisms.safety.inputs import PartialFactors, Safety, Variation
from terrabound_mechanisms.slopes.inputs import Slope

__all__ = ["NailRow", "Nails", "PartialFactors", "Safety", "Slope", "Variation", "characteristic_value"]
