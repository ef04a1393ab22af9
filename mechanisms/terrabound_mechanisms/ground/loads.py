"""Surcharge, water and earthquake."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from terrabound_mechanisms.errors import InputError, refuse
from terrabound_mechanisms.ground.inputs import Input, Length, Polyline, Ratio, Stress, UnitWeight, Usual
from terrabound_mechanisms.ground.polylines import polyline_faults

Pressure = Annotated[Stress, Usual(0, 5000, "a bare pressure is in kPa, not Pa")]


class Surcharge(Input):
    """A vertical load on the ground, for each horizontal metre. By default it covers all behind the crest."""

    pressure: Pressure = Field(ge=0, le=1e8, description="Downward pressure.")
    offset: Length | None = Field(default=None, ge=0, description="Distance from the crest to its near edge.")
    width: Length | None = Field(default=None, gt=0, description="Its width. Without it the load goes on for ever.")
    x: tuple[Length, Length] | None = Field(
        default=None, description="Its two edges in the case's coordinates, in place of offset and width."
    )

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.x is not None and (self.offset is not None or self.width is not None):
            raise InputError.at("x", "places the load, as offset and width do. Keep one way", list(self.x))
        if self.x is not None and self.x[0] == self.x[1]:
            raise InputError.at("x", "has no width. Give two different edges", list(self.x))
        return self


class Water(Input):
    """Pore pressure, from a water table or as a share of the weight of soil above."""

    table: Polyline | None = Field(
        default=None,
        description="Water table as [x, y] points, level past its ends. Free water presses on the ground.",
    )
    pore_pressure_ratio: Ratio | None = Field(
        default=None, ge=0, lt=1, description="Pore pressure over the weight of the soil above the point."
    )
    unit_weight: UnitWeight = Field(default=9.81, gt=0, le=1e5, description="Unit weight of water.")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.table is None and self.pore_pressure_ratio is None:
            raise InputError.at("table", "is missing. Give it, or give pore_pressure_ratio")
        if self.table is not None and self.pore_pressure_ratio is not None:
            problem = "sets the pore pressure, as table does. Keep one of the two"
            raise InputError.at("pore_pressure_ratio", problem, self.pore_pressure_ratio)
        refuse(polyline_faults("table", self.table))
        return self


class Seismic(Input):
    """A pseudo-static earthquake load on the weight of the soil. It does not act on surcharges or free water."""

    horizontal: Annotated[Ratio, Usual(0, 0.6, "it is a share of g, not m/s2")] = Field(
        ge=0, le=2, description="Horizontal acceleration as a share of g, acting out of the slope."
    )
