"""A mechanism as slips on lines between nodes, and those lines as unknowns of a linear program."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray
from terrabound_mechanisms.methods.blocks.block_ground import BlockGround
from terrabound_mechanisms.methods.blocks.demand import Demand
from terrabound_mechanisms.methods.blocks.line_work import LineColumns, LineForces, columns, line_forces
from terrabound_mechanisms.methods.blocks.lines import Lines
from terrabound_mechanisms.methods.blocks.program import Unknowns

CHORDS = 4
"""The number of straight pieces that stand for a spiral in the search."""

_NUDGE = 1e-5  # of the demand, to find the margin's rate of change


@dataclass(frozen=True, eq=False)
class SlipLayout:
    """A mechanism as the `amounts` of its lines' modes. It is in balance at about its `demand`."""

    nodes: ComplexArray
    lines: Lines
    amounts: FloatArray
    demand: Demand

    @property
    def count(self) -> int:
        """The number of its lines, without the free outline."""
        return int(np.count_nonzero(~self.lines.on_outline))

    @property
    def slips(self) -> tuple[Lines, FloatArray]:
        """Those lines, and their amounts."""
        return self.lines.take(~self.lines.on_outline), self.amounts[~self.lines.on_outline]

    @property
    def extent(self) -> float:
        """The diagonal of the box that holds its slips."""
        slips = self.lines.take(~self.lines.on_outline & (self.amounts > 0))
        ends = np.concatenate([slips.start, slips.end])
        return abs(complex(np.ptp(ends.real), np.ptp(ends.imag))) if len(slips) else 0.0

    def only(self, kept: BoolArray) -> SlipLayout:
        """Return it with some of its lines, and with only the nodes that those join."""
        lines, used = self.lines.take(kept), self.lines.touching(kept, len(self.nodes))
        return replace(
            self,
            nodes=self.nodes[used],
            lines=lines.on(self.nodes[used], np.cumsum(used) - 1),
            amounts=self.amounts[kept],
        )


def slipping(lines: Lines, amounts: FloatArray, trace: float) -> BoolArray:
    """Return which lines have more than a `trace` of the greatest slip in the mechanism."""
    return np.asarray(np.abs(amounts) > trace * np.max(amounts[~lines.on_outline], initial=0.0))


def equations(ground: BlockGround, nodes: ComplexArray) -> int:
    """Return the number of equations: one for each station of a row, and then three for each hole and each node."""
    return ground.stations.count + 3 * (len(ground.floors.start) + len(nodes))


def unknowns(table: LineColumns, either_way: BoolArray, chosen: BoolArray) -> Unknowns:
    """Return the `chosen` lines as unknowns. Some may move `either_way`, as the free outline does."""
    count = np.count_nonzero(chosen)
    owner, lower = np.repeat(np.arange(count), table.rows.shape[1]), np.where(either_way[chosen], -np.inf, 0.0)
    rows, entries = table.rows[chosen].ravel(), table.entries[chosen].ravel()
    return Unknowns(owner, rows, entries, table.cost[chosen], table.scale[chosen], lower, np.full(count, np.inf))


def reduced_costs(table: LineColumns, multipliers: FloatArray) -> FloatArray:
    """Return the cost of each line, less the work of the forces at its nodes that the `multipliers` stand for."""
    return np.asarray(table.cost - np.sum(table.entries * multipliers[table.rows], axis=1))


def sensitivity(
    ground: BlockGround, lines: Lines, forces: LineForces, demand: Demand, table: LineColumns, multipliers: FloatArray
) -> FloatArray:
    """Return by how much the margin falls, for a unit of each line, as the logarithm of the demand grows by one."""
    raised = demand.times(1 + _NUDGE)
    if demand.sought == "nail_bond":
        raised_forces = line_forces(ground, lines, raised, CHORDS)
        table = columns(ground, lines, line_forces(ground, lines, demand, CHORDS), demand)
        forces = raised_forces
    return (
        reduced_costs(table, multipliers) - reduced_costs(columns(ground, lines, forces, raised), multipliers)
    ) / _NUDGE
