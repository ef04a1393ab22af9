"""The case file of the user's own geometry."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from terrabound.cases.case import SectionCase
from terrabound.kinds.model.tables import (
    Layout,
    ModelDrains,
    ModelNails,
    ModelSafety,
    ModelSoil,
    ModelStrips,
    ModelSurcharge,
    ModelWater,
)
from terrabound_mechanisms.errors import Fault, refuse
from terrabound_mechanisms.ground import limits
from terrabound_mechanisms.ground.inputs import Input
from terrabound_mechanisms.ground.loads import Seismic


class ModelCase(SectionCase):
    """Ground that the user drew. Each soil fills the physical surface of its name."""

    kind: Literal["model"] = Field(default="model", description="The kind of case.")
    model: Layout = Field(description="The geometry and its supports.")
    soil: tuple[ModelSoil, ...] = Field(min_length=1, max_length=limits.LAYERS, description="One for each region.")
    strips: tuple[ModelStrips, ...] = Field(
        default=(), max_length=limits.STRIP_FAMILIES, description="Families of strips."
    )
    nails: tuple[ModelNails, ...] = Field(default=(), max_length=limits.STRIP_FAMILIES, description="Nailed zones.")
    drains: tuple[ModelDrains, ...] = Field(default=(), max_length=limits.STRIP_FAMILIES, description="Drained zones.")
    surcharge: tuple[ModelSurcharge, ...] = Field(default=(), max_length=limits.LOADS, description="Loads.")
    water: ModelWater | None = Field(default=None, description="Pore pressure. Its coordinates are in metres.")
    seismic: Seismic | None = Field(default=None, description="Earthquake load.")
    safety: ModelSafety = Field(default_factory=ModelSafety, description="The safety concept.")

    @field_validator("soil", "strips", "nails", "drains", "surcharge", "water", mode="before")
    @classmethod
    def _shared_tables(cls, tables: Any) -> Any:
        """Take a `Soil`, `Strips` or `Surcharge` of the other kinds of case for the table here that extends it."""
        if isinstance(tables, Input):
            return tables.model_dump(mode="json", exclude_none=True)
        if not isinstance(tables, list | tuple):
            return tables
        return [t.model_dump(mode="json", exclude_none=True) if isinstance(t, Input) else t for t in tables]

    @model_validator(mode="after")
    def _placed_by_the_geometry(self) -> Self:
        placed: list[tuple[str, Input, str]] = [
            (f"soil.{i}", soil, key) for i, soil in enumerate(self.soil) for key in ("thickness", "top")
        ]
        placed += [(f"strips.{i}", strips, "length") for i, strips in enumerate(self.strips)]
        placed += [(f"drains.{i}", drains, "length") for i, drains in enumerate(self.drains)]
        problem = "does not apply to a model, where a physical surface gives the shape. Remove it"
        refuse([Fault(f"{at}.{key}", problem) for at, table, key in placed if getattr(table, key) is not None])
        return self
