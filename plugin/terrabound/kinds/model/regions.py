"""The shapes that a case names, healed so that they meet exactly, and checked."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from terrabound.kinds.model.case import ModelCase
from terrabound.kinds.model.groups import Groups
from terrabound_mechanisms.errors import Fault, refuse
from terrabound_mechanisms.ground.shapes import edges
from terrabound_meshes.geometry.healing import heal
from terrabound_meshes.geometry.shapes import Geometry, Part

TOLERANCE = 1e-5
"""Corners nearer than this share of the extent are one corner: a millimetre in a hundred metres."""


@dataclass(frozen=True, eq=False)
class Regions:
    """The shape of each soil, of each zone by its key, and of each physical curve that lies on the outline."""

    soils: Sequence[shapely.Geometry]
    zones: Mapping[str, shapely.Geometry]
    curves: Mapping[str, shapely.Geometry]
    spelling: Mapping[str, str]  # from a curve as the case names it, to its key in `curves`
    tolerance: float

    @cached_property
    def outline(self) -> shapely.Geometry:
        """All of the soil."""
        return shapely.union_all(self.soils)

    def zone(self, table: str, index: int) -> shapely.Geometry:
        """Return the ground that one entry of strips, nails or drains fills."""
        keys = (f"{table}.{index}.region", f"{table}.{index}.name")
        return next((self.zones[key] for key in keys if key in self.zones), self.outline)

    def along(self, names: Sequence[str]) -> shapely.Geometry:
        """Return the curves that the case calls `names`, as one."""
        return shapely.union_all([shapely.MultiLineString(), *(self.curves[self.spelling[name]] for name in names)])


def place(point: shapely.Geometry) -> str:
    """Return a point of a shape, for a message."""
    x, y = shapely.get_coordinates(shapely.point_on_surface(point))[0].round(3) + 0.0
    return f"({x:.10g}, {y:.10g})"


def regions_of(case: ModelCase, geometry: Geometry) -> Regions:
    """Return what `case` names in `geometry`, or refuse all the names that are missing, and regions that do not fit."""
    surfaces = Groups("surface", geometry.surfaces)
    ignored = surfaces.find("model.ignore", case.model.ignore)
    kept = [index for index in range(len(geometry.surfaces)) if index not in ignored]
    lone = len(case.soil) == 1 and not surfaces.named and surfaces.spelling(case.soil[0].name) is None
    soils = [kept if lone else surfaces.find(f"soil.{i}.name", [soil.name]) for i, soil in enumerate(case.soil)]
    zones = {key: surfaces.find(key, names) for key, names in _zone_names(case, surfaces)}
    soils = [[index for index in members if index not in ignored] for members in soils]
    if not surfaces.faults:
        empty = [index for index, members in enumerate(soils) if not members]
        refuse(
            [Fault(f"soil.{i}.name", "is in model.ignore too. Keep one of the two", case.soil[i].name) for i in empty]
        )

    ground = [geometry.surfaces[index].shape for index in sorted({i for part in soils for i in part}) or kept]
    low, high = np.reshape(shapely.total_bounds(ground or [geometry.surfaces[0].shape]), (2, 2))
    tolerance = TOLERANCE * float((high - low).max())
    lines = _curves(geometry, ground, tolerance)
    curves = Groups("curve", lines)
    wanted = {key: curves.find(key, [name]) for key, name in _curve_names(case)}
    refuse(surfaces.faults + curves.faults)

    used = sorted({*kept, *(index for members in zones.values() for index in members)})
    near = shapely.buffer(shapely.union_all(shapely.boundary(ground)), 2 * tolerance, quad_segs=2)
    shapely.prepare(near)
    drawn = {i for i, line in enumerate(lines) if line.names and near.covers(line.shape)}
    traced = sorted(drawn.union(*wanted.values()))
    healed = heal([*(geometry.surfaces[i].shape for i in used), *(lines[i].shape for i in traced)], tolerance)
    faces = dict(
        zip(used, shapely.make_valid(healed[: len(used)], method="structure", keep_collapsed=False), strict=True)
    )
    strokes = dict(zip(traced, healed[len(used) :], strict=True))
    refuse(list(_misfits(case, geometry.surfaces, faces, soils, zones)))

    layers = [shapely.union_all([faces[index] for index in members]) for members in soils]
    rim = shapely.boundary(shapely.union_all(layers))
    whole = {name: shapely.union_all([strokes.get(i) for i in members]) for name, members in curves.members.items()}
    spelling = {name: curves.spelling(name) or name for _, name in _curve_names(case)}
    refuse(list(_off_the_outline(case, {name: whole[known] for name, known in spelling.items()}, rim)))
    return Regions(
        layers,
        {key: shapely.union_all([faces[index] for index in members]) for key, members in zones.items()},
        {name: line for name, line in whole.items() if line.length and rim.covers(line)},
        spelling,
        tolerance,
    )


def _zone_names(case: ModelCase, surfaces: Groups) -> Iterator[tuple[str, Sequence[str]]]:
    for table in ("strips", "nails", "drains"):
        for index, zoned in enumerate(getattr(case, table)):
            if zoned.region:
                yield f"{table}.{index}.region", zoned.region
            # Only unnamed strips go everywhere. A misspelt name must not reinforce the whole ground.
            elif table != "strips" or zoned.name != "strips" or surfaces.spelling(zoned.name):
                yield f"{table}.{index}.name", [zoned.name]


def _curve_names(case: ModelCase) -> Iterator[tuple[str, str]]:
    lists = {"model.fixed": case.model.fixed, "model.rollers": case.model.rollers}
    lists |= {f"surcharge.{index}.curve": load.curve for index, load in enumerate(case.surcharge)}
    return ((f"{key}.{index}", name) for key, names in lists.items() for index, name in enumerate(names))


def _curves(geometry: Geometry, ground: Sequence[shapely.Geometry], tolerance: float) -> Sequence[Part]:
    """Return the physical curves. STEP, BREP and many drawings have none, and get names for their outline instead."""
    if not ground or any(curve.names for curve in geometry.curves):
        return geometry.curves
    outline = shapely.union_all(shapely.make_valid(heal(ground, tolerance)))
    left, _, right, _ = shapely.bounds(outline)
    pieces = [shapely.Polygon(piece.exterior) for piece in shapely.get_parts(outline) if piece.area]
    parts = []
    for side in edges(shapely.union_all(pieces)):
        wall = next(
            (name for name, x in (("left", left), ("right", right)) if abs(side[:, 0] - x).max() <= tolerance), ""
        )
        names = (wall, "sides") if wall else ("base",) if side[1, 0] - side[0, 0] > tolerance else ("ground",)
        parts.append(Part(names[0], names, shapely.LineString(side)))
    return parts


def _misfits(
    case: ModelCase,
    parts: Sequence[Part],
    faces: Mapping[int, shapely.Geometry],
    soils: Sequence[Sequence[int]],
    zones: Mapping[str, Sequence[int]],
) -> Iterator[Fault]:
    filled = [(soil, index) for soil, members in enumerate(soils) for index in members]
    shapes = np.array([faces[index] for _, index in filled])
    for soil, members in enumerate(soils):
        if not any(shapely.area(faces[index]) for index in members):
            yield Fault(
                f"soil.{soil}.name", "names a surface that is too thin to mesh. Remove it", case.soil[soil].name
            )
    reported = set()
    for one, other in shapely.STRtree(shapes).query(shapes, predicate="intersects").T:
        pair = filled[one][0], filled[other][0]
        if one < other and pair not in reported and (shared := shapely.intersection(shapes[one], shapes[other])).area:
            reported.add(pair)
            first, second = (case.soil[soil].name for soil in pair)
            problem = f"overlaps {'itself' if pair[0] == pair[1] else repr(first)} by {shared.area:.3g} m2"
            near = place(shapely.buffer(shared, 0))
            yield Fault(f"soil.{pair[1]}.name", f"{problem} near {near}. Each point must be in one region", second)
    ground = shapely.union_all(shapes)
    in_soil, in_zone = {index for _, index in filled}, {index for members in zones.values() for index in members}
    bare = {
        str(parts[index]): rest
        for index, face in faces.items()
        if index not in in_soil and shapely.area(rest := shapely.difference(face, ground) if index in in_zone else face)
    }
    for name, rest in bare.items():
        cure = "Add a [[soil]] with the name of its physical surface, or list that name in model.ignore"
        yield Fault("soil", f"is missing for the region {name}, near {place(rest)}. {cure}")


def _off_the_outline(case: ModelCase, lines: Mapping[str, shapely.Geometry], rim: shapely.Geometry) -> Iterator[Fault]:
    for key, name in _curve_names(case):
        if not shapely.length(lines[name]):
            yield Fault(key, "has no length. Name a curve of the outline", name)
        elif not shapely.covers(rim, lines[name]):
            away = place(shapely.difference(lines[name], rim))
            yield Fault(
                key, f"leaves the outline of the ground near {away}. Supports and loads go on the outline", name
            )
