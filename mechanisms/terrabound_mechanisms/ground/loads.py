"""Surcharge and earthquake: as a case gives them, and as a section carries them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from terrabound_mechanisms.arrays import BoolArray, FloatArray
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.ground.inputs import Input, Length, Ratio, Stress, Usual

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

    def edges(self, crest: float, facing: int) -> tuple[float, float]:
        """Return its left and right edge, where the ground rises towards the sign `facing` of x to the `crest`."""
        near = crest + facing * (self.offset or 0.0)
        left, right = sorted(self.x or (near, near + facing * (self.width or math.inf)))
        return left, right


class Seismic(Input):
    """A pseudo-static earthquake load on the weight of the soil. It does not act on surcharges or free water."""

    horizontal: Annotated[Ratio, Usual(0, 0.6, "it is a share of g, not m/s2")] = Field(
        ge=0, le=2, description="Horizontal acceleration as a share of g, acting out of the slope."
    )


@dataclass(frozen=True, eq=False)
class Load:
    """A load on the part `line` of a section's free outline. Its `name` is that of its edges in a mesh."""

    name: str
    line: shapely.Geometry
    pressure: float  # kPa, downwards

    def traction(self, x: FloatArray) -> FloatArray:
        """Return the force for each horizontal metre at places `x` of its line, with (x, y) on a new last axis."""
        return np.broadcast_to([0.0, -self.pressure], (*np.shape(x), 2))

    def covers(self, x: FloatArray) -> BoolArray:
        """Return whether it acts at each of `x`."""
        left, right = self._spans
        return np.asarray(np.searchsorted(left, x, side="right") > np.searchsorted(right, x, side="right"))

    def resultant(self, left: FloatArray, right: FloatArray) -> FloatArray:
        """Return the (n, 2) forces, in kN/m, of its part from each `left` to each `right`."""
        start, end = (np.clip(x[:, None], *self._spans) for x in (left, right))
        return np.asarray(np.sum((end - start)[..., None] * self.traction((start + end) / 2), axis=1))

    @cached_property
    def break_points(self) -> FloatArray:
        """The (n, 2) ends of its line. Between them the traction is linear."""
        return shapely.get_coordinates(shapely.boundary(shapely.line_merge(self.line)))

    def factored(self, factor: float) -> Load:
        """Return this load times a partial factor."""
        return replace(self, pressure=self.pressure * factor)

    @cached_property
    def _spans(self) -> FloatArray:
        """The left and the right edge of each piece, as (2, pieces)."""
        boxes = shapely.bounds(shapely.get_parts(shapely.line_merge(self.line))).reshape(-1, 4)
        return np.asarray(np.sort(boxes[:, [0, 2]], axis=0).T)
