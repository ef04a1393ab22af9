"""The lines that may join a set of nodes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.kinematics.plane import as_points
from terrabound_mechanisms.methods.blocks.block_ground import BlockGround
from terrabound_mechanisms.methods.blocks.demand import Demand
from terrabound_mechanisms.methods.blocks.geometry import near, within
from terrabound_mechanisms.methods.blocks.lines import ALONG_X, ALONG_Y, HINGE, SLIP, SPIN, Lines

_MOST_TURN = 2.5  # radians, of one line
_LEAST_COVER = 2e-3  # of a line's length: the soil between its middle and the air
_DESCENT = 0.2  # of its length: a line above the least depth must go down by this much
_SHARES = np.linspace(0.0, 1.0, 5)


def outline_lines(ground: BlockGround, nodes: ComplexArray) -> Lines:
    """Return the free outline from node to node, and the footing, in each way that they can move."""
    parts = []
    for index, stretch in enumerate(ground.free):
        on_it = np.flatnonzero(near(stretch.line, nodes, ground.hair / 2))
        order = on_it[np.argsort(stretch.locate(nodes[on_it]))]
        parts += [Lines.between(nodes, order[:-1], order[1:], index, mode) for mode in (ALONG_X, ALONG_Y, SPIN)]
    if ground.footing:
        first, last = (np.argmin(np.abs(nodes - end), keepdims=True) for end in ground.footing.contact[[0, -1]])
        modes = (ALONG_Y,) if ground.half else (ALONG_X, ALONG_Y, SPIN)
        parts += [Lines.between(nodes, first, last, len(ground.free), mode) for mode in modes]
    return Lines.joined(parts)


def contact_lines(ground: BlockGround, nodes: ComplexArray) -> Iterator[Lines]:
    """Yield the lines between neighbouring nodes on each contact. A footing takes no tension."""
    modes = {"roller": [SLIP], "sheet": [SLIP], "smooth_footing": [SLIP, HINGE], "rough_footing": [HINGE]}
    for material, contact in enumerate(ground.contacts, start=len(ground.regions)):
        length = abs(contact.end - contact.start)
        local = (nodes - contact.start) / (contact.end - contact.start) * length
        on_it = np.flatnonzero(
            (np.abs(local.imag) < ground.hair / 2) & (np.abs(local.real - length / 2) < length / 2 + ground.hair)
        )
        order = on_it[np.argsort(local.real[on_it])]
        for mode in modes[contact.kind]:
            yield Lines.between(nodes, order[:-1], order[1:], material, mode).both_ways()


def crack_lines(ground: BlockGround, nodes: ComplexArray, feet: IntArray, tops: IntArray) -> Lines:
    """Return tension cracks, which may slip and open."""
    return Lines.joined([Lines.between(nodes, feet, tops, ground.crack_material, m).both_ways() for m in (SLIP, HINGE)])


def soil_lines(ground: BlockGround, nodes: ComplexArray, demand: Demand) -> Lines:
    """Return a straight line, in one sense, between each two nodes that see each other within one region."""
    offsets = nodes - nodes[:, None]
    bearing = np.round(np.angle(offsets * np.exp(0.1j)), 6) + 10 * np.eye(len(nodes))
    order = np.lexsort((np.abs(offsets), bearing), axis=1)
    nearest = np.zeros(offsets.shape, dtype=bool)  # of all that lie in one direction
    np.put_along_axis(nearest, order, np.diff(np.take_along_axis(bearing, order, axis=1), prepend=-10) != 0, axis=1)
    parts = []
    for material, region in enumerate(ground.regions):
        inside = within(region.padded, nodes)
        first, last = np.nonzero(np.triu(nearest & inside & inside[:, None], 1))
        parts.append(Lines.between(nodes, first, last, material))
    lines = Lines.joined(parts)
    return lines.take(fit(ground, lines, demand))


def fit(ground: BlockGround, lines: Lines, demand: Demand) -> BoolArray:
    """Return whether each line may be used: one of the soil must stay within its region, and have soil on it."""
    fitting = ~ground.in_soil(lines)
    fitting &= lines.turn == 0
    chosen = np.flatnonzero(ground.in_soil(lines) & (lines.lengths > ground.hair) & (np.abs(lines.turn) < _MOST_TURN))
    lines = lines.take(chosen)
    curved, straight = lines.turn.nonzero()[0], (lines.turn == 0).nonzero()[0]
    points = lines.start[:, None] + (lines.end - lines.start)[:, None] * _SHARES
    shapes = np.empty(len(lines), dtype=object)
    if straight.size:
        shapes[straight] = shapely.linestrings(as_points(points[straight, :: len(_SHARES) - 1]))
    if curved.size:
        spirals = lines.take(curved)
        friction = ground.frictions(spirals, demand)
        points[curved] = spirals.points(friction, _SHARES)
        shapes[curved] = shapely.linestrings(as_points(_around(spirals, friction, points[curved])))
    padded = np.array([region.padded for region in ground.regions], dtype=object)
    good = shapely.contains_properly(padded[lines.material], shapes)
    good[good] = ~near(ground.free_outline, points[good, 2], _LEAST_COVER * lines.lengths[good])
    if ground.section.minimum_depth:
        depths = ground.section.depth_below_surface(as_points(points.ravel())).reshape(points.shape)
        descends = np.abs(depths[:, 0] - depths[:, -1]) > _DESCENT * lines.lengths
        good &= (depths.max(axis=1) >= ground.section.minimum_depth) | descends
    fitting[chosen] = good & ~_on_the_side_of_a_sheet(ground, lines)
    return fitting


def depths_reached(ground: BlockGround, lines: Lines, demand: Demand) -> FloatArray:
    """Return about the greatest depth of each line below the surface, and no more."""
    points = lines.points(ground.frictions(lines, demand), _SHARES)
    return np.asarray(ground.section.depth_below_surface(as_points(points.ravel())).reshape(points.shape).max(axis=1))


def _around(spirals: Lines, friction: FloatArray, points: ComplexArray) -> ComplexArray:
    """Return polygons that enclose the spirals: out along the chords between `points`, and back along the tangents."""
    step = spirals.turn[:, None] / (len(_SHARES) - 1)
    growth = step * (1j + (spirals.sense * friction)[:, None])
    tangent = growth / np.expm1(growth)  # at the start of a chord, as a multiple of that chord
    following = tangent * np.exp(1j * step)
    meeting = (
        points[:, :-1] + (points[:, 1:] - points[:, :-1]) * tangent * following.imag / (following * tangent.conj()).imag
    )
    return np.concatenate([points, meeting[:, ::-1], points[:, :1]], axis=1)


def _on_the_side_of_a_sheet(ground: BlockGround, lines: Lines) -> BoolArray:
    """Return which lines run along a sheet, in soil that lies only on the side with which that sheet stays."""
    barred, rows = np.zeros(len(lines), dtype=bool), ground.rows
    for row in ground.rows_between_soils:
        start, end = ((ends - rows.heads[row]) / rows.along[row] for ends in (lines.start, lines.end))
        along = (np.abs(start.imag) + np.abs(end.imag) < ground.hair) & (lines.turn == 0)
        along &= np.abs((start + end).real - rows.lengths[row]) < rows.lengths[row]
        for line in np.flatnonzero(along):
            beside = (lines.start[[line]] + lines.end[[line]]) / 2 - rows.shifts[row]
            barred[line] |= not within(ground.regions[lines.material[line]].shape, beside)[0]
    return barred
