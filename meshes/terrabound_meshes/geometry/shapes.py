"""Named surfaces and curves in the plane."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.ground.shapes import polygons
from terrabound_meshes.geometry.entities import KEY, Entity
from terrabound_meshes.geometry.healing import heal

CHORD_ERROR = 5e-4
"""How far the chords that stand for a curved line may lie from it, as a share of its length."""

CURVED = f"Curved lines are replaced by chords, which lie within {CHORD_ERROR:.2%} of a curve's length from it."


@dataclass(frozen=True, eq=False)
class Part:
    """One surface or curve: what messages call it, the groups that it is in, and its shape."""

    label: str
    names: tuple[str, ...]
    shape: shapely.Geometry

    def __str__(self) -> str:
        return " and ".join(map(repr, self.names)) or self.label


@dataclass(frozen=True, eq=False)
class Geometry:
    """What the user drew. `unit` is the length in metres that the file says its unit has, if it says."""

    surfaces: tuple[Part, ...]
    curves: tuple[Part, ...]
    warnings: tuple[str, ...] = ()
    unit: float | None = None

    def scaled(self, factor: float) -> Geometry:
        """Return this geometry with every coordinate times `factor`."""

        def scale(parts: tuple[Part, ...]) -> tuple[Part, ...]:
            return tuple(replace(part, shape=shapely.transform(part.shape, lambda xy: xy * factor)) for part in parts)

        return replace(self, surfaces=scale(self.surfaces), curves=scale(self.curves))


def plane_geometry(entities: Sequence[Entity]) -> Geometry:
    """Return entities as shapes in x and y. Those that leave that plane are refused."""
    points = [np.concatenate([*entity.lines, *entity.smooth]) for entity in entities if entity.dimension == 2]
    if not points:
        cure = "Add a Plane Surface for each region; in a mesh, put each in a Physical Surface before saving"
        raise InputError.at(KEY, f"has no surfaces. {cure}")
    extent = check_plane(np.concatenate(points))
    parts = {d: tuple(_part(entity, extent) for entity in entities if entity.dimension == d) for d in (1, 2)}
    curved = any(entity.smooth for entity in entities if entity.dimension == 2)
    return Geometry(parts[2], parts[1], (CURVED,) if curved else ())


def check_plane(points: FloatArray) -> float:
    """Refuse (n, 3) points that do not share one z, and return their extent."""
    if not np.all(np.abs(points) < 1e15):
        raise InputError.at(KEY, "has coordinates that are not finite, or are above 1e15. Mend the file")
    spans = np.ptp(points, axis=0)
    if spans[2] > 1e-6 * spans.max():
        low, high = points[:, 2].min(), points[:, 2].max()
        problem = f"is 3D, or is not drawn in x and y: z runs from {low:g} to {high:g}"
        raise InputError.at(KEY, f"{problem}. Give a plane section in x and y, with y up")
    return float(spans.max())


def _chords(points: FloatArray) -> FloatArray:
    """Return a finely sampled curve as a few chords, the same whichever way it runs."""
    forward = points if tuple(points[0, :2]) <= tuple(points[-1, :2]) else points[::-1]
    line = shapely.LineString(forward[:, :2])
    return shapely.get_coordinates(shapely.simplify(line, CHORD_ERROR * line.length))


def _part(entity: Entity, extent: float) -> Part:
    lines = shapely.MultiLineString([*(line[:, :2] for line in entity.lines), *map(_chords, entity.smooth)])
    if entity.dimension == 1:
        return Part(entity.label, entity.names, shapely.line_merge(lines))
    # The ends of curves that meet may differ in their last digits.
    (joined,) = heal([shapely.line_merge(lines)], 1e-7 * extent)
    area = shapely.MultiPolygon(polygons(shapely.build_area(joined)))
    part = Part(entity.label, entity.names, area)
    if area.is_empty or not area.is_valid or not shapely.is_simple(joined):
        raise InputError.at(KEY, f"has a surface, {part}, whose outline is open or crosses itself. Mend it")
    return part
