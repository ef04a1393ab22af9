"""Nails, sheets and anchors as lines of edges in a mesh, in the units of the problem."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray
from terrabound_mechanisms.errors import AnalysisError
from terrabound_mechanisms.geometry.shapes import across
from terrabound_mechanisms.ground.reinforcement import Bar
from terrabound_mechanisms.materials.criterion import ResistanceFactors
from terrabound_meshes.bounds.problem.edges import FIXED, INNER, ROLLER, Edges
from terrabound_meshes.bounds.problem.envelopes import Envelope
from terrabound_meshes.bounds.problem.facings import Panel
from terrabound_meshes.bounds.problem.statement import Problem
from terrabound_meshes.model import Model

OUTSIDE = -1
"""Stands for the edge of a piece that lies in firm ground, outside the mesh."""

_NEAR = 3e-7  # of the section's size


def bonded_line(bar: Bar) -> FloatArray:
    """Return the ends of the part of `bar` that the mesh must follow. The free length of an anchor touches no soil."""
    if bar.kind != "anchor":
        return np.array([bar.head, bar.tail])
    free = bar.bond.stations[bar.bond.values == 0].max(initial=-np.inf) - bar.head @ bar.direction
    return np.array([bar.head + np.clip(free, 0.0, bar.length) * bar.direction, bar.tail])


@dataclass(frozen=True, eq=False)
class MeshedRows:
    """The bonded pieces of all rows, each row's from its head to its tail. Between pieces a row's force is constant."""

    # For each piece:
    row: IntArray
    edge: IntArray
    backwards: BoolArray  # whether its edge runs from the tail towards the head
    length: FloatArray
    bond: Envelope  # at its two ends
    # For each row:
    strength: FloatArray  # never more than all of its bond, and so finite
    head_strength: FloatArray  # zero unless a panel or a line of symmetry holds the head
    panel: IntArray  # -1 without one
    lever_arm: FloatArray
    is_nail: BoolArray

    @classmethod
    def of(cls, problem: Problem, panels: Sequence[Panel], model: Model, edges: Edges) -> MeshedRows:
        """Return the bars of `problem` on `model`, which must follow them."""
        section, bars = problem.section, problem.section.lines
        force = problem.stress * section.size
        found = [_pieces(bar, problem, model, edges) for bar in bars]
        edge = np.concatenate([np.empty(0, dtype=np.int64), *(edge for edge, _, _ in found)])
        row = np.repeat(np.arange(len(bars)), [len(edge) for edge, _, _ in found])
        length = np.concatenate([np.empty(0), *(np.diff(stations)[:, 0] for _, stations, _ in found)]) / section.size
        low, high = (
            np.concatenate([np.empty((0, 2)), *(getattr(bond, side) for _, _, bond in found)]) / problem.stress
            for side in ("low", "high")
        )
        direction = np.reshape([bar.direction for bar in bars], (-1, 2))
        heads = np.reshape([bar.head for bar in bars], (-1, 2))
        panel = np.full(len(bars), -1)
        for index, each in enumerate(panels):
            panel[list(each.rows)] = index
        rollers = shapely.multilinestrings(model.points[edges.nodes[edges.having(ROLLER)]])
        held = (panel >= 0) | shapely.dwithin(rollers, shapely.points(heads), _NEAR * section.size)
        whole_bond = np.bincount(row, high.mean(axis=1) * length, len(bars))
        strength = np.minimum(np.array([bar.strength for bar in bars]) / force, whole_bond)
        return cls(
            row=row,
            edge=edge,
            backwards=(edge != OUTSIDE) & (np.sum(edges.tangent[edge] * direction[row], axis=1) < 0),
            length=length,
            bond=Envelope(low, high),
            strength=strength,
            head_strength=np.minimum(np.array([bar.head_strength for bar in bars]) / force, strength) * held,
            panel=panel,
            lever_arm=across(direction, (heads - problem.origin) / section.size),
            is_nail=np.array([bar.kind == "nail" for bar in bars], dtype=bool),
        )

    @cached_property
    def embedded(self) -> IntArray:
        """The pieces that are edges of the mesh."""
        return np.flatnonzero(self.edge != OUTSIDE)

    @cached_property
    def first(self) -> IntArray:
        """The piece at the head of each row that has any."""
        return np.flatnonzero(np.diff(self.row, prepend=-1))

    @cached_property
    def last(self) -> IntArray:
        """The piece at the tail of each row that has any."""
        return np.flatnonzero(np.diff(self.row, append=-1))

    def factor(self, factors: ResistanceFactors) -> FloatArray:
        """Return the multiplier on the resistance of each row."""
        return np.asarray(factors.bars * np.where(self.is_nail, factors.nails, 1.0))

    def along_edges(self, values: NDArray[Any]) -> NDArray[Any]:
        """Turn (pieces, points) values from the order of the rows to that of their edges, or back."""
        return np.where(self.backwards[:, None], values[:, ::-1], values)


def edges_on(line: FloatArray, model: Model, edges: Edges, size: float) -> tuple[IntArray, FloatArray]:
    """Return the edges on the straight `line` in order, and the (edges, 2) distances of their ends from its start."""
    length, near = float(np.linalg.norm(line[1] - line[0])), _NEAR * size
    direction, offsets = (line[1] - line[0]) / length, model.points - line[0]
    distance = offsets @ direction
    on_line = (np.abs(across(direction, offsets)) < near) & (distance > -near) & (distance < length + near)
    chosen = np.flatnonzero(on_line[edges.nodes].all(axis=1))
    spans = np.sort(distance[edges.nodes[chosen]], axis=1)
    order = np.argsort(spans[:, 0])
    return chosen[order], spans[order]


def _pieces(bar: Bar, problem: Problem, model: Model, edges: Edges) -> tuple[IntArray, FloatArray, Envelope]:
    """Return the edge, the two stations and the bond of each piece of `bar` that has soil or firm ground around it."""
    section, line = problem.section, bonded_line(bar)
    near = 10 * _NEAR * section.size
    edge, spans = edges_on(line, model, edges, section.size)
    gaps = np.concatenate([[0.0], spans.ravel(), [np.linalg.norm(line[1] - line[0])]]).reshape(-1, 2)
    gaps = gaps[np.diff(gaps)[:, 0] > near]
    if np.any(shapely.contains_xy(section.outline, *(line[0] + gaps.mean(axis=1)[:, None] * bar.direction).T)):
        raise AnalysisError(f"The mesh of the bounds does not follow {bar.name}. Please report this case.")
    firm = shapely.multilinestrings(model.points[edges.nodes[edges.having(FIXED)]])
    outside_parts = line[0] + gaps[..., None] * bar.direction
    outside_parts[gaps[:, 0] == 0, 0] = bar.head  # an anchor may enter firm ground along its free length
    gaps = gaps[shapely.dwithin(firm, shapely.linestrings(outside_parts), near)]
    buried = np.isin(edges.support[edge], (INNER, FIXED))
    edge = np.concatenate([edge[buried], np.full(len(gaps), OUTSIDE)])
    stations = np.concatenate([spans[buried], gaps]) + line[0] @ bar.direction
    order = np.argsort(stations[:, 0])
    edge, stations = edge[order], stations[order]
    bond = Envelope.of_bond(bar.bond, stations)
    # In firm ground only the sum of the bond matters.
    mean = (bar.bond.between(*stations.T) / np.diff(stations)[:, 0])[:, None]
    outside = (edge == OUTSIDE)[:, None]
    return edge, stations, Envelope(np.where(outside, mean, bond.low), np.where(outside, mean, bond.high))
