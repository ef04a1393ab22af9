"""Forces with their moments, many at a time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from terrabound_mechanisms.arrays import ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.kinematics.spirals import Turning, dot


@dataclass(slots=True)
class Wrench:
    """Forces as complex numbers, and their anticlockwise moments about the origin."""

    force: ComplexArray
    moment: FloatArray

    def __add__(self, other: Wrench) -> Wrench:
        return Wrench(self.force + other.force, self.moment + other.moment)

    def times(self, factor: FloatArray | float) -> Wrench:
        """Return these forces, scaled."""
        return Wrench(self.force * factor, self.moment * factor)

    def take(self, which: IntArray | slice) -> Wrench:
        """Return some of the forces."""
        return Wrench(self.force[which], self.moment[which])

    def gathered(self, owner: IntArray | None, count: int) -> Wrench:
        """Return the sum for each of `count` owners. Without `owner`, each force is its own."""
        if owner is None:
            return self
        x, y, moment = (np.bincount(owner, part, count) for part in (self.force.real, self.force.imag, self.moment))
        return Wrench(x + 1j * y, moment.astype(float))

    def work(self, motion: Turning) -> FloatArray:
        """Return the rate of work on bodies that have `motion`."""
        return dot(self.force, motion.velocity) + self.moment * motion.spin
