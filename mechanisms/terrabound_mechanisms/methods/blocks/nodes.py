"""Where the nodes are set, and how each may move."""

from __future__ import annotations

from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.kinematics.plane import as_complex, as_points
from terrabound_mechanisms.methods.blocks.block_ground import BlockGround, simplified
from terrabound_mechanisms.methods.blocks.geometry import Segments, Shapes, corners, distinct, dots, near, within
from terrabound_mechanisms.methods.blocks.outline import stations_of

_STEEP = 0.1  # the sine of the angle above which the surface counts as a slope
_UNDER_A_LOAD, _UNDER_A_FOOTING = 1.0, 0.4  # the spacing there, in widths, where that on a face is one size
_AT_A_WALLS_TOE = 0.1  # in sizes: a reinforced wall may bear on the soil there as a footing does
_GROWTH = 1.5  # of that spacing, for each unit of distance
_ON_A_GUIDE, _ON_A_SHEET = 0.75, 0.4  # the spacing along a boundary and along a sheet, over that in the soil
_CLEARANCE = 0.3  # of the spacing, between a node in the soil and any boundary
_SLIP_POINTS, _GRID = np.linspace(0.0, 1.0, 7), 0.05  # shares of its length, and a share of the size
_SAMPLES = np.linspace(0.0, 1.0, 25)


class Spacing:
    """How far apart the nodes are, to a common scale: closest at faces, rows, narrow loads and a footing."""

    def __init__(self, ground: BlockGround, slips: list[FloatArray]) -> None:
        section, size = ground.section, ground.size
        sides = Segments.of(shapely.get_coordinates(simplified(stretch.line, size)) for stretch in ground.free)
        steep = np.abs((sides.end - sides.start).imag) > _STEEP * np.abs(sides.end - sides.start)
        rows = Segments(ground.rows.heads, ground.rows.tails).shapes()[
            [bar.kind != "anchor" for bar in ground.rows.bars]
        ]
        known = [_rounded(slip, ground) for slip in slips]
        wide = shapely.MultiLineString([line for line in (*sides.shapes()[steep], *rows, *known) if line.length])
        self._sources: list[tuple[Shapes, float]] = [(wide, size * (3.0 if ground.footing else 1.0))] * (
            not wide.is_empty
        )
        for load in section.loads:
            self._sources += [
                (line, _UNDER_A_LOAD * line.length)
                for line in shapely.get_parts(shapely.line_merge(load.line))
                if line.length < size
            ]
            if not ground.footing:
                edges = load.break_points[
                    ~near(shapely.boundary(ground.free_outline), as_complex(load.break_points), ground.hair)
                ]
                self._sources += [(shapely.MultiPoint(edges), 1.5 * size)] * bool(len(edges))
        if ground.footing:
            ends = [ground.footing.right, *[ground.footing.left] * (not ground.half)]
            self._sources.append((shapely.multipoints(dots(np.array(ends))), _UNDER_A_FOOTING * size))
        elif section.face and (section.bars or section.families) and section.firm_level < section.face.toe[1]:
            self._sources.append((shapely.Point(section.face.toe), _AT_A_WALLS_TOE * size))
        self._sources = self._sources or [(ground.free_outline, size)]
        self._growth = _GROWTH

    def at(self, points: ComplexArray) -> FloatArray:
        """Return the spacing at `points`."""
        shapes = dots(points)
        return np.asarray(
            np.min([least + self._growth * shapely.distance(shape, shapes) for shape, least in self._sources], axis=0)
        )


def _rounded(slip: FloatArray, ground: BlockGround) -> shapely.LineString:
    """Return a slip line by a few points on a coarse grid, so that its last digits do not move the nodes."""
    points = corners(shapely.line_interpolate_point(shapely.LineString(slip), _SLIP_POINTS, normalized=True))
    origin, step = ground.marks[0], _GRID * ground.size
    return shapely.LineString(as_points(origin + step * np.round((points - origin) / step)))


def first_nodes(ground: BlockGround, spacing: Spacing, count: int) -> ComplexArray:
    """Return about `count` nodes besides the marks, whose distances follow the `spacing`."""
    runs = _runs(ground, spacing)
    cells, widths = _cells(ground, spacing, 0.5, 0.5)
    on_guides, in_soil = sum(run.counts[-1] for run in runs) / 1.4, np.sum((widths / spacing.at(cells)) ** 2) * 0.7
    # The count is on_guides / scale + in_soil / scale².
    scale = float((on_guides + np.sqrt(on_guides**2 + 4 * in_soil * count)) / (2 * count))
    along = [
        np.interp(
            np.interp(
                np.linspace(0, run.counts[-1], max(round(run.counts[-1] / scale), 1) + 1)[1:-1], run.counts, run.samples
            ),
            run.stations,
            run.points,
        )
        for run in runs
    ]
    cells, widths = _cells(ground, spacing, scale, 1.4)
    clear = shapely.distance(shapely.MultiLineString(ground.guides), dots(cells)) > _CLEARANCE * widths
    return with_marks(ground, np.concatenate([*along, cells[clear]]))


def with_marks(ground: BlockGround, points: ComplexArray) -> ComplexArray:
    """Return the marks, and those of `points` at which a node may be."""
    return distinct(np.concatenate([ground.marks, points[may_be_nodes(ground, points)]]), 3 * ground.hair)


def may_be_nodes(ground: BlockGround, points: ComplexArray) -> BoolArray:
    """Return whether each of `points` is in the ground, and outside the parts of its surface that stay intact."""
    return near(ground.section.outline, points, ground.touch) & ~near(ground.intact, points, ground.hair)


class _GuideSpan(NamedTuple):
    """A guide between two marks, and the number of nodes up to each of `samples` along it, at a scale of one."""

    points: ComplexArray
    stations: FloatArray
    samples: FloatArray
    counts: FloatArray


def _runs(ground: BlockGround, spacing: Spacing) -> list[_GuideSpan]:
    parts = []
    for place, guide in enumerate(ground.guides):
        points = corners(guide)
        stations = stations_of(points)
        marks = shapely.line_locate_point(guide, dots(ground.marks[near(guide, ground.marks, ground.hair)]))
        ends = np.unique([0.0, *marks, stations[-1]])
        step = _ON_A_GUIDE if place < len(ground.rings) else _ON_A_SHEET
        # Two layers share their boundary, and one of them sets its nodes.
        middles = np.interp((ends[:-1] + ends[1:]) / 2, stations, points)
        is_new = ~near(shapely.MultiLineString(ground.guides[:place]), middles, ground.hair)
        spans = compress(pairwise(ends), is_new)
        parts += [(points, stations, start + (end - start) * _SAMPLES, step) for start, end in spans]
    places = np.array([np.interp(samples, stations, points) for points, stations, samples, _ in parts])
    density = 1 / spacing.at(places.ravel()).reshape(places.shape)
    means = np.cumsum(np.column_stack([np.zeros(len(parts)), (density[:, 1:] + density[:, :-1]) / 2]), axis=1)
    return [
        _GuideSpan(*part[:3], mean * (part[2][1] - part[2][0]) / part[3])
        for part, mean in zip(parts, means, strict=True)
    ]


def _cells(ground: BlockGround, spacing: Spacing, scale: float, widest: float) -> tuple[ComplexArray, FloatArray]:
    """Return the centres and widths of squares in the ground, quartered until none is `widest` spacings wide."""
    section = ground.section
    origin = (
        complex(*section.face.toe) if section.face else corners(shapely.centroid(shapely.envelope(section.outline)))[0]
    )
    if ground.footing:
        origin = ground.footing.right if ground.half else ground.footing.centre
    width = scale * ground.size
    while width < np.abs(ground.marks - origin).max():
        width *= 2
    quarters = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]) / 2
    centres, found, widths = origin + width * quarters, [], []
    while len(centres):
        centres = centres[near(section.outline, centres, 0.7 * width)]
        coarse = width > widest * scale * spacing.at(centres)
        found.append(centres[~coarse & within(section.outline, centres)])
        widths.append(np.full(len(found[-1]), width))
        width /= 2
        centres = (centres[coarse, None] + width * quarters).ravel()
    return np.concatenate(found), np.concatenate(widths)


class Freedoms(NamedTuple):
    """The ways in which nodes may move: each along a `direction`, by an amount between two limits."""

    node: IntArray
    direction: ComplexArray
    lower: FloatArray
    upper: FloatArray


def freedoms(ground: BlockGround, nodes: ComplexArray, pinned: BoolArray) -> Freedoms:
    """A node in the soil moves freely, and one on a guide slides as far as the next corner or mark."""
    sides, stops = ground.guide_sides, ground.stops
    way = (sides.end - sides.start) / np.abs(sides.end - sides.start)
    local = (nodes[:, None] - sides.start) / way
    touches = (np.abs(local.imag) < ground.hair / 2) & (local.real > 0) & (local.real < np.abs(sides.end - sides.start))
    pinned = pinned | (np.abs(nodes[:, None] - stops).min(axis=1) < ground.hair)
    free, sliding = (np.flatnonzero(~pinned & (touches.any(axis=1) == on)) for on in (False, True))
    along = way[touches[sliding].argmax(axis=1)]
    ahead = (stops - nodes[sliding, None]) / along[:, None]
    in_line = np.abs(ahead.imag) < ground.hair
    lower = np.where(in_line & (ahead.real < 0), ahead.real, -np.inf).max(axis=1)
    upper = np.where(in_line & (ahead.real > 0), ahead.real, np.inf).min(axis=1)
    unlimited = np.full(2 * len(free), np.inf)
    return Freedoms(
        np.concatenate([sliding, free, free]),
        np.concatenate([along, np.repeat([1.0, 1j], len(free))]),
        np.concatenate([lower, -unlimited]),
        np.concatenate([upper, unlimited]),
    )
