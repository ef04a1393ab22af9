"""The facing, which spreads the force at the head of a row over that row's band of the face.

A force at one point would punch into the soil at any load. So each band is a weightless panel that pushes along its
row, however it likes, with the same resultant and moment as the force at the head. A rigid body that carries the
whole band then does the same work on the row as the analytical mechanisms count.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.geometry.shapes import across, segments
from terrabound_mechanisms.ground.facing import REACH_OF_A_FACING
from terrabound_mechanisms.ground.reinforcement import Bar, needs_neighbour
from terrabound_mechanisms.ground.section import Section
from terrabound_meshes.bounds.problem import bernstein
from terrabound_meshes.bounds.problem.edges import FREE, Edges
from terrabound_meshes.model import Model

_NEAR = 1e-6  # of the section's size
_SQUARE = math.cos(math.radians(10))  # a row this nearly square to the face holds it by pressure alone
_LONE_BAND = 0.1  # of the section's size, to either side of a lone head that comes with no band


@dataclass(frozen=True, eq=False)
class Panel:
    """A rigid piece of facing, held by the heads of `rows`, which are places among the section's lines.

    Where the rows meet the face at a slant, a push along them would slide on it. There the panel also pushes on the
    soil in a `zone` just behind it, as the wrap of a sheet or the tail of a block does. A pad only lies on the soil.
    """

    rows: tuple[int, ...]
    direction: FloatArray
    line: shapely.Geometry
    zone: shapely.Geometry


def panels(section: Section, reach: float = REACH_OF_A_FACING, joins: bool = True) -> list[Panel]:
    """Return the panels of the rows of `section`: one for each, or if it `joins` them, for each of `_groups`.

    They push on the soil behind them to no more than `reach`, a share of the section's size.
    """
    bands = {i: band for i, bar in enumerate(section.lines) if (band := band_of(section, bar)) is not None}
    if not bands:
        return []
    near = _NEAR * section.size
    widths = [float(np.ptp(across(section.lines[i].direction, band))) for i, band in bands.items()]
    depth = min(float(np.median(widths)) / 2, reach * section.size)
    found = []
    for group in _groups(section.lines, bands, section.size) if joins else [[i] for i in bands]:
        direction, pieces = section.lines[group[0]].direction, segments([bands[i] for i in group])
        # The mechanisms pass over a row at the foot of its band, so that one does not hold the facing.
        rows = [i for i in group if abs(across(direction, section.lines[i].head - bands[i][0])) > near]
        heads = across(direction, np.reshape([section.lines[i].head for i in rows], (-1, 2)))
        extent = across(direction, pieces)
        if np.any((heads > extent.min() + near) & (heads < extent.max() - near)):
            line = shapely.line_merge(shapely.MultiLineString(list(pieces)))
            is_pad = any(section.lines[i].on_pad for i in group)
            found.append(Panel(tuple(rows), direction, line, zone_behind(pieces, direction, 0.0 if is_pad else depth)))
    return found


def band_of(section: Section, bar: Bar) -> FloatArray | None:
    """Return the band of the face that the head of `bar` holds, from below; None if it holds none.

    A head on the free outline that comes with no band takes the outline half way to the next head.
    """
    if bar.facing is not None or not bar.head_strength:
        return bar.facing if bar.head_strength else None
    head, near = shapely.Point(bar.head), _NEAR * section.size
    held = [part.line for part in section.boundaries if part.support != "free"]
    if np.any(shapely.dwithin(held, head, near)):
        return None
    others = [math.dist(bar.head, other.head) / 2 for other in section.lines if other.kind == bar.kind]
    reach = min((apart for apart in others if apart > near), default=_LONE_BAND * section.size)
    around = shapely.intersection(shapely.boundary(section.outline), shapely.buffer(head, reach))
    for part in shapely.get_parts(shapely.line_merge(around)):
        if shapely.dwithin(part, head, near):
            points = shapely.get_coordinates(part)
            return points if points[0, 1] <= points[-1, 1] else points[::-1]
    return None


def _groups(bars: Sequence[Bar], bands: dict[int, FloatArray], size: float) -> list[list[int]]:
    """Return the rows that share a panel. One whose head is near an end of its band joins one neighbour, the nearer."""
    order = sorted(bands, key=lambda index: (bars[index].kind, bars[index].head[1]))
    spacings = {
        (lower, upper): math.dist(bars[lower].head, bars[upper].head)
        for lower, upper in pairwise(order)
        if math.dist(bands[lower][-1], bands[upper][0]) < _NEAR * size
        and np.allclose(bars[lower].direction, bars[upper].direction, atol=1e-9)
    }
    joined = {
        min((pair for pair in spacings if row in pair), key=spacings.__getitem__, default=None)
        for row in order
        if needs_neighbour(bars[row], bands[row], size)
    }
    groups = [order[:1]]
    for lower, upper in pairwise(order):
        if (lower, upper) in joined:
            groups[-1].append(upper)
        else:
            groups.append([upper])
    return groups


def zone_behind(pieces: FloatArray, direction: FloatArray, depth: float) -> shapely.Geometry:
    """Return the soil within a `depth`, along the rows, of those `pieces` of the face that they meet at a slant."""
    runs = pieces[:, 1] - pieces[:, 0]
    width, length = np.abs(across(direction, runs)), np.linalg.norm(runs, axis=1)
    slanting = pieces[(width < _SQUARE * length) & (width > 0.05 * length) & (depth > 0)]
    swept = [shapely.Polygon([a, b, b + depth * direction, a + depth * direction]) for a, b in slanting]
    return shapely.simplify(shapely.union_all(swept), 1e-9 * depth)


@dataclass(frozen=True, eq=False)
class Facings:
    """The panels on a mesh: the edges of the face and the cells behind it on which each may push."""

    direction: FloatArray  # (panels, 2)
    edge: IntArray
    edge_panel: IntArray
    cell: IntArray
    cell_panel: IntArray

    @classmethod
    def of(cls, found: Sequence[Panel], model: Model, edges: Edges, size: float) -> Facings:
        """Return the panels `found` on `model`."""
        free = edges.having(FREE)
        ends = model.points[edges.nodes[free]]
        probes = shapely.points(np.concatenate([ends, ends.mean(axis=1, keepdims=True)], axis=1))
        on_face = [np.all(shapely.dwithin(panel.line, probes, _NEAR * size), axis=1) for panel in found]
        in_zone = [shapely.contains_xy(panel.zone, *model.centres().T) for panel in found]
        edge_panel, place = np.nonzero(np.reshape(on_face, (len(found), len(free))))
        cell_panel, cell = np.nonzero(np.reshape(in_zone, (len(found), len(model.cells))))
        return cls(np.reshape([panel.direction for panel in found], (-1, 2)), free[place], edge_panel, cell, cell_panel)

    def contacts(self, edges: Edges, corners: FloatArray, degree: int) -> tuple[IntArray, IntArray, FloatArray]:
        """Return each control value of a velocity of `degree` that a panel may push on, its panel, and its lever arm.

        The control values are counted through all cells, whose (cells, 3, 2) `corners` are given.
        """
        count = bernstein.count(degree)
        in_cells = self.cell[:, None] * count + np.arange(count)
        control = np.concatenate([edges.near(self.edge, degree).ravel(), in_cells.ravel()])
        panel = np.concatenate([self.edge_panel.repeat(degree + 1), self.cell_panel.repeat(count)])
        points = np.einsum("ck,ckx->cx", bernstein.lattice(degree)[control % count], corners[control // count])
        return control, panel, across(self.direction[panel], points)
