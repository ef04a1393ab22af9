"""A field under the embankment, as a table: the searches ask for it at millions of points."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates

from terrabound_mechanisms.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class TabulatedField:
    """A field that is symmetric about x = 0, bilinear between its nodes, and level past the last of them."""

    offsets: FloatArray  # rising distances from the axis
    depths: FloatArray  # rising
    values: FloatArray  # (offsets, depths)

    def __call__(self, points: FloatArray) -> FloatArray:
        """Return the field at (n, 2) `points` of the section."""
        row = np.interp(np.abs(points[:, 0]), self.offsets, np.arange(len(self.offsets)))
        column = np.interp(-points[:, 1], self.depths, np.arange(len(self.depths)))
        return np.asarray(map_coordinates(self.values, [row, column], order=1, mode="nearest"))
