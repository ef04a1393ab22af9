"""Columns drawn as trenches of the same area ratio, for an FE code that has no homogenised material.

Two copies of each cell, one of soil and one of column, would share every strain. That is the average strength.
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.ground.builders.column_layout import averaged, treated_layers
from terrabound_mechanisms.ground.builders.embankment import parted
from terrabound_mechanisms.ground.names import with_distinct_names
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.soil_layer import Layer
from terrabound_mechanisms.materials.column_stiffness import elasticity_of
from terrabound_mechanisms.materials.columns import Columns
from terrabound_mechanisms.notices import Measure, Notice

AS_TRENCHES = "columns_as_trenches"
"""The code of the notes that `with_trenches` leaves on a section."""

_SPACING = 0.125  # of the section's size, where only the area ratio is given
_USUAL_COUNT, _MOST = 60, 1000  # trenches in a group: the most that we choose, and the most that we draw


def with_trenches(section: Section) -> Section:
    """Return a section of finite width with no inclusion of columns. Its layers keep their places; trenches follow.

    Both keep the mean unit weight, so that level ground is at rest. Panels become soil of the average strength.
    """
    layers, trenches, notes = list(section.layers), [], []
    for group in dict.fromkeys(columns for _, columns in treated_layers(section)):
        places = [place for place, layer in enumerate(layers) if layer.inclusion == group]
        if group.pattern == "panels":
            for place in places:
                layers[place] = _with_panels(layers[place], group)
            continue
        walls, spacing = _walls(section, shapely.union_all([layers[place].polygon for place in places]), group)
        for place in places:
            inside, between = parted(layers[place], walls)
            layers[place] = replace(between or layers[place], inclusion=None)
            trenches += [_trench(inside, group)] if inside and between else []
        notes.append(_note(group, spacing))
    return replace(section, layers=with_distinct_names([*layers, *trenches]), notes=(*section.notes, *notes))


def _walls(section: Section, zone: shapely.Geometry, group: Columns) -> tuple[shapely.Geometry, float]:
    """Return a wall in the middle of each cell, and the widest cell. Whole cells fit the zone, and under a footing."""
    left, bottom, right, top = shapely.bounds(zone).tolist()
    spacing = group.cell[1] if group.cell else max(_SPACING * section.size, (right - left) / _USUAL_COUNT)
    if right - left > _MOST * spacing:
        problem = f"would draw more than {_MOST} trenches of {group.name!r}. Give their x, or use the user material"
        raise InputError.at("mesh.columns", problem, "trenches")
    under = shapely.bounds(section.footing.line)[[0, 2]].tolist() if section.footing else []
    marks = [left, *(x for x in under if left + spacing / 2 < x < right - spacing / 2), right]
    runs = [np.linspace(a, b, max(math.ceil((b - a) / spacing - 0.25), 1) + 1) for a, b in pairwise(marks)]
    edges = np.unique(np.concatenate(runs))
    middles, half = (edges[:-1] + edges[1:]) / 2, group.share * np.diff(edges) / 2
    boxes = shapely.box(middles - half, bottom - section.size, middles + half, top + section.size)
    return shapely.union_all(boxes), float(np.diff(edges).max())


def _trench(layer: Layer, group: Columns) -> Layer:
    soil = group.as_soil().model_copy(update={"unit_weight": layer.soil.unit_weight, "saturated_unit_weight": None})
    excess = None if group.is_stone else layer.excess_pore_pressure
    name = f"{group.name} in {layer.name.replace(f' with {group.name}', '')}"
    return Layer(name, soil, layer.polygon, water=layer.water, excess_pore_pressure=excess)


def _with_panels(layer: Layer, group: Columns) -> Layer:
    """Panels share every strain in the plane with the soil, so they have the mean stiffness too."""
    mean, soil, own = averaged(layer), elasticity_of(layer.soil), elasticity_of(group)
    if soil is None or own is None:
        return mean
    first, shear = ((1 - group.share) * np.array(soil) + group.share * np.array(own)).tolist()
    ratio = first / (2 * (first + shear))
    elastic = {"youngs_modulus": 2 * shear * (1 + ratio), "poissons_ratio": ratio}
    return replace(mean, soil=mean.soil.model_copy(update=elastic))


def _note(group: Columns, spacing: float) -> Notice:
    return Notice(
        AS_TRENCHES,
        "{name!r} are drawn as trenches of the same area ratio, {share:.3g}, up to {spacing} apart, with the mean unit "
        "weight. That is an estimate: closer trenches tend to the homogenised answer, and these may lie well below "
        "it. They are not drains.",
        name=group.name,
        share=group.share,
        spacing=Measure(spacing, "m", ".3g"),
    )
