"""The section that a footing stands on."""

from collections.abc import Sequence

import numpy as np
import shapely

from terrabound_mechanisms.ground.domain import Domain
from terrabound_mechanisms.ground.footing import Footing
from terrabound_mechanisms.ground.layers import layer_tops, layered
from terrabound_mechanisms.ground.loads import Load
from terrabound_mechanisms.ground.names import distinct
from terrabound_mechanisms.ground.polylines import between
from terrabound_mechanisms.ground.reinforcement import Family
from terrabound_mechanisms.ground.section import Boundary, Section
from terrabound_mechanisms.ground.soil import Soil
from terrabound_mechanisms.ground.strips import Strips
from terrabound_mechanisms.ground.water import Water

LEVEL_GROUND = np.array([[-1.0, 0.0], [1.0, 0.0]])
_WIDEST_MECHANISM = 100  # widths; with much friction, Prandtl's reaches a hundred times this


def footing_section(footing: Footing, soils: Sequence[Soil], strips: Sequence[Strips], water: Water | None) -> Section:
    """Return the ground under a footing."""
    edge, tops = footing.width / 2, layer_tops(soils, LEVEL_GROUND, 0.0)
    given = np.concatenate(tops)
    domain = Domain.far_around(np.concatenate([given, given * [-1, 1]]), _WIDEST_MECHANISM * footing.width)
    box = shapely.box(domain.left, domain.bottom, domain.right, 0)
    beside = shapely.MultiLineString([[(domain.left, 0), (-edge, 0)], [(edge, 0), (domain.right, 0)]])
    contact = shapely.LineString([(-edge, 0), (edge, 0)])
    names = distinct(family.name for family in strips)
    return Section(
        layers=layered(soils, tops, domain),
        boundaries=(
            Boundary("footing", contact, "rough_footing" if footing.base == "rough" else "smooth_footing"),
            Boundary("ground", beside),
            *domain.supports(box)[1],
        ),
        size=footing.width,
        families=tuple(Family.of_strips(s, name, box, s.inclination) for s, name in zip(strips, names, strict=True)),
        loads=(Load("ground", beside, footing.surcharge),) if footing.surcharge else (),
        water=water,
        corners=((-edge, 0.0), (edge, 0.0)),
        surface=between(LEVEL_GROUND, domain.left, domain.right),
    )
