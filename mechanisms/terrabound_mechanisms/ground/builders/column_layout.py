"""Columns in a section: the layers that they stand in are parted, and the treated parts get them as an inclusion."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from terrabound_mechanisms.errors import Fault, InputError
from terrabound_mechanisms.geometry.polylines import below
from terrabound_mechanisms.geometry.strata import Strata
from terrabound_mechanisms.ground.builders.soils import pieces_of, split_at_water_table
from terrabound_mechanisms.ground.names import distinct, nearest, with_distinct_names
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.soil_layer import Layer, PointField
from terrabound_mechanisms.materials.columns import Columns


def with_columns(
    section: Section,
    tables: Sequence[Columns],
    head_level: float | None = None,
    grounds: Sequence[shapely.Geometry] | None = None,
) -> Section:
    """Return `section` with groups of columns, each in its own of `grounds`, or else in the soils that it names.

    Their `length` is measured down from the y `head_level`, or else from the top of that ground.
    Raises `InputError` for a group that meets no soil, or meets another group.
    """
    if not tables:
        return section
    layers = list(section.layers)
    for index, (table, name) in enumerate(zip(tables, distinct(table.name for table in tables), strict=True)):
        try:
            zone = _zone(section, table, head_level, grounds[index] if grounds else _named_soils(section, table))
            group = table.model_copy(update={"name": name})
            layers = [part for layer in layers for part in _parts(section, layer, zone, group)]
            if not any(layer.inclusion is group for layer in layers):
                raise InputError.at(_placing_key(table), "leaves the columns in no soil. Check where they stand")
        except InputError as error:
            raise InputError(*(fault.under(f"columns.{index}") for fault in error.faults)) from None
    return replace(section, layers=with_distinct_names(layers))


def centring_faults(tables: Sequence[Columns]) -> Iterator[Fault]:
    """Refuse a `width` where there is no axis to centre it on."""
    for index, table in enumerate(tables):
        if table.width is not None:
            yield Fault(f"columns.{index}.width", "has no axis to be centred on here. Give x", table.width)


def _placing_key(table: Columns) -> str:
    return next((key for key in ("x", "width", "region", "length") if getattr(table, key) is not None), "x")


def _named_soils(section: Section, table: Columns) -> shapely.Geometry:
    known = list(dict.fromkeys(layer.soil.name for layer in section.layers))
    for name in table.regions:
        if name not in known:
            guess = nearest(name, known)
            cure = f"Did you mean {guess!r}?" if guess else f"Use any of: {', '.join(known)}"
            raise InputError.at("region", f"is not the name of a soil. {cure}", name)
    return shapely.union_all([x.polygon for x in section.layers if x.soil.name in (table.regions or known)])


def _zone(section: Section, table: Columns, head_level: float | None, ground: shapely.Geometry) -> shapely.Geometry:
    left, bottom, right, top = shapely.bounds(section.outline) + section.size * np.array([-1, -1, 1, 1])
    start, end = table.x or ((-table.width / 2, table.width / 2) if table.width else (left, right))
    zone: shapely.Geometry = shapely.box(start, bottom, end, top)
    if table.length is not None:
        heads = (
            Strata([ground]).skyline() if head_level is None else np.array([[left, head_level], [right, head_level]])
        )
        zone = shapely.difference(zone, below(heads - [0.0, table.length], left, right, bottom - table.length))
    return shapely.intersection(zone, ground)


def _parts(section: Section, layer: Layer, zone: shapely.Geometry, group: Columns) -> list[Layer]:
    """Return what `layer` becomes: its untreated part, and its treated parts above and below the water table."""
    inside = pieces_of(shapely.intersection(layer.polygon, zone), section.size)
    if inside.is_empty:
        return [layer]
    if isinstance(layer.inclusion, Columns):
        problem = f"puts these columns where {layer.inclusion.name!r} stand. Give each group its own x or region"
        raise InputError.at(_placing_key(group), problem)
    if faults := group.faults_in(layer.soil):
        raise InputError(*faults)
    own, saturated, _ = layer.name.partition(", saturated")
    name, soil = f"{own} with {group.name}", group.with_mean_weight(layer.soil)
    treated = replace(layer, name=name + saturated, soil=soil, polygon=inside, inclusion=group)
    outside = pieces_of(shapely.difference(layer.polygon, zone), section.size)
    rest = [] if outside.is_empty else [replace(layer, polygon=outside)]
    return [*rest, *split_at_water_table(treated, section, [])]


def treated_layers(section: Section) -> list[tuple[Layer, Columns]]:
    """Return each layer that has columns in it, with those columns."""
    return [(layer, layer.inclusion) for layer in section.layers if isinstance(layer.inclusion, Columns)]


def with_average_strength(section: Section) -> Section:
    """Return the section as practice takes it: each treated layer as one soil, with the means of c and tan φ."""
    return replace(section, layers=tuple(map(averaged, section.layers)))


def averaged(layer: Layer) -> Layer:
    """Return a layer with the average strength in place of any columns."""
    if not isinstance(group := layer.inclusion, Columns):
        return layer
    mean, rest = group.average(layer.material.soil_strength), 1 - group.share
    strength = {
        "cohesion": float(mean.cohesion),
        "friction_angle": float(np.degrees(np.arctan(mean.tangent))),
        "cohesion_gradient": layer.soil.cohesion_gradient and rest * layer.soil.cohesion_gradient,
    }
    gained = layer.gained_strength and _times(layer.gained_strength, rest)
    excess = layer.excess_pore_pressure and _times(layer.excess_pore_pressure, rest if group.is_stone else 1.0)
    soil = layer.soil.model_copy(update=strength)
    return replace(layer, soil=soil, gained_strength=gained, excess_pore_pressure=excess, inclusion=None)


def _times(field: PointField, factor: float) -> PointField:
    return lambda points: factor * field(points)
