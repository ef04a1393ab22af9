"""The section of a pile at every depth."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.piles.pile import Pile


@dataclass(frozen=True, eq=False)
class Shape:
    """Pieces of a pile, end to end, whose sections are ellipses with a bore. Each size is linear along its piece.

    The four sizes of a section are its thickness (the diameter in the plane of buckling), its width, and the same two
    of the bore. Depths are below ground, so that of a head above it is negative.
    """

    joints: FloatArray  # (pieces + 1,) depths, from head to toe
    upper: FloatArray  # (pieces, 4) sizes at the top of each piece
    lower: FloatArray

    @classmethod
    def of(cls, pile: Pile) -> Self:
        """Return the shape of the pile as it is given."""
        outside = np.array([pile.diameter, pile.toe_diameter or pile.diameter])
        bore = outside - 2 * pile.wall_thickness if pile.wall_thickness else np.zeros(2)
        sizes = np.column_stack([outside, outside, bore, bore])
        return cls(np.array([0.0 - pile.free_length, pile.embedded_length]), sizes[:1], sizes[1:])

    @property
    def length(self) -> float:
        """The length from head to toe."""
        return float(self.joints[-1] - self.joints[0])

    @property
    def volume(self) -> float:
        """The volume of material, by Simpson's rule, which is exact here."""
        means = (area(self.upper) + 4 * area((self.upper + self.lower) / 2) + area(self.lower)) / 6
        return float(means @ np.diff(self.joints))

    def sizes(self, depths: FloatArray) -> FloatArray:
        """Return the four sizes at each depth; at a joint, those of the piece below."""
        piece = np.searchsorted(self.joints[1:-1], depths, side="right")
        along = (depths - self.joints[piece]) / np.diff(self.joints)[piece]
        return np.asarray(self.upper[piece] + along[..., None] * (self.lower - self.upper)[piece])

    def outline(self, depths: FloatArray) -> FloatArray:
        """Return `sizes`, but with steps smoothed into a line through their middles, for solids and pictures."""
        if len(self.upper) == 1:
            return self.sizes(depths)
        middles = (self.joints[:-1] + self.joints[1:]) / 2
        return np.column_stack([np.interp(depths, middles, size) for size in ((self.upper + self.lower) / 2).T])

    def turned(self) -> Shape:
        """Return this shape turned a right angle about its axis."""
        return Shape(self.joints, self.upper[:, [1, 0, 3, 2]], self.lower[:, [1, 0, 3, 2]])


def area(sizes: FloatArray) -> FloatArray:
    """Return the area of sections, in m²."""
    return np.asarray(math.pi / 4 * (sizes[..., 0] * sizes[..., 1] - sizes[..., 2] * sizes[..., 3]))


def second_moment(sizes: FloatArray) -> FloatArray:
    """Return the second moment of area of sections, in m⁴, for bending in the plane of buckling."""
    thickness, width, bore_thickness, bore_width = np.moveaxis(sizes, -1, 0)
    return np.asarray(
        math.pi / 64 * (thickness**2 * thickness * width - bore_thickness**2 * bore_thickness * bore_width)
    )


def uniform_section(pile: Pile) -> FloatArray:
    """Return the sizes of the uniform pile that has the same length, volume and wall."""
    head, toe = pile.diameter, pile.toe_diameter or pile.diameter
    if pile.wall_thickness:
        return np.repeat([(head + toe) / 2, (head + toe) / 2 - 2 * pile.wall_thickness], 2)
    return np.repeat([math.sqrt((head**2 + head * toe + toe**2) / 3), 0.0], 2)


def resized(section: FloatArray, ratios: FloatArray, exponent: int) -> FloatArray:
    """Return `section` stretched to `ratios` times its area, so that I ∝ Aⁿ with n = `exponent`."""
    thickening = (exponent - 1) / 2
    return np.asarray(section * ratios[:, None] ** np.tile([thickening, 1 - thickening], 2))
