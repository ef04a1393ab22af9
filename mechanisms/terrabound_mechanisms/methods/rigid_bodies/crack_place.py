"""Where a mechanism has its tension crack. The bounds, and the wedges beside the crack, take it there."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.geometry.shapes import segments
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.methods.answer import CriticalMechanism

_NEAR = 1e-6  # of the section's size
_BESIDE = 2e-3  # likewise: a search finds the place of a crack no better than this
_NEAR_THE_TOP = 0.95  # of the depth of the crack, from its foot
_THIN = 0.5  # a slab's thickness over the depth of the water behind it: that at the crest of a face of 60°
_PLACES = 400  # at which a crack is tried


def crack_place(section: Section, mechanisms: Iterable[CriticalMechanism]) -> float | None:
    """Return the x of the crack of the first of `mechanisms` that ends in one, or else could have one at its back."""
    places = (find(section, mechanism) for mechanism in mechanisms for find in (_its_own, _at_its_back))
    return next((x for x in places if x is not None), None)


def possible_feet(section: Section, left: float, right: float) -> FloatArray:
    """Return (n, 2) points of the soil between two x that are as deep as the crack. Sand cannot stand open."""
    assert section.crack is not None
    x = np.linspace(left, right, _PLACES + 2)[1:-1]
    feet = np.column_stack([x, section.strata.tops(x)[0] - section.crack.depth])
    feet = feet[shapely.contains_xy(section.outline, *feet.T)]
    tops = feet + np.array([0.0, _NEAR_THE_TOP * section.crack.depth])
    return np.asarray(feet[(section.cohesion(tops) > 0) & section.may_crack(tops)])


def leaves_thin_slab(section: Section, x: float) -> bool:
    """Return whether a crack at `x` leaves a slab in front of it that no facing holds and its water may topple."""
    assert section.crack is not None
    foot = shapely.Point(x, section.strata.tops(np.array([x]))[0, 0] - section.crack.depth)
    facing = shapely.MultiLineString([bar.facing for bar in section.bars if bar.facing is not None and not bar.on_pad])
    free = shapely.union_all([part.line for part in section.boundaries if part.support == "free"])
    bare = shapely.difference(free, shapely.buffer(facing, _BESIDE * section.size))
    return bool(shapely.distance(bare, foot) < _THIN * section.crack.water_depth)


def rearmost(section: Section, feet: FloatArray, backwards: float) -> float:
    """Return the x of the last of `feet`. `backwards` has the sign of the x in which the back of the slide lies."""
    return snapped(section, float(feet[:, 0].max() if backwards > 0 else feet[:, 0].min()))


def _at_its_back(section: Section, mechanism: CriticalMechanism) -> float | None:
    # A slide of the surface may be a mere line.
    blocks = [shapely.Polygon(block.outline) for block in mechanism.blocks if len(block.outline) > 2]
    if not (blocks and mechanism.facing):
        return None
    left, _, right, _ = shapely.total_bounds(blocks)
    feet = possible_feet(section, left, right)
    moves = np.any([shapely.contains_xy(block, *feet.T) for block in blocks], axis=0)
    return rearmost(section, feet[moves], mechanism.facing) if moves.any() else None


def _its_own(section: Section, mechanism: CriticalMechanism) -> float | None:
    assert section.crack is not None
    if (x := mechanism.values.get("crack_x")) is not None:
        return snapped(section, float(x))
    slip_lines = [line.points for line in mechanism.slip_lines if not line.inner]
    near = _NEAR * section.size
    for start, end in segments([shapely.get_coordinates(shapely.LineString(x).simplify(near)) for x in slip_lines]):
        if abs(end[0] - start[0]) < near and abs(abs(end[1] - start[1]) - section.crack.depth) < 100 * near:
            return snapped(section, float(start[0]))
    return None


def snapped(section: Section, x: float) -> float:
    """Return the edge of a load, or else the corner of the ground or of its water, that lies just beside `x`; or `x`.

    A crack a hair from one of those would leave a sliver of soil, in which no stress field is found.
    """
    kinks = [section.layer_corners, *section.pore_pressure_kinks, *section.strength_kinks]
    for places in (load_edges(section), _off_steps(section, np.concatenate(kinks)[:, 0])):
        apart = np.abs(places - x)
        if apart.min(initial=np.inf) < _BESIDE * section.size:
            return float(places[apart.argmin()])
    return x


def load_edges(section: Section) -> FloatArray:
    """Return the x of each edge of a load at which the ground can crack."""
    edges = [load.break_points[:, 0] for load in section.loads if load.pressure]
    return _off_steps(section, np.unique(np.concatenate([np.empty(0), *edges])))


def _off_steps(section: Section, x: FloatArray) -> FloatArray:
    """Return those `x` that are neither on a vertical face nor at an end of the ground."""
    near = _NEAR * section.size
    left, right = (section.strata.tops(x + aside)[0] for aside in (-near, near))
    first, _, last, _ = shapely.bounds(section.outline)
    return np.asarray(x[(np.abs(left - right) < 100 * near) & (x > first + near) & (x < last - near)])
