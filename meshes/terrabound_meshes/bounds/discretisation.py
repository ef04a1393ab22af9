"""A `Model` as the two sides read it: arrays for each cell and edge, in the units of the problem."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_meshes.bounds import bernstein
from terrabound_meshes.bounds.bars import Bars
from terrabound_meshes.bounds.edges import FREE, Edges
from terrabound_meshes.bounds.problem import Problem, ResistanceFactors
from terrabound_meshes.model import Model, signed_areas

_HAIR = 1e-7  # a length or a pressure that is only the rounding of the geometry


@dataclass(frozen=True, eq=False)
class Strength:
    """Mohr-Coulomb soil: Mohr's circle, centred on the effective stress p, has a radius of at most `radius - p sine`.

    Its larger principal stress is at most `cutoff`, which is infinite where it never governs. Tension is positive.
    """

    radius: FloatArray  # c cos φ
    sine: FloatArray  # sin φ
    cutoff: FloatArray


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
    def area(self) -> FloatArray:
        """The area of each cell."""
        return signed_areas(self.points, self.model.corners)

    @cached_property
    def gradients(self) -> FloatArray:
        """The (cells, 3, 2) gradients of the barycentric coordinates."""
        corners = self.points[self.model.corners]
        facing = np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)
        return np.asarray(facing[..., ::-1] * [-1, 1] / (2 * self.area[:, None, None]))

    @cached_property
    def layer(self) -> IntArray:
        """The place of each cell's soil among the section's layers."""
        return np.array([region.layer for region in self.model.regions], dtype=np.int64)[self.model.region]

    @cached_property
    def cohesion(self) -> FloatArray:
        """The cohesion at the (cells, 3) corners. The mesh follows its kinks, so it is linear in between."""
        corners = self.model.points[self.model.corners].reshape(-1, 2)
        return self.problem.section.cohesion(corners, self.layer.repeat(3)).reshape(-1, 3) / self.problem.stress

    @cached_property
    def _cutoff(self) -> FloatArray:
        given = [layer.soil.tension_cutoff for layer in self.problem.section.layers]
        cutoffs = np.array([np.inf if cutoff is None else cutoff for cutoff in given])
        return np.asarray(cutoffs[self.layer] / self.problem.stress)

    @cached_property
    def body_force(self) -> FloatArray:
        """The (cells, 2) weight and earthquake load."""
        section = self.problem.section
        return np.outer(section.unit_weights[self.layer] * section.size / self.problem.stress, section.acceleration)

    def strength(self, factors: ResistanceFactors, cells: IntArray, where: FloatArray) -> Strength:
        """Return the strength of the soil at the barycentric points `where` of `cells`."""
        cohesion, cutoff = np.sum(self.cohesion[cells] * where, axis=-1), self._cutoff[cells]
        tangent = self.problem.section.frictions[self.layer[cells]]
        cosine = 1 / np.hypot(1, tangent * factors.friction)
        governs = np.isfinite(cutoff) & (np.nan_to_num(cutoff, posinf=0.0) * tangent < cohesion)
        cutoff = np.where(governs, np.where(governs, cutoff, 0.0) * factors.cutoff, np.inf)
        return Strength(cohesion * factors.cohesion * cosine, tangent * factors.friction * cosine, cutoff)

    @cached_property
    def edges(self) -> Edges:
        """The edges."""
        cohesion, weight = self.cohesion.mean(axis=1), -self.body_force[:, 1]
        tangent = self.problem.section.frictions[self.layer]
        families = np.array([len(region.families) for region in self.model.regions])[self.model.region]
        rank = cohesion + tangent * (weight.max() / 2 or 1.0) + 1e-9 * families
        return Edges.of(self.model, self.problem.section, self.points, rank)

    @cached_property
    def bars(self) -> tuple[Bars, ...]:
        """The families of reinforcement that lie in the mesh."""
        found = (Bars.of(family, self.problem, self.model, self.edges) for family in self.problem.section.families)
        return tuple(bars for bars in found if len(bars.cells) and bars.strength)

    @cached_property
    def pore_pressure(self) -> FloatArray:
        """The pore pressure at the (cells, 3) corners. The mesh follows its kinks, so it is linear in between."""
        return self._at_corners(self.problem.section.pore_pressure)

    def _at_corners(self, pressure: Callable[[FloatArray], FloatArray]) -> FloatArray:
        corners = self.model.points[self.model.corners]
        if self.problem.section.water is None:
            return np.zeros(corners.shape[:2])
        # The pressure may step across a vertical line, and each cell takes the value on its own side.
        inward = np.sign(corners.mean(axis=1, keepdims=True) - corners) * [_HAIR * self.problem.section.size, 0]
        on, inside = (
            pressure(p.reshape(-1, 2)).reshape(-1, 3) / self.problem.stress for p in (corners, corners + inward)
        )
        values = np.where(np.abs(on - inside) > 100 * _HAIR, inside, on)
        return np.where(values > _HAIR, values, 0.0)

    def traction(self, chosen: IntArray, shares: FloatArray) -> FloatArray:
        """Return the (edges, shares, 2) load of surcharge and free water along the `chosen` edges."""
        edges = self.edges
        where = bernstein.along_sides(edges.side[chosen], shares)
        water = bernstein.evaluate(self._free_water[edges.cell[chosen]], where) * (edges.support[chosen, None] == FREE)
        x, surcharge = self.located(edges.cell[chosen], where)[..., 0], np.zeros((*water.shape, 2))
        for load, carries in zip(self.problem.section.loads, edges.loaded[:, chosen], strict=True):
            surcharge[carries] += load.traction(x[carries])
        surcharge *= np.abs(edges.normal[chosen, 1, None, None]) / self.problem.stress
        return np.asarray(surcharge - water[..., None] * edges.normal[chosen, None])

    @cached_property
    def _free_water(self) -> FloatArray:
        return self._at_corners(self.problem.section.water_pressure)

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
