"""The cylinder of soil that one drain serves, and the permeabilities that stand for it in an FE model."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.drains.arguments import positive, within
from terrabound_mechanisms.drains.bands import Band, band_integral

CHAI_CONSTANT = 2.5


@dataclass(frozen=True, eq=False)
class UnitCell:
    """Lengths are in m and times in days. `bands` fill the cell from the drain outwards; see `Band` for `exponent`."""

    drain_radius: float
    radius: float
    bands: Band
    exponent: int
    discharge_capacity: float | None

    @property
    def spacing_ratio(self) -> float:
        """n = re/rw."""
        return self.radius / self.drain_radius

    @property
    def smear_radius(self) -> float:
        """The radius beyond which the soil is undisturbed."""
        return float(self.bands.inner[-1]) * self.drain_radius

    @property
    def soil_area(self) -> float:
        """The area of the cell in plan, less that of the drain."""
        return math.pi * (self.radius**2 - self.drain_radius**2)

    @cached_property
    def smear_factor(self) -> float:
        """μ in full, without well resistance."""
        return float(self._integral(self.radius, 2)) / (1 - self.spacing_ratio**-2)

    @property
    def short_smear_factor(self) -> float:
        """μ without its terms in 1/n²."""
        return float(self._integral(self.radius, 0)) - 0.75

    def leakance(self, horizontal_permeability: float) -> float:
        """Return 2 kh/(re² μ): the flow to the drain from a unit of soil under a unit of head, per day."""
        return 2 * horizontal_permeability / (self.radius**2 * self.smear_factor)

    def pressure_ratio(self, radii: FloatArray) -> FloatArray:
        """Return (u - w)/(ū - w) at `radii`, where w is the pressure in the drain and ū the mean across the cell."""
        return self._integral(radii, 1) / self.smear_factor

    def ring_permeabilities(self, edges: FloatArray) -> FloatArray:
        """Return k/kh of the uniform rings between the radii `edges` that resist radial flow as the profile does."""
        return np.diff(np.log(edges)) / np.diff(self._integral(edges, 0))

    def mean_well_resistance(self, horizontal_permeability: ArrayLike, drainage_length: ArrayLike) -> FloatArray:
        """Return Hansbo's addition to μ, averaged over the drain: (2π/3) l² (kh/qw) (1 - 1/n²)."""
        kh = within("horizontal_permeability", horizontal_permeability)
        ratio = kh / (self.discharge_capacity or math.inf) * (1 - self.spacing_ratio**-2)
        return 2 * math.pi / 3 * positive("drainage_length", drainage_length) ** 2 * ratio

    def equivalent_vertical_permeability(
        self,
        horizontal_permeability: ArrayLike,
        vertical_permeability: ArrayLike,
        drainage_length: ArrayLike,
        constant: float = CHAI_CONSTANT,
    ) -> FloatArray:
        """Return kv + C l² kh/(μ De²), in m/day, for ground in which the drains are not drawn; De = 2 re.

        Chai, Shen, Miura and Bergado (2001), recalled, take C = 2.5; C = 32/π² matches the slowest mode. μ includes
        the mean well resistance.
        """
        factor = self.smear_factor + self.mean_well_resistance(horizontal_permeability, drainage_length)
        reach = (np.asarray(drainage_length) / (2 * self.radius)) ** 2
        added = positive("constant", constant) * reach * np.asarray(horizontal_permeability) / factor
        return np.asarray(within("vertical_permeability", vertical_permeability) + added)[()]

    def plane_strain_permeability(self, horizontal_permeability: ArrayLike, wall_spacing: ArrayLike) -> FloatArray:
        """Return kh (2/3) B²/(re² μ), in m/day, for the soil between drain walls 2B apart, without smear zones.

        Under equal strain that soil then consolidates just as the cell does (Hird's matching).
        """
        half = positive("wall_spacing", wall_spacing) / 2
        return self.leakance(1.0) * within("horizontal_permeability", horizontal_permeability) * half**2 / 3

    def wall_discharge(self, wall_spacing: float) -> float | None:
        """Return the discharge capacity of one metre of wall, in m2/day, that has the drain's well resistance."""
        return None if self.discharge_capacity is None else self.discharge_capacity * wall_spacing / self.soil_area

    def _integral(self, upto: ArrayLike, power: int) -> FloatArray:
        ratio = np.asarray(upto)[..., None] / self.drain_radius
        return np.asarray(band_integral(self.bands, self.exponent, self.spacing_ratio, power, ratio).sum(axis=-1))
