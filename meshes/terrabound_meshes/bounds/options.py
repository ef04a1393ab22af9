"""The `[bounds]` table."""

from typing import Literal

from pydantic import Field

from terrabound_mechanisms.ground.inputs import Input, Ratio


class BoundsOptions(Input):
    """The numerical lower and upper bounds."""

    quantity: Literal["bearing_pressure", "factor_of_safety", "load_factor", "required_density"] | None = Field(
        default=None, description="What to bracket. By default a footing's bearing pressure, else the factor of safety."
    )
    gap: Ratio | None = Field(default=None, gt=0, le=1, description="The wanted (upper - lower) / mean.")
