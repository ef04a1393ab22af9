"""What a soil's keys make of its layer: the datum of its cohesion, its own water, its zone and its saturated part."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import Fault, InputError, refuse
from terrabound_mechanisms.geometry.polylines import below
from terrabound_mechanisms.geometry.shapes import polygons
from terrabound_mechanisms.geometry.strata import Strata
from terrabound_mechanisms.ground.domain import domain_of, landmarks
from terrabound_mechanisms.ground.free_water import unheld_water, with_steps_in_the_ground
from terrabound_mechanisms.ground.names import distinct
from terrabound_mechanisms.ground.pore_field import PoreField
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.soil_layer import Layer
from terrabound_mechanisms.ground.water import Water
from terrabound_mechanisms.materials.soil import Soil
from terrabound_mechanisms.notices import Measure, Notice

_SLIVER = 1e-9  # of the square of the section's size
_FILM = 0.01  # m: what coordinates that are typed to the centimetre may leave between a zone and the surface
_THIN_COVER = 0.02  # of the size: so little soil over a corner of a zone may well be a slip of the pen
_OVERSHOOT = 0.02  # the share of a zone that may lie outside the ground without remark


def with_soil_properties(section: Section, soils: Sequence[Soil]) -> Section:
    """Return `section`, whose layers are plain polygons, with all that the `soils` of its case say of them.

    Every builder calls it, once the water is in place. Raises `InputError` for a strength that turns negative.
    """
    section = with_steps_in_the_ground(section)
    layers = [_described(layer, section) for layer in section.layers]
    notes = [*section.notes, *unheld_water(section)]
    for index, (soil, name) in enumerate(zip(soils, distinct(soil.name for soil in soils), strict=True)):
        if soil.polygon is not None:
            layers = _with_zone(layers, _described(_zone(section, index, soil, name, notes), section), section.size)
    refuse([fault for layer in layers for fault in _negative_strength(layer, soils)])
    notes += _absent_soils(layers, soils)
    parts = [part for layer in layers for part in split_at_water_table(layer, section, notes)]
    names = distinct(part.name for part in parts)
    named = tuple(replace(part, name=name) for part, name in zip(parts, names, strict=True))
    return replace(section, layers=named, notes=tuple(dict.fromkeys(notes)))


def _absent_soils(layers: Sequence[Layer], soils: Sequence[Soil]) -> Iterator[Notice]:
    present = {layer.name for layer in layers}
    for index, name in enumerate(distinct(soil.name for soil in soils)):
        if name not in present:
            yield Notice(
                "soil_nowhere",
                "soil.{index}, {name!r}, lies nowhere in the ground, and plays no part. It is above the surface, "
                "below firm ground, or covered by a later soil. Are all levels on one datum?",
                index=index,
                name=name,
            )


def _described(layer: Layer, section: Section) -> Layer:
    soil, water = layer.soil, None
    if soil.water_table is not None or soil.pore_pressure_ratio is not None:
        ratio, weight = soil.pore_pressure_ratio, section.water_unit_weight
        water = Water(table=soil.water_table, pore_pressure_ratio=ratio, unit_weight=weight)
    return replace(layer, water=water, datum=_datum(layer) if soil.cohesion_gradient else None)


def _datum(layer: Layer) -> FloatArray:
    """Return the level that is given, or else the top of the layer, wherever it is present."""
    if (level := layer.soil.cohesion_datum) is not None:
        return np.array([[-1.0, level], [1.0, level]])
    return Strata([layer.polygon]).skyline()


def _zone(section: Section, index: int, soil: Soil, name: str, notes: list[Notice]) -> Layer:
    drawn = _up_to_the_surface(section, index, np.array(soil.polygon, dtype=float), notes)
    inside = pieces_of(shapely.intersection(drawn, section.outline), section.size)
    if inside.is_empty:
        raise InputError.at(f"soil.{index}.polygon", "lies outside the ground. Its points are [x, y], in metres")
    notes += _thin_cover(section, index, soil, inside)
    if (outside := 1 - inside.area / drawn.area) > _OVERSHOOT:
        notes.append(
            Notice(
                "zone_outside_ground",
                "{outside:.0%} of soil.{index}.polygon lies outside the soil, and is left out. To add ground, "
                "change the surface.",
                outside=outside,
                index=index,
            )
        )
    return Layer(name, soil, inside)


def _film(section: Section) -> float:
    """Return the cover that is only rounding. In a small model it is less than a centimetre."""
    return min(_FILM, 5e-3 * section.size)


def _up_to_the_surface(section: Section, index: int, corners: FloatArray, notes: list[Notice]) -> shapely.Polygon:
    """Return a zone, without the film of other soil that a rounded corner would leave on it, and that would hold it."""
    cover = section.depth_below_surface(corners)
    rounded = (cover > 1e-9 * section.size) & (cover < _film(section))
    # A little too high, since the zone is then cut to the ground.
    raised = shapely.Polygon(corners + np.outer(2 * cover * rounded, [0.0, 1.0]))
    if not rounded.any() or not raised.is_valid:
        return shapely.Polygon(corners)
    notes.append(
        Notice(
            "zone_raised_to_surface",
            "A corner of soil.{index}.polygon lies {gap} under the surface, and is taken to lie on it.",
            index=index,
            gap=Measure(float(cover[rounded].max()), "m", ".2g"),
        )
    )
    return raised


def _thin_cover(section: Section, index: int, soil: Soil, zone: shapely.Geometry) -> Iterator[Notice]:
    """Warn of a film of more cohesive soil over a zone that also crops out. It holds the slide of the zone's face."""
    corners = shapely.get_coordinates(zone)
    cover = section.depth_below_surface(corners)
    is_bare = cover < _film(section)
    thin = ~is_bare & (cover < _THIN_COVER * section.size)
    above = section.layer_at(corners + np.outer(cover / 2, [0.0, 1.0]))
    thin &= np.array([layer.soil.cohesion for layer in section.layers])[above] > soil.cohesion
    if is_bare.any() and thin.any():
        yield Notice(
            "zone_under_a_film",
            "A corner of soil.{index}.polygon lies only {gap} under the surface. The film of soil over it holds the "
            "face of that zone, and the mechanisms may miss a slide through the film. If the zone is meant to be "
            "bare there, raise that corner.",
            index=index,
            gap=Measure(float(cover[thin].min()), "m", ".2g"),
        )


def _with_zone(layers: Sequence[Layer], zone: Layer, size: float) -> list[Layer]:
    rest = [
        replace(layer, polygon=pieces_of(shapely.difference(layer.polygon, zone.polygon), size)) for layer in layers
    ]
    return [*(layer for layer in rest if not shapely.is_empty(layer.polygon)), zone]


def pieces_of(shape: shapely.Geometry, size: float) -> shapely.MultiPolygon:
    """Return the polygons of `shape`, without slivers that are nothing beside a section of that `size`."""
    return shapely.MultiPolygon([piece for piece in polygons(shape) if piece.area > _SLIVER * size**2])


def _negative_strength(layer: Layer, soils: Sequence[Soil]) -> Iterator[Fault]:
    gradient = layer.soil.cohesion_gradient or 0.0
    if gradient >= 0:
        return
    # The least is at a corner of the layer, or under a corner of the datum.
    points = np.concatenate(
        [shapely.get_coordinates(layer.polygon), *(_floor_under(layer, x) for x in np.asarray(layer.datum)[:, 0])]
    )
    if layer.cohesion(points).min() < -1e-9:
        index = next((i for i, soil in enumerate(soils) if soil.properties == layer.soil.properties), 0)
        problem = (
            f"makes the cohesion negative from {layer.soil.cohesion / -gradient:.3g} m below its datum. "
            "End the layer above that, on another layer or on firm ground"
        )
        yield Fault(f"soil.{index}.cohesion_gradient", problem, gradient)


def _floor_under(layer: Layer, x: float) -> FloatArray:
    _, bottom, _, top = shapely.bounds(layer.polygon)
    return shapely.get_coordinates(shapely.intersection(layer.polygon, shapely.LineString([(x, bottom), (x, top)])))


def split_at_water_table(layer: Layer, section: Section, notes: list[Notice]) -> list[Layer]:
    """Return the parts of a layer above and below its water table, each with its one unit weight."""
    soil, water = layer.soil, layer.water or section.water
    if soil.saturated_unit_weight in (None, soil.unit_weight):
        return [layer]
    table = water.line if water else None
    if section.pore_field and not layer.water:
        table = section.pore_field.phreatic_line
    if table is None:
        notes.append(
            Notice(
                "saturated_weight_unused",
                "The saturated_unit_weight of {name!r} is not used: that soil has no water table.",
                name=soil.name,
            )
        )
        return [layer]
    left, bottom, right, _ = shapely.bounds(layer.polygon)
    submerged = below(table, left - section.size, right + section.size, bottom - section.size)
    dry, wet = (
        pieces_of(cut(layer.polygon, submerged), section.size) for cut in (shapely.difference, shapely.intersection)
    )
    heavier = soil.model_copy(update={"unit_weight": soil.saturated_unit_weight})
    name = layer.name if dry.is_empty else f"{layer.name}, saturated"
    parts = [replace(layer, polygon=dry), replace(layer, name=name, soil=heavier, polygon=wet)]
    return [part for part in parts if not shapely.is_empty(part.polygon)]


def with_pore_field(section: Section, field: PoreField | None) -> Section:
    """Return `section` with a field of pore pressures, which must cover the wet ground around all that it holds."""
    if field is None:
        return section
    domain = domain_of(section, np.empty((0, 2)))
    marks = landmarks(section)[:, 0]
    left, right = domain.left, domain.right
    if section.is_open and marks.size:
        left, right = marks.min() - section.size / 2, marks.max() + section.size / 2
    x = np.linspace(left, right, 400)
    tops = section.strata.tops(x)
    if gap := field.gap_in(x, tops[0], np.maximum(tops[-1], domain.bottom), section.size):
        problem = f"does not cover the ground below the water near ({gap[0]:.4g}, {gap[1]:.4g}). Add points there"
        raise InputError.at("water.field", problem)
    suction = [
        Notice("suction_ignored", "Suction in water.field is ignored: negative pore pressures count as 0.")
    ] * bool(field.values.min() < 0)
    return replace(section, pore_field=field, notes=(*section.notes, *suction))
