"""The facing on one face: the band of it over which each row spreads the force at its head."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely.ops import substring

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray
from terrabound_mechanisms.ground.face import Face
from terrabound_mechanisms.ground.facing import STEEP, WALL, Facing
from terrabound_mechanisms.ground.reinforcement import Bar
from terrabound_mechanisms.ground.row_groups import Cover, RowGroup
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.notices import Measure, Notice

_HAIR = 1e-9  # of the height
_ROUGHNESS = 0.02  # likewise: a lesser bump does not change how steep a face is
_CANTILEVER = 0.3  # likewise: a facing that reaches further than this above its row is warned of
_SLACK = 1e-6  # degrees


def with_facing(section: Section, face: Face) -> Section:
    """Return `section` with its `facing` laid on `face`, and shared among all rows that start there."""
    groups = [group for group in section.groups if group.face is face and any(x.head_strength for x in group.rows)]
    if not groups:
        return section
    stretches = _continuous_stretches(section.facing, face)
    spans = [served_heights(face, group.rows, stretches.ravel()) for group in groups]
    heights = _heights(face, [row for group in groups for row in group.rows])
    closed = _closed(np.concatenate(spans), heights, _lift_ends(face, stretches.ravel()), face)
    each = np.split(closed, np.cumsum([len(group.rows) for group in groups])[:-1])
    laid = {group: _laid(group, section.facing, face, stretches, own) for group, own in zip(groups, each, strict=True)}
    return replace(section, groups=tuple(laid.get(group, group) for group in section.groups))


def served_heights(face: Face, bars: Sequence[Bar], breaks: FloatArray | None = None) -> FloatArray:
    """Return, for each bar, the heights above the toe between which it serves the soil, as (bars, 2).

    Neighbours meet halfway. The first and last row of a lift, between benches or `breaks`, reach to its ends if those
    are no further off than the next row, and else half that far.
    """
    heights, ends = _heights(face, bars), _lift_ends(face, np.empty(0) if breaks is None else breaks)
    lifts, spans = _lifts(ends, heights, face), np.empty((len(heights), 2))
    for lift in np.unique(lifts):
        rows = np.flatnonzero(lifts == lift)
        rows = rows[np.argsort(heights[rows])]
        at, (foot, top) = heights[rows], ends[lift : lift + 2]
        first, last = np.diff(at)[[0, -1]] * (1 + _HAIR) if len(at) > 1 else (math.inf, math.inf)
        low = foot if at[0] - foot <= first else at[0] - (at[1] - at[0]) / 2
        high = top if top - at[-1] <= last else at[-1] + (at[-1] - at[-2]) / 2
        edges = np.array([low, *(at[:-1] + at[1:]) / 2, high])
        spans[rows] = np.column_stack([edges[:-1], edges[1:]])
    return spans


def has_unasked_facing(section: Section) -> bool:
    """Return whether a face that is steep, but no wall, has a continuous facing by default alone."""
    if section.facing.stated_type:
        return False
    faces = {group.face for group in section.groups if group.cover in ("continuous", "in part")}
    angles = np.concatenate([np.empty(0), *(_segments(face)[1] for face in faces if face)])
    return bool(np.any((angles >= STEEP - _SLACK) & (angles < WALL - _SLACK)))


def facing_warnings(section: Section) -> Iterator[Notice]:
    """Yield what `[facing]` does that may not be meant."""
    facing, faces = section.facing, [group.face for group in section.groups if group.face]
    if facing.stated_type in ("continuous", "pads") and all(bar.facing is None for bar in section.bars):
        yield Notice("facing_not_held", "The facing does nothing: no head of a nail, sheet or anchor holds it.")
    elif facing.heights and facing.stated_type != "none" and faces:
        stretch = np.array([facing.heights])
        outside = sum(
            int(np.sum(~_within(stretch, _heights(g.face, g.rows), g.face))) for g in section.groups if g.face
        )
        if outside:
            yield Notice(
                "heads_outside_facing",
                "Rows outside facing.heights have free heads, and hold by their bond alone. There are {count}.",
                count=outside,
            )
    if reach := _cantilever(section):
        yield Notice(
            "facing_is_a_cantilever",
            "The facing is taken as rigid for {reach} above a row, with no other to hold it there. If the real "
            "one stops short, or cannot take that bending, give facing.heights.",
            reach=Measure(reach, "m", ".2g"),
        )


def _cantilever(section: Section) -> float:
    """Return how far the facing reaches above a head that is low in its band, if that is a large part of the face."""
    reaches = [np.abs(bar.facing[[0, -1], 1] - bar.head[1]) for bar in section.lines if bar.facing is not None]
    return max((float(up) for down, up in reaches if up > max(2 * down, _CANTILEVER * section.size)), default=0.0)


def _heights(face: Face, bars: Sequence[Bar]) -> FloatArray:
    return np.asarray(np.array([bar.head[1] for bar in bars]) - face.toe[1])


def _lift_ends(face: Face, breaks: FloatArray) -> FloatArray:
    """Return the heights of the toe, the benches, the `breaks` and the crest."""
    levels = face.points[:, 1] - face.toe[1]
    benches = levels[:-1][np.diff(levels) <= 0]
    return np.unique(np.clip([0.0, *benches, *breaks, face.height], 0, face.height))


def _lifts(ends: FloatArray, heights: FloatArray, face: Face) -> IntArray:
    """A head at the level of a bench belongs to the lift below."""
    return np.asarray(np.clip(np.searchsorted(ends, heights - _HAIR * face.height) - 1, 0, len(ends) - 2))


def _segments(face: Face) -> tuple[FloatArray, FloatArray]:
    """Return the (n, 2) heights of the ends of each straight part of the face, and its angle in degrees."""
    outline = shapely.simplify(shapely.LineString(face.points), _ROUGHNESS * face.height, preserve_topology=False)
    points = shapely.get_coordinates(outline) - face.toe
    run, rise = np.diff(points, axis=0).T
    return np.column_stack([points[:-1, 1], points[1:, 1]]), np.degrees(np.arctan2(rise, np.abs(run)))


def _continuous_stretches(facing: Facing, face: Face) -> FloatArray:
    """Return the (n, 2) heights between which the facing is continuous."""
    stated = np.clip([facing.heights or (0.0, face.height)], 0, face.height)
    if facing.stated_type == "continuous":
        return np.asarray(stated[stated[:, 1] > stated[:, 0]])
    if facing.stated_type == "pads":
        return np.empty((0, 2))
    ends, angles = _segments(face)
    # As lines along one axis, stretches can be joined and cut.
    steep = shapely.union_all(
        [shapely.LineString([(low, 0), (high, 0)]) for low, high in ends[angles >= STEEP - _SLACK]]
    )
    if facing.stated_type == "none":
        steep = shapely.difference(steep, shapely.box(stated[0, 0], -1, stated[0, 1], 1))
    parts = shapely.get_parts(shapely.line_merge(steep))
    return np.asarray(shapely.bounds(parts).reshape(-1, 4)[:, [0, 2]])


def _within(stretches: FloatArray, heights: FloatArray, face: Face) -> BoolArray:
    hair = _HAIR * face.height
    return np.asarray(np.any((heights >= stretches[:, :1] - hair) & (heights <= stretches[:, 1:] + hair), axis=0))


def _closed(spans: FloatArray, heights: FloatArray, ends: FloatArray, face: Face) -> FloatArray:
    """Return `spans`, lengthened to leave no gap in any lift that has a row. Gaps between two kinds are halved."""
    lifts, closed, hair = _lifts(ends, heights, face), spans.copy(), _HAIR * face.height
    for row, (low, high) in enumerate(spans):
        others = spans[lifts == lifts[row]]
        below, above = others[others[:, 0] < low - hair, 1], others[others[:, 1] > high + hair, 0]
        closed[row, 0] = min(low, (low + below.max()) / 2) if below.size else ends[lifts[row]]
        closed[row, 1] = max(high, (high + above.min()) / 2) if above.size else ends[lifts[row] + 1]
    return closed


def _laid(group: RowGroup, facing: Facing, face: Face, stretches: FloatArray, spans: FloatArray) -> RowGroup:
    """Return `group` with a band of the continuous facing, a pad or a free head for each row."""
    heights, room = _heights(face, group.rows), served_heights(face, group.rows)
    is_continuous = _within(stretches, spans.mean(axis=1), face)
    stated = _within(np.array([facing.heights or (0.0, face.height)]), heights, face)
    is_free = ~is_continuous & (stated if facing.stated_type == "none" else ~stated)
    rows = []
    for place, row in enumerate(group.rows):
        if is_free[place] or not row.head_strength:
            rows.append(replace(row, facing=None, head_strength=0.0, on_pad=False))
        elif is_continuous[place]:
            rows.append(replace(row, facing=face.between(*spans[place]), on_pad=False))
        else:
            width = facing.pad_width(None if row.kind == "sheet" else row.spacing)
            rows.append(replace(row, facing=_pad(face.between(*room[place]), row.head, width), on_pad=True))
    cover: Cover = "none" if is_free.all() else "in part" if is_continuous.any() or is_free.any() else "pads"
    hair = 1e-6 * face.height
    if np.all(is_continuous & (spans[:, 0] <= room[:, 0] + hair) & (spans[:, 1] >= room[:, 1] - hair)):
        cover = "continuous"
    return replace(group, rows=tuple(rows), cover=cover)


def _pad(room: FloatArray, head: FloatArray, width: float) -> FloatArray:
    """Return the part of the polyline `room` that is `width` long, around `head`."""
    line = shapely.LineString(room)
    middle = line.project(shapely.Point(head))
    return shapely.get_coordinates(substring(line, max(middle - width / 2, 0.0), middle + width / 2))
