"""The words of PLAXIS's command line."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray

UNITS = "kN, m, kPa, degrees, days"
UNRUN = (
    "PLAXIS has not run these commands. They are written for PLAXIS 2D V22 from public scripts, not from the vendor's "
    "reference, so check each material and each phase"
)

Value = float | str | bool


class Reference(str):
    """The name of an object, which unlike a text has no quotes."""

    __slots__ = ()


def _word(value: Value) -> str:
    if isinstance(value, Reference | bool):
        return str(value)
    return f'"{value}"' if isinstance(value, str) else f"{value + 0.0:.8g}"


def command(verb: str, points: FloatArray | None = None, /, **properties: Value) -> str:
    """Return a command that makes an object through (n, 2) `points`, with `properties`."""
    places = [] if points is None else [f"({x + 0.0:.10g} {y + 0.0:.10g})" for x, y in np.round(points, 6)]
    return " ".join([verb, *places, *(f'"{key}" {_word(value)}' for key, value in properties.items())])


def setting(target: str, value: Value, phase: str = "") -> str:
    """Return the command that sets one property, for one `phase` if it has a value in each."""
    return " ".join(filter(None, ["set", target, phase, _word(value)]))


def reference(name: str) -> Reference:
    """Return the name by which commands know the material that is identified as `name`."""
    return Reference(f"M_{name}")


def material(verb: str, name: str, /, **properties: Value) -> list[str]:
    """Return the commands that make a material, and give it a name that none of PLAXIS's own objects has."""
    return [command(verb, Identification=name, **properties), f'rename Materials[-1] "{reference(name)}"']


def straight_pieces(line: shapely.Geometry, size: float) -> list[FloatArray]:
    """Return the (2, 2) ends of each straight piece of a line, from left to right."""
    lines = [part for part in shapely.get_parts(line) if part.geom_type == "LineString" and part.length]
    merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines)).simplify(1e-9 * size))
    corners = [shapely.get_coordinates(part) for part in merged]
    return [np.array(sorted(map(tuple, points[n : n + 2]))) for points in corners for n in range(len(points) - 1)]


def write_commands(path: Path, header: Iterable[str], commands: Iterable[str]) -> None:
    """Write `commands` under the lines of `deck.header`."""
    path.write_text("\n".join([*(f"# {line}" for line in header), *commands, ""]), encoding="ascii")
