"""One position for a section and for all its mirror images and shifts, so that a search takes the same steps in each.

The toe, or the middle of a footing, is at the origin, and the face rises to the right. Coordinates lose their last
digits, and corners are listed in one order. Only the search sees this ground: its blocks are checked in the real one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.boundaries import FootingLoad
from terrabound_mechanisms.ground.face import Face
from terrabound_mechanisms.ground.loads import Load
from terrabound_mechanisms.ground.pore_field import PoreField
from terrabound_mechanisms.ground.reinforcement import Bar, Bond, Family
from terrabound_mechanisms.ground.row_groups import RowGroup
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.soil_layer import Layer, PointField
from terrabound_mechanisms.ground.water import Water
from terrabound_mechanisms.kinematics.plane import as_complex, as_points
from terrabound_mechanisms.methods.blocks.moving_blocks import MovingBlocks

_BITS = 33  # binary digits that a length keeps, counted from the section's size: about ten decimal ones


@dataclass(frozen=True, eq=False)
class NormalPosition:
    """x' = `side` (x - x₀) and y' = y - y₀, where `origin` is (x₀, y₀). Lengths are whole multiples of `grid`."""

    origin: FloatArray
    side: int
    grid: float

    @classmethod
    def of(cls, section: Section) -> NormalPosition:
        """Return the position of a section of finite extent."""
        left, bottom, right, _ = shapely.bounds(section.outline)
        origin, lean = np.array([(left + right) / 2, bottom]), 0.0
        if section.footing:
            origin = shapely.get_coordinates(shapely.centroid(shapely.envelope(section.footing.line)))[0]
        elif section.face:
            origin, lean = section.face.toe, section.face.facing
        # Without a face, it is turned so that the ground falls to the right, or else so that its load leans that way.
        falls = round((origin[0] - shapely.centroid(section.outline).x) / section.size, 6)
        lean = lean or falls or section.footing_load.inclination or section.footing_load.eccentricity or section.seismic
        can_mirror = all(layer.inclusion.is_symmetric for layer in section.layers if layer.inclusion)
        return cls(origin, -1 if lean < 0 and can_mirror else 1, 2.0 ** (round(math.log2(section.size)) - _BITS))

    def points(self, points: FloatArray) -> FloatArray:
        """Return where real `points` are in this position."""
        return self._rounded((points - self.origin) * [self.side, 1])

    def shape(self, shape: shapely.Geometry) -> shapely.Geometry:
        """Return where a real `shape` is in this position."""
        return shapely.normalize(shapely.transform(shape, self.points))

    def real_points(self, points: FloatArray) -> FloatArray:
        """Return the real places of `points` in this position."""
        return np.asarray(points * [self.side, 1] + self.origin)

    def real_blocks(self, blocks: MovingBlocks) -> MovingBlocks:
        """Return the real places and motions of `blocks` that were found in this position."""
        return replace(
            blocks,
            polygons=[shapely.orient_polygons(shapely.transform(each, self.real_points)) for each in blocks.polygons],
            centres=as_complex(self.real_points(as_points(blocks.centres))),
            velocities=self.side * blocks.velocities.real + 1j * blocks.velocities.imag,
            spins=self.side * blocks.spins,
            crack=None if blocks.crack is None else float(self.side * blocks.crack + self.origin[0]),
        )

    def section(self, section: Section) -> Section:
        """Return `section` in this position."""
        load, field = section.footing_load, section.pore_field
        return replace(
            section,
            layers=tuple(map(self._layer, section.layers)),
            boundaries=tuple(replace(part, line=self.shape(part.line)) for part in section.boundaries),
            size=float(self._rounded(np.array(section.size))),
            strips=tuple(map(self._family, section.strips)),
            groups=tuple(map(self._group, section.groups)),
            loads=tuple(map(self._load, section.loads)),
            water=self._water(section.water),
            seismic=self.side * section.seismic + 0.0,
            corners=tuple((x, y) for x, y in self.points(np.reshape(section.corners, (-1, 2))).tolist()),
            surface=self._left_to_right(section.surface),
            face=self._face(section.face),
            pore_field=field and PoreField(self.points(field.points), field.values, field.unit_weight),
            footing_load=FootingLoad(self.side * load.eccentricity + 0.0, self.side * load.inclination + 0.0),
        )

    def _rounded(self, lengths: FloatArray) -> FloatArray:
        return np.asarray(np.round(lengths / self.grid) * self.grid + 0.0)

    def _left_to_right(self, line: FloatArray | None) -> FloatArray | None:
        return None if line is None else self.points(line)[:: self.side]

    def _face(self, face: Face | None) -> Face | None:
        return face and Face(self.points(face.points), self.side * face.facing)

    def _field(self, field: PointField | None) -> PointField | None:
        return None if field is None else lambda points: field(self.real_points(points))

    def _water(self, water: Water | None) -> Water | None:
        if water is None or water.line is None:
            return water
        table = self.points(water.line)[:: self.side]
        if water.level is not None:
            return water.model_copy(update={"level": float(table[0, 1])})
        return water.model_copy(update={"table": tuple(map(tuple, table.tolist()))})

    def _layer(self, layer: Layer) -> Layer:
        soil = layer.soil
        if soil.cohesion_datum is not None:
            soil = soil.model_copy(
                update={"cohesion_datum": float(self._rounded(soil.cohesion_datum - self.origin[1]))}
            )
        return replace(
            layer,
            soil=soil,
            polygon=self.shape(layer.polygon),
            datum=self._left_to_right(layer.datum),
            water=self._water(layer.water),
            gained_strength=self._field(layer.gained_strength),
            excess_pore_pressure=self._field(layer.excess_pore_pressure),
        )

    def _load(self, load: Load) -> Load:
        ramp, (along, down) = load.ramp, load.direction
        if ramp is not None:
            ramp = np.column_stack([self.points(ramp)[:, 0], ramp[:, 1]])[:: self.side]
        return replace(load, line=self.shape(load.line), ramp=ramp, direction=(self.side * along + 0.0, down))

    def _bond(self, bond: Bond, direction: FloatArray) -> Bond:
        """A station is a point times the direction, and a mirror turns both."""
        digits, exponents = np.frexp(bond.values)
        values = np.ldexp(np.round(np.ldexp(digits, _BITS)), exponents - _BITS)
        return Bond(self._rounded(bond.stations - self.origin @ direction), values)

    def _family(self, family: Family) -> Family:
        inclination = family.inclination if self.side > 0 else 180 - family.inclination
        return replace(
            family,
            zone=self.shape(family.zone),
            inclination=round(inclination, 9) % (360 if family.bond else 180),
            bond=family.bond and self._bond(family.bond, family.direction),
        )

    def _group(self, group: RowGroup) -> RowGroup:
        bands = tuple(replace(band, zone=self.shape(band.zone)) for band in group.bands)
        return replace(group, rows=tuple(map(self._row, group.rows)), bands=bands, face=self._face(group.face))

    def _row(self, row: Bar) -> Bar:
        head, tail, bond = self.points(row.head), self.points(row.tail), self._bond(row.bond, row.direction)
        if tail[0] < head[0] and row.facing is None and not row.head_strength:  # a grid is alike from either end
            head, tail, bond = tail, head, Bond(-bond.stations[::-1], bond.values[::-1])
        facing = None if row.facing is None else self.points(row.facing)
        return replace(row, head=head, tail=tail, bond=bond, facing=facing)
