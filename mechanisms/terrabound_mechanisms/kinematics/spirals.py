"""Arcs of log-spirals, many at a time, with points as complex numbers.

An arc is p(u) = start + arm (e^{κu} − 1) for 0 <= u <= 1, with κ = Δ (i − m). It turns left through Δ, and m is the
tangent of its friction angle. The arm runs from the pole to the start, and grows without end as Δ → 0. No formula adds
it to a point, which would lose the point's digits, so a plane is an arc too.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray, pairs
from terrabound_mechanisms.kinematics.plane import bearing, expm1
from terrabound_mechanisms.numerics.quadrature import gauss_points

STRAIGHT = 1e-14
"""The opening angle that stands for none, and spares every formula a special case."""
_NEARLY_STRAIGHT = 3e-4  # below this a parabola is closer to the segment than rounding leaves the exact formula
_NODES, _WEIGHTS = (part.T for part in gauss_points(np.array([[0.0, 1.0]]), order=5))
_WORTH_DROPPING = 50  # roots that are found, from among those that are still sought
_LEVEL_AND_UPRIGHT = np.array([[0.0], [np.pi / 2]])  # bearings


def cross(first: ComplexArray, second: ComplexArray) -> FloatArray:
    """Return the cross product of two vectors."""
    return (first.conjugate() * second).imag


def dot(first: ComplexArray, second: ComplexArray) -> FloatArray:
    """Return the scalar product of two vectors."""
    return (first.conjugate() * second).real


class Turning(NamedTuple):
    """Rigid motions: the velocity at the origin, and the anticlockwise rate of turn."""

    velocity: ComplexArray
    spin: FloatArray

    def at(self, points: ComplexArray) -> ComplexArray:
        """Return the velocity at one point for each motion."""
        return self.velocity + 1j * self.spin * points

    def times(self, factor: FloatArray | float) -> Turning:
        """Return these motions, faster by `factor`."""
        return Turning(self.velocity * factor, self.spin * factor)

    def take(self, which: IntArray | slice) -> Turning:
        """Return some of the motions."""
        return Turning(self.velocity[which], self.spin[which])


class ArcCrossings(NamedTuple):
    """Each place at which an arc crosses a line, and whether it does so along the line's normal."""

    arc: IntArray
    line: IntArray
    share: FloatArray
    rising: BoolArray


@dataclass(slots=True, eq=False)
class Arcs:
    """Arcs that turn through less than half a circle."""

    start: ComplexArray
    end: ComplexArray
    arm: ComplexArray
    turn: ComplexArray  # κ
    _box: FloatArray | None = field(default=None, init=False)

    @classmethod
    def between(cls, start: ComplexArray, end: ComplexArray, opening: FloatArray, friction: FloatArray) -> Arcs:
        """Return the arcs from `start` to `end` that turn left through `opening`, with m = `friction`."""
        turn = np.where(np.abs(opening) < STRAIGHT, STRAIGHT, opening) * (1j - friction)
        return cls(start, end, (end - start) / expm1(turn), turn)

    @classmethod
    def leaving(cls, start: ComplexArray, tangent: ComplexArray, turn: ComplexArray) -> Arcs:
        """Return the arcs that leave `start` along `tangent`."""
        return cls.about(start, tangent / turn, turn)

    @classmethod
    def about(cls, start: ComplexArray, arm: ComplexArray, turn: ComplexArray) -> Arcs:
        """Return the arcs that leave `start`, which lies at `arm` from the pole."""
        return cls(start, start + arm * expm1(turn), arm, turn)

    @classmethod
    def joined(cls, parts: Sequence[Arcs]) -> Arcs:
        """Return several batches as one."""
        return cls(*map(np.concatenate, zip(*(part._columns for part in parts), strict=True)))

    @property
    def _columns(self) -> tuple[ComplexArray, ...]:
        return self.start, self.end, self.arm, self.turn

    def take(self, which: IntArray | BoolArray | slice) -> Arcs:
        """Return some of the arcs."""
        return Arcs(self.start[which], self.end[which], self.arm[which], self.turn[which])

    def replaced(self, which: IntArray, others: Arcs) -> Arcs:
        """Return these arcs, with `others` in the places `which`."""
        columns = np.array(self._columns)
        columns[:, which] = others._columns
        return Arcs(*columns)

    def reversed(self) -> Arcs:
        """Return the same arcs, from their ends to their starts."""
        return Arcs(self.end, self.start, self.arm + (self.end - self.start), -self.turn)

    def at(self, share: FloatArray) -> ComplexArray:
        """Return the points at u = `share`, whose last axis runs over the arcs."""
        return self.start + self.arm * expm1(self.turn * share)

    def on(self, arc: IntArray, share: FloatArray) -> ComplexArray:
        """Return the point at u = `share` on each `arc`."""
        return self.start[arc] + self.arm[arc] * expm1(self.turn[arc] * share)

    def part(self, first: FloatArray, last: FloatArray) -> Arcs:
        """Return the part of each arc from u = `first` to `last`."""
        skipped = self.arm * expm1(self.turn * first)
        return Arcs(self.start + skipped, self.at(last), self.arm + skipped, self.turn * (last - first))

    @property
    def tangent(self) -> ComplexArray:
        """The rate dp/du at the start of each arc."""
        return self.arm * self.turn

    @property
    def friction(self) -> FloatArray:
        """The m of each arc."""
        return -self.turn.real / self.turn.imag

    @property
    def box(self) -> FloatArray:
        """The least x, y, −x and −y of each arc, less a hair, as (4, arcs). It is worked out once."""
        if self._box is None:
            # Each arc lies in the box of its ends and of the points at which it is level or upright.
            level, upright = self.at(self._turned_by(_LEVEL_AND_UPRIGHT - bearing(self.tangent)))
            ends = [self.start.real, self.start.imag], [self.end.real, self.end.imag]
            points = np.array([*ends, [upright.real, level.imag]])
            hair = 1e-8 * np.abs(self.end - self.start)
            self._box = np.concatenate([np.minimum.reduce(points), -np.maximum.reduce(points)]) - hair
        return self._box

    def motion(self) -> Turning:
        """Return v = −iΔ(p − pole): backwards along the arc, and at its friction angle away to the left."""
        spin = -self.turn.imag
        return Turning(1j * spin * (self.arm - self.start), spin)

    def segment(self) -> tuple[FloatArray, ComplexArray]:
        """Return the area between each arc and its chord, negative for a right turn, and that area's first moment."""
        flat = np.abs(self.turn) < _NEARLY_STRAIGHT
        turn, arm, chord = self.turn, self.arm, self.end - self.start
        opening, growth = turn.imag, 2 * turn.real - 1e-300
        square, cubed = np.abs(arm) ** 2, turn + growth
        triangle = cross(arm, chord) / 2
        area = square * opening * np.expm1(growth) / (2 * growth) - triangle
        about_pole = (arm * (square * opening) * expm1(cubed) / cubed - triangle * (2 * arm + chord)) / 3
        moment = about_pole + area * (self.start - arm)
        area = np.where(flat, self.turn.imag * np.abs(chord) ** 2 / 12, area)
        return area, np.where(flat, area * (self.start + self.end) / 2, moment)

    def parallel(self, direction: ComplexArray | complex) -> FloatArray:
        """Return the u at which each arc runs along `direction` or against it; 1 if it never does."""
        return self._turned_by(bearing(direction * self.tangent.conjugate()))

    def _turned_by(self, angle: FloatArray) -> FloatArray:
        """Return the u at which each arc has first turned by `angle`, give or take half turns; 1 if it never has."""
        opening = self.turn.imag
        half_turns = angle * np.copysign(1 / np.pi, opening)
        half_turns -= np.floor(half_turns)
        return np.asarray(np.minimum(half_turns * (np.pi / np.abs(opening)), 1.0))

    def lowest(self) -> FloatArray:
        """Return the least y of each arc."""
        return np.asarray(np.minimum(self.start.imag, np.minimum(self.end.imag, self.at(self.parallel(1.0)).imag)))

    def unrolled(self, points: ComplexArray) -> ComplexArray:
        """Return the complex u of `points`, whose last axis runs over the arcs: real on an arc, and +i on its left."""
        reach = (points - self.start) / self.arm
        # This is log(1 + reach), whose complex form in numpy loses small arguments. Its cut lies opposite the arc.
        size = np.log1p(np.maximum(2 * reach.real + np.abs(reach) ** 2, -1 + 1e-15)) / 2
        angle = np.arctan2(reach.imag, 1 + reach.real)
        angle -= 2 * np.pi * np.round((angle - self.turn.imag / 2) / (2 * np.pi))
        return np.asarray((size + 1j * angle) / self.turn)

    def has_on_left(self, points: ComplexArray) -> BoolArray:
        """Return whether `points`, whose last axis runs over arcs that turn left, lie on the side of the pole."""
        return np.asarray((self.unrolled(points).imag >= 0) | (cross(self.end - self.start, points - self.start) >= 0))

    def may_meet(self, centre: ComplexArray, radius: FloatArray) -> BoolArray:
        """Return False for discs, whose last axis runs over the arcs, that those arcs surely miss."""
        bend = np.abs(self.turn) * radius
        # Within a disc, p changes at least this fast with u.
        speed = np.abs(self.turn * (self.arm + (centre - self.start))) - bend
        there = self.unrolled(centre)
        gap = np.abs(there - np.clip(there.real, 0.0, 1.0))
        return np.asarray((speed <= bend) | (gap * speed <= 1.001 * radius))

    def crossings(self, normal: ComplexArray, offset: FloatArray) -> ArcCrossings:
        """Return where the arcs cross the lines `normal · p = offset`, given as (lines, 1) or (lines, arcs)."""
        line, arc = pairs(np.ones((len(normal), len(self.start)), dtype=bool))
        normal = normal[:, 0][line] if normal.shape[1] == 1 else normal[line, arc]
        offset = offset[:, 0][line] if offset.shape[1] == 1 else offset[line, arc]
        pair, share, rising = self.take(arc).crossing_own(normal, offset)
        return ArcCrossings(arc[pair], line[pair], share, rising)

    def crossing_own(
        self, normal: ComplexArray, offset: FloatArray, falling_only: bool = False
    ) -> tuple[IntArray, FloatArray, BoolArray]:
        """Return each crossing of an arc with a line of its own: the arc, its u, and whether it is rising."""
        facing = normal.conjugate()
        first, last = (facing * self.start).real - offset, (facing * self.end).real - offset
        # The distance from a line has one turning point at most, and one root at most on each side of that.
        amplitude = facing * self.arm
        rate = amplitude * self.turn
        middle = self._turned_by(np.arctan2(rate.real, rate.imag))
        extreme, turning = last.copy(), (middle < 1).nonzero()[0]
        extreme[turning] = first[turning] + (amplitude[turning] * expm1(self.turn[turning] * middle[turning])).real
        before, after = np.concatenate([first, extreme]), np.concatenate([extreme, last])
        crossed = ((before > 0) & (after <= 0) if falling_only else (before > 0) != (after > 0)).nonzero()[0]
        before, after, late = before[crossed], after[crossed], crossed >= len(first)
        arc = crossed - late * len(first)
        middle, rising = middle[arc], after > 0
        bracket = late * middle, np.maximum(late, middle)
        # The distance is level at the turning point, so beside that it goes as a square.
        linear, turns = before / (before - after), middle < 1
        guess = np.where(turns, np.where(late, np.sqrt(linear), 1 - np.sqrt(1 - linear)), linear)
        return arc, _root(first[arc], amplitude[arc], self.turn[arc], bracket, rising, guess), rising

    def breaks(self, crossings: ArcCrossings, *others: FloatArray) -> FloatArray:
        """Return, as (arcs, breaks), the u of each arc's ends, of its `crossings` and of `others`, in order."""
        count = len(self.start)
        order = np.argsort(crossings.arc, kind="stable")
        arc = crossings.arc[order]
        rank = np.arange(len(arc)) - np.searchsorted(arc, arc)
        breaks = np.ones((count, rank.max(initial=-1) + len(others) + 3))
        breaks[:, 0] = 0.0
        breaks[arc, rank + 1] = crossings.share[order]
        for place, shares in enumerate(others):
            breaks[:, -2 - place] = shares
        breaks.sort(axis=1)
        return breaks[:, : np.count_nonzero(breaks.min(axis=0, initial=1.0) < 1) + 1]

    def quadrature(self, breaks: FloatArray) -> tuple[IntArray, ComplexArray, ComplexArray]:
        """Return the arc of each panel between `breaks`, its Gauss points as (order, panels), and their steps dp."""
        widths = breaks[:, 1:] - breaks[:, :-1]
        arc, panel = pairs(widths > 1e-12)
        low, width, turn, arm = breaks[arc, panel], widths[arc, panel], self.turn[arc], self.arm[arc]
        moved = arm * expm1(turn * (low + width * _NODES))
        return arc, self.start[arc] + moved, (moved + arm) * (turn * width) * _WEIGHTS


def _root(
    base: FloatArray,
    amplitude: ComplexArray,
    turn: ComplexArray,
    bracket: tuple[FloatArray, FloatArray],
    rising: BoolArray,
    guess: FloatArray | float = 0.5,
) -> FloatArray:
    """Solve base + Re(amplitude (e^{κu} − 1)) = 0 by parabolas, which unlike tangents cope with a grazing arc."""
    low, high = bracket
    sign, share = np.where(rising, 1.0, -1.0), low + guess * (high - low)
    roots, live = np.empty(len(share)), np.arange(len(share))
    for _ in range(30):
        grown = amplitude * expm1(turn * share)
        rate = (grown + amplitude) * turn
        value, slope = 2 * (base + grown.real), np.abs(rate.real)
        steepness = slope + np.sqrt(np.maximum(slope * slope - value * (rate * turn).real, 1e-300))
        roots[live] = moved = np.minimum(np.maximum(share - sign * value / steepness, low), high)
        # Each step cubes the error, so a step this small leaves none.
        moving = (np.abs(moved - share) > 2e-5).nonzero()[0]
        if not moving.size:
            break
        share = moved
        if len(share) - len(moving) > _WORTH_DROPPING:
            live, amplitude, turn = live[moving], amplitude[moving], turn[moving]
            share, base, sign, low, high = (column[moving] for column in (share, base, sign, low, high))
    return roots
