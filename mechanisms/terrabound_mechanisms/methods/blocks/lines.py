"""Lines between nodes, across which the velocity jumps: that of the left side less that of the right.

The two sides are rigid, so a jump is a rigid motion. By the flow rule it leans away from its line at φ. If the two
sides do not turn against each other, the line is straight; if they do, it is a log-spiral about their pole.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from operator import attrgetter

import numpy as np
from numpy.typing import ArrayLike

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.kinematics.plane import expm1

SLIP, HINGE, ALONG_X, ALONG_Y, SPIN = range(5)
"""The modes of a line. It slips, or opens about one end; the rest move a stretch of the free outline."""

_OUTLINE_VELOCITIES = np.array([0, 0, 1, 1j, 0])  # of each mode


@dataclass(frozen=True, eq=False, slots=True)
class Lines:
    """Lines, each in one mode."""

    first: IntArray  # the node at which it starts
    last: IntArray
    start: ComplexArray  # where that node is
    end: ComplexArray
    material: IntArray  # the place of its soil or contact; on the free outline, that of its stretch
    mode: IntArray
    sense: FloatArray  # 1 if the left side slips forwards, or the hinge is at the start; else -1
    turn: FloatArray  # radians, anticlockwise, by which its direction changes from start to end

    @classmethod
    def between(
        cls,
        nodes: ComplexArray,
        first: IntArray,
        last: IntArray,
        material: ArrayLike,
        mode: int = SLIP,
        sense: float = 1.0,
    ) -> Lines:
        """Return straight lines between nodes."""
        count = len(first)
        kinds = np.full(count, material, dtype=np.int64), np.full(count, mode), np.full(count, sense)
        return cls(first, last, nodes[first], nodes[last], *kinds, np.zeros(count))

    @classmethod
    def joined(cls, parts: Sequence[Lines]) -> Lines:
        """Return several sets of lines as one."""
        return cls(*map(np.concatenate, zip(*map(_columns, parts), strict=True)))

    def __len__(self) -> int:
        return len(self.first)

    def take(self, which: IntArray | BoolArray) -> Lines:
        """Return some of the lines."""
        return Lines(*[column[which] for column in _columns(self)])

    def on(self, nodes: ComplexArray, renumbered: IntArray | None = None) -> Lines:
        """Return the lines between nodes that have moved and, perhaps, been `renumbered`."""
        first, last = (self.first, self.last) if renumbered is None else (renumbered[self.first], renumbered[self.last])
        return Lines(first, last, nodes[first], nodes[last], self.material, self.mode, self.sense, self.turn)

    def touching(self, which: BoolArray, nodes: int) -> BoolArray:
        """Return whether each of so many `nodes` is an end of one of the lines `which`."""
        return np.bincount(np.concatenate([self.first[which], self.last[which]]), minlength=nodes) > 0

    def turned(self, by: FloatArray | float) -> Lines:
        """Return the lines, curved further anticlockwise."""
        return replace(self, turn=self.turn + by)

    def both_ways(self) -> Lines:
        """Return the lines in each sense."""
        return Lines.joined([self, replace(self, sense=-self.sense)])

    @property
    def on_outline(self) -> BoolArray:
        """Whether each is a stretch of the free outline."""
        return self.mode >= ALONG_X

    @property
    def lengths(self) -> FloatArray:
        """The distance between the ends of each."""
        return np.abs(self.end - self.start)

    def _growth(self, friction: FloatArray) -> ComplexArray:
        """Return k, where the spiral's direction and speed go as exp(k τ), with τ from 0 to 1."""
        return np.asarray(self.turn * (1j + self.sense * friction))

    def points(self, friction: FloatArray, shares: FloatArray) -> ComplexArray:
        """Return (lines, shares) points along the lines, whose mobilised tan φ is `friction`."""
        growth = self._growth(friction)[:, None] + 1e-100
        return np.asarray(self.start[:, None] + (self.end - self.start)[:, None] * _share_of_chord(growth, shares))

    def jumps(self, friction: FloatArray, size: float) -> tuple[ComplexArray, FloatArray]:
        """Return the jump in velocity at the start of each line, and the jump in spin, for one unit of its mode."""
        length = self.lengths + 1e-100
        along, growth = (self.end - self.start) / length, self._growth(friction) + 1e-100
        slip = along * (self.sense + 1j * friction) * growth / expm1(growth)
        slips, hinges = self.mode == SLIP, self.mode == HINGE
        velocity = np.where(slips, slip, _OUTLINE_VELOCITIES[self.mode] + 1j * along * (hinges * (1 - self.sense)))
        turning = np.where(slips, self.turn * (1 + friction**2), 2.0 * hinges)
        return velocity, self.sense * turning / length + (self.mode == SPIN) / size


_columns = attrgetter(*(field.name for field in fields(Lines)))


def _share_of_chord(growth: ComplexArray, shares: FloatArray) -> ComplexArray:
    return np.asarray(expm1(growth * shares) / expm1(growth))
