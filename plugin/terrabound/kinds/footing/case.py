"""The case file of a footing."""

from typing import Literal, Self

from pydantic import Field, model_validator

from terrabound.cases.case import SectionCase
from terrabound_mechanisms.errors import Fault, refuse
from terrabound_mechanisms.ground import limits
from terrabound_mechanisms.ground.builders.footing import LEVEL_GROUND
from terrabound_mechanisms.ground.footing import Footing
from terrabound_mechanisms.ground.layers import floating_faults, layering_faults
from terrabound_mechanisms.ground.soil import Soil
from terrabound_mechanisms.ground.strips import Strips
from terrabound_mechanisms.ground.water import Water


class FootingCase(SectionCase):
    """A strip footing on level ground, which strips may reinforce throughout."""

    kind: Literal["footing"] = Field(default="footing", description="The kind of case.")
    footing: Footing = Field(description="The footing.")
    soil: tuple[Soil, ...] = Field(min_length=1, max_length=limits.LAYERS, description="The layers, from the top.")
    strips: tuple[Strips, ...] = Field(default=(), max_length=limits.STRIP_FAMILIES, description="Families of strips.")
    water: Water | None = Field(default=None, description="Pore pressure.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        problem = "applies to slopes only: under a footing the strips fill the ground. Remove it"
        lengths = [Fault(f"strips.{i}.length", problem, s.length) for i, s in enumerate(self.strips) if s.length]
        layering = layering_faults(self.soil, LEVEL_GROUND) or floating_faults(self.soil, LEVEL_GROUND, 0.0, self.water)
        refuse(layering + lengths)
        return self
