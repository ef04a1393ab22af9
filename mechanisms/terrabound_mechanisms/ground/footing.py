"""The `[footing]` table."""

from typing import Literal

from pydantic import Field

from terrabound_mechanisms.ground.inputs import Input, Length
from terrabound_mechanisms.ground.loads import Pressure


class Footing(Input):
    """A rigid strip footing under a central vertical load, centred on x = 0 with the ground at y = 0."""

    width: Length = Field(ge=1e-3, le=1e4, description="Full width of the footing.")
    surcharge: Pressure = Field(default=0.0, ge=0, le=1e8, description="Pressure on the ground beside the footing.")
    base: Literal["rough", "smooth"] = Field(default="rough", description="Whether the soil can slide under it.")
