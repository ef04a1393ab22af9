"""The search for the worst mechanism of blocks: a global step and a local one, in turn.

1. Layout optimisation finds the worst mechanism on fixed nodes all over the ground.
2. Its nodes move and its lines bend, for as long as its value falls.
3. It is laid out again, on its own nodes and on new ones beside its lines, and step 2 follows once more.
4. Step 2 is repeated with a price on each line, which leaves only those that earn it.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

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
from terrabound_mechanisms.methods.blocks.effort import Effort, effort_for
from terrabound_mechanisms.methods.blocks.enrichment import (
    ShearField,
    halved,
    shearing_beside,
    straight_lines,
    where_fans_cross,
    with_marks_near,
)
from terrabound_mechanisms.methods.blocks.geometry import Shapes, distinct, near
from terrabound_mechanisms.methods.blocks.layout import CHORDS, SlipLayout
from terrabound_mechanisms.methods.blocks.layout_optimisation import LayoutProgram
from terrabound_mechanisms.methods.blocks.lines import Lines
from terrabound_mechanisms.methods.blocks.node_forces import LinearSolverError
from terrabound_mechanisms.methods.blocks.nodes import Spacing, first_nodes, may_be_nodes
from terrabound_mechanisms.methods.blocks.normal_position import NormalPosition
from terrabound_mechanisms.methods.blocks.refinement import Refinement
from terrabound_mechanisms.methods.blocks.tidying import tidied

_LEAST_LINE_PRICE = 2e-5  # of the value: it decides only between mechanisms that all but tie
_FEW_LINES = 10  # are easy to check by hand
_STEADY = 6e-4  # of the value
_NEARLY_CLOSED, _UNKNOWN = 1e-3, 1.1
_CRACKS_TRIED = 2  # of those that open together, as at both edges of a load
_CRACK_GRID = 0.005  # of the size
_SMALLEST = 0.1  # of the size, or of a narrower load or zone of shear: the least extent of a mechanism


class Clues(NamedTuple):
    """What other methods have found: their slip lines, and where the velocity field of the bounds shears."""

    slips: list[FloatArray]
    shearing: ShearField | None = None
    unbroken: Shapes | None = None  # ground that no line may enter

    @property
    def points(self) -> FloatArray:
        """The (n, 2) places that the ground to be searched must hold."""
        return np.concatenate(
            [np.empty((0, 2)), *self.slips, *([as_points(self.shearing.points)] if self.shearing else [])]
        )

    def placed(self, position: NormalPosition) -> Clues:
        """Return the clues in the normal position."""
        shearing = self.shearing and self.shearing._replace(
            points=as_complex(position.points(as_points(self.shearing.points)))
        )
        unbroken = None if self.unbroken is None else position.shape(self.unbroken)
        return Clues([position.points(slip) for slip in self.slips], shearing, unbroken)


class BlockSearch:
    """The nodes and lines of one ground, on which any demand can be tried. Nodes gather where the `clues` point."""

    def __init__(self, ground: BlockGround, clues: Clues, demand: Demand) -> None:
        self.ground, slips = ground, clues.slips
        self.effort = effort_for(ground, is_guided=bool(clues.shearing))
        count = self.effort.nodes
        nodes = first_nodes(ground, Spacing(ground, slips), count // 2 if clues.shearing else count)
        if clues.shearing:
            nodes = clues.shearing.nodes(ground, nodes, count)
        feet, tops = _crack_places(ground, nodes, slips)
        nodes = distinct(np.concatenate([nodes, feet, tops]), 3 * ground.hair)
        cracks = crack_lines(ground, nodes, *(np.abs(ends[:, None] - nodes).argmin(axis=1) for ends in (feet, tops)))
        # Cracks that open together can hide the one that does most alone, which is often where a known slip ends.
        ends = [slip[-1, 0] for slip in slips if len(cracks)]
        self._known_cracks = cracks.start[[np.abs(cracks.start.real - x).argmin() for x in ends]]
        soil = soil_lines(ground, nodes, demand).both_ways()
        lines = Lines.joined([soil, cracks, *contact_lines(ground, nodes), outline_lines(ground, nodes)])
        self._program = LayoutProgram(ground, nodes, lines, demand)
        extents = [ground.size, *(float(shapely.length(load.line)) for load in ground.section.loads)]
        extents += [float(np.ptp(clues.points, axis=0).max())] if clues.shearing else []
        self._smallest = _SMALLEST * min(extents)

    def layout(self, demand: Demand) -> SlipLayout | None:
        """Return the worst mechanism on the fixed nodes that has one crack at most, and reaches the least depth."""
        return self._program.worst(demand, self.effort.layout_rounds, self._barred)

    def is_hemmed_in(self, layout: SlipLayout) -> bool:
        """Return whether a layout reaches an edge at which the ground was cut off."""
        cuts = shapely.union_all([part.line for part in self.ground.section.boundaries if part.cut])
        slips, _ = layout.slips
        return bool(near(cuts, np.append(slips.start, slips.end), self.ground.hair).any())

    def _barred(self, found: SlipLayout, lines: Lines, strictly: bool) -> list[BoolArray]:
        """Return the sets of lines that may be left out next: all cracks but one, or those of a shallow slip."""
        ground = self.ground
        used = ground.is_crack(found.lines)
        if (feet := np.unique(found.lines.first[used])).size > 1:
            # One at the back of the slide does most: that which moves most, for its height above the slide's foot.
            heights = found.lines.end.imag - found.slips[0].start.imag.min()
            promise = np.bincount(found.lines.first[used], (found.amounts * heights)[used])[feet]
            tried = np.union1d(found.nodes[feet[np.argsort(-promise)[:_CRACKS_TRIED]]], self._known_cracks)
            return [ground.is_crack(lines) & (lines.start != foot) for foot in tried]
        if self._is_deep_enough(found):
            return []
        slips = found.lines.take(~found.lines.on_outline)
        touched = np.isin(lines.start, [slips.start, slips.end]) | np.isin(lines.end, [slips.start, slips.end])
        shallow = depths_reached(ground, lines, found.demand) < ground.section.minimum_depth
        barred = shallow & ~lines.on_outline & (touched | strictly)
        return [barred] if barred.any() else []

    def _laid_out_again(self, layout: SlipLayout) -> SlipLayout:
        """Return the worst mechanism on the nodes of a layout, and on new ones where it shears."""
        ground, effort = self.ground, self.effort
        finer = halved(ground, halved(ground, layout, effort.halved), effort.halved)
        nodes = with_marks_near(ground, finer.nodes, _SMALLEST * layout.extent)
        in_all = len(nodes) + effort.new_nodes
        nodes = where_fans_cross(ground, finer.nodes).nodes(ground, nodes, effort.in_fans)
        nodes = shearing_beside(ground, layout).nodes(ground, nodes, in_all - len(nodes))
        lines = Lines.joined([straight_lines(ground, nodes, layout), outline_lines(ground, nodes)])
        program = LayoutProgram(ground, nodes, lines, layout.demand)
        program.start_from(finer.lines.take(ground.in_soil(finer.lines)), layout.demand)
        try:
            found = program.worst(layout.demand, effort.layout_rounds, self._barred)
        except LinearSolverError:  # the mechanism that we have is still a bound, and only not bettered
            return layout
        return tidied(ground, found) if found else layout

    def _is_deep_enough(self, layout: SlipLayout) -> bool:
        least, slips = (
            self.ground.section.minimum_depth,
            layout.lines.take(~layout.lines.on_outline & (layout.amounts > 0)),
        )
        return not least or bool(depths_reached(self.ground, slips, layout.demand).max(initial=0.0) >= least)

    def first_forms(self, layout: SlipLayout) -> list[SlipLayout]:
        """Return a layout as it is, and with its nodes moved."""
        plain = tidied(self.ground, layout)
        return [plain, self.refined(plain)]

    def sharpened(self, forms: list[SlipLayout], rival: float) -> list[SlipLayout]:
        """Return the `first_forms` of a layout, and ever sharper ones, for as long as they may beat a `rival` value."""
        found = list(forms)
        for done in range(self.effort.later_layouts):
            if _is_sharp_enough(self.effort, found[-2], found[-1], rival, is_first=not done):
                break
            found.append(self.refined(self._laid_out_again(found[-1]), trust=0.7))
        return found + self._simplified(found, rival)

    def _simplified(self, forms: list[SlipLayout], rival: float) -> list[SlipLayout]:
        """Return the best of some `forms` with ever fewer lines, while it has many, is as good, and may govern."""
        as_good = self.effort.as_good
        limit = min(each.demand.value for each in forms) * (1 + as_good)
        # A forecast may be too low, so of those that are about as good we go on from the last.
        found = [next(each for each in reversed(forms) if each.demand.value <= limit)]
        while len(found) < 3 and (last := found[-1]).count > _FEW_LINES and last.demand.value <= min(limit, rival):
            # At this price, half of the lines together are worth what we would give up.
            found.append(self.refined(last, trust=0.6, steps=5, line_price=as_good / (last.count / 2)))
        return found[1:]

    def refined(
        self, layout: SlipLayout, trust: float = 1.0, steps: int | None = None, line_price: float = _LEAST_LINE_PRICE
    ) -> SlipLayout:
        """Return a layout after some steps in which its nodes move and its lines bend."""
        refinement, closed = Refinement(self.ground, layout, trust, line_price), None
        chords = 2 * CHORDS if self.ground.rows.bars else CHORDS  # a row's force depends on just where it is cut
        values: list[float] = []  # of the steps since the last that left a gap
        for _ in range(steps or self.effort.steps):
            if not refinement.step(chords):
                closed = closed or layout  # a failure of the solver says nothing against it
                break
            if not self._is_large_enough(refinement.layout):
                closed = closed or (layout if refinement.gap < _NEARLY_CLOSED else None)
                break
            if refinement.gap < _NEARLY_CLOSED:
                closed = refinement.layout
                values.append(closed.demand.value)
            else:
                values.clear()
            if _is_steady(values):
                break
        # Without a step that closes, nothing is known of its value.
        return tidied(self.ground, closed or replace(layout, demand=layout.demand.times(_UNKNOWN)))

    def _is_large_enough(self, layout: SlipLayout) -> bool:
        return layout.extent >= self._smallest and self._is_deep_enough(layout)


def _is_sharp_enough(effort: Effort, before: SlipLayout, last: SlipLayout, rival: float, is_first: bool) -> bool:
    """Return whether another round would gain too little, to judge by the `last`, or could not reach the `rival`."""
    gain = 1 - last.demand.value / before.demand.value
    hopeless = last.demand.value > rival * (1 + effort.within_reach * max(gain, effort.worth_a_round))
    is_small = gain < effort.worth_a_round and not is_first
    # Under a footing, a rise shows that the forecast before was too low, and not that the fan is complete.
    was_misled = last.demand.sought == "bearing_pressure" and gain < -effort.as_good
    return last.demand.at_limit or hopeless or (is_small and not was_misled)


def _is_steady(values: list[float]) -> bool:
    """Return whether the last three values agree. The first steps are bold, and forecast too low a value."""
    return len(values) > 3 and max(values[-3:]) - min(values[-3:]) < _STEADY * values[-1]


def _crack_places(
    ground: BlockGround, nodes: ComplexArray, slips: list[FloatArray]
) -> tuple[ComplexArray, ComplexArray]:
    """Return the foot and the top of each tension crack to try, from the upper half of the face backwards."""
    section = ground.section
    if section.crack is None:
        return nodes[:0], nodes[:0]
    # The last digits of a known slip must not move a node.
    step = _CRACK_GRID * ground.size
    x = step * np.round(np.array([slip[-1, 0] for slip in slips]) / step)
    known = x + 1j * section.strata.tops(x)[0]
    tops = np.concatenate([nodes, known[np.abs(known[:, None] - nodes).min(axis=1) > step]])
    feet, lowest = tops - 1j * section.crack.depth, section.face.points[:, 1].mean() if section.face else -np.inf
    possible = (section.depth_below_surface(as_points(tops)) < ground.hair) & (tops.imag >= lowest)
    possible &= may_be_nodes(ground, tops) & may_be_nodes(ground, feet) & section.may_crack(as_points(tops))
    possible &= ~near(shapely.boundary(section.outline), (feet + tops) / 2, ground.hair)
    return feet[possible], tops[possible]
