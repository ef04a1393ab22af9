"""The `[safety]` table."""

from typing import Literal

from pydantic import Field

from terrabound_mechanisms.ground.inputs import Input, Ratio


class Variation(Input):
    """Coefficients of variation. A value that has one is read as a mean, and replaced by its 10 % fractile."""

    friction_angle: Ratio = Field(default=0.0, ge=0, le=1, description="Of the friction angle of every layer.")
    cohesion: Ratio = Field(default=0.0, ge=0, le=2, description="Of the cohesion of every layer.")
    bond: Ratio = Field(default=0.0, ge=0, le=2, description="Of the bond of nails and sheets.")


class PartialFactors(Input):
    """Partial factors of your own. Each replaces that of the named set; those left out stay as in the set, or 1."""

    friction: Ratio | None = Field(default=None, ge=0.5, le=10, description="Divides tan φ.")
    friction_angle: Ratio | None = Field(default=None, ge=1, le=10, description="Divides φ itself, as Gässler does.")
    cohesion: Ratio | None = Field(default=None, ge=0.5, le=10, description="Divides the cohesion where φ > 0.")
    undrained_strength: Ratio | None = Field(default=None, ge=0.5, le=10, description="Divides it where φ = 0.")
    weight: Ratio | None = Field(default=None, ge=0.5, le=10, description="Multiplies the weight of soil and water.")
    surcharge: Ratio | None = Field(default=None, ge=0, le=10, description="Multiplies every surcharge.")
    bond: Ratio | None = Field(default=None, ge=0.5, le=10, description="Divides the bond of nails and sheets.")
    strength: Ratio | None = Field(
        default=None, ge=0.5, le=10, description="Divides the strength of bars, heads, strips and sheets."
    )


class Safety(Input):
    """What the factor of safety divides, and how the case's values become design values."""

    reduce: Literal["soil", "all"] = Field(
        default="soil", description="The factor of safety divides c and tan φ, or the reinforcement's resistance too."
    )
    factors: Literal["none", "gaessler", "DA1", "DA1-1", "DA1-2", "DA2", "DA3"] = Field(
        default="none", description="A set of partial factors: Gässler's, or a design approach of Eurocode 7 (2004)."
    )
    own: PartialFactors | None = Field(default=None, description="Partial factors of your own.")
    variation: Variation | None = Field(default=None, description="Scatter, where the case gives mean values.")
