"""Soil with a Tresca or Mohr-Coulomb strength."""

from typing import Annotated

from pydantic import Field

from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.ground.inputs import (
    FrictionAngle,
    Input,
    Length,
    Name,
    Polyline,
    Ratio,
    Stress,
    UnitWeight,
    Usual,
)

PLACEMENT = frozenset({"thickness", "top"})
"""The keys of a soil that say where it lies."""


class Soil(Input):
    """One layer of soil. Layers are listed from the top."""

    name: Name = Field(default="soil", description="Name of the layer, and of its region in the mesh.")
    unit_weight: UnitWeight = Field(ge=0, le=1e5, description="Total unit weight, above and below the water table.")
    cohesion: Annotated[Stress, Usual(0, 2000, "a bare stress is in kPa, not Pa")] = Field(
        ge=0, le=1e8, description="Cohesion, or the undrained strength where the friction angle is 0."
    )
    friction_angle: FrictionAngle = Field(ge=0, le=70, description="Friction angle; 0 gives a Tresca soil.")
    thickness: Length | None = Field(
        default=None, ge=1e-3, le=1e5, description="Thickness, measured down from the highest point of its top."
    )
    top: Polyline | None = Field(default=None, description="Top of the layer as [x, y] points, level past its ends.")
    tension_cutoff: Stress | None = Field(
        default=None, ge=0, description="Largest effective tensile stress. Applies to the numerical bounds only."
    )
    youngs_modulus: Annotated[Stress, Usual(200, 1e8, 'a bare modulus is in kPa; write "30 MPa"')] | None = Field(
        default=None, gt=0, description="Young's modulus, for material cards."
    )
    poissons_ratio: Ratio | None = Field(default=None, ge=0, lt=0.5, description="Poisson's ratio, for material cards.")

    @property
    def material(self) -> Document:
        """All that the soil is, without its name and its place. Two soils are alike if these are equal."""
        return self.model_dump(mode="json", exclude={"name", *PLACEMENT})
