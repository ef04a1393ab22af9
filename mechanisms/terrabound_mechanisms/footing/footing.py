"""The `[footing]` table, and the section that a footing stands on."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import shapely
from pydantic import Field

from terrabound_mechanisms.ground.inputs import Input, Length
from terrabound_mechanisms.ground.layers import layer_tops, layered
from terrabound_mechanisms.ground.loads import Pressure, Water
from terrabound_mechanisms.ground.names import distinct
from terrabound_mechanisms.ground.reinforcement import Family
from terrabound_mechanisms.ground.section import Boundary, Section
from terrabound_mechanisms.ground.soil import Soil
from terrabound_mechanisms.ground.strips import Strips

LEVEL_GROUND = np.array([[-1.0, 0.0], [1.0, 0.0]])


class Footing(Input):
    """A rigid strip footing under a central vertical load, centred on x = 0 with the ground at y = 0."""

    width: Length = Field(ge=1e-3, le=1e4, description="Full width of the footing.")
    surcharge: Pressure = Field(default=0.0, ge=0, le=1e8, description="Pressure on the ground beside the footing.")
    base: Literal["rough", "smooth"] = Field(default="rough", description="Whether the soil can slide under it.")


def footing_section(
    footing: Footing, soils: Sequence[Soil], strips: Sequence[Strips], water: Water | None, extent: tuple[float, float]
) -> Section:
    """Return the ground under a footing, cut off at `extent`: a distance each side of the centre, and a depth."""
    reach, depth = extent
    edge = footing.width / 2
    box = shapely.box(-reach, -depth, reach, 0)
    beside = shapely.MultiLineString([[(-reach, 0), (-edge, 0)], [(edge, 0), (reach, 0)]])
    sides = shapely.MultiLineString([[(x, -depth), (x, 0)] for x in (-reach, reach)])
    contact = shapely.LineString([(-edge, 0), (edge, 0)])
    names = distinct(family.name for family in strips)
    return Section(
        layers=layered(soils, layer_tops(soils, LEVEL_GROUND, 0.0), -reach, reach, -depth),
        boundaries=(
            Boundary("footing", contact, "rough_footing" if footing.base == "rough" else "smooth_footing"),
            Boundary("ground", beside, pressure=footing.surcharge),
            Boundary("sides", sides, "fixed", cut=True),
            Boundary("base", shapely.LineString([(-reach, -depth), (reach, -depth)]), "fixed", cut=True),
        ),
        size=footing.width,
        families=tuple(Family.of_strips(s, name, box, s.inclination) for s, name in zip(strips, names, strict=True)),
        water=water,
        corners=((-edge, 0.0), (edge, 0.0)),
    )
