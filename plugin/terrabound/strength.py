"""The homogenised strength and stiffness of reinforced soil, after de Buhan and Salençon (1990)."""

from terrabound.pictures.strength import deviatoric_plot, polar_plot
from terrabound_mechanisms.strength.cohesive import (
    FittedCriterion,
    anisotropic_cohesion,
    fitted_criteria,
    uniaxial_strength,
)
from terrabound_mechanisms.strength.criterion import ReinforcedSoil
from terrabound_mechanisms.strength.stiffness import elastic_stiffness

__all__ = [
    "FittedCriterion",
    "ReinforcedSoil",
    "anisotropic_cohesion",
    "deviatoric_plot",
    "elastic_stiffness",
    "fitted_criteria",
    "polar_plot",
    "uniaxial_strength",
]
