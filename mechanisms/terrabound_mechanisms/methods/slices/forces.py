"""All that acts on each slice, except the reactions of its base and of its neighbours."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.kinematics.plane import as_complex
from terrabound_mechanisms.kinematics.spirals import cross
from terrabound_mechanisms.kinematics.wrenches import Wrench
from terrabound_mechanisms.methods.slices.reinforcement import reinforcement_forces
from terrabound_mechanisms.methods.slices.slicer import Slicer
from terrabound_mechanisms.methods.slices.surfaces import Surfaces

_ASIDE = 10  # hairs: a base this near to another soil lies on the boundary
_GRAZING = 1e-4  # of the section's size: how far an edge may stand out of the ground


@dataclass(frozen=True, eq=False)
class SlicedMass:
    """The slices above n surfaces, as (n, slices). Moments are about the middle of each base.

    Rows start with slices of no width and no forces, so that all are equally long.
    """

    surfaces: Surfaces
    edges: ComplexArray  # (n, slices + 1)
    along: ComplexArray  # cos α + i sin α
    length: FloatArray
    layer: IntArray
    cohesion: FloatArray
    friction: FloatArray  # tan φ
    pore_pressure: FloatArray
    weight: FloatArray
    loads: Wrench  # earthquake, surcharge, free water, and the water in the crack
    reinforcement: Wrench  # at its full capacity
    reduces_reinforcement: bool
    depth: FloatArray  # (n,): the greatest below the surface
    in_ground: BoolArray  # (n,)


def sliced(slicer: Slicer, surfaces: Surfaces, count: int) -> SlicedMass:
    """Return the mass above each of `surfaces` in at least `count` slices. Each is read on its centre line."""
    profile, section = slicer.profile, slicer.section
    surfaces = slicer.cracked(surfaces, count)
    edges = slicer.edges(surfaces, count)
    base, middle, chord = np.diff(edges), (edges[:, :-1] + edges[:, 1:]) / 2, surfaces.upper - surfaces.lower
    real, points = base.real > 0, profile.outward(middle.ravel())
    along = np.where(real, base, chord)

    cover = np.maximum(profile.tops(middle.real.ravel()) - middle.imag.ravel(), 0.0)
    steps = np.diff(profile.unit_weight, prepend=0.0, append=0.0)
    height, pressure, first_moment = (x.reshape(base.shape) for x in (cover[0], steps @ cover, steps @ cover**2 / 2))
    quake = complex(as_complex(profile.acceleration)) + 1j
    traction = as_complex(section.surface_traction(points[:, 0]) * [profile.face.facing, 1]).reshape(base.shape)
    loads = Wrench(quake * pressure + traction, -quake.real * first_moment - traction.real * height).times(base.real)

    ground = slicer.ground_above(edges)
    on_surface = profile.outward(surfaces.at(middle.real).ravel())  # an arc may dip into a soil that its chord does not
    layer = _layers(slicer, on_surface, pressure.ravel(), surfaces.centre is None)
    friction = section.frictions[layer].reshape(base.shape) * real
    inner = (edges.real > edges.real[:, :1]) & (edges.real < edges.real[:, -1:])
    exposed = inner & ((edges - ground).imag > _GRAZING * section.size)
    sunk = inner & (edges.imag < profile.firm_level - slicer.hair)
    return SlicedMass(
        surfaces=surfaces,
        edges=edges,
        along=np.asarray(along / np.abs(along), dtype=complex),
        length=np.abs(base),
        layer=layer.reshape(base.shape),
        cohesion=section.cohesion(points, layer).reshape(base.shape),
        friction=friction,
        pore_pressure=section.pore_pressure(points, layer).reshape(base.shape),
        weight=pressure * base.real,
        loads=loads + _water(slicer, surfaces, np.where(inner, ground, edges), middle),
        reinforcement=reinforcement_forces(slicer, edges, surfaces.crack, friction),
        reduces_reinforcement=section.reduces_reinforcement,
        depth=np.maximum((height * real).max(axis=1), surfaces.crack),
        in_ground=~np.any(np.hstack([exposed | sunk, real & ~slicer.in_ground(middle)]), axis=1),
    )


def _layers(slicer: Slicer, points: FloatArray, overburden: FloatArray, may_follow_boundary: bool) -> IntArray:
    """Return the soil of each base. One that runs along a boundary takes the weaker of the two."""
    section, aside = slicer.section, np.array([0.0, _ASIDE * slicer.hair])
    above = section.layer_at(points + aside)
    if not may_follow_boundary:
        return above
    below = section.layer_at(points - aside)
    between = np.flatnonzero(above != below)

    def strength(layers: IntArray) -> FloatArray:
        effective = overburden[between] - section.pore_pressure(points[between], layers)
        return np.asarray(section.cohesion(points[between], layers) + effective * section.frictions[layers])

    weaker_below = between[strength(below[between]) < strength(above[between])]
    above[weaker_below] = below[weaker_below]
    return above


def _water(slicer: Slicer, surfaces: Surfaces, ground: ComplexArray, middle: ComplexArray) -> Wrench:
    """Return the forces of free water on the `ground` above the edges, and of the water in the crack."""
    profile, section = slicer.profile, slicer.section
    water = Wrench(np.zeros_like(middle), np.zeros(middle.shape))
    ground[:, -1] += 1j * surfaces.crack
    if slicer.free_water and section.water_pressure(profile.outward(ground.ravel())).any():
        stations = profile.station_of(ground.ravel()).reshape(ground.shape)
        for pond in slicer.free_water.on_ground(stations[:, :-1].ravel(), stations[:, 1:].ravel()).values():
            force = pond.force.reshape(middle.shape)
            water = Wrench(force, pond.moment.reshape(middle.shape) - cross(middle, force))
    # A pond fills a crack that lies under it, and adds its own pressure.
    over_crack = section.water_pressure(profile.outward(ground[:, -1]))
    standing = np.minimum(section.crack.water_depth if section.crack else 0.0, surfaces.crack)
    head = np.where(over_crack > 0, surfaces.crack, standing)
    foot = (surfaces.upper[:, 0] - middle[:, -1]).imag
    for thrust, height in ((section.water_unit_weight * head**2 / 2, head / 3), (over_crack * head, head / 2)):
        water.force[:, -1] -= thrust
        water.moment[:, -1] += thrust * (foot + height)
    return water
