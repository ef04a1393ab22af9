"""What consolidation has made of the layers of a section by some time: more strength, or excess pore pressure."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.builders.embankment import parted
from terrabound_mechanisms.ground.names import IMPROVED, with_distinct_names
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.soil_layer import Layer, PointField
from terrabound_mechanisms.staging.foundation import ColumnGroup, Foundation
from terrabound_mechanisms.staging.tabulated import TabulatedField

# Shares of a stratum's thickness. They crowd towards its faces, beside which water leaves first.
_DEPTHS = (1 - np.cos(np.linspace(0, np.pi, 129))) / 2
_INSET = 1e-4  # of the thickness: on a drained face itself the gain jumps, so it is read just inside
_NOTHING = 1e-6  # kPa


def consolidated(section: Section, foundation: Foundation, gains: Sequence[float], placed: int, time: float) -> Section:
    """Return `section` at `time`, once `placed` lifts are complete. `gains` are the layers' `strength_gain`.

    Both fields jump at the edge of the improved ground, so a layer that has one is parted there.
    """
    layers = [part for layer in section.layers for part in _consolidated(layer, foundation, gains, placed, time)]
    return named_apart(section, layers)


def gained_strength(section: Section, points: FloatArray) -> FloatArray:
    """Return the strength that consolidation has added at (n, 2) `points` of `section`, in kPa."""
    return _sampled(section, [layer.gained_strength for layer in section.layers], points)


def excess_pore_pressure(section: Section, points: FloatArray) -> FloatArray:
    """Return the excess pore pressure at (n, 2) `points` of `section`, in kPa; 0 in a layer without friction."""
    return _sampled(section, [layer.excess_pore_pressure for layer in section.layers], points)


def _sampled(section: Section, fields: Sequence[PointField | None], points: FloatArray) -> FloatArray:
    values, layers = np.zeros(len(points)), section.layer_at(points)
    for index, field in enumerate(fields):
        if field is not None:
            values[layers == index] = field(points[layers == index])
    return values


def soil_index(foundation: Foundation, layer: Layer) -> int | None:
    """Return the place among the foundation's soils of the one that `layer` is, or is part of; None for the fill."""
    _, floor, _, roof = shapely.bounds(layer.polygon)
    return None if floor + roof > 0 else int(np.searchsorted(foundation.site.in_situ.faces, -(floor + roof) / 2)) - 1


def named_apart(section: Section, layers: Sequence[Layer]) -> Section:
    """Return `section` with `layers`, no two of which have one name."""
    return replace(section, layers=with_distinct_names(layers))


def _consolidated(
    layer: Layer, foundation: Foundation, gains: Sequence[float], placed: int, time: float
) -> list[Layer]:
    index, has_friction = soil_index(foundation, layer), bool(layer.soil.friction_angle)
    if index is None or not (gains[index] or has_friction):
        return [layer]
    parts = list(_parts(layer, foundation))
    fields = [_field(group, index, gains[index], part, placed, time) for part, group in parts]
    if not any(fields):
        return [layer]
    if has_friction:
        return [replace(part, excess_pore_pressure=field) for (part, _), field in zip(parts, fields, strict=True)]
    return [replace(part, gained_strength=field) for (part, _), field in zip(parts, fields, strict=True)]


def _parts(layer: Layer, foundation: Foundation) -> Iterator[tuple[Layer, ColumnGroup]]:
    """Yield the part of `layer` in each group, with that group."""
    rest: Layer | None = layer
    depth = foundation.site.depth
    for (edge, site), group in zip(foundation.bands, foundation.groups, strict=False):
        inside, rest = parted(rest, shapely.box(-edge, -2 * depth, edge, depth)) if rest else (None, None)
        if inside:
            is_improved = not site.columns and (site.cell is not None or bool(site.vacuum.settled.any()))
            yield replace(inside, name=layer.name + IMPROVED * is_improved), group
    if rest:
        yield rest, foundation.groups[-1]


def _field(
    group: ColumnGroup, index: int, gain: float, layer: Layer, placed: int, time: float
) -> TabulatedField | None:
    """Return the excess pore pressure of a layer with friction, or else its gain in strength; None if there is none."""
    depths = _depths(group, index)
    effective = group.effective_stress_gain(placed, time, np.clip(depths, *_inside(depths)))
    # Among columns, the soil has its own share of the effective stress, and all of the excess pore pressure.
    stratum = next(x for x in group.site.strata if x.layer == index)
    stratum = stratum if layer.inclusion else stratum.bare()
    if layer.soil.friction_angle:
        mean = group.total_stress_gain(placed, depths) - effective
        values = np.maximum(mean, mean / (1 - stratum.area_ratio))  # a suction acts in the columns too
    else:
        in_situ, own = group.site.in_situ, effective / stratum.settlement_factor
        values = gain * np.maximum(own - (in_situ.past(index, depths) - in_situ.initial(index, depths)), 0.0)
    return TabulatedField(group.offsets, depths, values) if np.abs(values).max() > _NOTHING else None


def _depths(group: ColumnGroup, index: int) -> FloatArray:
    strata = [stratum for stratum in group.site.strata if stratum.layer == index]
    return np.unique(np.concatenate([stratum.top + stratum.thickness * _DEPTHS for stratum in strata]))


def _inside(depths: FloatArray) -> tuple[float, float]:
    inset = _INSET * float(np.ptp(depths))
    return depths[0] + inset, depths[-1] - inset
