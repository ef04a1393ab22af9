"""Reinforcement that may point anywhere in space, and how much of it a cell of a solid can mobilise."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import shapely

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.ground.facing import STEEP, FacingType
from terrabound_mechanisms.ground.reinforcement import Bond, Family, tension_limits
from terrabound_mechanisms.materials.fibres import Fibres, Up, direction_of
from terrabound_mechanisms.materials.sheet_types import FHWA_TYPES
from terrabound_meshes.cells.faces import skin_of, without
from terrabound_meshes.cells.quadrature import facet_areas
from terrabound_meshes.cells.rays import Shell
from terrabound_meshes.cells.types import centres_of
from terrabound_meshes.drawings.row_tables import ModelNails, ModelSheets
from terrabound_meshes.drawings.tables import ModelStrips
from terrabound_meshes.kept.solid_ground import SolidGround

_ONE_WAY = math.cos(math.radians(15))  # a face whose normals agree this well, on average, looks one way
_STATIONS = 4  # at which the grip of a sheet is found, on each side of a point


class Mobilised(NamedTuple):
    """At points of a family: its density and its bond on either side, as shares and lengths of the family's own."""

    density: FloatArray
    behind: FloatArray
    in_front: FloatArray
    has_head: BoolArray


@dataclass(frozen=True, eq=False, kw_only=True)
class SpatialFamily(Family):
    """A family along any `axis`. In a solid it has no `zone`: its regions say where it is."""

    axis: tuple[float, float, float]
    anchorage: Callable[[FloatArray], Mobilised] | None = None

    @property
    def direction(self) -> FloatArray:
        return np.array(self.axis)

    @cached_property
    def fibres(self) -> Fibres:
        return Fibres(self.axis, self.strength, self.compression_ratio, self.modulus)

    def capacity(self, points: FloatArray) -> FloatArray:
        if self.anchorage is None or self.bond is None:
            return np.full(len(points), self.strength)
        found, bond = self.anchorage(points), self.bond.values[0]
        head = np.where(found.has_head, self.head_strength, 0.0)
        limits = tension_limits(bond * found.behind, self.strength, 0.0, head + bond * found.in_front)
        return np.asarray(found.density * limits.min(axis=0))


def strips_family(strips: ModelStrips, name: str, up: Up) -> SpatialFamily:
    """Return strips that rise at their inclination towards their azimuth."""
    plane = Family.of_strips(strips, name, shapely.Polygon(), strips.inclination)
    return SpatialFamily(**vars(plane), axis=direction_of(strips.inclination, strips.azimuth or 0.0, up))


def as_hoops(family: Family) -> SpatialFamily:
    """Return a family of an axisymmetric section, turned to run round the axis."""
    return SpatialFamily(**{key: getattr(family, key) for key in Family.__dataclass_fields__}, axis=(0.0, 0.0, 1.0))


class FacedZone:
    """The cells `rows` of a solid, which rows of nails or sheets fill from a free face."""

    def __init__(self, ground: SolidGround, rows: IntArray, key: str, facing: FacingType | None) -> None:
        self.ground, self.rows, self.key, self._facing = ground, rows, key, facing
        self._faces = skin_of(ground.cells, 3, rows).nodes
        self._shell = Shell(ground.points, self._faces)
        self._areas = facet_areas(ground.points, self._faces)
        self._normals = self._areas / np.linalg.norm(self._areas, axis=1, keepdims=True)
        # As in the plane, a face is what is at least half as steep as the free sides are on average.
        steepness = np.arccos(np.clip(self._normals[:, ground.up], -1, 1))
        free = ~without(self._faces, ground.free_facets, 2) & (steepness > 1e-6)
        rises = (np.linalg.norm(self._areas, axis=1) * np.sin(steepness))[free]
        self._is_face = free & (steepness >= (np.average(steepness[free], weights=rises) / 2 if free.any() else 0))

    @property
    def has_face(self) -> bool:
        """Whether any of the zone's sides is a free face."""
        return bool(self._is_face.any())

    def inward_azimuth(self) -> float:
        """Return the direction in plan that runs square into the face, or refuse a face that looks several ways."""
        plan = -np.delete(self._areas[self._is_face], self.ground.up, axis=1)
        x, across = plan.sum(axis=0)
        if math.hypot(x, across) < _ONE_WAY * np.linalg.norm(plan, axis=1).sum():
            problem = "is missing, and the face of the region looks several ways. Give each wall a region and a table"
            raise InputError.at(f"{self.key}.azimuth", problem)
        return round(math.degrees(math.atan2(across if self.ground.up == 2 else -across, x)), 9) + 0.0

    def ends(self, points: FloatArray, axis: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the distance from `points` to the head and to the tail, and the normal of the face at the head.

        That is zero where the head is on no face.
        """
        to_head, faces = self._shell.crossings(points, -axis).first_exit()
        on_face = self._is_face[faces] & (faces >= 0)
        return to_head, self._shell.crossings(points, axis).first_exit()[0], self._normals[faces] * on_face[:, None]

    def is_covered(self, normals: FloatArray) -> BoolArray:
        """Return where a continuous facing holds heads on faces with these normals: by default, on steep ones."""
        is_steep = normals[:, self.ground.up] <= math.cos(math.radians(STEEP)) + 1e-9
        has_facing = is_steep if self._facing is None else self._facing == "continuous"
        return np.asarray(normals.any(axis=1) & has_facing)

    def sample(self) -> FloatArray:
        """Return the centres of up to a few thousand of the cells."""
        return centres_of(self.ground.points, self.ground.cells[self.rows[:: 1 + len(self.rows) // 2000]], 3)


def nails_family(nails: ModelNails, name: str, zone: FacedZone) -> SpatialFamily:
    """Return nails that run from the face of a zone to its far side.

    Spaced sv in height and sh along a face at the angle β, each serves the area sv sh |n·e| / sin β square to itself.
    The family's own values are those for an upright face that they enter square in plan: sv sh cos ε.
    """
    if not zone.has_face:
        raise InputError.at(zone.key, "has no free face in its region for the heads. Extend the region to the face")
    ground, dip = zone.ground, math.radians(nails.inclination)
    azimuth = zone.inward_azimuth() if nails.azimuth is None else nails.azimuth
    axis = direction_of(-nails.inclination, azimuth, ground.up_name)
    bonds = np.array(nails.bonds())
    served = (nails.vertical_spacing or math.inf) * nails.horizontal_spacing * math.cos(dip)
    shares = np.broadcast_to(bonds / bonds.max(), ground.origins.max() + 1)[ground.origins]
    anchorage = partial(_mobilised_in_nails, zone, np.array(axis), dip, shares)
    if not anchorage(zone.sample()).density.any():
        problem = "points the nails into no free face of their region. It is their direction from head to tail"
        raise InputError.at(f"{zone.key}.azimuth", problem, azimuth)
    return SpatialFamily(
        name=name,
        zone=shapely.Polygon(),
        inclination=-nails.inclination,
        strength=nails.tensile_strength() / served,
        bond=Bond.uniform(bonds.max() / served),
        head_strength=(math.inf if nails.head_strength is None else nails.head_strength) / served,
        modulus=nails.stiffness and nails.stiffness / served,
        kind="nail",
        axis=axis,
        anchorage=anchorage,
    )


def _mobilised_in_nails(
    zone: FacedZone, along: FloatArray, dip: float, shares: FloatArray, points: FloatArray
) -> Mobilised:
    """Each soil has one of the `shares` of the greatest bond."""
    ground, (to_head, to_tail, normals) = zone.ground, zone.ends(points, along)
    squareness, steepness = -normals @ along, np.linalg.norm(np.delete(normals, ground.up, axis=1), axis=1)
    reached = squareness > 0.1 * steepness
    density = np.where(reached, math.cos(dip) * steepness / np.where(reached, squareness, 1.0), 0.0)
    if len(set(shares)) > 1:
        to_tail = ground.along_rays(shares[ground.soils], points, along, to_tail)
        to_head = ground.along_rays(shares[ground.soils], points, -along, to_head)
    return Mobilised(density, to_tail, to_head, zone.is_covered(normals))


def sheets_family(sheets: ModelSheets, name: str, zone: FacedZone) -> SpatialFamily:
    """Return level sheets across a zone. Both faces grip, under the effective weight of the soil without its loads."""
    ground, apart = zone.ground, sheets.vertical_spacing or math.inf
    azimuth = zone.inward_azimuth() if sheets.azimuth is None and zone.has_face else sheets.azimuth or 0.0
    axis = direction_of(0.0, azimuth, ground.up_name)
    product = sheets.product(0, sheets.interface.friction, sheets.adhesion)
    rules = None if product.type is None or product.has_given_grip else FHWA_TYPES[product.type]
    present = np.unique(ground.soils[zone.rows])
    # The rules of a type give less grip in weaker soil and at depth, so the least in the zone is taken.
    depth = float(np.ptp(ground.points[:, ground.up]))
    friction = product.face_friction(rules, depth, ground.values.frictions[present]).min() * (
        rules.scale if rules else 1
    )
    faces = 2 * product.coverage / apart
    grip = _SheetGrip(ground, present, faces * friction, faces * product.adhesion)
    most = float(grip.at(zone.sample()).max()) or 1.0
    return SpatialFamily(
        name=name,
        zone=shapely.Polygon(),
        inclination=0.0,
        strength=sheets.long_term_strength(0) / apart,
        bond=Bond.uniform(most),
        head_strength=sheets.connection_of(0) / apart if sheets.facing == "fixed" else 0.0,
        modulus=sheets.stiffness and sheets.stiffness / apart,
        kind="sheet",
        axis=axis,
        anchorage=partial(_mobilised_in_sheets, zone, np.array(axis), grip, most),
    )


class _SheetGrip(NamedTuple):
    """The bond of smeared sheets, in kN/m³: `friction` σ'v + `adhesion`, with the wettest of the `soils`."""

    ground: SolidGround
    soils: IntArray
    friction: float
    adhesion: float

    def at(self, points: FloatArray) -> FloatArray:
        pressures = [self.ground.pore_pressure(points, np.full(len(points), soil)) for soil in self.soils]
        stress = np.maximum(self.ground.overburden(points) - np.max(pressures, axis=0), 0.0)
        return np.asarray(self.friction * stress + self.adhesion)


def _mobilised_in_sheets(
    zone: FacedZone, along: FloatArray, grip: _SheetGrip, most: float, points: FloatArray
) -> Mobilised:
    """The lengths are those that would hold as much at the `most` grip."""
    to_head, to_tail, normals = zone.ends(points, along)
    shares = (np.arange(_STATIONS) + 0.5) / _STATIONS
    behind, in_front = (
        np.abs(reach) * np.mean([grip.at(points + np.outer(share * reach, along)) for share in shares], axis=0) / most
        for reach in (to_tail, -to_head)
    )
    return Mobilised(np.ones(len(points)), behind, in_front, zone.is_covered(normals))
