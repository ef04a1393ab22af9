"""The zones over which strips, rows of nails and sheets are smeared."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import Fault
from terrabound_mechanisms.ground.face import Face
from terrabound_mechanisms.ground.names import distinct
from terrabound_mechanisms.ground.reinforcement import Bar, Family
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.shapes import polygons
from terrabound_mechanisms.ground.strips import Strips


def strip_faults(face: Face, families: Sequence[Strips]) -> list[Fault]:
    """Check that strips of a given length point from the face into the ground."""
    problem = f"does not point into the face. With a length, give a dip between {1 - face.angle:.3g}° and 89°"
    under_footings = "applies under a footing only. In a slope, give length"
    return [Fault(f"strips.{i}.depth", under_footings, s.depth) for i, s in enumerate(families) if s.depth] + [
        Fault(f"strips.{index}.inclination", problem, strips.inclination)
        for index, strips in enumerate(families)
        if strips.length and strips.inclination and not 1 - face.angle <= strips.inclination <= 89
    ]


def with_strips(section: Section, face: Face, tables: Sequence[Strips]) -> Section:
    """Return a slope with strips in it: within their length of the face or, without one, everywhere."""
    families = []
    for strips, name in zip(tables, distinct(strips.name for strips in tables), strict=True):
        along, zone = face.inward(strips.inclination), shapely.envelope(section.outline)
        if strips.length is not None:
            reach = strips.length * along
            swept = [shapely.Polygon([a, a + reach, b + reach, b]) for a, b in pairwise(face.points) if b[1] > a[1]]
            reached = shapely.union_all([piece for piece in swept if piece.is_valid])
            zone = shapely.MultiPolygon(polygons(shapely.intersection(reached, section.outline)))
        families.append(Family.of_strips(strips, name, zone, _degrees(*along)))
    return replace(section, families=(*families, *section.families))


def with_rows(section: Section, face: Face, bars: Sequence[Bar]) -> Section:
    """Return a slope with rows that start at its face, in both of their forms."""
    return replace(
        section, bars=(*section.bars, *with_facing(face, bars)), families=(*section.families, *_smeared(face, bars))
    )


def with_facing(face: Face, bars: Sequence[Bar]) -> tuple[Bar, ...]:
    """Return rows of one kind, each with the band of the face that it holds."""
    return tuple(
        replace(bar, facing=face.between(*span)) for bar, span in zip(bars, faced_heights(face, bars), strict=True)
    )


def faced_heights(face: Face, bars: Sequence[Bar]) -> FloatArray:
    """Return, for each bar, the heights above the toe between which it holds the face, as (bars, 2).

    Neighbours meet halfway. The first and last row of a lift, between benches, reach to its ends if those are no
    further off than the next row, and else half that far.
    """
    heights = np.array([bar.head[1] for bar in bars]) - face.toe[1]
    levels = face.points[:, 1] - face.toe[1]
    ends = np.unique([0.0, *np.clip(levels[:-1][np.diff(levels) <= 0], 0, face.height), face.height])
    lifts = np.clip(np.searchsorted(ends, heights - 1e-9 * face.height) - 1, 0, len(ends) - 2)
    spans = np.empty((len(heights), 2))
    for lift in np.unique(lifts):
        rows = np.flatnonzero(lifts == lift)
        rows = rows[np.argsort(heights[rows])]
        at, (foot, top) = heights[rows], ends[lift : lift + 2]
        first, last = np.diff(at)[[0, -1]] * (1 + 1e-9) if len(at) > 1 else (math.inf, math.inf)
        low = foot if at[0] - foot <= first else at[0] - (at[1] - at[0]) / 2
        high = top if top - at[-1] <= last else at[-1] + (at[-1] - at[-2]) / 2
        edges = np.array([low, *(at[:-1] + at[1:]) / 2, high])
        spans[rows] = np.column_stack([edges[:-1], edges[1:]])
    return spans


def _rear_line(tails: FloatArray, size: float) -> FloatArray | None:
    """Return the unit vector, upwards, of the straight line through (n, 2) `tails`, or None if there is none."""
    low, high = tails[np.argmin(tails[:, 1])], tails[np.argmax(tails[:, 1])]
    if high[1] - low[1] <= 1e-9 * size:
        return None
    x, y = direction = (high - low) / np.linalg.norm(high - low)
    return direction if np.abs((tails - low) @ [-y, x]).max() <= 1e-7 * size else None


def _smeared(face: Face, bars: Sequence[Bar]) -> list[Family]:
    """Return the bars smeared: a band for each row that carries that row's force."""
    rear, spans = _rear_line(np.array([bar.tail for bar in bars]), face.height), faced_heights(face, bars)
    return joined([_band(face, bars[row], spans[row], rear) for row in np.argsort(spans[:, 0])])


def joined(bands: Sequence[Family]) -> list[Family]:
    """Return bands, which are in order, with neighbours that are alike as one."""
    families: list[Family] = []
    for band in bands:
        if families and _alike(families[-1], band):
            hair = 1e-9 * math.sqrt(shapely.area(band.zone))
            if isinstance(zone := shapely.union(families[-1].zone, band.zone).simplify(hair), shapely.Polygon):
                families[-1] = replace(families[-1], zone=zone, name=f"{band.kind}s")
                continue
        families.append(band)
    return [replace(f, name=name) for f, name in zip(families, distinct(f.name for f in families), strict=True)]


def _band(face: Face, bar: Bar, span: FloatArray, rear: FloatArray | None) -> Family:
    (low, *corners, high), along = face.between(*span), bar.direction
    across = np.array([-along[1], along[0]]) * face.facing
    width = float((high - low) @ across)
    lengths = np.full(2, bar.length)
    if rear is not None and abs(rear @ across) > 0.1:
        normal = np.array([-rear[1], rear[0]])
        lengths = np.maximum((bar.tail - np.array([low, high])) @ normal / (along @ normal), 0.01 * bar.length)
    outline = shapely.Polygon([low, *corners, high, high + lengths[1] * along, low + lengths[0] * along])
    zone = outline if outline.is_valid else shapely.MultiPolygon(polygons(shapely.make_valid(outline)))
    return smeared_over(bar, zone, width)


def smeared_over(bar: Bar, zone: shapely.Geometry, width: float) -> Family:
    """Return one row spread over a band whose `width` is measured square to it."""
    return Family(
        name=bar.name,
        zone=zone,
        inclination=_degrees(*bar.direction),
        strength=bar.strength / width,
        bond=bar.bond.times(1 / width),
        head_strength=bar.head_strength / width,
        modulus=bar.stiffness and bar.stiffness / width,
        kind="nail" if bar.kind == "nail" else "sheet",
    )


def _alike(first: Family, second: Family) -> bool:
    def numbers(family: Family) -> list[float]:
        bond = [*family.bond.stations, *family.bond.values] if family.bond else []
        return [family.inclination, family.strength, family.head_strength, family.modulus or 0.0, *bond]

    ours, theirs = numbers(first), numbers(second)
    return len(ours) == len(theirs) and np.allclose(ours, theirs, rtol=1e-9, atol=1e-12)


def _degrees(x: float, y: float) -> float:
    return math.degrees(math.atan2(y + 0.0, x))
