"""Pore water."""

from __future__ import annotations

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import InputError, refuse
from terrabound_mechanisms.ground.inputs import Input, Polyline, Ratio, UnitWeight
from terrabound_mechanisms.ground.polylines import height_at, left_to_right, polyline_faults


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

    def pressure(self, points: FloatArray) -> FloatArray:
        """Return γw times the depth of (n, 2) `points` below the water table; 0 above it, or without one."""
        if self.table is None:
            return np.zeros(len(points))
        depth = height_at(left_to_right(self.table), points[:, 0]) - points[:, 1]
        return self.unit_weight * np.maximum(depth, 0.0)
