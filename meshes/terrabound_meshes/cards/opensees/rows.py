"""Rows one by one: trusses on nodes of their own, tied to the soil by springs that slip at the bond strength."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from terrabound_mechanisms.arrays import Document, FloatArray, IntArray
from terrabound_mechanisms.ground.reinforcement import Bar
from terrabound_meshes.cards.plan import DeckPlan

SIMPSON = np.array([1, 1, 4]) / 6  # the shares of a uniform load on the start, the end and the middle of an edge


@dataclass(frozen=True, eq=False)
class Row:
    """One row in the mesh. Forces are in kN/m."""

    bar: Bar
    nodes: IntArray  # of the soil along it, from head to tail
    bond: FloatArray  # the most that each of those can take from it
    facing_nodes: IntArray
    facing: FloatArray  # likewise, from its head
    anchorage: float  # the bond of the part that reaches past the mesh into firm ground
    capacity: float
    stiffness: float
    slip: float  # m

    def document(self) -> Document:
        """Return the row as `model.py` reads it."""
        return {
            "name": self.bar.name,
            "direction": self.bar.direction.tolist(),
            "nodes": self.nodes.tolist(),
            "bond": self.bond.tolist(),
            "facing_nodes": self.facing_nodes.tolist(),
            "facing": self.facing.tolist(),
            "anchorage": self.anchorage,
            "strength": min(self.bar.strength, 2 * self.capacity),
            "stiffness": self.stiffness,
            "slip": self.slip,
        }


def rows(plan: DeckPlan) -> Iterator[Row]:
    """Yield each row that the mesh has a line for, and that can carry any force."""
    for bar in plan.section.bars:
        if (edges := plan.model.lines.get(bar.name)) is None:
            continue
        head, tail = (np.array([end @ bar.direction]) for end in (bar.head, bar.tail))
        capacity = min(bar.strength, float(bar.bond.between(head, tail)[0]))
        if capacity <= 0:
            continue
        nodes = np.unique(edges)
        nodes = nodes[np.argsort(plan.model.points[nodes] @ bar.direction)]
        stations = plan.model.points[nodes] @ bar.direction
        limits = np.concatenate(
            [stations[:1], _tributary_limits(plan.model.points[edges] @ bar.direction), stations[-1:]]
        )
        facing_nodes, shares = _facing(plan, bar, nodes[0])
        yield Row(
            bar=bar,
            nodes=nodes,
            bond=bar.bond.between(limits[:-1], limits[1:]),
            facing_nodes=facing_nodes,
            facing=shares * min(bar.head_strength, capacity),
            anchorage=float(bar.bond.between(stations[-1:], tail)[0]),
            capacity=capacity,
            stiffness=bar.stiffness or float(f"{capacity / plan.yield_strain:.2g}"),
            slip=plan.slip,
        )


def _tributary_limits(stations: FloatArray) -> FloatArray:
    """Return the stations between the nodes of quadratic edges that give each node its share of a uniform bond."""
    start, end = stations[:, 0], stations[:, 1]
    return np.sort(np.concatenate([start + SIMPSON[0] * (end - start), end - SIMPSON[1] * (end - start)]))


def _facing(plan: DeckPlan, bar: Bar, head: int) -> tuple[IntArray, FloatArray]:
    """Return the nodes of the band of the face that a row holds, and the share of its force that each takes.

    A force on one node would punch into the soil at any load.
    """
    if bar.facing is None:
        return np.array([head]), np.ones(1)
    model, band = plan.model, shapely.LineString(bar.facing)
    facets = np.unique(np.concatenate(list(model.boundaries.values())), axis=0)
    hair = 1e-6 * plan.section.size
    facets = facets[shapely.dwithin(band, shapely.linestrings(model.points[facets[:, :2]]), hair)]
    # A facet may lie only partly in the band.
    covered = shapely.length(shapely.intersection(shapely.linestrings(model.points[facets[:, :2]]), band.buffer(hair)))
    facets, covered = facets[covered > 10 * hair], covered[covered > 10 * hair]
    if not len(facets):
        return np.array([head]), np.ones(1)
    nodes, places = np.unique(facets, return_inverse=True)
    return nodes, np.bincount(places.ravel(), np.outer(covered, SIMPSON).ravel()) / covered.sum()
