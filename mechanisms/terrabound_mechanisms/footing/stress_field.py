"""The lower bound for a footing on clay."""

import math
from collections.abc import Sequence

from terrabound_mechanisms.footing.strata import Strata
from terrabound_mechanisms.ground.soil import Soil


def lower_bound(strata: Strata, soils: Sequence[Soil]) -> float | None:
    """Return a bearing pressure that is surely carried, or None where no stress field is known.

    De Buhan and Salençon (1990), Fig. 8b: on top of Prandtl's field for the weakest clay, the strips pull under the
    footing and push beside it, which adds `(1 + k) σ0`. Clay feels no all-round pressure, so upright strips do the
    same. Inclined ones are left unstressed.
    """
    if strata.friction.any() or any(soil.tension_cutoff is not None for soil in soils):
        return None
    square = [family for family in strata.strips if family.inclination % 90 == 0]
    gain = sum((1 + family.compression_ratio) * family.tensile_strength for family in square)
    return strata.surface_pressure + (math.pi + 2) * float(strata.strength.min()) + gain
