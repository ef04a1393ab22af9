"""The moves of a mechanism's nodes, as unknowns of a linear program."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.methods.blocks.block_ground import BlockGround
from terrabound_mechanisms.methods.blocks.candidates import fit
from terrabound_mechanisms.methods.blocks.layout import SlipLayout
from terrabound_mechanisms.methods.blocks.line_work import LineColumns
from terrabound_mechanisms.methods.blocks.lines import Lines
from terrabound_mechanisms.methods.blocks.nodes import Freedoms
from terrabound_mechanisms.methods.blocks.program import Unknowns

_PERTURBATION = 1e-8  # of the size, to find the effect of moving a node


@dataclass(frozen=True, eq=False)
class Perturbations:
    """Each `line` that moves, once for each `freedom` of one of its ends."""

    freedoms: Freedoms
    line: IntArray
    freedom: IntArray
    at_start: BoolArray
    amounts: FloatArray

    @classmethod
    def of(cls, layout: SlipLayout, freedoms: Freedoms) -> Perturbations:
        lines, moving = layout.lines, np.flatnonzero(layout.amounts)
        line, freedom = np.nonzero(
            (lines.first[moving, None] == freedoms.node) | (lines.last[moving, None] == freedoms.node)
        )
        return cls(
            freedoms,
            moving[line],
            freedom,
            lines.first[moving[line]] == freedoms.node[freedom],
            layout.amounts[moving[line]],
        )

    def lines(self, lines: Lines, size: float) -> Lines:
        """Return the lines with that end perturbed."""
        shifts = _PERTURBATION * size * self.freedoms.direction[self.freedom]
        return _shifted(lines.take(self.line), self.at_start, shifts)

    def kept_in_soil(self, ground: BlockGround, layout: SlipLayout, suspects: BoolArray) -> Perturbations:
        """Return them without each way of moving by which one of the lines `suspects` would leave its soil.

        A line that touches a boundary can then still move away from it.
        """
        each = np.flatnonzero(suspects[self.line])
        if not each.size:
            return self
        each, way = np.tile(each, 2), np.repeat([0, 1], len(each))  # to the lower limit, and to the upper
        freedom, limits = self.freedom[each], np.array([self.freedoms.lower, self.freedoms.upper])
        shifts = limits[way, freedom] * self.freedoms.direction[freedom]
        leaves = ~fit(ground, _shifted(layout.lines.take(self.line[each]), self.at_start[each], shifts), layout.demand)
        limits[way[leaves], freedom[leaves]] = 0.0
        return replace(self, freedoms=self.freedoms._replace(lower=limits[0], upper=limits[1]))

    def moves(self, table: LineColumns, size: float) -> Unknowns:
        """Return the moves of the nodes as unknowns, by differences. The perturbed lines are the last of `table`."""
        each, freedoms = np.arange(len(self.line)), self.freedoms
        perturbed, weights = len(table.cost) - len(each) + each, self.amounts / _PERTURBATION
        entries = (table.entries[perturbed] - table.entries[self.line]) * weights[:, None]
        entries *= table.rows[perturbed] == table.rows[self.line]  # a cut may just have passed a station of its row
        # Closure is still asked for where the node was. Else the sum of all equations, which is nil, would bind.
        moved = entries.shape[1] - np.where(self.at_start, 6, 3)
        drift = 1j * table.entries[perturbed, moved + 2] * freedoms.direction[self.freedom] * self.amounts
        entries[each, moved] -= drift.real
        entries[each, moved + 1] -= drift.imag
        cost = np.bincount(self.freedom, (table.cost[perturbed] - table.cost[self.line]) * weights, len(freedoms.node))
        owner, limits = np.repeat(self.freedom, entries.shape[1]), (freedoms.lower / size, freedoms.upper / size)
        return Unknowns(
            owner, table.rows[self.line].ravel(), entries.ravel(), cost.astype(float), np.zeros(len(cost)), *limits
        )


def _shifted(lines: Lines, at_start: BoolArray, shifts: ComplexArray) -> Lines:
    """Return `lines` with one end of each moved."""
    return replace(lines, start=lines.start + at_start * shifts, end=lines.end + ~at_start * shifts)


def priced_moves(moves: Unknowns, price: float) -> list[Unknowns]:
    """Return the moves forwards and backwards, each at a `price` for the change that it makes to the jumps."""
    if not price:
        return [moves]
    cost, none = price * np.bincount(moves.owner, np.abs(moves.entries), len(moves.cost)), np.zeros(len(moves.cost))
    return [moves._replace(cost=moves.cost + cost, lower=none), moves._replace(cost=moves.cost - cost, upper=none)]
