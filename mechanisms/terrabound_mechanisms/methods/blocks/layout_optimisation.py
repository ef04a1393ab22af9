"""Discontinuity layout optimisation: which of all lines between given nodes make the worst mechanism.

This is the global step of the search (Smith and Gilbert 2007, 2013). The linear program starts with short lines. Its
multipliers are forces and moments at the nodes, and each round adds the lines on which those exceed the strength.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.methods.blocks.bends import FIRST_TURNS, TURNS, Chords
from terrabound_mechanisms.methods.blocks.block_ground import BlockGround
from terrabound_mechanisms.methods.blocks.candidates import fit
from terrabound_mechanisms.methods.blocks.demand import Demand
from terrabound_mechanisms.methods.blocks.layout import (
    CHORDS,
    SlipLayout,
    equations,
    reduced_costs,
    sensitivity,
    slipping,
    unknowns,
)
from terrabound_mechanisms.methods.blocks.line_work import LineColumns, LineForces, Pulls, columns, line_forces
from terrabound_mechanisms.methods.blocks.lines import SLIP, Lines
from terrabound_mechanisms.methods.blocks.node_forces import LinearSolverError, least_margin
from terrabound_mechanisms.methods.blocks.program import Solved

_LINES, _SPIRALS = 8, 4  # at each node: the most that a round takes up
_KEPT = 3 * _LINES  # and the most that it keeps of those before, since the solver's time grows with their number
_WORTH_TAKING = 0.002  # the saving of a line, over its normal force
_NEAR, _FAR = 0.04, 0.3  # changes in the logarithm of the demand
_ROUGH, _FINE = 5e-2, 3e-4  # the error in the margin of the first round, which only points to lines, and of the rest
_MOST_BARS = 4  # the times that lines may be barred in one search
_TRACE = 1e-3  # of the fastest slip: a line that has less is not in the mechanism

Rule = Callable[[SlipLayout, Lines, bool], list[BoolArray]]
"""Gives the sets of lines of which one must be barred, or none if a mechanism is acceptable. It may be strict."""


class LayoutProgram:
    """The linear program on `nodes` and straight `lines`. It starts with the short ones."""

    def __init__(self, ground: BlockGround, nodes: ComplexArray, lines: Lines, demand: Demand) -> None:
        self._ground, self._nodes = ground, nodes
        self._lines, self._forces, self._sought = lines, line_forces(ground, lines, demand, CHORDS), demand.sought
        self._chords = Chords(ground, lines, self._forces)
        self._allowed, self._taken = np.ones(len(lines), dtype=bool), ~ground.in_soil(lines)
        self._taken[self._best_at_each_node(~self._taken, -lines.lengths, 2 * _LINES)] = True
        # Without a few spirals at every node, nothing would limit its moment, and the first rounds would be wasted.
        short = [self._best_at_each_node(self._chords.untried[turn], -lines.lengths, _SPIRALS) for turn in FIRST_TURNS]
        self._take_spirals(np.repeat(FIRST_TURNS, list(map(len, short))), np.concatenate(short), demand)

    def start_from(self, known: Lines, demand: Demand) -> None:
        """Take up the lines of a `known` mechanism, and all from the corners of its blocks.

        A fan needs several of those at once, and no one of them would save anything.
        """
        meeting = np.bincount(np.append(known.first, known.last), minlength=len(self._nodes))
        is_corner = (meeting > 0) & (meeting != 2)
        self._taken |= is_corner[self._lines.first] | is_corner[self._lines.last]
        self._take(known, demand)

    def worst(self, demand: Demand, rounds: int, barred: Rule) -> SlipLayout | None:
        """Return the worst mechanism that the rule accepts, after about so many `rounds` from a first `demand`."""
        if demand.sought != self._sought:  # the friction is then another, and so is the shape of every spiral
            self._forces, self._sought = line_forces(self._ground, self._lines, demand, CHORDS), demand.sought
            self._allowed = fit(self._ground, self._lines, demand)
        best, spent, bars = None, 0.0, 0
        while spent < rounds + _MOST_BARS:
            try:
                step = self._solved(demand, _FINE if spent else _ROUGH)
            except LinearSolverError:
                if best is None:
                    raise
                step = None  # the mechanism of the last round is only not bettered
            if step is None:
                break
            found, table, solved = step
            change, is_first = math.log(found.demand.value / demand.value), not spent
            spent += 0.4 if abs(change) > _FAR else 1.0  # one that only brings the demand near counts for less
            if not is_first and (choices := barred(found, self._lines, bars > 1)):
                self._allowed, bars = self._allowed & ~self._least_missed(choices, table), bars + 1
            elif not is_first:
                best = found
                if (spent >= rounds and abs(change) < _NEAR) or (found.demand.outcome == 0 and not change):
                    break
            if not self._take_up(table, solved, demand) and abs(change) < _NEAR and best is found:
                break
            # The first lines alone are too strong. The next round would only take back the rise that they ask for.
            if not (is_first and 0 < change < _FAR):
                demand = found.demand
        return best

    def _solved(self, demand: Demand, tolerance: float) -> tuple[SlipLayout, LineColumns, Solved] | None:
        """Return the worst mechanism of the lines taken so far, with the work on all lines and the solution."""
        ground, lines, chosen = self._ground, self._lines, self._taken & self._allowed
        table = columns(ground, lines, self._forces, demand)
        solved = self._least_margin(table, chosen, tolerance)
        if solved is None:
            return None
        amounts = np.zeros(len(lines))
        amounts[chosen] = solved.values[0]
        amounts = _net(lines, amounts, ground.frictions(lines, demand) == 0)
        rates = sensitivity(ground, lines, self._forces, demand, table, solved.multipliers)
        found = SlipLayout(self._nodes, lines, amounts, demand.balancing(solved.margin, float(rates @ amounts)))
        return found.only(lines.on_outline | slipping(lines, amounts, _TRACE)), table, solved

    def _least_margin(self, table: LineColumns, chosen: BoolArray, tolerance: float) -> Solved | None:
        groups = [unknowns(table, self._lines.on_outline, chosen), self._ground.stations.unknowns]
        return least_margin(groups, equations(self._ground, self._nodes), tolerance)

    def _least_missed(self, choices: list[BoolArray], table: LineColumns) -> BoolArray:
        """Return that of some sets of lines without which the margin is least."""

        def margin_without(barred: BoolArray) -> float:
            solved = self._least_margin(table, self._taken & self._allowed & ~barred, _FINE)
            return solved.margin if solved else math.inf

        return min(choices, key=margin_without) if len(choices) > 1 else choices[0]

    def _take_up(self, table: LineColumns, solved: Solved, demand: Demand) -> bool:
        """Take up the straight lines and the spirals that would save most. Return whether there are any."""
        ground, unit = self._ground, self._ground.stress * self._ground.size
        resistance = self._forces.pressing / unit + np.abs(table.scale)
        savings = (solved.margin * table.scale - reduced_costs(table, solved.multipliers)) / (resistance + 1e-100)
        straight = self._best_at_each_node(self._allowed & ~self._taken & (savings > _WORTH_TAKING), savings, _LINES)
        self._let_go(savings)
        self._taken[straight] = True

        along_x, along_y, moments = unit * solved.multipliers[-3 * len(self._nodes) :].reshape(-1, 3).T
        margin = 0.0 if ground.footing else solved.margin  # there the scale is the footing's work, and not a line's
        savings = self._chords.savings(demand, along_x + 1j * along_y, moments * ground.size, margin)
        savings *= self._chords.untried & self._allowed[: savings.shape[1]]
        chords = self._best_at_each_node(savings.max(axis=0) > _WORTH_TAKING, savings.max(axis=0), _SPIRALS)
        self._take_spirals(savings[:, chords].argmax(axis=0), chords, demand)
        return bool(straight.size or chords.size)

    def _let_go(self, savings: FloatArray) -> None:
        """Drop the lines of the soil that are furthest from slipping. A later round may take them up again."""
        in_soil = self._ground.in_soil(self._lines)
        kept = self._best_at_each_node(in_soil & self._taken & self._allowed, savings, _KEPT)
        self._taken &= ~in_soil
        self._taken[kept] = True

    def _best_at_each_node(self, among: BoolArray, merit: FloatArray, count: int) -> IntArray:
        """Return those of some lines that are, by their `merit`, among the first `count` at one of their ends."""
        ranked = np.flatnonzero(among)[np.argsort(-merit[among].round(7), kind="stable")]
        ends = np.column_stack([self._lines.first[ranked], self._lines.last[ranked]]).ravel()
        order, rank = np.argsort(ends, kind="stable"), np.empty(len(ends), dtype=np.int64)
        rank[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
        return np.asarray(ranked[rank.reshape(-1, 2).min(axis=1) < count])

    def _take_spirals(self, turns: IntArray, chords: IntArray, demand: Demand) -> None:
        self._chords.untried[turns, chords] = False
        spirals = self._lines.take(chords).turned(TURNS[turns, 0])
        self._take(spirals.take(fit(self._ground, spirals, demand)), demand)

    def _take(self, lines: Lines, demand: Demand) -> None:
        if len(lines):
            self._forces = _joined(self._forces, line_forces(self._ground, lines, demand, CHORDS))
            self._lines, new = Lines.joined([self._lines, lines]), np.ones(len(lines), dtype=bool)
            self._taken, self._allowed = np.append(self._taken, new), np.append(self._allowed, new)


def _net(lines: Lines, amounts: FloatArray, is_smooth: BoolArray) -> FloatArray:
    """Return the amounts without the slips that cancel. On a smooth line those are all but free, and may be large."""
    paired = np.flatnonzero(is_smooth & (lines.mode == SLIP) & (lines.turn == 0) & (amounts != 0))
    sides = lines.take(paired)
    nodes = max(lines.first.max(), lines.last.max()) + 1
    as_one_number = (sides.material * nodes + sides.first) * nodes + sides.last
    side = np.unique(as_one_number, return_inverse=True)[1]
    net = amounts.copy()
    net[paired] = np.clip(sides.sense * np.bincount(side, sides.sense * amounts[paired])[side], 0.0, amounts[paired])
    return net


def _joined(first: LineForces, second: LineForces) -> LineForces:
    """Return the forces on two sets of lines, one after the other."""
    renumbered = second.pulls._replace(line=second.pulls.line + len(first.pressing))
    driving, cohesion, footing = (
        (np.append(ours[0], theirs[0]), np.append(ours[1], theirs[1]))
        for ours, theirs in zip(first[:3], second[:3], strict=True)
    )
    pulls = Pulls._make(map(np.concatenate, zip(first.pulls, renumbered, strict=True)))
    return LineForces(driving, cohesion, footing, pulls, np.append(first.pressing, second.pressing))
