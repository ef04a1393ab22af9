"""The user's ground written as a slope case, where it is one, so that a slope's mechanisms can be searched in it."""

from __future__ import annotations

import graphlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np
import shapely

from terrabound.cases.loading import validate
from terrabound.kinds.model.case import ModelCase
from terrabound.kinds.model.ground import Ground
from terrabound.kinds.slope.case import SlopeCase
from terrabound.kinds.slope.resolving import ground_of as placed_slope
from terrabound_mechanisms.arrays import Document, FloatArray
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.ground.layers import layered
from terrabound_mechanisms.ground.reinforcement import Family
from terrabound_mechanisms.ground.shapes import edges, polygons
from terrabound_mechanisms.ground.soil import Soil
from terrabound_mechanisms.slopes.zones import strip_families

_SOIL_KEYS = set(Soil.model_fields)


class NotASlopeError(Exception):
    """The ground is not a simple slope. The message completes "the mechanisms of a slope do not apply, since"."""


@dataclass(frozen=True, eq=False)
class Likeness:
    """A slope that matches the ground, except in the zone `unlike`, where only one of the two has strips."""

    case: SlopeCase
    unlike: shapely.Geometry


def as_slope(case: ModelCase, ground: Ground) -> Likeness:
    """Return the slope with the surface, layers, loads and reinforcement of `ground`, or raise `NotASlopeError`."""
    outline, section, surface = ground.outline, ground.section, ground.outline.skyline()
    if not isinstance(outline.shape, shapely.Polygon) or outline.shape.interiors:
        raise NotASlopeError("the ground has a hole, or is in several pieces")
    if surface is None:
        raise NotASlopeError("its free surface overhangs, or is broken by a support")
    if np.ptp(surface[:, 1]) <= 100 * outline.tolerance:
        raise NotASlopeError("the ground is level")
    pieces = _stacked(case, ground)
    face = outline.face(_side(case, ground))
    if face is None:
        raise NotASlopeError("the ground has no face that looks the way of model.facing")
    tables = {
        "kind": "slope",
        "slope": {
            "surface": surface.tolist(),
            "face": face[[0, -1], 0].tolist(),
            "firm_depth": max(float(surface[:, 1].min() - outline.shape.bounds[1]), 0.0),
        },
        "soil": list(_soils(pieces, ground)),
        "surcharge": list(_surcharges(ground)),
        "strips": [_strips(family, face, ground) for family in section.families if family.kind == "strips"],
        "nails": _nails(case, ground, face),
        **case.model_dump(mode="json", include={"water", "seismic", "safety"}, exclude_none=True),
    }
    slope = slope_case(tables)
    return Likeness(slope, _compared(slope, pieces, ground))


def slope_case(tables: Document) -> SlopeCase:
    """Return the slope case of `tables`, whose refusal is no fault of the user's."""
    try:
        return cast(SlopeCase, validate(tables))
    except InputError as error:
        raise NotASlopeError(f"as a slope, {error.faults[0].key} {error.faults[0].problem.split('. ')[0]}") from error


def roof(shape: shapely.Geometry, left: float, right: float, floor: float, tolerance: float) -> FloatArray:
    """Return the top of `shape` as a line from `left` to `right`, which drops to `floor` where there is none of it."""
    sides = edges(shape)
    sides = sides[sides[:, 0, 0] - sides[:, 1, 0] > tolerance / 100, ::-1]
    points = [(left, floor)]
    for start, end in [*sides[np.argsort(sides[:, 0, 0])], np.array([[right, floor]] * 2)]:
        if start[0] > points[-1][0] + tolerance:
            points += [(points[-1][0], floor), (start[0], floor)]
        points += [tuple(start), tuple(end)]
    line = np.array(points)
    line[:, 0] = np.maximum.accumulate(line[:, 0])
    return np.asarray(line[np.r_[True, np.diff(line, axis=0).any(axis=1)]])


def _side(case: ModelCase, ground: Ground) -> int:
    """Return the way that the slope faces: as its nails or the earthquake have it, as given, or by its greater drop."""
    nailed = {-int(np.sign(family.direction[0])) for family in ground.section.families if family.kind == "nail"}
    sides = nailed | {int(np.sign(ground.section.seismic))} - {0}
    if len(sides) > 1:
        raise NotASlopeError("its nails and its earthquake do not all belong to one face")
    left, right = ground.outline.drops()
    return sides.pop() if sides else {"left": -1, "right": 1, None: -1 if left >= right else 1}[case.model.facing]


def _stacked(case: ModelCase, ground: Ground) -> list[tuple[Soil, shapely.Polygon]]:
    """Return each piece of each soil, in an order in which none lies on top of an earlier one."""
    pieces = [(s, p) for s, shape in zip(case.soil, ground.regions.soils, strict=True) for p in polygons(shape)]
    roofs: dict[frozenset[object], int] = {}
    floors: dict[frozenset[object], int] = {}
    for index, (_, piece) in enumerate(pieces):
        for start, end in edges(piece):
            if abs(start[0] - end[0]) > ground.outline.tolerance:
                (roofs if start[0] > end[0] else floors)[frozenset((tuple(start), tuple(end)))] = index
    order = graphlib.TopologicalSorter[int](dict.fromkeys(range(len(pieces)), ()))
    for side in roofs.keys() & floors.keys():
        order.add(roofs[side], floors[side])
    try:
        return [pieces[index] for index in order.static_order()]
    except graphlib.CycleError as error:
        raise NotASlopeError("its soils do not lie in layers, one on another") from error


def _soils(pieces: list[tuple[Soil, shapely.Polygon]], ground: Ground) -> Iterator[Document]:
    left, bottom, right, top = shapely.bounds(ground.outline.shape)
    for index, (soil, _) in enumerate(pieces):
        table = soil.model_dump(mode="json", include=_SOIL_KEYS, exclude_none=True)
        if index:
            below = shapely.union_all([piece for _, piece in pieces[index:]])
            line = roof(below, left, right, 2 * bottom - top, ground.outline.tolerance)
            # A layer that reaches a side goes on past it.
            table["top"] = line[int(line[1, 0] == left) : len(line) - int(line[-2, 0] == right)].tolist()
        yield table


def _surcharges(ground: Ground) -> Iterator[Document]:
    for part in ground.outline.loads:
        for line in shapely.get_parts(shapely.line_merge(part.line)):
            left, _, right, _ = line.bounds
            if right > left:
                yield {"pressure": part.pressure, "x": [left, right]}


def _strips(family: Family, face: FloatArray, ground: Ground) -> Document:
    """A slope takes strips throughout, or of one length from the face, and measures their dip into the ground."""
    inward = np.sign(family.direction[0] * _rising(face, ground)) or 1.0
    along = family.direction * inward
    table = {
        "name": family.name,
        "strength": family.strength,
        "compression_ratio": family.compression_ratio,
        "inclination": -math.degrees(math.asin(along[1])) + 0.0,
    }
    if shapely.area(family.zone) < (1 - 1e-9) * shapely.area(ground.outline.shape):
        table["length"] = _reach(family.zone, (face[0] + face[-1]) / 2 if len(face) == 2 else face[1], along, ground)
    return table


def _rising(face: FloatArray, ground: Ground) -> float:
    """Return the sign of x into the ground behind `face`, which may be vertical."""
    middle, step = face[:2].mean(axis=0), np.array([ground.outline.tolerance, 0.0])
    return float(
        np.sign(face[-1, 0] - face[0, 0]) or (1 if shapely.contains_xy(ground.outline.shape, *(middle + step)) else -1)
    )


def _reach(zone: shapely.Geometry, start: FloatArray, along: FloatArray, ground: Ground) -> float:
    """Return the distance from a point of the face to the far side of `zone`."""
    ray = shapely.LineString([start, start + along * shapely.length(zone)])
    # A hair wider, since the ray may run along the zone's own edge.
    met = shapely.get_coordinates(shapely.intersection(ray, shapely.buffer(zone, ground.outline.tolerance / 1000)))
    length = float(((met - start) @ along).max(initial=0.0))
    if length < 10 * ground.outline.tolerance:
        raise NotASlopeError("its reinforcement neither fills the ground nor runs in from the whole face")
    return length


def _nails(case: ModelCase, ground: Ground, face: FloatArray) -> Document | None:
    families = [family for family in ground.section.families if family.kind == "nail"]
    if not families:
        return None
    if len(families) > 1 or len(face) > 2:
        raise NotASlopeError("its nails are not one family in one straight face")
    along, heads = families[0].direction, face[0] + np.array([[0.25], [0.75]]) * (face[1] - face[0])
    low, high = (head + _reach(families[0].zone, head, along, ground) * along for head in heads)
    lean = math.degrees(math.atan2(np.sign(along[0]) * (high - low)[0], (high - low)[1]))
    length = float((low - (high - low) / 2 - face[0]) @ along)
    given = case.nails[0].model_dump(mode="json", exclude={"name", "region"}, exclude_none=True)
    return given | {"length": length, "rear_boundary": round(lean, 9)}


def _compared(slope: SlopeCase, pieces: list[tuple[Soil, shapely.Polygon]], ground: Ground) -> shapely.Geometry:
    """Hold the slope, as its own solver places it, against the ground. Return where their strips differ."""
    placed, shape, tolerance = placed_slope(slope), ground.outline.shape, ground.outline.tolerance

    def difference(ours: shapely.Geometry, theirs: shapely.Geometry) -> shapely.Geometry:
        return shapely.buffer(shapely.symmetric_difference(ours, theirs), -tolerance)

    left, bottom, right, _ = shapely.bounds(shape)
    layers = layered(placed.soils, placed.tops, left, right, bottom)
    if len(layers) != len(pieces) or not all(
        shapely.is_empty(difference(piece, shapely.intersection(layer.polygon, shape)))
        for (_, piece), layer in zip(pieces, layers, strict=True)
    ):
        raise NotASlopeError("its soils do not lie in layers, one on another")
    families = [*strip_families(placed, shape), *([placed.smeared] if placed.smeared else [])]
    unlike = []
    for ours, theirs in zip(ground.section.families, families, strict=True):
        if abs(ours.direction @ theirs.direction) < 1 - 1e-9:
            raise NotASlopeError("its reinforcement does not run into the face")
        unlike.append(difference(ours.zone, theirs.zone))
        # A nail's force at the slip line depends on all of its length.
        if ours.kind == "nail" and not shapely.is_empty(unlike[-1]):
            raise NotASlopeError("its nails do not fill the face and end on one straight line")
    return shapely.union_all(unlike)
