"""A `Model` as the two sides read it: arrays for each cell and edge, in the units of the problem."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import shapely
from scipy import sparse

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray
from terrabound_mechanisms.ground.soil_layer import PointField
from terrabound_meshes.bounds.problem import bernstein
from terrabound_meshes.bounds.problem.cell_soil import ROUNDING, CellSoil, at_corners, envelope
from terrabound_meshes.bounds.problem.edges import FREE, Edges
from terrabound_meshes.bounds.problem.envelopes import Envelope
from terrabound_meshes.bounds.problem.facings import Facings, Panel, panels
from terrabound_meshes.bounds.problem.families import MeshedFamily
from terrabound_meshes.bounds.problem.joints import FaceStrength, Joints
from terrabound_meshes.bounds.problem.level_ground import column_traction
from terrabound_meshes.bounds.problem.row_lines import MeshedRows
from terrabound_meshes.bounds.problem.statement import Problem
from terrabound_meshes.model import Model, signed_areas

_MEAN_PRESSURE = 0.7  # over the overburden, roughly


@dataclass(frozen=True, eq=False)
class Discretisation:
    """A problem on one mesh of triangles."""

    problem: Problem
    model: Model

    @cached_property
    def points(self) -> FloatArray:
        """The nodes."""
        return (self.model.points - self.problem.origin) / self.problem.section.size

    @cached_property
    def corners(self) -> FloatArray:
        """The (cells, 3, 2) corners."""
        return self.points[self.model.corners]

    @cached_property
    def area(self) -> FloatArray:
        """The area of each cell."""
        return signed_areas(self.points, self.model.corners)

    @cached_property
    def gradients(self) -> FloatArray:
        """The (cells, 3, 2) gradients of the barycentric coordinates."""
        facing = np.roll(self.corners, -2, axis=1) - np.roll(self.corners, -1, axis=1)
        return np.asarray(facing[..., ::-1] * [-1, 1] / (2 * self.area[:, None, None]))

    @cached_property
    def layer(self) -> IntArray:
        """The place of each cell's soil among the section's layers."""
        return np.array([region.layer for region in self.model.regions], dtype=np.int64)[self.model.region]

    @cached_property
    def is_plain(self) -> BoolArray:
        """Whether each cell is Coulomb soil, with nothing smeared in it."""
        layers = self.problem.section.layers
        plain = [not (region.families or layers[region.layer].inclusion) for region in self.model.regions]
        return np.array(plain)[self.model.region]

    def cohesion_at(self, points: FloatArray) -> FloatArray:
        """Return the section's own cohesion, in kPa, at (cells, points, 2) points in the case's coordinates."""
        layers = self.layer.repeat(points.shape[1])
        return self.problem.section.cohesion(points.reshape(-1, 2), layers).reshape(points.shape[:2])

    def pore_pressure_at(self, points: FloatArray) -> FloatArray:
        """Return its pore pressure in the same way."""
        layers = self.layer.repeat(points.shape[1])
        return self.problem.section.pore_pressure(points.reshape(-1, 2), layers).reshape(points.shape[:2])

    @cached_property
    def skin_cohesion(self) -> FloatArray:
        """The cohesion that the skin adds at the (cells, 3) corners."""
        return self.problem.skin.at_corners(self.model.points[self.model.corners]) / self.problem.stress

    @cached_property
    def _envelopes(self) -> tuple[Envelope, Envelope]:
        corners = self.model.points[self.model.corners]
        return envelope(self.cohesion_at, corners, self.problem), envelope(self.pore_pressure_at, corners, self.problem)

    @cached_property
    def _excess_beside_stone(self) -> Envelope:
        layers, corners = self.problem.section.layers, self.model.points[self.model.corners]
        low, high = np.zeros((2, *corners.shape[:2]))
        for index, layer in enumerate(layers):
            if layer.inclusion and layer.excess_pore_pressure and (ours := self.layer == index).any():
                found = envelope(partial(_in_cells, layer.excess_beside_stone), corners[ours], self.problem)
                low[ours], high[ours] = np.where(found.low.min(axis=1, keepdims=True) < 0, 0.0, found.low), found.high
        return Envelope(low, high)

    def _soil(self, cohesion: FloatArray, pore_pressure: FloatArray, excess: FloatArray) -> CellSoil:
        section = self.problem.section
        given = [layer.soil.tension_cutoff for layer in section.layers]
        cutoffs = np.array([np.inf if cutoff is None else cutoff for cutoff in given]) / self.problem.stress
        return CellSoil(
            cohesion + self.skin_cohesion,
            pore_pressure,
            section.frictions[self.layer],
            cutoffs[self.layer],
            self.layer,
            self.problem,
            excess,
        )

    @cached_property
    def static_soil(self) -> CellSoil:
        """Soil that is nowhere stronger than the section's."""
        cohesion, pore_pressure = self._envelopes
        least = np.where(cohesion.low.min(axis=1, keepdims=True) < 0, 0.0, cohesion.low)
        return self._soil(least, pore_pressure.high, self._excess_beside_stone.low)

    @cached_property
    def kinematic_soil(self) -> CellSoil:
        """Soil that is nowhere weaker than the section's."""
        cohesion, pore_pressure = self._envelopes
        return self._soil(cohesion.high, pore_pressure.low, self._excess_beside_stone.high)

    @cached_property
    def body_force(self) -> FloatArray:
        """The (cells, 2) weight and earthquake load."""
        section = self.problem.section
        return np.outer(section.unit_weights[self.layer] * section.size / self.problem.stress, section.acceleration)

    @cached_property
    def confinement(self) -> FloatArray:
        """A rough mean pressure at the (cells, 3) corners. It is zero on the free surface."""
        free = self.edges.having(FREE)
        if not len(free):
            return np.ones(self.model.corners.shape)
        surface = shapely.simplify(
            shapely.line_merge(shapely.multilinestrings(self.points[self.edges.nodes[free]])), ROUNDING
        )
        depth = np.asarray(shapely.distance(surface, shapely.points(self.points)))
        depth[self.edges.nodes[free]] = 0.0
        return np.asarray(_MEAN_PRESSURE * depth * (np.abs(self.body_force[:, 1]).max() or 1.0))[self.model.corners]

    @cached_property
    def edges(self) -> Edges:
        """The edges."""
        soil, weight = self.kinematic_soil, -self.body_force[:, 1]
        families = np.array([len(region.families) for region in self.model.regions])[self.model.region]
        rank = soil.cohesion.mean(axis=1) + soil.friction * (weight.max() / 2 or 1.0) + 1e-9 * families
        return Edges.of(self.model, self.problem.section, self.points, rank)

    @cached_property
    def bars(self) -> tuple[MeshedFamily, ...]:
        """The families of smeared reinforcement that lie in the mesh."""
        found = (
            MeshedFamily.of(family, self.problem, self.model, self.edges) for family in self.problem.section.families
        )
        return tuple(bars for bars in found if len(bars.cells) and bars.strength)

    @cached_property
    def _panels(self) -> list[Panel]:
        return panels(self.problem.section, self.problem.facing_reach, self.problem.joins_bands)

    @cached_property
    def rows(self) -> MeshedRows:
        """The nails, sheets and anchors that are lines."""
        return MeshedRows.of(self.problem, self._panels, self.model, self.edges)

    @cached_property
    def facings(self) -> Facings:
        """The panels that hold their heads."""
        return Facings.of(self._panels, self.model, self.edges, self.problem.section.size)

    @cached_property
    def joints(self) -> Joints:
        """The edges along rows and along the crack."""
        return Joints.of(self.problem, self.rows, self.model, self.edges)

    def slip_planes(self, shares: FloatArray) -> FaceStrength:
        """Return the strength that the kinematic side takes on the faces of the joints."""
        return self.joints.slip_planes(self.kinematic_soil, shares, self.is_plain, self.confinement.mean(axis=1))

    def traction(self, chosen: IntArray, shares: FloatArray) -> FloatArray:
        """Return the (edges, shares, 2) load of surcharge and free water along the `chosen` edges."""
        edges = self.edges
        where = bernstein.along_sides(edges.side[chosen], shares)
        is_upright = np.abs(edges.normal[chosen, 1]) < ROUNDING
        pond = self._free_water[is_upright.astype(int), edges.cell[chosen]]
        water = bernstein.evaluate(pond, where) * (edges.support[chosen, None] == FREE)
        x, surcharge = self.located(edges.cell[chosen], where)[..., 0], np.zeros((*water.shape, 2))
        for load, carries in zip(self.problem.section.loads, edges.loaded[:, chosen], strict=True):
            surcharge[carries] += load.traction(x[carries])
        surcharge *= np.abs(edges.normal[chosen, 1, None, None]) / self.problem.stress
        return np.asarray(surcharge - water[..., None] * edges.normal[chosen, None])

    @cached_property
    def _free_water(self) -> FloatArray:
        """Its pressure at the corners of each cell: for a sloping side, and then for an upright one.

        They differ at a step of the water table, where an upright side takes the water in front of it.
        """

        def pressure(points: FloatArray) -> FloatArray:
            return self.problem.section.water_pressure(points.reshape(-1, 2)).reshape(points.shape[:2])

        corners = self.model.points[self.model.corners]
        in_front = pressure(corners)
        return np.array([at_corners(field, corners, self.problem) for field in (pressure, lambda _: in_front)])

    @cached_property
    def level_sides(self) -> IntArray:
        """The edges of the cut sides past which the stress field must go on for ever."""
        x = self.model.points[self.edges.nodes, 0]
        near = np.abs(x[..., None] - np.array(self.problem.level_sides)) < ROUNDING * self.problem.section.size
        return np.flatnonzero(self.edges.cut & near.all(axis=1).any(axis=1))

    def level_ground_stress(self, shares: FloatArray) -> FloatArray:
        """Return σyy and σxy of level ground without end, at `shares` of the way along each of the `level_sides`."""
        edges, chosen, section = self.edges, self.level_sides, self.problem.section
        ends = self.model.points[edges.nodes[chosen]] - 10 * ROUNDING * section.size * edges.normal[chosen, None]
        points = (np.column_stack([1 - shares, shares]) @ ends).reshape(-1, 2)
        return column_traction(section, points)[:, ::-1].reshape(-1, len(shares), 2) / self.problem.stress

    def located(self, cells: IntArray, where: FloatArray) -> FloatArray:
        """Return barycentric points of `cells` in the case's coordinates."""
        return bernstein.evaluate(self.model.points[self.model.corners[cells]], where)

    def derivative(self, degree: int, direction: FloatArray, cells: IntArray) -> sparse.csr_array:
        """Return the matrix from the control values of a field on `cells` to those of its slope along `direction`."""
        columns = np.arange(len(cells))[:, None, None] * bernstein.count(degree) + bernstein.raised(degree)
        values = np.broadcast_to(degree * (self.gradients[cells] @ direction)[:, None], columns.shape)
        shape = (columns.size // 3, len(cells) * bernstein.count(degree))
        return sparse.csr_array((values.ravel(), columns.ravel(), np.arange(0, columns.size + 1, 3)), shape=shape)

    @property
    def cells(self) -> IntArray:
        """All cells."""
        return np.arange(len(self.area))


def _in_cells(field: PointField, points: FloatArray) -> FloatArray:
    return field(points.reshape(-1, 2)).reshape(points.shape[:2])
