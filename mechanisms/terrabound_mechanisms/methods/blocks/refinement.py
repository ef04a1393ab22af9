"""Sharpening a mechanism by moving its nodes and bending its lines (after He and Gilbert 2016).

The method is sequential linear programming. Each step solves a linear program in which:

- the slips on the lines are the main unknowns, and the margin (dissipation less the work of the loads) is least;
- the nodes may move, and the lines bend, within a trust region in which their effect is about linear;
- the jumps round a node may fail to close, at a penalty, so that every step has a solution;
- each line that slips may have a price, so that those which gain less than that fall idle.

The trust region of an unknown grows while it keeps its direction, and shrinks when it turns back.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray
from terrabound_mechanisms.methods.blocks.block_ground import BlockGround
from terrabound_mechanisms.methods.blocks.candidates import fit
from terrabound_mechanisms.methods.blocks.demand import Demand
from terrabound_mechanisms.methods.blocks.geometry import sums
from terrabound_mechanisms.methods.blocks.layout import CHORDS, SlipLayout, equations, sensitivity, slipping, unknowns
from terrabound_mechanisms.methods.blocks.line_work import LineColumns, LineForces, columns, line_forces
from terrabound_mechanisms.methods.blocks.lines import SLIP, Lines
from terrabound_mechanisms.methods.blocks.node_moves import Perturbations, priced_moves
from terrabound_mechanisms.methods.blocks.nodes import Freedoms, freedoms
from terrabound_mechanisms.methods.blocks.program import LinearProgram, Unknowns

_FIRST_MOVE, _MOST_MOVE = 0.12, 0.25  # of the shortest line at a node
_FIRST_BEND, _MOST_BEND = 0.1, 0.25  # radians
_GROW, _SHRINK = 1.25, 0.5
_HELD = 0.15  # what is left of a tightened limit, for each time that its unknown was blocked
_IDLE_STEPS = 2  # after which a line that does not slip is dropped
_GAP_PENALTY = 3.0  # times all forces in the mechanism, so that a gap never pays
_WIDE_GAP = 1e-4  # of the greatest jump
_SETBACK = 0.01  # a step that raises the demand by so much more than the last changed it undoes that one
_WORTH_MEASURING = 0.02  # a change in the demand after which the sensitivity is measured again
_FAINT = 0.005  # of the greatest slip: a line that has less pays only a part of its price
_STRAIGHT = 1e-9  # radians


@dataclass(frozen=True, eq=False)
class _TrustRegion:
    """How far each unknown of the geometry may change in a step, and how it changed in the last."""

    most: FloatArray
    last: FloatArray
    blocked: FloatArray  # how often it was undone, because a line would have left its soil

    @classmethod
    def even(cls, shape: int | tuple[int, int], most: float) -> _TrustRegion:
        return cls(np.full(shape, most), np.zeros(shape), np.zeros(shape))

    def after(self, taken: FloatArray, blocked: BoolArray, ceiling: float) -> _TrustRegion:
        change = np.where(blocked | (taken * self.last < 0), _SHRINK, np.where(taken * self.last > 0, _GROW, 1.0))
        return _TrustRegion(np.minimum(self.most * change, ceiling), taken, self.blocked + blocked)

    def times(self, factor: float) -> _TrustRegion:
        return _TrustRegion(self.most * factor, self.last, self.blocked)

    def set_to(self, most: float) -> _TrustRegion:
        """Return even limits. But what was blocked gets less, so that the other unknowns close the jumps."""
        return _TrustRegion(most * _HELD**self.blocked, np.zeros_like(self.last), self.blocked)

    def only(self, kept: BoolArray) -> _TrustRegion:
        return _TrustRegion(self.most[..., kept], self.last[..., kept], self.blocked[..., kept])


@dataclass(frozen=True, eq=False)
class _State:
    layout: SlipLayout
    moves: _TrustRegion  # (2, nodes): along x or a guide, and along y
    bends: _TrustRegion
    idle: IntArray  # the steps for which each line has not slipped
    offered: BoolArray  # lines that have never slipped, and are on offer for one step
    line_names: IntArray  # the place that each had at the start
    node_names: IntArray


@dataclass(frozen=True, eq=False)
class _LinearModel:
    """The work equation and the closure of the jumps, linear about the mechanism as it is."""

    lines: Lines  # those that may slip, and then those with one end perturbed
    forces: LineForces
    table: LineColumns
    origin: IntArray  # for each line that may slip, the line of the mechanism that it is a form of
    bent: FloatArray  # and the radians by which it is bent from that
    slips: Unknowns
    freedom: Freedoms
    shortest: FloatArray  # the shortest line at the node of each freedom
    moves: Unknowns
    rows: int  # the number of equations of closure
    gap_penalty: float


def _linearised(ground: BlockGround, state: _State, chords: int) -> _LinearModel:
    """A bend is offered as further lines, bent to either limit. The effect of a move is found by differences."""
    layout = state.layout
    trials, origin = _with_bends(ground, state)
    freedom, shortest = _node_freedoms(ground, state)
    perturbations = Perturbations.of(layout, freedom).kept_in_soil(ground, layout, state.bends.blocked > 0)
    lines = Lines.joined([trials, perturbations.lines(layout.lines, ground.size)])
    forces = line_forces(ground, lines, layout.demand, chords)
    table = columns(ground, lines, forces, layout.demand)
    return _LinearModel(
        lines=lines,
        forces=forces,
        table=table,
        origin=origin,
        bent=trials.turn - layout.lines.turn[origin],
        slips=unknowns(table, lines.on_outline, np.arange(len(lines)) < len(trials)),
        freedom=freedom,
        shortest=shortest,
        moves=perturbations.moves(table, ground.size),
        rows=equations(ground, layout.nodes),
        gap_penalty=_GAP_PENALTY * _total_force(ground, layout, forces),
    )


class Refinement:
    """A mechanism that is being sharpened. Its `margin`, `sensitivity` and `gap` are those of the last step.

    So is `moved`: the greatest bend in radians, or move of a node over the shortest line there.
    The `line_price` is the share of the demand that a line must gain to be worth keeping.
    """

    def __init__(self, ground: BlockGround, layout: SlipLayout, trust: float = 1.0, line_price: float = 0.0) -> None:
        self._ground, self._program, self._line_price = ground, LinearProgram(), line_price
        self.margin = self.sensitivity = self.gap = self.moved = 0.0
        offered = (layout.amounts == 0) & ~layout.lines.on_outline
        moves = _TrustRegion.even((2, len(layout.nodes)), trust * _FIRST_MOVE)
        bends = _TrustRegion.even(len(layout.lines), trust * _FIRST_BEND)
        names = np.arange(len(layout.lines)), np.arange(len(layout.nodes))
        self._state = self._before = _State(layout, moves, bends, offered * (_IDLE_STEPS - 1), offered, *names)
        self._change = math.inf
        self._stale = 0.0  # the change in the logarithm of the demand since the sensitivity was measured

    @property
    def layout(self) -> SlipLayout:
        """The mechanism as it now is."""
        return self._state.layout

    def tighten(self, limit: float) -> None:
        """Set the trust region to this share of a line's length, or this many radians."""
        moves, bends = self._state.moves.set_to(limit), self._state.bends.set_to(limit)
        self._state, self._change = replace(self._state, moves=moves, bends=bends), math.inf

    def step(self, chords: int = CHORDS, surplus: float = 0.0, move_penalty: float = 0.0) -> bool:
        """Solve one linear program, and move the mechanism by its solution. Return whether it had one.

        A spiral is integrated along so many `chords`. The demand is corrected until the loads outwork the dissipation
        by `surplus`. With a `move_penalty`, a move or a bend costs that share of a gap as wide as the change that it
        makes to the jumps, so that no more is moved than the closure needs.
        """
        ground, state = self._ground, self._state
        model = _linearised(ground, state, chords)
        price = move_penalty * model.gap_penalty
        # The margin is scaled to fall by about 1 for each share of the demand, which serves until that is measured.
        fees = self._line_price * (self.sensitivity or 1.0) * _count_per_slip(state.layout)[model.origin]
        slips = model.slips._replace(cost=model.slips.cost + price * np.abs(model.bent) + fees)
        gaps_allowed = _gaps(np.arange(ground.stations.count, model.rows), model.gap_penalty)
        groups = [slips, ground.stations.unknowns, *priced_moves(model.moves, price), gaps_allowed]
        names = _names(ground, state, model.origin, model.bent, model.freedom, model.rows, each_way=bool(price))
        solved = self._program.least_margin(groups, model.rows, names)
        if solved is None:
            return False
        amounts, in_rows, *move_parts, gaps = solved.values
        moves = np.add.reduce(move_parts)
        self.margin = float(
            model.slips.cost @ amounts + ground.stations.unknowns.cost @ in_rows + model.moves.cost @ moves
        )
        self.gap = float(gaps.max() / np.abs(amounts).max())
        # With a penalty or a gap, the multipliers tell of that, and not of the ground.
        is_measurable = not price and self.gap < _WIDE_GAP
        if not self.sensitivity or (is_measurable and self._stale > _WORTH_MEASURING):
            rates = sensitivity(ground, model.lines, model.forces, state.layout.demand, model.table, solved.multipliers)
            self.sensitivity = float(rates[: len(amounts)] @ amounts)
            self._stale = 0.0
        demand = state.layout.demand.balancing(self.margin + surplus, self.sensitivity)
        solution, bends = _with_slips(state, demand, model.origin, amounts, model.bent)
        distances = moves * ground.size
        self.moved = float(np.abs(np.concatenate([distances / model.shortest, bends])).max())
        if not self._undone(math.log(demand.value / state.layout.demand.value)):
            self._state = _without_idle(_advanced(ground, solution, model.freedom, distances, bends))
        return True

    def _undone(self, change: float) -> bool:
        """Note a `change` in the logarithm of the demand. If it is a setback, go back a step, and say so."""
        self._stale += abs(change)
        if change <= _SETBACK + 1.5 * abs(self._change):
            self._before, self._change = self._state, change
            return False
        before, self._change = self._before, math.inf
        self._state = replace(before, moves=before.moves.times(_SHRINK**2), bends=before.bends.times(_SHRINK**2))
        return True


def _count_per_slip(layout: SlipLayout) -> FloatArray:
    """Return weights on the slips whose sum is about the number of lines that slip, so that it is linear in them."""
    slips = ~layout.lines.on_outline
    return np.asarray(slips / (np.abs(layout.amounts) + _FAINT * (layout.amounts[slips].max(initial=0.0) or 1.0)))


def _with_slips(
    state: _State, demand: Demand, origin: IntArray, parts: FloatArray, bent: FloatArray
) -> tuple[_State, FloatArray]:
    """Return the state in which each line slips by the sum of the `parts` of its trials, and their mean bend."""
    lines = state.layout.lines
    amounts = np.bincount(origin, parts, len(lines)).astype(float)
    active = slipping(lines, amounts, 1e-9)
    bends = np.bincount(origin, parts * bent, len(lines)) / np.where(active, amounts, np.inf)
    idle = np.where(active | lines.on_outline, 0, state.idle + 1)
    layout = SlipLayout(state.layout.nodes, lines, amounts * active, demand)
    return replace(state, layout=layout, idle=idle), np.minimum(np.maximum(bends, -state.bends.most), state.bends.most)


def _with_bends(ground: BlockGround, state: _State) -> tuple[Lines, IntArray]:
    """Return the lines as they are and bent to either limit, where they fit; and the line that each comes from."""
    lines = state.layout.lines
    bendable = np.flatnonzero(ground.in_soil(lines) & (lines.mode == SLIP) & ~state.offered)
    twice, limits = np.concatenate([bendable, bendable]), state.bends.most[bendable]
    bent = lines.take(twice).turned(np.concatenate([limits, -limits]))
    fitting = fit(ground, bent, state.layout.demand)
    origin = np.concatenate([np.arange(len(lines)), twice[fitting]])
    return Lines.joined([lines, bent.take(fitting)]), origin


def _node_freedoms(ground: BlockGround, state: _State) -> tuple[Freedoms, FloatArray]:
    """Return the freedoms of the nodes at which lines slip, within this step's limits, and the shortest line at each.

    A crack stays in place.
    """
    lines, nodes = state.layout.lines.take(~state.offered), state.layout.nodes
    freedom = freedoms(
        ground,
        nodes,
        ~lines.touching(~lines.on_outline, len(nodes)) | lines.touching(ground.is_crack(lines), len(nodes)),
    )
    shortest = np.full(len(nodes), np.inf)
    np.minimum.at(shortest, np.concatenate([lines.first, lines.last]), np.tile(lines.lengths, 2))
    limits = state.moves.most[_axis(freedom), freedom.node] * shortest[freedom.node]
    lower, upper = np.maximum(freedom.lower, -limits), np.minimum(freedom.upper, limits)
    return freedom._replace(lower=lower, upper=upper), shortest[freedom.node]


def _axis(freedom: Freedoms) -> IntArray:
    return np.asarray(freedom.direction == 1j, dtype=np.int64)


def _advanced(ground: BlockGround, state: _State, freedom: Freedoms, moves: FloatArray, bends: FloatArray) -> _State:
    """Return the state after moving and bending, as far as the lines still fit."""
    layout = state.layout
    shifts = sums(freedom.node, moves * freedom.direction, len(layout.nodes))
    held, stiff = np.zeros(len(shifts), dtype=bool), np.zeros(len(bends), dtype=bool)
    while True:
        nodes, turns = layout.nodes + shifts * ~held, layout.lines.turn + bends * ~stiff
        lines = replace(layout.lines.on(nodes), turn=turns * (np.abs(turns) > _STRAIGHT))
        misfits = ~stiff & (state.idle < _IDLE_STEPS)
        misfits[misfits] = ~fit(ground, lines.take(misfits), layout.demand)
        if not misfits.any():
            break
        stiff |= misfits
        held |= lines.touching(misfits, len(nodes))
    taken = np.zeros((2, len(nodes)))
    taken[_axis(freedom), freedom.node] = moves
    limits = state.moves.after(taken, held, _MOST_MOVE), state.bends.after(bends, stiff, _MOST_BEND)
    moved, offered = replace(layout, nodes=nodes, lines=lines), np.zeros(len(lines), dtype=bool)
    return _State(moved, *limits, state.idle, offered, state.line_names, state.node_names)


def _without_idle(state: _State) -> _State:
    kept = state.idle < _IDLE_STEPS
    if kept.all():
        return state
    used = state.layout.lines.touching(kept, len(state.layout.nodes))
    limits = state.moves.only(used), state.bends.only(kept)
    names = state.line_names[kept], state.node_names[used]
    return _State(state.layout.only(kept), *limits, state.idle[kept], state.offered[kept], *names)


def _names(
    ground: BlockGround, state: _State, origin: IntArray, bent: FloatArray, freedom: Freedoms, rows: int, each_way: bool
) -> IntArray:
    """Return a number for each unknown and each equation of a step, which is the same in the next."""
    others = rows - 3 * len(state.node_names)  # the equations of stations and holes
    equations = np.append(np.arange(others), others + 3 * state.node_names[:, None] + np.arange(3))
    moves = 2 * state.node_names[freedom.node] + _axis(freedom)
    kinds = [
        3 * state.line_names[origin] + np.sign(bent).astype(np.int64) + 1,
        np.arange(len(ground.stations.unknowns.cost)),
        moves,
        moves if each_way else moves[:0],  # backwards, where those are unknowns of their own
        equations[ground.stations.count :],  # the gaps of one sign
        equations[ground.stations.count :],  # and of the other
        equations,
        np.zeros(1, dtype=np.int64),  # the equation of the scale
    ]
    return np.concatenate([len(kinds) * numbers + kind for kind, numbers in enumerate(kinds)])


def _total_force(ground: BlockGround, layout: SlipLayout, forces: LineForces) -> float:
    """Return the sum of the forces on the lines that slip, in the units of the program."""
    sizes = forces.pressing + np.abs(forces.cohesion[0]) + np.abs(forces.driving[0])
    sizes += layout.demand.pressure * np.abs(forces.footing[0])
    return float(sizes[np.flatnonzero(layout.amounts)].sum()) / (ground.stress * ground.size)


def _gaps(equations: IntArray, price: float) -> Unknowns:
    """Return costly unknowns by which the jumps may fail to close, so that the nodes can move until they do."""
    count = 2 * len(equations)
    signs, cost, none = np.repeat([1.0, -1.0], len(equations)), np.full(count, price), np.zeros(count)
    return Unknowns(np.arange(count), np.tile(equations, 2), signs, cost, none, none, np.full(count, np.inf))
