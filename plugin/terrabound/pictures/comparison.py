"""A mechanism over the shear strain of someone's FE result."""

import numpy as np

from terrabound.pictures.charts import ORANGE
from terrabound.pictures.ground import band_scale
from terrabound.pictures.overlay import mechanism_marks
from terrabound.pictures.scene import Cells, ColourScale, Fill, Scene, Stroke
from terrabound_mechanisms.arrays import FloatArray
from terrabound_meshes.mechanism import Mechanism
from terrabound_meshes.results.band import ShearBand
from terrabound_meshes.results.flat import FlatMesh
from terrabound_meshes.results.strain import Shearing

_MOST_CELLS, _PIXELS = 60_000, 500
_MARGIN = 1.0  # of ground shown round a slide, in units of its extent


def comparison_scene(
    title: str, subtitle: str, found: Shearing, mechanism: Mechanism | None, band: ShearBand | None
) -> Scene:
    """Return the strain on its mesh, the middle of the band, and the mechanism."""
    slip_lines = [line.points for line in mechanism.slip_lines] if mechanism else []
    seen = np.concatenate([found.mesh.points, *slip_lines])
    low, high = seen.min(axis=0), seen.max(axis=0)
    if band is not None:  # a slide would be lost in the whole of a large model
        slide = np.concatenate([band.points, *slip_lines])
        margin = _MARGIN * np.ptp(slide, axis=0).max()
        low, high = np.maximum(low, slide.min(axis=0) - margin), np.minimum(high, slide.max(axis=0) + margin)
    (left, bottom), (right, top) = low, high
    unit = max(right - left, 1.5 * (top - bottom)) / 42
    label = f"Shear strain {'increment ' if found.incremental else ''}from {found.field[:30]}"
    scale = band_scale(_visible_areas(found.mesh), label, found.values)
    marks: list[Cells | Fill | Stroke] = [*_cells(found, scale, low, high)]
    if band is not None:
        dot = 0.06 * unit * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
        marks.append(Fill(list(band.points[:, None] + dot), ORANGE, label="Middle of the shear band"))
    if mechanism is not None:
        marks += mechanism_marks(mechanism, unit)
    return Scene(title, subtitle, (left - unit, bottom - unit, right + unit, top + unit), marks, [scale])


def _visible_areas(mesh: FlatMesh) -> FloatArray:
    """Return the areas, much reduced for thin cells. The great strain in an interface would wash out all the rest."""
    sides = [mesh.points[ring] - mesh.points[np.roll(ring, 1, axis=1)] for ring in mesh.rings]
    perimeters = np.concatenate([np.linalg.norm(each, axis=-1).sum(axis=1) for each in sides])
    return np.asarray((mesh.areas / np.maximum(perimeters, 1e-100)) ** 2)


def _cells(found: Shearing, scale: ColourScale, low: FloatArray, high: FloatArray) -> list[Cells]:
    mesh = found.mesh
    if len(mesh.source) <= _MOST_CELLS:
        colours = np.split(scale.colours(found.values), np.cumsum([len(ring) for ring in mesh.rings])[:-1])
        edged = len(mesh.source) < _MOST_CELLS / 3
        return [Cells(mesh.points, ring, shades, edged) for ring, shades in zip(mesh.rings, colours, strict=True)]
    # More cells than the page can show: sample them, which also keeps the memory small.
    pixel = (high - low).max() / _PIXELS
    middles = np.mgrid[low[0] + pixel / 2 : high[0] : pixel, low[1] + pixel / 2 : high[1] : pixel].reshape(2, -1).T
    owner = mesh.locate(middles)
    squares = middles[owner >= 0, None] + pixel / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    corners = np.arange(4 * len(squares)).reshape(-1, 4)
    return [Cells(squares.reshape(-1, 2), corners, scale.colours(found.values[owner[owner >= 0]]), edges=False)]
