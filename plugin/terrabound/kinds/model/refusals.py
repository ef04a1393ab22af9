"""Faults at a place in a drawing, and the picture that shows them."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import shapely

from terrabound.pictures.faces import Sketch, faces_picture
from terrabound_mechanisms.errors import Fault, InputError

MOST_LISTED = 6  # faults of one kind in a message; the picture shows more


@dataclass(frozen=True)
class PlacedFault(Fault):
    """A fault, with the point, gap or area of the drawing that it is about."""

    where: shapely.Geometry | None = None


class DrawingError(InputError):
    """Faults found before there was any ground, with the faces and lines as far as they were made out."""

    def __init__(self, *faults: Fault, sketch: Sketch | None = None) -> None:
        super().__init__(*faults)
        self.sketch = sketch


def place(shape: shapely.Geometry) -> str:
    """Return a point of a shape, for a message."""
    x, y = shapely.get_coordinates(shapely.point_on_surface(shape))[0].round(3) + 0.0
    return f"({x:.10g}, {y:.10g})"


def listed(names: Sequence[str], most: int = MOST_LISTED) -> str:
    """Return names in quotes, for a message."""
    return ", ".join(map(repr, names[:most])) + (", ..." if len(names) > most else "")


def with_picture(faults: Sequence[Fault], sketch: Sketch, drawing: Path) -> InputError:
    """Write a picture of the faults beside `drawing`, or else in a temporary folder, and return their refusal."""
    marks = [fault.where for fault in faults if isinstance(fault, PlacedFault) and fault.where is not None]
    picture, path = faces_picture(replace(sketch, marks=(*sketch.marks, *marks))), Path(f"{drawing}.faces.png")
    try:
        path.write_bytes(picture)
    except OSError:
        with tempfile.NamedTemporaryFile(prefix=f"{drawing.name}.", suffix=".faces.png", delete=False) as file:
            file.write(picture)
        path = Path(file.name)
    return InputError(*faults, Fault("", f"The faces are numbered, and the faults marked, in {path}"))
