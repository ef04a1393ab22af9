"""The strength and the pore pressure of the soil in each cell, as linear functions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.materials.coulomb import Coulomb
from terrabound_mechanisms.materials.criterion import Criterion, ResistanceFactors
from terrabound_meshes.bounds.problem import bernstein
from terrabound_meshes.bounds.problem.envelopes import Envelope
from terrabound_meshes.bounds.problem.statement import Problem

ROUNDING = 1e-7
"""A length or a pressure, in the units of the problem, that is only the rounding of the geometry."""

CellField = Callable[[FloatArray], FloatArray]
"""Gives (cells, points) values at (cells, points, 2) points, each in the soil of its own cell."""

_SAMPLES = bernstein.lattice(12)  # of a field that is not linear
_BETWEEN_SAMPLES = 1.15  # on the furthest that a sample lies from the chord, for what lies between the samples
_OTHER_SIDE = 0.02  # of that distance on either side: a field may cross its chord between two samples, unseen


@dataclass(frozen=True, eq=False)
class CriterionAt:
    """The criterion at some of a list of `points`, in the units of the problem."""

    points: IntArray
    criterion: Criterion


@dataclass(frozen=True, eq=False)
class CellSoil:
    """The soil as one side takes it, in the units of the problem. Cohesion and pore pressure are at (cells, 3) corners.

    Where they are not linear, the static side takes less cohesion and more pore pressure than there is, and the
    kinematic side the other way round.
    """

    cohesion: FloatArray  # with that of the skin
    pore_pressure: FloatArray
    friction: FloatArray  # tan φ
    cutoff: FloatArray
    layer: IntArray
    problem: Problem
    excess: FloatArray  # the part of the pore pressure that stone columns do not have

    def criteria(self, cells: IntArray, where: FloatArray) -> list[CriterionAt]:
        """Return the full strength at the (n, 3) barycentric points `where` of (n) `cells`. Each point is there once.

        This is the one way in which the programs and their verification learn the strength of the ground.
        """
        cohesion, layers = at(self.cohesion, cells, where), self.problem.section.layers

        def soil_at(points: IntArray) -> Coulomb:
            return Coulomb.of(cohesion[points], self.friction[cells[points]], self.cutoff[cells[points]])

        # All layers of plain soil are one criterion with other numbers, and so go together.
        own = [index for index, layer in enumerate(layers) if layer.inclusion]
        plain = np.flatnonzero(~np.isin(self.layer[cells], own))
        found = [CriterionAt(plain, soil_at(plain))]
        for index in own:
            points, unit = np.flatnonzero(self.layer[cells] == index), self.problem.stress
            excess = unit * at(self.excess, cells[points], where[points])
            in_kpa = layers[index].criterion(soil_at(points).weakened(ResistanceFactors.on_stresses(unit)), excess)
            found.append(CriterionAt(points, in_kpa.weakened(ResistanceFactors.on_stresses(1 / unit))))
        return [each for each in found if len(each.points)]


def at(corner_values: FloatArray, cells: IntArray, where: FloatArray) -> FloatArray:
    """Return a linear field at the barycentric points `where` of `cells`."""
    return np.asarray(np.sum(corner_values[cells] * where, axis=-1))


def at_corners(field: CellField, corners: FloatArray, problem: Problem) -> FloatArray:
    """Return `field`, in units of stress, at the (cells, 3, 2) `corners`.

    It may step across a vertical line, and each cell takes the value on its own side.
    """
    inward = np.sign(corners.mean(axis=1, keepdims=True) - corners) * [ROUNDING * problem.section.size, 0]
    on, inside = (field(points) / problem.stress for points in (corners, corners + inward))
    values = np.where(np.abs(on - inside) > 100 * ROUNDING, inside, on)
    return np.where(np.abs(values) > ROUNDING, values, 0.0)


def envelope(field: CellField, corners: FloatArray, problem: Problem) -> Envelope:
    """Return linear functions below and above `field` in each cell. They are one, if the mesh follows all its kinks."""
    chord = at_corners(field, corners, problem)
    if not problem.section.has_curved_fields:
        return Envelope(chord, chord)
    centres = corners.mean(axis=1, keepdims=True)
    samples = centres + (_SAMPLES @ corners - centres) * (1 - ROUNDING)
    excess = field(samples) / problem.stress - chord @ _SAMPLES.T
    excess[np.abs(excess) < 10 * ROUNDING] = 0.0
    return Envelope(-_above(-chord, -excess), _above(chord, excess))


def _above(chord: FloatArray, excess: FloatArray) -> FloatArray:
    """Return the corners of a linear function above a field that has the (cells, samples) `excess` over its `chord`.

    That is the chord, lifted. But where the field is steep in only a part of the cell, as the strength that clay gains
    next to a drained face, one corner would then lie far past all of the field, and a level function is closer.
    """
    lifted = chord + _lift(chord, excess)
    margin = (lifted - chord).max(axis=1) - np.maximum(excess.max(axis=1), 0.0)
    level = (chord @ _SAMPLES.T + excess).max(axis=1) + margin
    is_closer = (2 * level < lifted.mean(axis=1) + lifted.max(axis=1)) & np.all(chord != 0, axis=1)
    return np.where(is_closer[:, None], level[:, None], lifted)


def _lift(chord: FloatArray, excess: FloatArray) -> FloatArray:
    """Return what to add to the corners of a linear function to cover the (cells, samples) `excess` over it.

    A corner with a value of zero stays so if it can: soil without cohesion bears no pore pressure at its surface.
    """
    even = np.maximum(excess.max(axis=1), 0.0)
    movable = (chord != 0).astype(float)
    uneven = np.max(np.maximum(excess, 0.0) / np.maximum(movable @ _SAMPLES.T, 1e-12), axis=1)
    keeps_zero = uneven <= 4 * even
    seen = np.where(keeps_zero[:, None], uneven[:, None] * movable, even[:, None])
    return np.asarray(_BETWEEN_SAMPLES * seen + _OTHER_SIDE * np.abs(excess).max(axis=1, keepdims=True) * movable)
