"""Whether the ground under a footing is symmetric, so that the footing goes straight down."""

from dataclasses import replace

import numpy as np
import shapely

from terrabound_mechanisms.ground.features import features, unsupported
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.symmetry import right_half

_MAY_BE_SYMMETRIC = features(
    "ground that is not in level layers",
    "an overhang, a hole or a broken surface",
    "a tension cut-off",
    "a layer's own water",
    "cohesion that changes with depth",
    "a vertical earthquake",
    "strips",
    "strips over a limited zone",
    "an embedded footing",
)


def symmetric_half(section: Section) -> Section | None:
    """Return the half at x >= 0 of ground that is its own mirror image in all that it holds."""
    return None if unsupported(section, _MAY_BE_SYMMETRIC) else right_half(section)


def would_turn(section: Section) -> bool:
    """Whether a footing would slide or turn if it were free. One that ends on a support is half of a symmetric one."""
    if section.footing is None:
        return False
    supports = [b.line for b in section.boundaries if b.support in ("fixed", "roller") and b.name != "footing sides"]
    if shapely.intersects(section.footing.line, shapely.union_all(supports)):
        return False
    centred = all(np.allclose(bar.head, bar.tail * [-1, 1]) and not bar.head_strength for bar in section.bars)
    return not centred or symmetric_half(replace(section, bars=(), families=section.strips)) is None
