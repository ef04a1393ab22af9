"""A mesh of consolidating ground, with all that a deck needs to load and drain it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Literal

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.drains.site import Site
from terrabound_meshes.model import Model


@dataclass(frozen=True, eq=False, kw_only=True)
class ConsolidationModel(Model):
    """Quadrilaterals in level ground, with the surface at y = 0 and an axis or a plane of symmetry at x = 0.

    The boundaries are `top`, `base`, `inner` and `outer`, and in the unit cell `drain`; drain walls are the line
    `drains`. The cell fields `horizontal_permeability` and `vertical_permeability`, in m/day, and `compressibility`,
    in m2/kN, are the values to compute with. Each region has the same three among its properties.
    """

    analysis: ClassVar[str] = "consolidation"

    layout: Literal["cell", "smeared", "walls", "column"]
    site: Site  # the load and vacuum histories, the unit weight of water, the strata and the drains
    times: FloatArray  # of the results, in days
    drained: tuple[str, ...]  # boundaries and lines on which the excess pressure is held
    under_vacuum: tuple[str, ...]  # those of them that follow the vacuum; the others stay at zero
    time_scale: float  # in days: the time to 90 % under a sudden load, which sets the time steps
    error: float | None = None  # largest error in the degree that this layout's permeabilities make
    warnings: tuple[str, ...] = ()
