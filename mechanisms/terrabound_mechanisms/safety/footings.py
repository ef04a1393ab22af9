"""Partial factors on a spread footing: EN 1997-1:2004, Annex A, recommended values, as recalled."""

from dataclasses import dataclass, replace

from terrabound_mechanisms.safety.factors import M1, M2, NO_FACTORS, Factors
from terrabound_mechanisms.safety.inputs import FootingSafety


@dataclass(frozen=True)
class FootingFactors:
    """One combination. The ground's own weight and the surcharge beside the footing hold it up, and take no factor."""

    ground: Factors
    permanent: float = 1.0  # multiply the footing's load
    variable: float = 1.0
    resistance: float = 1.0  # divides the bearing pressure


_DA1_2 = FootingFactors(replace(M2, name="DA1-2"), 1.0, 1.3)
SETS = {
    "none": FootingFactors(NO_FACTORS),
    "DA1": _DA1_2,  # and DA1-1, which has another load to reach, and so is a check of its own
    "DA1-1": FootingFactors(replace(M1, name="DA1-1"), 1.35, 1.5),
    "DA1-2": _DA1_2,
    "DA2": FootingFactors(replace(M1, name="DA2"), 1.35, 1.5, 1.4),
    "DA3": FootingFactors(replace(M2, name="DA3"), 1.35, 1.5),
}


def footing_factors(safety: FootingSafety | None) -> Factors:
    """Return the factors on the ground under a footing."""
    return SETS[safety.factors].ground if safety else NO_FACTORS


def required_pressure(safety: FootingSafety, width: float) -> float:
    """Return the bearing pressure that the design values of the ground must reach, in kPa."""
    factors, variable = SETS[safety.factors], 1.0 if safety.variable_share is None else safety.variable_share
    on_load = variable * factors.variable + (1 - variable) * factors.permanent
    return safety.pressure(width) * on_load * factors.resistance * (safety.required or 1.0)
