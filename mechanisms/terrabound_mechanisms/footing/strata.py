"""Level ground as the mechanisms of a footing see it: a shear strength that depends on depth alone.

The ground at rest under an all-round pressure, equal to the load above each point, is in equilibrium. By virtual work
the weight, the surcharge and the water then do exactly the work of an added cohesion `σ'v tan φ`, plus that pressure
on the footing. So a mechanism needs only its dissipation.

Points and velocities are complex numbers, x + iy.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from terrabound_mechanisms.arrays import ComplexArray, FloatArray
from terrabound_mechanisms.footing.footing import LEVEL_GROUND, Footing
from terrabound_mechanisms.ground.layers import layer_tops
from terrabound_mechanisms.ground.loads import Water
from terrabound_mechanisms.ground.polylines import integral
from terrabound_mechanisms.ground.soil import Soil
from terrabound_mechanisms.ground.strips import Strips
from terrabound_mechanisms.strength.criterion import strip_work


@dataclass(frozen=True, eq=False)
class Strata:
    """Level layers, from the top. `strength` is linear between `depths`, and steps where a depth is given twice."""

    tops: FloatArray  # depth of the top of each layer
    friction: FloatArray  # of each layer, in radians
    depths: FloatArray
    strength: FloatArray  # c + σ'v tan φ
    surface_pressure: float  # surcharge and free water
    strips: tuple[Strips, ...]
    directions: ComplexArray  # of each family

    @property
    def symmetric(self) -> bool:
        """Whether the two sides are alike, which inclined strips prevent."""
        return bool(np.abs((self.directions**2).imag).max(initial=0.0) <= 1e-12)

    def mirrored(self) -> Strata:
        """Return this ground as seen from behind."""
        return replace(self, directions=-self.directions.conj())

    def strength_at(self, points: ComplexArray) -> FloatArray:
        """Return the shear strength at `points`."""
        return np.asarray(np.interp(-points.imag, self.depths, self.strength))

    def mean_strength(self, start: ComplexArray, end: ComplexArray) -> FloatArray:
        """Return the mean shear strength along straight lines that are not level."""
        totals = [integral(self.depths, self.strength, -point.imag) for point in (start, end)]
        return np.asarray((totals[1] - totals[0]) / (start.imag - end.imag))

    def slip_work(self, strength: FloatArray, jump: ComplexArray, normal: ComplexArray) -> FloatArray:
        """Return the dissipation of a `jump` in velocity towards `normal`, whose length is that of the slip line."""
        work = strength * np.abs((jump * normal.conj()).imag)
        for family, direction in zip(self.strips, self.directions.conj(), strict=True):
            stretch = (jump * direction).real * (normal * direction).real
            work = work + strip_work(stretch, family.tensile_strength, family.compression_ratio)
        return np.asarray(work)


def is_level(soils: Sequence[Soil], water: Water | None) -> bool:
    """Say whether all layers and the water table are level."""
    lines = [soil.top for soil in soils[1:]] + [water.table if water else None]
    return all(len({y for _, y in line}) == 1 for line in lines if line is not None)


def level_strata(footing: Footing, soils: Sequence[Soil], strips: Sequence[Strips], water: Water | None) -> Strata:
    """Return the strata of level ground, leaving out layers that a later one covers."""
    deep = 1e9 * footing.width
    given = np.array([max(-top[0, 1], 0.0) for top in layer_tops(soils, LEVEL_GROUND, 0.0)])
    tops = np.minimum.accumulate(given[::-1])[::-1]
    present = np.flatnonzero(np.diff(tops, append=np.inf) > 0)
    tops, layers = tops[present], [soils[index] for index in present.tolist()]
    table = -water.table[0][1] if water and water.table else np.inf
    breaks = np.union1d(tops, [np.clip(table, 0, deep), deep])
    owner = np.repeat(np.searchsorted(tops, breaks[:-1], side="right") - 1, 2)
    depths = np.repeat(breaks, 2)[1:-1]
    cohesion, friction, weight = np.array([(s.cohesion, np.radians(s.friction_angle), s.unit_weight) for s in layers]).T
    overburden = integral(depths, weight[owner], depths)
    pore = np.zeros_like(depths)
    if water is not None:
        pore = (water.pore_pressure_ratio or 0.0) * overburden + water.unit_weight * np.maximum(depths - table, 0.0)
    surface = footing.surcharge + float(pore[0])
    strength = cohesion[owner] + (surface + overburden - pore) * np.tan(friction[owner])
    directions = np.exp(1j * np.radians([family.inclination for family in strips]))
    return Strata(tops, friction, depths, strength, surface, tuple(strips), directions)
