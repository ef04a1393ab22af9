"""The case file of the user's own geometry."""

from typing import Literal, Self

from pydantic import Field, model_validator

from terrabound.cases.case import SectionCase
from terrabound.kinds.model.tables import Layout, ModelStrips, ModelSurcharge
from terrabound_mechanisms.errors import Fault, refuse
from terrabound_mechanisms.ground import limits
from terrabound_mechanisms.ground.loads import Seismic, Water
from terrabound_mechanisms.ground.soil import Soil


class ModelCase(SectionCase):
    """Ground that the user drew. Each soil fills the physical surface of its name."""

    kind: Literal["model"] = Field(default="model", description="The kind of case.")
    model: Layout = Field(description="The geometry and its supports.")
    soil: tuple[Soil, ...] = Field(min_length=1, max_length=limits.LAYERS, description="One for each region.")
    strips: tuple[ModelStrips, ...] = Field(
        default=(), max_length=limits.STRIP_FAMILIES, description="Families of strips."
    )
    surcharge: tuple[ModelSurcharge, ...] = Field(default=(), max_length=limits.LOADS, description="Loads.")
    water: Water | None = Field(default=None, description="Pore pressure. Its coordinates are in metres.")
    seismic: Seismic | None = Field(default=None, description="Earthquake load.")

    @model_validator(mode="after")
    def _placed_by_the_geometry(self) -> Self:
        placed = [(f"soil.{i}", soil, key) for i, soil in enumerate(self.soil) for key in ("thickness", "top")]
        placed += [(f"strips.{i}", strips, "length") for i, strips in enumerate(self.strips)]
        problem = "does not apply to a model, where a physical surface gives the shape. Remove it"
        refuse([Fault(f"{at}.{key}", problem) for at, table, key in placed if getattr(table, key) is not None])
        return self
