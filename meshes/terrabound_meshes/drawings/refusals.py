"""Faults at a place in a drawing, and what a picture of them shows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import shapely

from terrabound_mechanisms.errors import Fault, InputError
from terrabound_mechanisms.notices import Place

MOST_LISTED = 6  # faults of one kind in a message; the picture shows more


@dataclass(frozen=True)
class PlacedFault(Fault):
    """A fault, with the point, gap or area of the drawing that it is about."""

    where: shapely.Geometry | None = None


def also_ignored(index: int, name: str) -> Fault:
    """Return the fault of a soil that `model.ignore` names too."""
    return Fault(f"soil.{index}.name", "is in model.ignore too. Keep one of the two", name)


@dataclass(frozen=True)
class Sketch:
    """Faces, which are numbered from 1, and the name of each: None where it has no soil. `marks` are at fault."""

    faces: Sequence[shapely.Geometry]
    names: Sequence[str | None]
    lines: Sequence[shapely.Geometry] = ()
    marks: Sequence[shapely.Geometry] = ()


class DrawingError(InputError):
    """Faults in a drawing, with the faces and lines as far as they were made out."""

    def __init__(self, *faults: Fault, sketch: Sketch | None = None) -> None:
        super().__init__(*faults)
        self.sketch = sketch


def place(shape: shapely.Geometry) -> Place:
    """Return a point of a shape, for a message."""
    x, y = shapely.get_coordinates(shapely.point_on_surface(shape))[0].round(3) + 0.0
    return Place((float(x), float(y)))


def listed(names: Sequence[str], most: int = MOST_LISTED) -> str:
    """Return names in quotes, for a message."""
    return ", ".join(map(repr, names[:most])) + (", ..." if len(names) > most else "")
