"""Finding the shapes that a case names."""

import unicodedata
from collections.abc import Sequence
from pathlib import Path

import shapely

from terrabound.cases.faults import nearest
from terrabound.kinds.model.tables import Layout, Surface
from terrabound_mechanisms.errors import Fault, InputError
from terrabound_mechanisms.ground.shapes import polygons
from terrabound_meshes.geometry.shapes import Geometry, Part

_MOST_LISTED = 40


def geometry_of(layout: Layout) -> Geometry:
    """Return the shapes of a case in metres, from its file or from the case itself."""
    if layout.geometry is not None:
        from terrabound_meshes.geometry.files import read_geometry

        return read_geometry(Path(layout.geometry)).scaled(layout.scale)
    surfaces = (Part(f"surface {i + 1}", s.names, _polygon(i, s)) for i, s in enumerate(layout.surfaces))
    curves = (Part(f"curve {i + 1}", c.names, shapely.LineString(c.points)) for i, c in enumerate(layout.curves))
    return Geometry(tuple(surfaces), tuple(curves)).scaled(layout.scale)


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


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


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
        self.labels = {part.label: [place] for place, part in enumerate(parts) if part.label.startswith("surface ")}
        self.faults: list[Fault] = []

    def spelling(self, name: str) -> str | None:
        """Return the group that `name` means. Letter case, and the way that an accent is encoded, are passed over."""
        alike = [known for known in self.members if _plain(known) == _plain(name)]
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
        listed = ", ".join(map(repr, known[:_MOST_LISTED])) + (", ..." if len(known) > _MOST_LISTED else "")
        meant = nearest(name, known)
        return f"{f'Did you mean {meant!r}? ' if meant else ''}Its {self.what}s are: {listed or 'none'}"
