"""The moves of a mechanism's nodes, as unknowns of a linear program."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray
from terrabound_mechanisms.methods.blocks.layout import Layout
from terrabound_mechanisms.methods.blocks.line_work import Columns
from terrabound_mechanisms.methods.blocks.lines import Lines
from terrabound_mechanisms.methods.blocks.nodes import Freedoms
from terrabound_mechanisms.methods.blocks.program import Unknowns

_NUDGE = 1e-8  # of the size, to find the effect of moving a node


@dataclass(frozen=True, eq=False)
class Nudges:
    """Each `line` that moves, once for each `way` in which one of its ends may go."""

    ways: Freedoms
    line: IntArray
    way: IntArray
    at_start: BoolArray
    amounts: FloatArray

    @classmethod
    def of(cls, layout: Layout, ways: Freedoms) -> Nudges:
        lines, moving = layout.lines, np.flatnonzero(layout.amounts)
        line, way = np.nonzero((lines.first[moving, None] == ways.node) | (lines.last[moving, None] == ways.node))
        return cls(ways, moving[line], way, lines.first[moving[line]] == ways.node[way], layout.amounts[moving[line]])

    def lines(self, lines: Lines, size: float) -> Lines:
        """Return the lines with that end nudged."""
        ours, nudge = lines.take(self.line), _NUDGE * size * self.ways.direction[self.way]
        return replace(ours, start=ours.start + self.at_start * nudge, end=ours.end + ~self.at_start * nudge)

    def moves(self, table: Columns, size: float) -> Unknowns:
        """Return the moves of the nodes as unknowns, by differences. The nudged lines are the last of `table`."""
        each, ways = np.arange(len(self.line)), self.ways
        nudged, weights = len(table.cost) - len(each) + each, self.amounts / _NUDGE
        entries = (table.entries[nudged] - table.entries[self.line]) * weights[:, None]
        # Closure is still asked for where the node was. Else the sum of all equations, which is nil, would bind.
        moved = entries.shape[1] - np.where(self.at_start, 6, 3)
        drift = 1j * table.entries[nudged, moved + 2] * ways.direction[self.way] * self.amounts
        entries[each, moved] -= drift.real
        entries[each, moved + 1] -= drift.imag
        cost = np.bincount(self.way, (table.cost[nudged] - table.cost[self.line]) * weights, len(ways.node))
        owner, limits = np.repeat(self.way, entries.shape[1]), (ways.lower / size, ways.upper / size)
        return Unknowns(
            owner, table.rows[self.line].ravel(), entries.ravel(), cost.astype(float), np.zeros(len(cost)), *limits
        )


def priced_moves(moves: Unknowns, price: float) -> list[Unknowns]:
    """Return the moves forwards and backwards, each at a `price` for the change that it makes to the jumps."""
    if not price:
        return [moves]
    cost, none = price * np.bincount(moves.owner, np.abs(moves.entries), len(moves.cost)), np.zeros(len(moves.cost))
    return [moves._replace(cost=moves.cost + cost, lower=none), moves._replace(cost=moves.cost - cost, upper=none)]
