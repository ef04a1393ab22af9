"""The search for the worst mechanism of blocks: a layout on fixed nodes, and then rounds of sharpening."""

from __future__ import annotations

import numpy as np
import shapely

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray
from terrabound_mechanisms.kinematics.plane import as_complex, as_points
from terrabound_mechanisms.methods.blocks.block_ground import BlockGround
from terrabound_mechanisms.methods.blocks.candidates import (
    contact_lines,
    crack_lines,
    depths_reached,
    outline_lines,
    soil_lines,
)
from terrabound_mechanisms.methods.blocks.demand import Demand
from terrabound_mechanisms.methods.blocks.enrichment import enriched
from terrabound_mechanisms.methods.blocks.geometry import distinct, near
from terrabound_mechanisms.methods.blocks.layout import Layout, best_layout
from terrabound_mechanisms.methods.blocks.lines import Lines
from terrabound_mechanisms.methods.blocks.nodes import Spacing, first_nodes, may_be_nodes
from terrabound_mechanisms.methods.blocks.refinement import Refinement
from terrabound_mechanisms.methods.blocks.tidying import tidied

_NODES = 80
_NEIGHBOURS = 1.3  # spacings: the lines that are shorter start in the layout
_LAYOUT_ROUNDS, _SHARPENING_ROUNDS, _STEPS = 3, 4, 8
_WORTH_A_ROUND = 0.012  # the gain of the last, as a share of the value
_OUT_OF_REACH = 4  # times the last gain: a mechanism that is further above its rival will not catch up
_SMALLEST = 0.1  # of the size, or of the width of a narrower load: the least extent of a mechanism


class Search:
    """The nodes and lines of one ground, on which any demand can be tried. Nodes gather at the known `slips`."""

    def __init__(self, ground: BlockGround, slips: list[FloatArray], demand: Demand) -> None:
        self.ground, spacing = ground, Spacing(ground, slips)
        nodes, scale = first_nodes(ground, spacing, _NODES)
        self._spare = nodes[near(shapely.MultiLineString(ground.guides), nodes, ground.hair)]
        feet, tops = _crack_places(ground, nodes, slips)
        self._nodes = nodes = distinct(np.concatenate([nodes, feet, tops]), 3 * ground.hair)
        cracks = crack_lines(ground, nodes, *(np.abs(ends[:, None] - nodes).argmin(axis=1) for ends in (feet, tops)))
        soil = soil_lines(ground, nodes, demand).both_ways()
        self._lines = Lines.joined([soil, cracks, *contact_lines(ground, nodes), outline_lines(ground, nodes)])
        reach = _NEIGHBOURS * scale * spacing.at(nodes)
        short = self._lines.lengths < np.maximum(reach[self._lines.first], reach[self._lines.last])
        self._first_choice = short | ~ground.in_soil(self._lines)
        self._smallest = _SMALLEST * min(
            [ground.size, *(float(shapely.length(load.line)) for load in ground.section.loads)]
        )

    def layout(self, demand: Demand) -> Layout | None:
        """Return the worst mechanism on the fixed nodes that has one crack at most, and reaches the least depth."""
        ground, lines = self.ground, self._lines
        allowed = np.ones(len(lines), dtype=bool)
        for last_try in (False, False, True, True):
            found = best_layout(
                ground, self._nodes, lines.take(allowed), self._first_choice[allowed], demand, _LAYOUT_ROUNDS
            )
            if found is None or not (barred := self._barred(found, last_try)).any():
                return found
            allowed &= ~barred
            demand = found.demand
        return None

    def _barred(self, found: Layout, strictly: bool) -> BoolArray:
        """Return the lines to leave out next: all cracks but the one that moves most, or those of a shallow slip."""
        ground, lines = self.ground, self._lines
        used = ground.is_crack(found.lines)
        if np.unique(found.lines.first[used]).size > 1:
            main = found.nodes[np.bincount(found.lines.first[used], found.amounts[used]).argmax()]
            return np.asarray(ground.is_crack(lines) & (lines.start != main))
        if self._is_deep_enough(found):
            return np.zeros(len(lines), dtype=bool)
        slips = found.lines.take(~found.lines.on_outline)
        touched = np.isin(lines.start, [slips.start, slips.end]) | np.isin(lines.end, [slips.start, slips.end])
        shallow = depths_reached(ground, lines, found.demand) < ground.section.minimum_depth
        return np.asarray(shallow & ~lines.on_outline & (touched | strictly))

    def _is_deep_enough(self, layout: Layout) -> bool:
        least, slips = (
            self.ground.section.minimum_depth,
            layout.lines.take(~layout.lines.on_outline & (layout.amounts > 0)),
        )
        return not least or bool(depths_reached(self.ground, slips, layout.demand).max(initial=0.0) >= least)

    def sharpened(self, layout: Layout, rival: float) -> list[Layout]:
        """Return a layout, and ever sharper forms of it. We give up sooner if it cannot come under a `rival` value."""
        found = [tidied(self.ground, layout)]
        found.append(self.refined(found[0]))
        for _ in range(_SHARPENING_ROUNDS):
            before, now = (each.demand.value for each in found[-2:])
            gain = 1 - now / before
            hopeless = now > rival * (1 + _OUT_OF_REACH * max(gain, _WORTH_A_ROUND))
            if found[-1].demand.at_limit or hopeless or (len(found) > 2 and gain < _WORTH_A_ROUND):
                break
            found.append(self.refined(enriched(self.ground, found[-1], self._spare), boldness=0.7))
        return found

    def refined(self, layout: Layout, boldness: float = 1.0) -> Layout:
        """Return a layout after some steps in which its nodes move and its lines bend."""
        refinement = Refinement(self.ground, layout, boldness)
        for _ in range(_STEPS):
            if (
                not refinement.step()
                or refinement.layout.extent < self._smallest
                or not self._is_deep_enough(refinement.layout)
            ):
                break
            layout = refinement.layout
        return tidied(self.ground, layout)


def _crack_places(
    ground: BlockGround, nodes: ComplexArray, slips: list[FloatArray]
) -> tuple[ComplexArray, ComplexArray]:
    """Return the foot and the top of each tension crack to try, from the upper half of the face backwards."""
    section = ground.section
    if section.crack is None:
        return nodes[:0], nodes[:0]
    tops = distinct(np.concatenate([nodes, *(as_complex(slip[-1:]) for slip in slips)]), 3 * ground.hair)
    feet, lowest = tops - 1j * section.crack.depth, section.face.points[:, 1].mean() if section.face else -np.inf
    possible = (section.depth_below_surface(as_points(tops)) < ground.hair) & (tops.imag >= lowest)
    possible &= may_be_nodes(ground, tops) & may_be_nodes(ground, feet)
    possible &= ~near(shapely.boundary(section.outline), (feet + tops) / 2, ground.hair)
    return feet[possible], tops[possible]
