"""Where a thin, weak layer comes out of the ground. It may fail there on its own, at a size that searches step over."""

from collections.abc import Iterator

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.geometry.shapes import clipped_lines
from terrabound_mechanisms.ground.section import Section

_THIN = 0.15  # of the section's size
_HAIR = 1e-6  # likewise


def thin_outcrops(section: Section) -> Iterator[FloatArray]:
    """Yield the (2, 2) foot and top of each outcrop of height h that is thin, and whose cohesion is below γ h.

    Cohesion alone holds a vertical face of 3.83 c / γ, so a stronger one has a wide margin.
    """
    if len(section.layers) == 1:
        return
    hair = _HAIR * section.size
    free = shapely.difference(shapely.boundary(section.outline), shapely.buffer(section.supports, hair))
    for layer in section.layers:
        for ends in _sloping_parts(clipped_lines(free, layer.polygon), hair):
            height = ends[1, 1] - ends[0, 1]
            if height < _THIN * section.size and layer.soil.cohesion < layer.soil.unit_weight * height:
                yield ends


def loose_surfaces(section: Section) -> Iterator[tuple[int, FloatArray]]:
    """Yield each layer without cohesion that comes out on a slope, where it may slide alone, and its foot and top."""
    if len(section.layers) == 1 or section.surface is None:
        return
    surface, hair = shapely.LineString(section.surface), _HAIR * section.size
    for index, layer in enumerate(section.layers):
        if not layer.soil.cohesion:
            bare = clipped_lines(surface, shapely.buffer(layer.polygon, hair))
            yield from ((index, ends) for ends in _sloping_parts(bare, hair))


def _sloping_parts(lines: shapely.Geometry, hair: float) -> Iterator[FloatArray]:
    """Yield the foot and the top of each of some `lines`, without the level ground before a toe or behind a crest."""
    for part in shapely.get_parts(shapely.line_merge(lines)):
        points = shapely.get_coordinates(part)
        sloping = np.abs(np.diff(points[:, 1])) > 100 * hair
        if sloping.any():
            ends = points[np.append(sloping, False) | np.append(False, sloping)]
            yield ends[np.argsort(ends[:, 1])[[0, -1]]]
