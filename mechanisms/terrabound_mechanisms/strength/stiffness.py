"""The homogenised elastic stiffness of reinforced soil."""

import math
from collections.abc import Sequence

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import Fault, InputError
from terrabound_mechanisms.ground.soil import Soil
from terrabound_mechanisms.ground.strips import Strips


def elastic_stiffness(soil: Soil, strips: Strips | Sequence[Strips] = ()) -> FloatArray:
    """Return the plane-strain matrix, in kPa, from strains (xx, yy, engineering xy) to stresses (xx, yy, xy).

    It is that of the `soil` plus `η E e⊗e⊗e⊗e` for each family of `strips`, which is exact as the volume fraction η
    goes to zero.
    """
    families = [strips] if isinstance(strips, Strips) else list(strips)
    missing = [f"soil.{key}" for key in ("youngs_modulus", "poissons_ratio") if getattr(soil, key) is None]
    missing += [f"strips.{index}.youngs_modulus" for index, family in enumerate(families) if not family.youngs_modulus]
    if missing:
        raise InputError(*(Fault(key, "is missing; the elastic stiffness needs it") for key in missing))
    fibres = [(family.smeared_modulus or 0.0, family.inclination) for family in families]
    return stiffness_matrix(soil.youngs_modulus or 0.0, soil.poissons_ratio or 0.0, fibres)


def stiffness_matrix(modulus: float, poissons_ratio: float, fibres: Sequence[tuple[float, float]]) -> FloatArray:
    """Return the matrix of `elastic_stiffness` for fibres given as (smeared modulus, inclination)."""
    shear = modulus / (2 * (1 + poissons_ratio))
    lame = 2 * shear * poissons_ratio / (1 - 2 * poissons_ratio)
    matrix = np.array([[lame + 2 * shear, lame, 0.0], [lame, lame + 2 * shear, 0.0], [0.0, 0.0, shear]])
    for smeared, inclination in fibres:
        cosine, sine = math.cos(math.radians(inclination)), math.sin(math.radians(inclination))
        stretch = np.array([cosine**2, sine**2, cosine * sine])
        matrix += smeared * np.outer(stretch, stretch)
    return matrix
