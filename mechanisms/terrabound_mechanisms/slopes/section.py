"""A slope as a `Section`."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.layers import layered
from terrabound_mechanisms.ground.names import distinct
from terrabound_mechanisms.ground.polylines import below, height_at
from terrabound_mechanisms.ground.section import Boundary, Section
from terrabound_mechanisms.ground.shapes import edges
from terrabound_mechanisms.slopes.ground import Ground
from terrabound_mechanisms.slopes.zones import bar_families, strip_families

_SHARP = math.radians(15)  # a gentler hollow in the surface is not worth a fan of cells
_DEEPEST_FIRM = 1.5  # firm ground is the base if it is within this many times the depth that is needed


def slope_section(ground: Ground, failing: FloatArray, growth: float = 1.0) -> Section:
    """Return the soil around the face, the reinforcement and the (n, 2) points `failing`, down to firm ground.

    `growth` moves the artificial sides and base away from the face.
    """
    bars = bar_families(ground)
    strips = [family for family in strip_families(ground, shapely.Polygon()) if not shapely.is_empty(family.zone)]
    held = shapely.get_coordinates([family.zone for family in (*bars, *strips)])
    left, right, bottom = _extent(ground, np.concatenate([ground.face, held, failing]), growth)
    soil = below(ground.surface, left, right, bottom)
    sides = edges(soil)
    slack = 1e-9 * ground.height
    on_base = np.all(sides[..., 1] <= bottom + slack, axis=1)
    on_side = np.all(sides[..., 0] <= left + slack, axis=1) | np.all(sides[..., 0] >= right - slack, axis=1)
    top = sides[~on_base & ~on_side]
    boundaries = [
        Boundary("ground", _lines(top)),
        *_surcharges(ground, top),
        Boundary("sides", _lines(sides[on_side]), "fixed", cut=True),
        Boundary("base", _lines(sides[on_base]), "fixed", cut=bottom > ground.firm_level),
    ]
    return Section(
        layers=layered(ground.soils, ground.tops, left, right, bottom),
        boundaries=tuple(boundary for boundary in boundaries if not shapely.is_empty(boundary.line)),
        size=ground.height,
        families=(*strip_families(ground, shapely.envelope(soil)), *bars),
        bars=ground.bars,
        water=ground.water,
        seismic=-ground.facing * ground.seismic + 0.0,
        corners=tuple(dict.fromkeys((float(x), float(y)) for x, y in _corners(ground) if left < x < right)),
        reduces_reinforcement=ground.reduces_reinforcement,
    )


def _extent(ground: Ground, points: FloatArray, growth: float) -> tuple[float, float, float]:
    """Return left, right and bottom, in whole quarter heights from the face so that rounding does not move them."""
    step = ground.height / 4
    near, far = sorted((ground.toe[0], ground.crest[0]))

    def beyond(reach: float, margin: float) -> float:
        return math.ceil(growth * (1.25 * max(reach, 0.0) / step + margin) - 1e-3) * step

    left, right = near - beyond(near - points[:, 0].min(), 3), far + beyond(points[:, 0].max() - far, 3)
    within = ground.surface[(ground.surface[:, 0] > left) & (ground.surface[:, 0] < right), 1]
    lowest = float(min(ground.toe[1], *within, *height_at(ground.surface, [left, right])))
    depth = beyond(lowest - points[:, 1].min(), 2)
    firm = lowest - ground.firm_level <= max(_DEEPEST_FIRM * depth, growth * ground.height)
    return float(left), float(right), ground.firm_level if firm else lowest - depth


def _lines(segments: FloatArray) -> shapely.Geometry:
    return shapely.MultiLineString(list(segments))


def _surcharges(ground: Ground, top: FloatArray) -> Iterator[Boundary]:
    """Yield the part of the segments `top`, which run to the left, that lies under each load."""
    sloping = top[top[:, 0, 0] > top[:, 1, 0]]
    start, step = sloping[:, :1], sloping[:, 1:] - sloping[:, :1]
    for load, name in zip(ground.loads, distinct("surcharge" for _ in ground.loads), strict=True):
        x = np.clip(sloping[..., 0], load.left, load.right)
        loaded = start + step * ((x - start[..., 0]) / step[..., 0])[..., None]
        yield Boundary(name, _lines(loaded[x[:, 0] > x[:, 1]]), pressure=load.pressure)


def _corners(ground: Ground) -> Iterator[FloatArray]:
    yield ground.toe
    steps = np.diff(ground.surface, axis=0)
    turns = np.diff([0.0, *np.arctan2(steps[:, 1], steps[:, 0]), 0.0])
    yield from ground.surface[turns > _SHARP]
    for load in ground.loads:
        for x, inwards in ((load.left, 1), (load.right, -1)):
            # At a vertical step, the edge of the load is on the side that it covers.
            if math.isfinite(x) and load.pressure:
                at_edge = ground.surface[ground.surface[:, 0] == x]
                yield at_edge[-1 if inwards > 0 else 0] if len(at_edge) else np.array([x, height_at(ground.surface, x)])
