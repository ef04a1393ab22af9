"""Sharpening a mechanism by moving its nodes and bending its lines (after He and Gilbert 2016).

Each step is a linear program in which the nodes move and the lines bend within limits. A limit grows while its
unknown keeps its direction, and shrinks when it turns back.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray
from terrabound_mechanisms.methods.blocks.block_ground import BlockGround
from terrabound_mechanisms.methods.blocks.candidates import fit
from terrabound_mechanisms.methods.blocks.layout import CHORDS, Layout, equations, sensitivity, slipping, unknowns
from terrabound_mechanisms.methods.blocks.line_work import Columns, columns, line_forces
from terrabound_mechanisms.methods.blocks.lines import SLIP, Lines
from terrabound_mechanisms.methods.blocks.nodes import Freedoms, freedoms
from terrabound_mechanisms.methods.blocks.program import Unknowns, least_margin

_NUDGE = 1e-8  # of the size, to find the effect of moving a node
_FIRST_MOVE, _MOST_MOVE = 0.12, 0.3  # of the shortest line at a node
_FIRST_BEND, _MOST_BEND = 0.1, 0.25  # radians
_GROW, _SHRINK = 1.3, 0.5
_IDLE_STEPS = 2  # after which a line that does not slip is dropped
_COST_OF_A_GAP = 100.0  # times the typical force
_STRAIGHT = 1e-7  # radians


class Refinement:
    """A mechanism that is being sharpened."""

    def __init__(self, ground: BlockGround, layout: Layout, boldness: float = 1.0) -> None:
        self.ground, self.layout = ground, layout
        self.margin = self.sensitivity = 0.0
        self._moves = np.full((2, len(layout.nodes)), boldness * _FIRST_MOVE)  # along x or a guide, and along y
        self._bends = np.full(len(layout.lines), boldness * _FIRST_BEND)
        self._last_moves, self._last_bends = np.zeros_like(self._moves), np.zeros_like(self._bends)
        # Lines that do not slip yet are on offer for one step only.
        self._offered = (layout.amounts == 0) & ~layout.lines.on_outline
        self._idle = self._offered * (_IDLE_STEPS - 1)
        self.closes = False

    def step(self, chords: int = CHORDS, surplus: float = 0.0) -> bool:
        """Take one step towards the least demand at which the margin is minus `surplus`. Return whether it could."""
        ground, layout = self.ground, self.layout
        lines, nodes, demand, count = layout.lines, layout.nodes, layout.demand, len(layout.lines)
        bendable = np.flatnonzero(ground.in_soil(lines) & (lines.mode == SLIP) & ~self._offered)
        bent = lines.take(np.tile(bendable, 2)).turned(np.outer([1, -1], self._bends[bendable]).ravel())
        fitting = fit(ground, bent, demand)
        origin = np.concatenate([np.arange(count), np.tile(bendable, 2)[fitting]])
        ways = self._ways()
        whose, way = np.nonzero(
            ((lines.first[:, None] == ways.node) | (lines.last[:, None] == ways.node)) & (layout.amounts != 0)[:, None]
        )
        nudged, nudge = lines.take(whose), _NUDGE * ground.size * ways.direction[way]
        at_start = nudged.first == ways.node[way]
        nudged = replace(nudged, start=nudged.start + at_start * nudge, end=nudged.end + ~at_start * nudge)
        every = Lines.joined([lines, bent.take(fitting), nudged])
        forces = line_forces(ground, every, demand, chords)
        table, real = columns(ground, every, forces, demand), np.arange(len(every)) < len(origin)
        moving = _moving(table, whose, way, ways, layout.amounts[whose] / _NUDGE, ground.size)
        groups, rows = [unknowns(table, every, real), moving], equations(ground, nodes)
        solved = least_margin(groups, rows)
        self.closes = solved is not None
        solved = solved or least_margin([*groups, _gaps(rows)], rows)
        if solved is None:
            return False
        parts, moves = solved.values[:2]
        self.margin = solved.margin
        self.sensitivity = float(sensitivity(ground, every, forces, demand, table, solved.multipliers)[real] @ parts)
        amounts = np.bincount(origin, parts, count).astype(float)
        active = slipping(lines, amounts, 1e-7)
        bends = np.bincount(origin, parts * (every.turn[real] - lines.turn[origin]), count) / np.where(
            active, amounts, np.inf
        )
        self.layout = replace(
            layout, amounts=amounts * active, demand=demand.balancing(solved.margin + surplus, self.sensitivity)
        )
        self._idle = np.where(active | lines.on_outline, 0, self._idle + 1)
        self._advance(ways, moves * ground.size, np.clip(bends, -self._bends, self._bends))
        self._drop_idle()
        return True

    def _ways(self) -> Freedoms:
        """Return the freedoms of the nodes, within the limits of this step."""
        lines, nodes = self.layout.lines.take(~self._offered), self.layout.nodes
        cracks = lines.take(self.ground.is_crack(lines))
        ways = freedoms(self.ground, nodes, np.isin(np.arange(len(nodes)), [cracks.first, cracks.last]))
        shortest = np.full(len(nodes), np.inf)
        np.minimum.at(shortest, np.concatenate([lines.first, lines.last]), np.tile(lines.lengths, 2))
        slips = lines.take(~lines.on_outline)
        limits = self._moves[_axis(ways), ways.node] * np.where(
            np.isin(ways.node, [slips.first, slips.last]), shortest[ways.node], 0.0
        )
        return ways._replace(lower=np.maximum(ways.lower, -limits), upper=np.minimum(ways.upper, limits))

    def _advance(self, ways: Freedoms, moves: FloatArray, bends: FloatArray) -> None:
        """Move and bend, as far as the lines still fit, and adapt the limits."""
        layout = self.layout
        shifts = np.zeros(len(layout.nodes), dtype=complex)
        np.add.at(shifts, ways.node, moves * ways.direction)
        held, stiff = np.zeros(len(shifts), dtype=bool), np.zeros(len(bends), dtype=bool)
        while True:
            nodes = layout.nodes + shifts * ~held
            turns = layout.lines.turn + bends * ~stiff
            lines = replace(layout.lines.on(nodes), turn=turns * (np.abs(turns) > _STRAIGHT))
            misfits = ~stiff & (self._idle < _IDLE_STEPS)
            misfits[misfits] = ~fit(self.ground, lines.take(misfits), layout.demand)
            if not misfits.any():
                break
            stiff |= misfits
            held[lines.first[misfits]] = held[lines.last[misfits]] = True
        taken = np.zeros_like(self._moves)
        taken[_axis(ways), ways.node] = moves
        self._moves = np.minimum(self._moves * _change(taken, self._last_moves, held), _MOST_MOVE)
        self._bends = np.minimum(self._bends * _change(bends, self._last_bends, stiff), _MOST_BEND)
        self._last_moves, self._last_bends = taken, bends
        self.layout = replace(layout, nodes=nodes, lines=lines)

    def _drop_idle(self) -> None:
        kept = self._idle < _IDLE_STEPS
        if not kept.all():
            lines = self.layout.lines.take(kept)
            used = np.isin(np.arange(len(self.layout.nodes)), [lines.first, lines.last])
            self.layout = self.layout.only(kept)
            self._moves, self._last_moves = self._moves[:, used], self._last_moves[:, used]
            self._bends, self._last_bends, self._idle = self._bends[kept], self._last_bends[kept], self._idle[kept]
        self._offered = np.zeros(len(self._idle), dtype=bool)

    def tighten(self, limit: float) -> None:
        """Set all limits to this share of a line's length, or this many radians."""
        self._moves[:], self._bends[:] = limit, limit


def _axis(ways: Freedoms) -> IntArray:
    return np.asarray(ways.direction == 1j, dtype=np.int64)


def _change(now: FloatArray, before: FloatArray, blocked: BoolArray) -> FloatArray:
    return np.where(blocked | (now * before < 0), _SHRINK, np.where(now * before > 0, _GROW, 1.0))


def _gaps(rows: int) -> Unknowns:
    """Return costly unknowns by which the jumps may fail to close, so that the nodes can move until they do."""
    count, none = 2 * rows, np.zeros(2 * rows)
    signs, cost = np.repeat([1.0, -1.0], rows), np.full(count, _COST_OF_A_GAP)
    return Unknowns(np.arange(count), np.arange(count) % rows, signs, cost, none, none, np.full(count, np.inf))


def _moving(
    table: Columns, whose: IntArray, way: IntArray, ways: Freedoms, weights: FloatArray, size: float
) -> Unknowns:
    """Return the movements of the nodes as unknowns. The last lines of `table` are those `whose`, nudged one `way`."""
    nudged = np.arange(len(table.cost) - len(whose), len(table.cost))
    entries = (table.entries[nudged] - table.entries[whose]) * weights[:, None]
    cost = np.bincount(way, (table.cost[nudged] - table.cost[whose]) * weights, len(ways.node)).astype(float)
    owner = np.repeat(way, entries.shape[1])
    return Unknowns(
        owner,
        table.rows[whose].ravel(),
        entries.ravel(),
        cost,
        np.zeros(len(cost)),
        ways.lower / size,
        ways.upper / size,
    )
