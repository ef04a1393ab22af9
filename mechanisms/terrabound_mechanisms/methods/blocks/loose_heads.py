"""Rows whose heads do not hold all of the face: those on pads, and those that are free, weak or off-centre.

A pad may punch into the soil, a steep face may squeeze out between two rows, and a band may tip. All happen on the
scale of a pad or of the rows' spacing, which the first search cannot follow. So there is a second, round the heads.

The search lets a slip come out through a band of facing only at a few places. So where a band is weak it is also run
as if that band were not there, and the check then charges what it takes to push the band aside.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import shapely

from terrabound_mechanisms.arrays import ComplexArray, FloatArray
from terrabound_mechanisms.ground.reinforcement import OVERHANG, Bar, RowCapacities
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.plane import as_complex
from terrabound_mechanisms.methods.blocks.geometry import corners, dots, within

_WEAK = 0.02  # the pressure that a head can put on its band, over γ H
_STEEP = math.tan(math.radians(40))  # in flatter faces the first search has been within 2.5 %
_AT_A_HEAD = 0.02  # of the size: the face within this distance says how steep it is there
_INNERMOST = 0.15  # of the distance to the next head: the least ring of places round a head, unless its pad is smaller
_RINGS, _RAYS = 9, np.exp(2j * np.pi * np.arange(32) / 32)


def has_weak_band(section: Section, bar: Bar) -> bool:
    """Return whether the head of `bar` can put next to no pressure on its band."""
    if bar.facing is None or section.nails_are_smeared:
        return False
    at_head = RowCapacities([bar]).limits(np.zeros(1, dtype=np.int64), np.zeros(1)).min()
    return bool(at_head < _WEAK * section.unit_weights.max() * section.size * shapely.LineString(bar.facing).length)


def without_weak_bands(section: Section) -> Section:
    """Return `section` as a search through those bands sees it."""
    return section.with_each_row(
        lambda bar: replace(bar, facing=None, on_pad=False) if has_weak_band(section, bar) else bar
    )


def leaves_steep_face_bare(section: Section, bar: Bar) -> bool:
    """Return whether the head of `bar` lies in a face of over 40°, of which it holds a part at most."""
    if not (bar.on_pad or bar.facing is None or has_weak_band(section, bar)):
        return False
    around = shapely.buffer(shapely.Point(bar.head), _AT_A_HEAD * section.size)
    face = shapely.intersection(shapely.boundary(section.outline), around)
    left, low, right, high = shapely.bounds(face)
    return not shapely.is_empty(face) and bool(high - low > _STEEP * (right - left))


def loose_rows(section: Section) -> list[Bar]:
    """Return the rows round whose heads the soil may give way."""
    return [
        bar for bar in section.lines if bar.on_pad or leaves_steep_face_bare(section, bar) or _may_tip(section, bar)
    ]


def _may_tip(section: Section, bar: Bar) -> bool:
    """Return whether the head of `bar` lies outside the middle third of its band, with much of the face beyond it."""
    if bar.facing is None:
        return False
    short, long = np.sort(np.linalg.norm(bar.facing[[0, -1]] - bar.head, axis=1))
    return bool(long > max(2 * short, OVERHANG * section.size))


def places_round_heads(section: Section, rows: list[Bar]) -> tuple[ComplexArray, FloatArray]:
    """Return places in the soil on rings round the heads of `rows`, out to the next head, and the shear at each.

    As in a fan, that falls with the distance from the head.
    """
    heads = as_complex(np.array([bar.head for bar in rows]))
    apart = np.abs(heads[:, None] - heads)
    spacings = np.where(apart > 0, apart, np.inf).min(axis=1, initial=section.size / 2)
    pads = np.array([shapely.LineString(bar.facing).length if bar.on_pad else np.inf for bar in rows])
    least = np.minimum(pads / 2, _INNERMOST * spacings)
    radii = np.geomspace(least, spacings, _RINGS, axis=1)
    places = (heads[:, None, None] + radii[..., None] * _RAYS).reshape(len(rows), -1)
    in_air = ~within(section.outline, places.ravel()).reshape(places.shape)
    places[in_air] = corners(shapely.shortest_line(shapely.boundary(section.outline), dots(places[in_air])))[::2]
    shear = 1 / (spacings[:, None] * (np.abs(places - heads[:, None]) + 2 * least[:, None]))
    return places.ravel(), shear.ravel()
