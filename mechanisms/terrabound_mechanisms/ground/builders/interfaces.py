"""The interfaces of sheets drawn as thin layers of weaker soil, for an FE code that has no joints."""

from __future__ import annotations

import math
from dataclasses import replace

import shapely

from terrabound_mechanisms.ground.builders.embankment import parted
from terrabound_mechanisms.ground.names import with_distinct_names
from terrabound_mechanisms.ground.reinforcement import Interface
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.soil_layer import Layer

# Of the section's size: the thickness of one, and of all together, since a slip that crosses them feels them too.
_THICKNESS, _IN_ALL = 0.005, 0.05


def with_interfaces(section: Section) -> Section:
    """Return a section with a thin layer on top of each sheet. Its layers keep their places; the thin ones follow."""
    layers, thin, sheets = list(section.layers), [], [bar for bar in section.bars if bar.interface]
    rise = [0.0, section.size * min(_THICKNESS, _IN_ALL / max(len(sheets), 1))]
    for interface in filter(None, dict.fromkeys(sheet.interface for sheet in sheets)):
        ends = [(sheet.head, sheet.tail) for sheet in sheets if sheet.interface == interface]
        zone = shapely.union_all([shapely.Polygon([head, tail, tail + rise, head + rise]) for head, tail in ends])
        for place, layer in enumerate(layers):
            inside, rest = parted(layer, zone)
            if inside and rest and _may_be_weaker(interface, layer):
                layers[place] = rest
                thin.append(_weakened(inside, interface))
    return replace(section, layers=with_distinct_names([*layers, *thin]))


def _may_be_weaker(interface: Interface, layer: Layer) -> bool:
    is_smoother = _angle(interface) < layer.soil.friction_angle - 1e-9
    return is_smoother or interface.adhesion < layer.soil.cohesion or not layer.uniform or bool(layer.inclusion)


def _angle(interface: Interface) -> float:
    return math.degrees(math.atan(interface.friction))


def _weakened(layer: Layer, interface: Interface) -> Layer:
    name = f"{layer.name} on sheets"
    strength = {"cohesion": interface.adhesion, "friction_angle": _angle(interface), "cohesion_gradient": None}
    soil = layer.soil.model_copy(update={"name": name, **strength})
    return replace(layer, name=name, soil=soil, gained_strength=None, inclusion=None, is_interface=True)
