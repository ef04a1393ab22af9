"""Finding the shapes that a case names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import shapely

from terrabound_mechanisms.errors import Fault, InputError
from terrabound_mechanisms.geometry.shapes import polygons
from terrabound_mechanisms.ground.names import nearest
from terrabound_meshes.drawings.case import DrawnCase
from terrabound_meshes.drawings.refusals import PlacedFault, also_ignored, listed
from terrabound_meshes.drawings.tables import Layout, Surface
from terrabound_meshes.geometry.shapes import Geometry, Part
from terrabound_meshes.geometry.spelling import plain, readings

_MOST_LISTED = 40
_LABELLED = ("surface ", "volume ")


@dataclass(frozen=True, eq=False)
class Drawing:
    """A geometry in metres, the length of its own unit, and the places of each soil's surfaces and of those ignored."""

    geometry: Geometry
    scale: float
    soils: Sequence[Sequence[int]]
    ignored: Sequence[int]
    faults: Sequence[Fault] = ()  # of names that are missing, to be refused together with the others
    layers: Sequence[tuple[str, str]] = ()  # each layer of a DXF file that is not ignored, and what was made of it


def read_surfaces(case: DrawnCase, geometry: Geometry | None) -> Drawing:
    """Return a `geometry` that has surfaces of its own, in metres, or else the one in the case itself."""
    scale = case.model.scale or 1.0
    geometry = geometry or _geometry(case.model).scaled(scale)
    surfaces = Groups("surface", geometry.surfaces)
    ignored = surfaces.find("model.ignore", case.model.ignore)
    kept = {index: part.shape for index, part in enumerate(geometry.surfaces) if index not in ignored}

    def holding(key: str, points: Sequence[tuple[float, float]]) -> Iterator[int]:
        for index, point in enumerate(points):
            if found := [place for place, shape in kept.items() if shapely.contains_xy(shape, *point)]:
                yield min(found, key=lambda place: shapely.area(kept[place]))
            else:
                surfaces.faults.append(outside_fault(f"{key}.{index}", point, scale))

    ignored += holding("model.voids", case.model.voids)
    soils = []
    for index, soil in enumerate(case.soil):
        members = set(holding(f"soil.{index}.at", soil.at))
        if surfaces.spelling(soil.name) is None and not soil.at and len(case.soil) == 1 and not surfaces.named:
            members = set(kept)
        elif surfaces.spelling(soil.name) or not soil.at:
            members.update(surfaces.find(f"soil.{index}.name", [soil.name]))
        if members and members <= set(ignored):
            surfaces.faults.append(also_ignored(index, soil.name))
        soils.append(sorted(members - set(ignored)))
    return Drawing(geometry, scale, soils, ignored, surfaces.faults)


def outside_fault(key: str, point: tuple[float, float], scale: float) -> Fault:
    """Return the fault of a point that should be inside a face."""
    unit = "" if scale == 1 else ", in metres whatever the unit of the drawing"
    problem = f"is in no face, or is on a line. Give a point inside one{unit}"
    return PlacedFault(key, problem, list(point), shapely.Point(point) if scale == 1 else None)


def _geometry(layout: Layout) -> Geometry:
    assert layout.geometry is None, "`kept.ground.model_ground` reads the file"
    surfaces = (Part(f"surface {i + 1}", s.names, _polygon(i, s)) for i, s in enumerate(layout.surfaces))
    curves = (Part(f"curve {i + 1}", c.names, shapely.LineString(c.points)) for i, c in enumerate(layout.curves))
    return Geometry(tuple(surfaces), tuple(curves))


def written_out(geometry: Geometry) -> tuple[list[dict[str, object]], list[dict[str, object]]]:
    """Return a geometry as the `surfaces` and `curves` of a case, which then needs no file."""

    def points(line: shapely.Geometry) -> list[list[float]]:
        return list(shapely.get_coordinates(line).round(15).tolist())

    surfaces: list[dict[str, object]] = [
        {"names": names, "points": points(piece.exterior), "holes": [points(hole) for hole in piece.interiors]}
        for part, names in zip(geometry.surfaces, Groups("surface", geometry.surfaces).names, strict=True)
        for piece in polygons(part.shape)
    ]
    curves: list[dict[str, object]] = [
        {"names": part.names, "points": points(piece)}
        for part in geometry.curves
        for piece in shapely.get_parts(shapely.simplify(part.shape, 1e-9 * shapely.length(part.shape)))
        if part.names
    ]
    return surfaces, curves


def _polygon(index: int, surface: Surface) -> shapely.Geometry:
    if min(len(set(ring)) for ring in (surface.points, *surface.holes)) > 2:
        shape = shapely.Polygon(surface.points, surface.holes)
        if shape.is_valid:
            return shape
    raise InputError.at(f"model.surfaces.{index}.points", "has no area, or crosses itself or a hole. Mend it")


class Groups:
    """The physical surfaces, or the physical curves. Where none has a name, each goes by its label: "surface 2"."""

    def __init__(self, what: str, parts: Sequence[Part]) -> None:
        self.what, self.named = what, any(part.names for part in parts)
        self.names = [part.names if self.named else (part.label,) for part in parts]
        self.members: dict[str, list[int]] = {}
        for place, names in enumerate(self.names):
            for name in names:
                self.members.setdefault(name, []).append(place)
        # A CAD program may give all its faces one name, so a surface can always be had by its label.
        self.labels = {part.label: [place] for place, part in enumerate(parts) if part.label.startswith(_LABELLED)}
        self.faults: list[Fault] = []

    def spelling(self, name: str) -> str | None:
        """Return the group that `name` means. Letter case, and the way that an accent is encoded, are passed over."""
        alike = [known for known in self.members if plain(name) in readings(known)]
        return name if name in self.members else alike[0] if len(alike) == 1 else None

    def find(self, key: str, names: Sequence[str]) -> list[int]:
        """Return the places of the parts in the groups `names`, and note a fault for each that does not exist."""
        places: set[int] = set()
        for name in names:
            if (known := self.spelling(name)) is None and name in self.labels:
                places.update(self.labels[name])
            elif known is None:
                self.faults.append(
                    Fault(key, f"is not a physical {self.what} of the geometry. {self._hint(name)}", name)
                )
            else:
                places.update(self.members[known])
        return sorted(places)

    def _hint(self, name: str) -> str:
        known = list(self.members)
        meant = nearest(name, known)
        guess = f"Did you mean {meant!r}? " if meant else ""
        return f"{guess}Its {self.what}s are: {listed(known, _MOST_LISTED) or 'none'}"
