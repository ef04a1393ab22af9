"""A picture in the plane, described once for both PyVista and matplotlib to paint."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.colors import LogNorm, Normalize

from terrabound_mechanisms.arrays import FloatArray, IntArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DASHES = "--"
"""The `marker` of a stroke whose lines are `dashed`."""


@dataclass(frozen=True, eq=False)
class Cells:
    """Mesh cells, by their corners, with an (r, g, b) between 0 and 1 for each."""

    points: FloatArray
    corners: IntArray
    colours: FloatArray
    edges: bool = True


@dataclass(frozen=True, eq=False)
class Fill:
    """Filled outlines. One with a label gets an entry in the legend, even if it has no outlines."""

    outlines: Sequence[FloatArray]
    colour: str
    opacity: float = 1.0
    label: str = ""
    tiled: bool = False  # the outlines are pieces of one shape, with no seam between them


@dataclass(frozen=True, eq=False)
class Dimension:
    """A dimension line between two points, with `text` along it; or, without the `line`, the text alone."""

    start: FloatArray
    end: FloatArray
    text: str
    line: bool = True


@dataclass(frozen=True, eq=False)
class Stroke:
    """Polylines, `width` printer's points wide."""

    lines: Sequence[FloatArray]
    colour: str
    width: float = 1.0
    opacity: float = 1.0
    label: str = ""
    marker: str = ""  # stands for it in the legend, in place of a line


@dataclass(frozen=True, eq=False)
class ColourScale:
    """The colours of a quantity, and the bar that explains them."""

    label: str
    low: float
    high: float
    colour_map: str = "YlGnBu"
    logarithmic: bool = False

    @property
    def norm(self) -> Normalize:
        """The map from values to the range 0 to 1."""
        return (LogNorm if self.logarithmic else Normalize)(self.low, self.high)

    def colours(self, values: FloatArray) -> FloatArray:
        """Return an (r, g, b) for each value."""
        return np.asarray(colormaps[self.colour_map](self.norm(np.clip(values, self.low, self.high)))[..., :3])


@dataclass(frozen=True, eq=False)
class Scene:
    """Marks, painted in order inside `window`, with what frames them. All text is plain."""

    title: str
    subtitle: str
    window: tuple[float, float, float, float]  # left, bottom, right, top
    marks: Sequence[Cells | Fill | Stroke]
    scales: Sequence[ColourScale] = ()
    notes: Sequence[tuple[float, float, str]] = ()  # text centred above a point
    inset: Callable[[Axes], None] | None = None  # draws a small chart beside or under the scene
    axis_labels: tuple[str, str] = ("x (m)", "y (m)")
    aspect: float | None = None  # height over width on the page, where the scene is not to be drawn to scale
    dimensions: Sequence[Dimension] = ()
    verdict: str = ""  # its status, if there is one


def lines_of(shape: shapely.Geometry) -> list[FloatArray]:
    """Return the polylines in a shape."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [shapely.get_coordinates(part) for part in parts if shapely.length(part) > 0]


def dashed(lines: Sequence[FloatArray], dash: float) -> list[FloatArray]:
    """Return polylines broken into dashes of about that length, since neither VTK nor Gmsh can stipple them."""
    dashes = []
    for points in lines:
        along = np.append(0.0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
        count = int(np.clip(round(along[-1] / (1.6 * dash)), 1, 2000))
        stations = (np.arange(count)[:, None] + np.linspace(0, 0.62, 3)) * along[-1] / (count - 0.38)
        dashes += list(np.stack([np.interp(stations, along, axis) for axis in points.T], axis=-1))
    return dashes


def arrows(tails: FloatArray, vectors: FloatArray, head: float) -> list[FloatArray]:
    """Return arrows as polylines, with heads no longer than `head`."""
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    seen = lengths[:, 0] > 0.1 * head
    tips, back = (tails + vectors)[seen], -vectors[seen] * np.minimum(head / lengths[seen], 0.45)
    side = 0.4 * back[:, ::-1] * [1, -1]
    return list(np.stack([tails[seen], tips, tips + back + side, tips, tips + back - side], axis=1))
