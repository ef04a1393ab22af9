"""Offering a mechanism new nodes and lines, by which its blocks may break up."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from terrabound_mechanisms.arrays import ComplexArray, FloatArray
from terrabound_mechanisms.methods.blocks.block_ground import BlockGround
from terrabound_mechanisms.methods.blocks.candidates import contact_lines, crack_lines, soil_lines
from terrabound_mechanisms.methods.blocks.effort import Effort
from terrabound_mechanisms.methods.blocks.geometry import Segments, corners, crossings, dots, near, within
from terrabound_mechanisms.methods.blocks.layout import SlipLayout
from terrabound_mechanisms.methods.blocks.lines import SLIP, Lines
from terrabound_mechanisms.methods.blocks.nodes import may_be_nodes
from terrabound_mechanisms.methods.blocks.tidying import with_outline

_ALONG, _ASIDE = np.array([0.15, 0.3, 0.5, 0.7, 0.85]), np.array([0.0, -0.2, 0.2, -0.5, 0.5])  # of a line's length
_ONTO_A_GUIDE = 0.15  # likewise: a place that is so near a boundary is put on it
_ON_A_GUIDE = 8.0  # times the intensity: a new line can pass into another soil, or end on a sheet, only at a node
_APART = 0.01  # of the extent of the shearing: the least distance of a new node from any other


class ShearField(NamedTuple):
    """Places at which the ground shears, and how intensely, to any scale."""

    points: ComplexArray
    intensity: FloatArray

    def nodes(self, ground: BlockGround, known: ComplexArray, count: int) -> ComplexArray:
        """Return the `known` nodes and up to `count` more, whose density follows the intensity.

        Each in turn is the place with the greatest distance from all before it, times the root of its intensity.
        """
        possible = may_be_nodes(ground, self.points)
        points, weights = self.points[possible], np.sqrt(self.intensity[possible])
        gaps, least = np.abs(points[:, None] - known).min(axis=1), _APART * np.abs(points - points[:1]).max(initial=0.0)
        chosen: list[complex] = []
        while len(chosen) < count and np.any(gaps > least):
            chosen.append(points[np.argmax(gaps * weights * (gaps > least))])
            gaps = np.minimum(gaps, np.abs(points - chosen[-1]))
        return np.concatenate([known, chosen])


def shearing_beside(ground: BlockGround, layout: SlipLayout) -> ShearField:
    """Return places on and beside the slip lines. Each line stands for a zone of shear about as wide as it is long."""
    lines, amounts = layout.slips
    lines, amounts = lines.take(ground.in_soil(lines)), amounts[ground.in_soil(lines)]
    along = lines.points(ground.frictions(lines, layout.demand), _ALONG)
    points = (along[..., None] + 1j * (lines.end - lines.start)[:, None, None] * _ASIDE).ravel()
    lengths, rates = np.repeat([lines.lengths, amounts / lines.lengths], _ALONG.size * _ASIDE.size, axis=1)
    on_guides = corners(shapely.shortest_line(shapely.MultiLineString(ground.guides), dots(points)))[::2]
    moved = (np.abs(on_guides - points) < _ONTO_A_GUIDE * lengths) | ~within(ground.section.outline, points)
    return ShearField(np.where(moved, on_guides, points), np.where(moved, _ON_A_GUIDE, 1.0) * rates)


def where_fans_cross(ground: BlockGround, nodes: ComplexArray) -> ShearField:
    """Return where rays from a footing's edges to the `nodes` of its mechanism pass into another soil, or cut a sheet.

    A ray needs a node there. Without one, a block that lies in two soils could never break up into a fan.
    """
    edges = np.array([ground.footing.left, ground.footing.right] if ground.footing else [], dtype=complex)
    rays = Segments(edges.repeat(len(nodes)), np.tile(nodes, len(edges)))
    found = crossings(rays, ground.guide_sides)
    points, radii = rays.at(found.segment, found.share), found.share * np.abs(rays.end - rays.start)[found.segment]
    is_inside = ~near(shapely.boundary(ground.section.outline), points, ground.hair)
    return ShearField(points[is_inside], radii[is_inside] ** -2.0)


def with_marks_near(ground: BlockGround, nodes: ComplexArray, distance: float) -> ComplexArray:
    """Return `nodes`, and the marks that lie among them or within a `distance` of their hull."""
    marks = ground.marks[near(shapely.convex_hull(shapely.multipoints(dots(nodes))), ground.marks, distance)]
    return np.concatenate([nodes, marks[np.abs(marks[:, None] - nodes).min(axis=1) > 3 * ground.hair]])


def straight_lines(ground: BlockGround, nodes: ComplexArray, layout: SlipLayout) -> Lines:
    """Return all straight lines between `nodes`, which begin with those of a layout. Its crack is the only one."""
    crack = layout.lines.take(np.flatnonzero(ground.is_crack(layout.lines))[:1])
    contacts = [*contact_lines(ground, nodes), crack_lines(ground, nodes, crack.first, crack.last)]
    return Lines.joined([soil_lines(ground, nodes, layout.demand).both_ways(), *contacts])


def enriched(ground: BlockGround, layout: SlipLayout) -> SlipLayout:
    """Return the mechanism with its main lines halved, and with all lines between its nodes on offer."""
    finer = halved(ground, layout, Effort().halved)
    offered = straight_lines(ground, finer.nodes, layout)
    amounts = np.append(finer.amounts, np.zeros(len(offered)))
    return with_outline(ground, layout, finer.nodes, Lines.joined([finer.lines, offered]), amounts)


def halved(ground: BlockGround, layout: SlipLayout, count: int) -> SlipLayout:
    """Return the slips of a mechanism, without its outline, with a node in the middle of `count` that slip most."""
    lines, amounts = layout.slips
    friction = ground.frictions(lines, layout.demand)
    middles = lines.points(friction, np.array([0.5]))[:, 0]
    may = ground.in_soil(lines) & (lines.mode == SLIP) & may_be_nodes(ground, middles)
    may &= np.abs(middles[:, None] - layout.nodes).min(axis=1) > 0.02 * lines.lengths
    may &= ~np.tril(np.abs(middles[:, None] - middles) < 0.02 * lines.lengths, -1).any(axis=1)
    chosen = np.flatnonzero(may)[np.argsort(-(amounts * lines.lengths)[may], kind="stable")[:count]]
    whole, new = lines.take(chosen), len(layout.nodes) + np.arange(len(chosen))
    nodes, rest = np.concatenate([layout.nodes, middles[chosen]]), np.setdiff1d(np.arange(len(lines)), chosen)
    halves = Lines.joined(
        [replace(whole, last=new, turn=whole.turn / 2), replace(whole, first=new, turn=whole.turn / 2)]
    ).on(nodes)
    # The amount of a spiral is its slip over its chord, so that the spin stays the same.
    shares = 2 * halves.lengths / np.tile(whole.lengths, 2)
    amounts = np.concatenate([amounts[rest], np.tile(amounts[chosen], 2) * shares])
    return SlipLayout(nodes, Lines.joined([lines.take(rest), halves]), amounts, layout.demand)
