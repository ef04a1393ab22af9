"""A layer that consolidates: its table in a case file, and the values that follow from it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.drains.arguments import demand, positive, within
from terrabound_mechanisms.errors import Fault, refuse
from terrabound_mechanisms.ground.inputs import Input, Length, Name, Permeability, Ratio, Stress, Unit, Usual

Diffusivity = Annotated[float, Unit("m2/day")]
Compressibility = Annotated[float, Unit("m2/kN"), Usual(1e-7, 0.02, 'a bare value is in 1/kPa; write "0.8 m2/MN"')]
EffectiveStress = Annotated[Stress, Usual(0.1, 5000, "a bare stress is in kPa, not Pa")]

_LEAST_FLOW = 1e-12


class ConsolidatingSoil(Input):
    """One level layer. Give permeabilities or coefficients of consolidation, which k = c mv γw links."""

    name: Name = Field(default="soil", description="Name of the layer, and of its region in the mesh.")
    thickness: Length = Field(ge=1e-3, le=1e4, description="Thickness of the layer.")
    vertical_permeability: Permeability | None = Field(
        default=None, ge=0, le=1e5, description="kv. Zero leaves radial flow alone."
    )
    horizontal_permeability: Permeability | None = Field(
        default=None, ge=_LEAST_FLOW, le=1e5, description="kh of the undisturbed soil."
    )
    vertical_consolidation: Diffusivity | None = Field(default=None, ge=0, le=1e10, description="Coefficient cv.")
    horizontal_consolidation: Diffusivity | None = Field(
        default=None, ge=_LEAST_FLOW, le=1e10, description="Coefficient ch of the undisturbed soil."
    )
    compressibility: Compressibility | None = Field(
        default=None, ge=1e-10, le=1e3, description="Coefficient of volume compressibility, mv."
    )
    compression_index: Ratio | None = Field(
        default=None, ge=1e-4, le=30, description="Cc. With it the settlement follows the logarithm of the stress."
    )
    recompression_index: Ratio | None = Field(
        default=None, ge=0, le=30, description="Cr, below the largest past stress and in swelling."
    )
    void_ratio: Ratio | None = Field(default=None, gt=0, le=50, description="Void ratio before loading, e0.")
    initial_stress: EffectiveStress | None = Field(
        default=None, ge=1e-3, le=1e7, description="Vertical effective stress at mid-depth before loading."
    )
    preconsolidation_stress: EffectiveStress | None = Field(
        default=None, ge=1e-3, le=1e7, description="Largest past stress at mid-depth. By default the initial stress."
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        refuse(self._flow_faults() + self._index_faults())
        return self

    def _flow_faults(self) -> list[Fault]:
        given = {key: getattr(self, key) for key in ("vertical_permeability", "vertical_consolidation")}
        if all(value is None for value in given.values()):
            problem = 'is missing. Give it or vertical_consolidation; "0 m/s" leaves radial flow alone'
            return [Fault("vertical_permeability", problem)]
        if None not in given.values() and any(given.values()) and not all(given.values()):
            return [Fault("vertical_permeability", "contradicts vertical_consolidation: only one is zero. Remove one")]
        problem = f"must be 0, or at least {_LEAST_FLOW:g} in metres and days"
        return [Fault(key, problem, value) for key, value in given.items() if value and value < _LEAST_FLOW]

    def _index_faults(self) -> list[Fault]:
        if self.compression_index is None:
            needed = self.recompression_index is not None or self.preconsolidation_stress is not None
            problem = "is missing. Add it, or remove recompression_index and preconsolidation_stress"
            return [Fault("compression_index", problem)] if needed else []
        if missing := [key for key in ("void_ratio", "initial_stress") if getattr(self, key) is None]:
            return [Fault(key, "is missing. With compression_index the settlement needs it") for key in missing]
        faults, initial = [], self.initial_stress or 0.0
        past = self.preconsolidation_stress or initial
        if past < initial * (1 - 1e-9):
            problem = f"is below initial_stress, {initial:g} kPa. It is the largest stress so far: raise it"
            faults.append(Fault("preconsolidation_stress", problem, past))
        if self.recompression_index is None and past > initial * (1 + 1e-9):
            faults.append(Fault("recompression_index", "is missing. Below preconsolidation_stress the soil follows it"))
        if (self.recompression_index or 0.0) > self.compression_index:
            problem = f"exceeds compression_index, {self.compression_index:g}. Are the two swapped?"
            faults.append(Fault("recompression_index", problem, self.recompression_index))
        return faults

    def implied_compressibilities(self, water_unit_weight: float) -> dict[str, float]:
        """Return each value of mv that the keys give, under the words that say where it comes from."""
        found = {"compressibility": self.compressibility} if self.compressibility else {}
        for way in ("vertical", "horizontal"):
            permeability, coefficient = getattr(self, f"{way}_permeability"), getattr(self, f"{way}_consolidation")
            if permeability and coefficient:
                found[f"{way}_permeability with {way}_consolidation"] = permeability / coefficient / water_unit_weight
        return found

    def curve(self) -> CompressionCurve | None:
        """Return the layer's line of void ratio against the logarithm of stress, if it has one."""
        if self.compression_index is None or self.void_ratio is None or self.initial_stress is None:
            return None
        past = max(self.preconsolidation_stress or 0.0, self.initial_stress)
        return CompressionCurve(
            self.compression_index, self.recompression_index or 0.0, self.void_ratio, self.initial_stress, past
        )


@dataclass(frozen=True)
class CompressionCurve:
    """Void ratio against the logarithm of the vertical effective stress, in two straight lines. Fields broadcast."""

    compression_index: ArrayLike
    recompression_index: ArrayLike
    void_ratio: ArrayLike
    initial_stress: ArrayLike
    preconsolidation_stress: ArrayLike

    def strain(self, stress: ArrayLike, largest_stress: ArrayLike = 0.0) -> FloatArray:
        """Return (Cr log σ'/σ'0 + (Cc - Cr) log σ'max/σ'p)/(1 + e0): Walker and Indraratna (2006), eq. 23.

        σ'max is the greatest of σ', σ'p and `largest_stress`, from which the soil has swelled back along Cr.
        """
        now, initial = positive("stress", stress), positive("initial_stress", self.initial_stress)
        past = positive("preconsolidation_stress", self.preconsolidation_stress)
        demand(past >= initial, "preconsolidation_stress", "must not be below initial_stress", past)
        peak = np.maximum(np.maximum(now, past), within("largest_stress", largest_stress))
        elastic = within("recompression_index", self.recompression_index)
        plastic = within("compression_index", self.compression_index) - elastic
        change = elastic * np.log10(now / initial) + plastic * np.log10(peak / past)
        return np.asarray(change / (1 + positive("void_ratio", self.void_ratio)))[()]
