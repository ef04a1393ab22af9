"""A section as the search for blocks sees it: where lines may run, and what they are made of."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray
from terrabound_mechanisms.geometry.shapes import clipped_lines, polygons, welded
from terrabound_mechanisms.ground.ravelling import TRACE_OF_COHESION
from terrabound_mechanisms.ground.reinforcement import Bar
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.plane import as_complex, as_points
from terrabound_mechanisms.methods.blocks.demand import Demand
from terrabound_mechanisms.methods.blocks.geometry import HAIR, TOUCH, Segments, Shapes, corners, distinct, near
from terrabound_mechanisms.methods.blocks.lines import Lines
from terrabound_mechanisms.methods.blocks.loose_heads import loose_rows
from terrabound_mechanisms.methods.blocks.openings import Openings
from terrabound_mechanisms.methods.blocks.outline import (
    FIXED,
    FREE,
    ROUGH_FOOTING,
    SMOOTH_FOOTING,
    SUPPORTS,
    LoadedStretch,
    stretches,
)
from terrabound_mechanisms.methods.blocks.panels import PanelPulls, panel_pulls, within_long_bands
from terrabound_mechanisms.methods.blocks.reinforcement import PlacedRows, smeared_families
from terrabound_mechanisms.methods.blocks.row_slip import RowStations

_DETAIL = 2e-3  # of the size: the search smooths out corners that stand out less than this
_MOST_CORNERS = 40  # of one line, after that smoothing
_LOADED_STRIP = 2.0  # times q / γ: the width of the edge of a load on sand that moves as one piece


@dataclass(frozen=True, eq=False)
class FrictionZone:
    """The layers that share one friction angle. A line may cross from one of them into another."""

    layers: list[int]
    friction: float
    shape: Shapes
    padded: Shapes  # so that it holds the lines on its edge


@dataclass(frozen=True, eq=False)
class Contact:
    """A straight line along which the soil may slip or part more easily than within itself."""

    kind: str  # one of the outline's `SUPPORTS`, or "sheet"
    start: complex
    end: complex
    adhesion: float = 0.0
    friction: float = 0.0


class PlacedFooting(NamedTuple):
    """Where a footing touches the soil, from right to left, and the ends of its base."""

    contact: ComplexArray
    left: complex
    right: complex

    @property
    def centre(self) -> complex:
        """The middle of its base."""
        return (self.left + self.right) / 2


def simplified(line: Shapes, size: float) -> Shapes:
    """Return a line, such as a survey, with few enough corners to search."""
    tolerance = _DETAIL * size
    while shapely.get_num_coordinates(plain := shapely.simplify(line, tolerance)) > _MOST_CORNERS and tolerance < size:
        tolerance *= 2
    return plain


class BlockGround:
    """A section of finite extent. With `half`, it is the right half of a symmetric one, under a footing.

    No line enters ground that is `unbroken`: that which ravels, and which the skin of the bounds holds together.
    """

    def __init__(
        self, section: Section, sheets_above: bool = True, half: bool = False, unbroken: Shapes | None = None
    ) -> None:
        self.unbroken = unbroken
        self.section, self.size, self.half, self.sheets_above = section, section.size, half, sheets_above
        self.touch, self.hair = TOUCH * section.size, HAIR * section.size
        self.rows = PlacedRows(section, sheets_above)
        self.stretches = list(stretches(section))
        self.free = [LoadedStretch(section, stretch) for stretch in self.stretches if stretch.support == FREE]
        self.free_outline: Shapes = shapely.MultiLineString([stretch.line for stretch in self.free])
        self.regions = [self._region(friction) for friction in np.unique(section.slip_frictions)]
        self.contacts = list(self._contacts())
        self.footing = self._footing()
        self.crack_material = len(self.regions) + len(self.contacts)
        # Of each material. A contact has no layer, and takes the first so that it can be looked up with the rest.
        self.first_layers = np.array([*(region.layers[0] for region in self.regions), *[0] * (len(self.contacts) + 1)])
        self._frictions = np.array(
            [*np.unique(section.slip_frictions), *(each.friction for each in self.contacts), 0.0]
        )

    def _region(self, friction: float) -> FrictionZone:
        layers = np.flatnonzero(self.section.slip_frictions == friction).tolist()
        shape = welded([self.section.layers[layer].polygon for layer in layers], self.touch / 100)
        padded: Shapes = shapely.buffer(shape, self.touch, join_style="bevel")
        if self.unbroken is not None:
            padded = shapely.difference(padded, self.unbroken)
        shapely.prepare(padded)
        return FrictionZone(layers, float(friction), shape, padded)

    def _footing(self) -> PlacedFooting | None:
        if self.section.footing is None:
            return None
        touching = [each.line for each in self.stretches if each.support in (SMOOTH_FOOTING, ROUGH_FOOTING)]
        left, right = np.sort_complex(corners(self.section.footing.line))[[0, -1]]
        return PlacedFooting(corners(shapely.line_merge(shapely.MultiLineString(touching), directed=True)), left, right)

    def _contacts(self) -> Iterator[Contact]:
        for stretch in self.stretches:
            if stretch.support not in (FREE, FIXED):
                points = corners(shapely.simplify(stretch.line, self.touch))
                yield from (Contact(SUPPORTS[stretch.support], start, end) for start, end in pairwise(points))
        for bar, head, tail in zip(self.rows.bars, self.rows.heads, self.rows.tails, strict=True):
            if bar.interface:
                yield Contact("sheet", head, tail, bar.interface.adhesion, bar.interface.friction)

    def in_soil(self, lines: Lines) -> BoolArray:
        """Return whether each of `lines` is one of the soil itself."""
        return ~lines.on_outline & (lines.material < len(self.regions))

    def is_crack(self, lines: Lines) -> BoolArray:
        """Return whether each of `lines` is a tension crack."""
        return np.asarray(~lines.on_outline & (lines.material == self.crack_material))

    def frictions(self, lines: Lines, demand: Demand) -> FloatArray:
        """Return the mobilised tan φ of each line."""
        full = self._frictions[np.where(lines.on_outline, -1, lines.material)]
        mobilised = np.asarray(full / demand.reduction)
        for material, openings in self._openings.items():
            if (ours := ~lines.on_outline & (lines.material == material)).any():
                mobilised[ours] = openings.of(lines.take(ours), demand.reduction)
        return mobilised

    @cached_property
    def _openings(self) -> dict[int, Openings]:
        """Those of each region in which the opening of a slip depends on its direction."""
        criteria, frictions = self.section.directional_criteria, self.section.frictions
        first = {material: region.layers[0] for material, region in enumerate(self.regions)}
        return {key: Openings(criteria[x], frictions[x], self.stress / 2) for key, x in first.items() if x in criteria}

    @cached_property
    def stress(self) -> float:
        """A stress that is typical of the section, in kPa."""
        section = self.section
        weight = float(section.unit_weights.max()) * self.size
        cohesion = min(layer.soil.cohesion for layer in section.layers)
        return max(weight, cohesion, *(load.pressure for load in section.loads)) or 1.0

    @cached_property
    def stations(self) -> RowStations:
        """Those of the rows that may slip in the search. Nails and sheets with a facing gain next to nothing by it."""
        may_slip = [bool(self.footing) or bar.kind == "anchor" or bar in self.loose_rows for bar in self.rows.bars]
        return RowStations(self.rows.bars, np.array(may_slip, dtype=bool), self.stress * self.size)

    @cached_property
    def loose_rows(self) -> list[Bar]:
        """The rows round whose heads the soil may give way."""
        return loose_rows(self.section)

    @cached_property
    def rings(self) -> list[Shapes]:
        """The outlines of all layers."""
        return [ring for layer in self.section.layers for p in polygons(layer.polygon) for ring in shapely.get_rings(p)]

    @cached_property
    def plain_corners(self) -> ComplexArray:
        """The corners of the layers, without the small ones of a survey."""
        return corners([simplified(ring, self.size) for ring in self.rings])

    @cached_property
    def kinks(self) -> Segments:
        """The segments between which the weight above, the cohesion and the pore pressure are linear along a line."""
        section = self.section
        left, bottom, right, top = shapely.bounds(section.outline)
        curves = [*section.pore_pressure_kinks, *section.strength_kinks]
        if section.crack and section.surface is not None:
            curves.append(section.surface - [0.0, section.crack.depth - section.crack.water_depth])
        shapes = [shapely.LineString(curve) for curve in curves if np.ptp(curve[:, 0])]
        for region in self.regions:
            outlines = [shapely.boundary(section.layers[layer].polygon) for layer in region.layers[1:]]
            inner = shapely.difference(shapely.union_all(outlines), shapely.buffer(region.shape.boundary, self.touch))
            shapes += list(shapely.get_parts(shapely.line_merge(inner)))
        zones = [f.zone for f in smeared_families(section, Demand("factor_of_safety", 1.0)) if not section.fills(f)]
        rims = [
            shapely.get_coordinates(simplified(rim, self.size)) for rim in shapely.get_parts(shapely.boundary(zones))
        ]
        lines = [shapely.get_coordinates(simplified(shape, self.size)) for shape in shapes]
        x = distinct(
            np.concatenate([self.plain_corners.real, *(line[:, 0] for line in lines)]) + 0j, 3 * self.touch
        ).real
        uprights = [np.array([[at, bottom], [at, top]]) for at in x if left + self.hair < at < right - self.hair]
        return Segments.of([*lines, *rims, *uprights])

    @cached_property
    def bare(self) -> list[list[Shapes]]:
        """For each smeared family and each region, where a line can keep clear of the family."""
        families = smeared_families(self.section, Demand("factor_of_safety", 1.0))
        zones = [shapely.buffer(family.zone, self.touch, join_style="mitre") for family in families]
        outside = [[shapely.difference(region.shape, zone) for region in self.regions] for zone in zones]
        return [[shapely.buffer(shape, 3 * self.touch, join_style="mitre") for shape in each] for each in outside]

    @cached_property
    def guides(self) -> list[Shapes]:
        """The lines along which nodes are set and may slide: the layers' outlines, sheets, and the least depth."""
        section = self.section
        lines = [shapely.LineString(as_points([c.start, c.end])) for c in self.contacts if c.kind == "sheet"]
        if section.minimum_depth and section.surface is not None:
            lines.append(shapely.LineString(section.surface - [0.0, section.minimum_depth + self.hair]))
        inside = [shapely.line_merge(clipped_lines(line, section.outline)) for line in lines]
        return [*self.rings, *shapely.get_parts(inside)]

    @cached_property
    def intact(self) -> Shapes:
        """The parts of the free outline in which a slip may come out only at a mark."""
        bands = [shapely.LineString(bar.facing) for bar in self.rows.bars if bar.facing is not None]
        return shapely.MultiLineString([*bands, *self._loaded_strips()])

    def _loaded_strips(self) -> Iterator[Shapes]:
        """Sand has no strength beside a load, whose edge would so fail at a size that tends to nothing."""
        section = self.section
        if self.unbroken is not None:  # the rest of the load may then sink
            return
        for load in section.loads:
            for line in shapely.get_parts(shapely.line_merge(load.line)):
                for edge in (line, shapely.reverse(line)):
                    point = shapely.get_coordinates(shapely.line_interpolate_point(edge, self.hair))
                    pressure, weight = (
                        np.linalg.norm(load.traction(point[:, 0])),
                        section.unit_weights[section.layer_at(point)],
                    )
                    on_its_own = near(shapely.boundary(self.free_outline), as_complex(point), 2 * self.hair)[0]
                    if not on_its_own and section.cohesion(point)[0] < TRACE_OF_COHESION * pressure:
                        width = float(_LOADED_STRIP * pressure / weight[0]) if weight[0] else math.inf
                        yield substring(edge, 0.0, min(max(width, 10 * self.hair), line.length))

    @cached_property
    def marks(self) -> ComplexArray:
        """The points that are always nodes, and never move."""
        section = self.section
        ends = [stretch.points[[0, -1]] for stretch in self.stretches]
        loads = [as_complex(load.break_points) for load in section.loads]
        intact = corners(list(shapely.boundary(shapely.get_parts(self.intact))))
        others = self.guides[len(self.rings) :]
        meetings = shapely.intersection(shapely.MultiLineString(others), shapely.union_all(self.rings))
        along = corners([meetings, *(simplified(line, self.size) for line in others)])
        junctions = self._junctions()
        points = np.concatenate(
            [*ends, self.plain_corners, junctions, *loads, intact, along, self.floors.start, self.floors.end]
        )
        held = [bar.facing for bar in self.rows.bars if bar.facing is not None and bar.head_strength]
        in_a_panel = near(shapely.MultiLineString(held), points, self.hair)
        # A slip may come out between two panels, or push one aside where it follows a boundary between two soils.
        ways_out = [*(end for band in held for end in band[[0, -1]]), *as_points(junctions)]
        in_a_panel &= ~near(shapely.MultiPoint(ways_out), points, self.hair)
        points = np.append(points[~in_a_panel], within_long_bands(self.rows.bars, self.size))
        return distinct(points[near(section.outline, points, self.touch)], 3 * self.hair)

    def _junctions(self) -> ComplexArray:
        """Return the points at which a boundary between two layers ends."""
        if len(self.rings) == 1:
            return np.empty(0, dtype=complex)
        return corners(list(shapely.boundary(shapely.get_parts(shapely.line_merge(shapely.union_all(self.rings))))))

    @cached_property
    def floors(self) -> Segments:
        """The lowest side of each hole."""
        ends = []
        for polygon in polygons(self.section.outline):
            for ring in polygon.interiors:
                start, end = Segments.of([shapely.get_coordinates(ring)])
                lowest = np.argmin(np.where((end - start).real < 0, (start + end).imag, np.inf))
                ends.append((start[lowest], end[lowest]))
        return Segments(*np.reshape(np.array(ends, dtype=complex), (-1, 2)).T)

    @cached_property
    def panel_pulls(self) -> PanelPulls:
        """What a slip that comes out through the facing must overcome."""
        return panel_pulls(self.rows, self.marks, self.size)

    @cached_property
    def guide_sides(self) -> Segments:
        """The straight pieces of the guides."""
        return Segments.of(shapely.get_coordinates(shapely.simplify(guide, self.touch)) for guide in self.guides)

    @cached_property
    def stops(self) -> ComplexArray:
        """The points past which a node may not slide."""
        return np.unique(np.concatenate([self.marks, *self.guide_sides]))

    @cached_property
    def rows_between_soils(self) -> list[int]:
        """The rows that run, for a part at least, along the boundary of a layer."""
        middles = self.rows.heads[:, None] + np.outer(self.rows.tails - self.rows.heads, np.linspace(0.02, 0.98, 25))
        touching = near(shapely.MultiLineString(self.rings), middles.ravel(), self.hair / 2).reshape(middles.shape)
        return [int(row) for row in np.flatnonzero(touching.sum(axis=1) > 1)]
