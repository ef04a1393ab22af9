"""The plane-strain ground that footings, slopes, walls and drawings all become, and that every solver reads."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray
from terrabound_mechanisms.errors import AnalysisError
from terrabound_mechanisms.geometry.polylines import between, straightened
from terrabound_mechanisms.geometry.shapes import welded
from terrabound_mechanisms.geometry.strata import VOID, Strata
from terrabound_mechanisms.ground.boundaries import Boundary, FootingLoad
from terrabound_mechanisms.ground.face import Face
from terrabound_mechanisms.ground.facing import REACH_OF_A_FACING, Facing
from terrabound_mechanisms.ground.loads import Load, TensionCrack
from terrabound_mechanisms.ground.names import with_distinct_names
from terrabound_mechanisms.ground.pore_field import PoreField
from terrabound_mechanisms.ground.reinforcement import Bar, Family
from terrabound_mechanisms.ground.row_groups import RowGroup
from terrabound_mechanisms.ground.slices import Slices
from terrabound_mechanisms.ground.soil_layer import Layer
from terrabound_mechanisms.ground.water import UNIT_WEIGHT_OF_WATER, Water
from terrabound_mechanisms.materials.coulomb import Coulomb
from terrabound_mechanisms.materials.criterion import Criterion, SlipStrength
from terrabound_mechanisms.notices import Notice

_STRAIGHT = 1e-9  # of the section's size: a corner that is nearer than this to a straight line is none
_ON_STEP = 1e-8  # likewise: a point that is nearer than this to a step of the water table is on it


@dataclass(frozen=True, eq=False)
class Section:
    """Soil, reinforcement, loads, water and supports in the plane, in the case's own coordinates, with y up.

    It is built from the input alone. Ground that goes on for ever is cut off far away; `domain.py` cuts a part to mesh.

    Reinforcement is stored in `strips` and `groups`. An analysis reads it as `lines` and `families`, which between
    them hold each row once.
    """

    layers: tuple[Layer, ...]
    boundaries: tuple[Boundary, ...]
    size: float  # the height of the slope or the width of the footing: the scale of the problem
    strips: tuple[Family, ...] = ()  # the families that have no rows
    groups: tuple[RowGroup, ...] = ()  # nails, sheets and anchors
    facing: Facing = field(default_factory=Facing)  # as the case gives it; each row holds its own band
    loads: tuple[Load, ...] = ()
    water: Water | None = None
    seismic: float = 0.0  # acceleration of the soil along +x, as a share of g
    seismic_vertical: float = 0.0  # likewise, downwards
    seismic_reverses: bool = False  # whether the earthquake must be tried the other way too
    corners: tuple[tuple[float, float], ...] = ()  # where the stress is singular: a footing's edge, a toe
    reduces_reinforcement: bool = False  # whether a factor of safety divides the reinforcement's resistance too
    required_factor: float = 1.0  # the factor of safety for which the required density and bond of nails are found
    sizes_nails: bool = True  # whether those two are sought at all
    surface: FloatArray | None = None  # the top of the ground from left to right, if it is one line with no overhang
    face: Face | None = None  # the main face, if the surface has one
    pore_field: PoreField | None = None  # in place of the table of `water`
    crack: TensionCrack | None = None
    minimum_depth: float = 0.0  # slips that are nowhere this deep below the surface are left out
    footing_load: FootingLoad = field(default_factory=FootingLoad)
    slices: Slices | None = None  # what the methods of slices are to do, if anything
    notes: tuple[Notice, ...] = ()  # what the builder made of the input, and the user should know

    @cached_property
    def outline(self) -> shapely.Geometry:
        """All of the soil, as one shape."""
        return welded([layer.polygon for layer in self.layers], _STRAIGHT * self.size)

    @cached_property
    def supports(self) -> shapely.Geometry:
        """The parts of the outline that are not free."""
        return shapely.union_all([part.line for part in self.boundaries if part.support != "free"])

    @cached_property
    def strata(self) -> Strata:
        """The layers as strata, in vertical columns."""
        return Strata([layer.polygon for layer in self.layers])

    @cached_property
    def layer_corners(self) -> FloatArray:
        """The (n, 2) corners of all layers."""
        return shapely.get_coordinates([shapely.simplify(x.polygon, _STRAIGHT * self.size) for x in self.layers])

    @property
    def named_lines(self) -> tuple[Boundary | Load, ...]:
        """All parts of the outline that a mesh knows by name."""
        return (*self.boundaries, *self.loads)

    @property
    def main_face(self) -> Face:
        """The `face` of a section that must have one."""
        if self.face is None:
            raise AnalysisError("This ground has no face.")
        return self.face

    @property
    def footing(self) -> Boundary | None:
        """The base of the footing, if there is one."""
        return next((part for part in self.boundaries if part.support.endswith("footing")), None)

    @property
    def is_open(self) -> bool:
        """Whether the ground goes on past the outline. A drawing's does not."""
        return any(part.cut for part in self.boundaries)

    @cached_property
    def firm_level(self) -> float:
        """The y below which nothing shears; minus infinity where the ground goes on downwards."""
        cuts = [shapely.bounds(part.line) for part in self.boundaries if part.cut]
        bottom = float(shapely.bounds(self.outline)[1])
        return -math.inf if any(top <= bottom + _STRAIGHT * self.size for *_, top in cuts) else bottom

    @property
    def acceleration(self) -> FloatArray:
        """The body force over the unit weight: gravity and the earthquake."""
        return np.array([self.seismic, -1.0 - self.seismic_vertical])

    @cached_property
    def bars(self) -> tuple[Bar, ...]:
        """Every row, whichever way it is analysed: for pictures, tables and the forces in rows."""
        return tuple(row for group in self.groups for row in group.rows)

    @cached_property
    def lines(self) -> tuple[Bar, ...]:
        """The rows that are analysed one by one."""
        return tuple(row for group in self.groups if group.view == "lines" for row in group.rows)

    @cached_property
    def families(self) -> tuple[Family, ...]:
        """The reinforcement that is analysed as smeared: strips, and all rows that are not among `lines`."""
        smeared = [family for group in self.groups if group.view == "smeared" for family in group.smeared]
        return with_distinct_names([*self.strips, *smeared])

    @cached_property
    def smeared_nails(self) -> Family | None:
        """The nails, if given and analysed as a density. The zone's corners are toe, both outer tails, and crest."""
        return next((group.smeared[0] for group in self.groups if group.is_density and group.view == "smeared"), None)

    @property
    def nails_are_smeared(self) -> bool:
        """Whether there are `smeared_nails`, for which the rows in `bars` only stand."""
        return self.smeared_nails is not None

    def with_each_row(self, change: Callable[[Bar], Bar]) -> Section:
        """Return the section after the same `change` to every row."""
        return replace(self, groups=tuple(group.with_each(change) for group in self.groups))

    def fills(self, family: Family) -> bool:
        """Return whether `family` reinforces all of the ground."""
        return bool(shapely.area(shapely.difference(self.outline, family.zone)) <= _STRAIGHT * self.size**2)

    def layer_at(self, points: FloatArray) -> IntArray:
        """Return the place in `layers` of the soil at (n, 2) `points` in the ground or on its outline."""
        return np.asarray(np.maximum(self.strata.layers, 0)[self.strata.nearest_stratum(*points.T)])

    def cohesion(self, points: FloatArray, layers: IntArray | None = None) -> FloatArray:
        """Return the cohesion at (n, 2) `points`, in kPa. `layers` settles the soil of points on a boundary."""
        layers = self.layer_at(points) if layers is None else layers
        values = np.array([layer.soil.cohesion for layer in self.layers], dtype=float)[layers]
        for index, layer in enumerate(self.layers):
            if not layer.uniform and (inside := (layers == index).nonzero()[0]).size:
                values[inside] = layer.cohesion(points.take(inside, axis=0))
        return values

    @cached_property
    def frictions(self) -> FloatArray:
        """The tan φ of each layer's soil."""
        return np.tan(np.radians([layer.soil.friction_angle for layer in self.layers]))

    @cached_property
    def has_inclusions(self) -> bool:
        """Whether any layer has another criterion than Coulomb's."""
        return any(layer.inclusion for layer in self.layers)

    @cached_property
    def slip_frictions(self) -> FloatArray:
        """The tangent of the angle at which a slip opens in each layer, by its criterion."""
        own = zip(self.layers, self.frictions, strict=True)
        return np.array([layer.material.criterion().friction if layer.inclusion else plain for layer, plain in own])

    @cached_property
    def directional_criteria(self) -> dict[int, Criterion]:
        """The criterion of each layer, by its place, in which the least opening of a slip depends on its direction."""
        criteria = {index: layer.material.criterion() for index, layer in enumerate(self.layers) if layer.inclusion}
        upright = np.array([[0.0, 1.0]]), np.ones(1)
        return {index: x for index, x in criteria.items() if x.friction_along(*upright)[0] < x.friction - 1e-9}

    def slip_strength(
        self,
        points: FloatArray,
        layers: IntArray,
        direction: FloatArray,
        sense: FloatArray,
        factor_of_safety: float,
        opening: FloatArray | None = None,
    ) -> SlipStrength:
        """Return what each layer's criterion gives on slips through (n, 2) `points`: see `Criterion.on_slip`."""
        soil = Coulomb(self.cohesion(points, layers), self.frictions[layers], np.array(np.inf))
        cohesion, tension = soil.on_slip(direction, sense)
        for index, layer in enumerate(self.layers if self.has_inclusions else ()):
            if layer.inclusion and (inside := layers == index).any():
                plain = Coulomb.of(cohesion[inside], self.frictions[index])
                criterion = layer.criterion(plain, layer.excess_beside_stone(points[inside]))
                own = opening[inside] if opening is not None and index in self.directional_criteria else None
                cohesion[inside], tension[inside] = criterion.on_slip(
                    direction[inside], sense[inside], factor_of_safety, own
                )
        return SlipStrength(cohesion, tension)

    @cached_property
    def unit_weights(self) -> FloatArray:
        """The total unit weight of each layer, in kN/m³."""
        return np.array([layer.soil.unit_weight for layer in self.layers])

    def overburden(self, points: FloatArray) -> FloatArray:
        """Return the weight of the soil above each of (n, 2) `points`, in kPa, without any surcharge."""
        return self.column_above(points)[0]

    def column_above(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the `overburden` at (n, 2) `points`, and its moment of height about each point, in kN/m."""
        cover = np.maximum(self.strata.tops(points[:, 0]) - points[:, 1], 0.0)
        return self._weight_steps @ cover, self._weight_steps @ (cover * cover) / 2

    @cached_property
    def _weight_steps(self) -> FloatArray:
        """The rise in unit weight at the top of each stratum, and at the underside of the ground."""
        weights = np.where(self.strata.layers == VOID, 0.0, self.unit_weights[self.strata.layers])
        return np.diff(weights, prepend=0.0, append=0.0)

    def surface_traction(self, x: FloatArray) -> FloatArray:
        """Return the (n, 2) force of all loads for each horizontal metre at `x`, in kPa."""
        return sum((load.traction(x) * load.covers(x)[:, None] for load in self.loads), np.zeros((len(x), 2)))

    def may_crack(self, tops: FloatArray) -> BoolArray:
        """Return whether a tension crack may open at each of (n, 2) points of the surface: not at a facing."""
        if shapely.is_empty(self._bands):
            return np.ones(len(tops), dtype=bool)
        return ~np.asarray(shapely.contains_xy(self._bands, *tops.T))

    @cached_property
    def _bands(self) -> shapely.Geometry:
        """The ground within reach of the facing."""
        bands = shapely.MultiLineString([bar.facing for bar in self.lines if bar.facing is not None])
        near = shapely.buffer(bands, REACH_OF_A_FACING * self.size)
        shapely.prepare(near)
        return near

    def depth_below_surface(self, points: FloatArray) -> FloatArray:
        """Return how far each of (n, 2) `points` lies straight below the top of the ground."""
        return np.asarray(np.maximum(self.strata.tops(points[:, 0])[0] - points[:, 1], 0.0))

    @cached_property
    def has_layer_water(self) -> bool:
        """Whether the pore pressure depends on the layer, and so may jump from one to the next."""
        return any(layer.water or layer.excess_pore_pressure for layer in self.layers)

    @property
    def is_wet(self) -> bool:
        """Whether there may be pore pressure anywhere."""
        return self.water is not None or self.has_layer_water

    @property
    def has_curved_fields(self) -> bool:
        """Whether cohesion or pore pressure is not linear between its kinks."""
        consolidating = any(layer.gained_strength or layer.excess_pore_pressure for layer in self.layers)
        return consolidating or self.pore_field is not None

    @cached_property
    def water_unit_weight(self) -> float:
        """The unit weight of water, in kN/m³."""
        waters = (self.water, *(layer.water for layer in self.layers))
        return next((water.unit_weight for water in waters if water), UNIT_WEIGHT_OF_WATER)

    def pore_pressure(self, points: FloatArray, layers: IntArray | None = None) -> FloatArray:
        """Return the pore pressure at (n, 2) `points`, positive in compression. `layers` is as for `cohesion`."""
        if not self.has_layer_water:
            return self._pressure_of(None, points)
        layers = self.layer_at(points) if layers is None else layers
        values = np.empty(len(points))
        for index in np.flatnonzero(np.bincount(layers)):
            layer, inside = self.layers[index], points[layers == index]
            excess = layer.excess_pore_pressure(inside) if layer.excess_pore_pressure else 0.0
            values[layers == index] = self._pressure_of(layer.water, inside) + excess
        return values

    def _pressure_of(self, own: Water | None, points: FloatArray) -> FloatArray:
        water = own or self.water
        if water is not None and water.pore_pressure_ratio is not None:
            return water.pore_pressure_ratio * self.overburden(points)
        source = own or self.pore_field or self.water
        return source.pressure(self._off_steps(points, into_air=False)) if source else np.zeros(len(points))

    def water_pressure(self, points: FloatArray) -> FloatArray:
        """Return the pressure of free water at (n, 2) `points` on the outline. A layer's own water makes no pond."""
        source = self.pore_field or self.water
        return source.pressure(self._off_steps(points, into_air=True)) if source else np.zeros(len(points))

    @cached_property
    def steps_on_faces(self) -> list[tuple[float, int]]:
        """The x of each upright step of a water table that lies on an upright face, and the side that is air."""
        waters = (self.water, *(layer.water for layer in self.layers))
        tables = [line for water in waters if water and (line := water.line) is not None]
        steps = {x for line in tables for x in line[1:, 0][np.diff(line[:, 0]) < _ON_STEP * self.size].tolist()}
        rises = {x: np.diff(self.strata.tops(x + self.size * np.array([-1e-5, 1e-5]))[0])[0] for x in sorted(steps)}
        return [(x, -1 if rise > 0 else 1) for x, rise in rises.items() if abs(rise) > 1e-2 * self.size]

    def _off_steps(self, points: FloatArray, into_air: bool) -> FloatArray:
        """Return `points`, with those on `steps_on_faces` just in front of the face or just behind it."""
        for x, air in self.steps_on_faces:
            points, hair = points.astype(float), _ON_STEP * self.size
            points[np.abs(points[:, 0] - x) <= hair, 0] = x + 2 * hair * (air if into_air else -air)
        return points

    def vertical_effective_stress(self, points: FloatArray) -> FloatArray:
        """Return σ'v at (n, 2) `points`: soil, loads and free water straight above each, less its pore pressure."""
        x = points[:, 0]
        free_water = self.water_pressure(np.column_stack([x, self.strata.tops(x)[0]]))
        return self.overburden(points) - self.surface_traction(x)[:, 1] + free_water - self.pore_pressure(points)

    @cached_property
    def pore_pressure_kinks(self) -> list[FloatArray]:
        """Polylines between which, within one layer, the pore pressure and that of free water are linear."""
        waters = [water for water in dict.fromkeys((self.water, *(layer.water for layer in self.layers))) if water]
        tables = [self._across(line) for water in waters if (line := water.line) is not None]
        # The weight of the soil above has a kink under each corner.
        corners = [self.layer_corners] if any(water.pore_pressure_ratio for water in waters) else []
        return [*tables, *self._uprights(np.concatenate([np.empty((0, 2)), *tables, *corners]))]

    @cached_property
    def strength_kinks(self) -> list[FloatArray]:
        """Polylines between which, within one layer, the cohesion is linear."""
        kinks = []
        for layer in self.layers:
            if layer.soil.cohesion_gradient and layer.datum is not None:
                datum, (_, floor, _, roof) = self._across(layer.datum), shapely.bounds(layer.polygon)
                if layer.soil.cohesion_datum is not None and floor < layer.soil.cohesion_datum < roof:
                    kinks.append(datum)
                kinks += [np.array([[x, floor], [x, min(y, roof)]]) for _, (x, y) in self._uprights(datum) if y > floor]
        return kinks

    def _across(self, line: FloatArray) -> FloatArray:
        left, _, right, _ = shapely.bounds(self.outline)
        return straightened(between(line, left - self.size, right + self.size))

    def _uprights(self, points: FloatArray) -> list[FloatArray]:
        """Return a line from the highest of `points` at each x down to the base."""
        left, bottom, right, top = shapely.bounds(self.outline)
        inside = points[(points[:, 0] > left) & (points[:, 0] < right) & (points[:, 1] > bottom)]
        highest = {x: min(y, top) for x, y in inside[np.argsort(inside[:, 1])]}
        return [np.array([[x, bottom], [x, y]]) for x, y in highest.items()]
