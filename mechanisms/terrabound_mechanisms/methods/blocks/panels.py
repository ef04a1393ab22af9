"""What the search charges a slip that comes out through a band of facing.

The band is a rigid panel, hinged at the head of its row. The soil beyond the slip pushes it out, so that it turns about
its other end. With y across the row from that end, and u the jump of the slip outwards along the row:

    move of the head = the greatest of u(y) y_head / y

That is greatest at the slip, or at the far end of the band where the soil topples.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from terrabound_mechanisms.arrays import ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.ground.reinforcement import Bar, needs_neighbour
from terrabound_mechanisms.kinematics.plane import as_complex
from terrabound_mechanisms.kinematics.spirals import cross
from terrabound_mechanisms.methods.blocks.geometry import HAIR, corners, near
from terrabound_mechanisms.methods.blocks.reinforcement import PlacedRows

_LONG, _APART = 0.3, 0.13  # of the section's size: a band behind which the soil may shear, and the marks in it


class PanelPulls(NamedTuple):
    """Where the soil may push on the panel of a `row`, if a slip comes out at a `mark`."""

    mark: ComplexArray
    row: IntArray
    points: ComplexArray  # (marks, 2): the mark, and the far end of the band
    shares: FloatArray  # (marks, 2) of the force at the head; negative where that end is to the left of the slip


def within_long_bands(bars: Sequence[Bar], size: float) -> ComplexArray:
    """Return places in the long bands at which a slip may come out."""
    bands = [shapely.LineString(bar.facing) for bar in bars if bar.facing is not None]
    places = [
        shapely.line_interpolate_point(band, np.linspace(0, band.length, math.ceil(band.length / (_APART * size)) + 1))
        for band in bands
        if band.length > _LONG * size
    ]
    return corners([place for each in places for place in each])


def panel_pulls(rows: PlacedRows, marks: ComplexArray, size: float) -> PanelPulls:
    """Return the pulls for those `marks` that lie in a band."""
    found = [each for row in range(len(rows.bars)) for each in _of_row(rows, row, marks, size)]
    table = np.reshape(np.array(found, dtype=complex), (-1, 5))
    return PanelPulls(table[:, 1], table[:, 0].real.astype(np.int64), table[:, 1:3], table[:, 3:].real)


def _of_row(rows: PlacedRows, row: int, marks: ComplexArray, size: float) -> Iterator[tuple[complex, ...]]:
    bar, along, head = rows.bars[row], rows.along[row], rows.heads[row] + rows.shifts[row]
    if bar.facing is None:
        return
    ends, hair = as_complex(bar.facing[[0, -1]]), HAIR * size
    for mark in marks[near(shapely.LineString(bar.facing), marks, hair)]:
        side = math.copysign(1.0, cross(along, mark - head))
        pivot, far_end = ends[np.argsort(side * cross(along, ends - head))]
        if abs(far_end - mark) > hair:
            arms = cross(along, np.array([head, mark, far_end]) - pivot)
            levers = np.ones(2) if needs_neighbour(bar, bar.facing, size) else arms[0] / arms[1:]
            yield row, mark, far_end, *(-side * levers)
