"""Where the bounds put a tension crack."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import shapely

from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.methods.answer import CriticalMechanism
from terrabound_mechanisms.methods.rigid_bodies.crack_place import crack_place, possible_feet, rearmost
from terrabound_meshes.bounds.collapse import CollapseFields
from terrabound_meshes.bounds.problem.statement import Crack

_MOVING = 0.3  # of the fastest horizontal velocity at the depth of the crack


def crack_of(section: Section, mechanisms: Iterable[CriticalMechanism]) -> Crack | None:
    """Return the crack of the first of `mechanisms` that can have one."""
    x = crack_place(section, mechanisms)
    return None if x is None else _at(section, x)


def crack_behind(section: Section, collapse: CollapseFields) -> Crack | None:
    """Return the crack at the back of the mass that slides in `collapse`, where that is as deep as the crack."""
    left, _, right, _ = shapely.bounds(section.outline)
    feet = possible_feet(section, left, right)
    if not len(feet):
        return None
    speed = collapse.velocity_at(feet)[:, 0]
    return _at(section, rearmost(section, feet[np.abs(speed) >= _MOVING * np.abs(speed).max()], -speed.sum()))


def _at(section: Section, x: float) -> Crack:
    """A pond over the crack fills it."""
    assert section.crack is not None
    top = float(section.strata.tops(np.array([x]))[0, 0])
    bottom, pond = top - section.crack.depth, float(section.water_pressure(np.array([[x, top]]))[0])
    return Crack(x, top, bottom, top + pond / section.water_unit_weight if pond else bottom + section.crack.water_depth)
