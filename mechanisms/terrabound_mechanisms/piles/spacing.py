"""Where the nodes go: close where the buckled shape can turn quickly, and on the boundaries of the layers."""

import math
from collections.abc import Callable

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.piles.column import Column

Density = Callable[[FloatArray], FloatArray]
"""The number of elements wanted in a metre, at each depth."""

# Close together at the ends of each stretch, where a sharp taper changes fastest; just inside, to stay off the jumps.
_SAMPLES = np.clip((1 - np.cos(np.linspace(0, math.pi, 41))) / 2, 1e-9, 1 - 1e-9)


def wavenumber(column: Column, depths: FloatArray, load: float = 0.0) -> FloatArray:
    """Return the radians in a metre through which a mode can turn or decay, or the section change, at a head load.

    The roots of EI r⁴ + N r² + k = 0 are no larger than the greater of (k/EI)^¼ and (N/EI)^½.
    """
    rigidity, shape = column.rigidity(depths), column.shape
    waves = np.maximum(
        np.sqrt(column.bedding.modulus(depths) / rigidity), load * column.bedding.share(depths) / rigidity
    )
    slopes = np.abs(shape.lower - shape.upper)[:, :2] / np.diff(shape.joints)[:, None]
    tapering = slopes[np.searchsorted(shape.joints[1:-1], depths, side="right")] / shape.sizes(depths)[..., :2]
    return np.asarray(np.maximum(np.sqrt(waves), 3 * tapering.max(axis=-1)))


def tally(column: Column, density: Density) -> tuple[FloatArray, FloatArray]:
    """Return depths from head to toe, and the number of elements wanted above each."""
    breaks = column.breaks
    depths = (breaks[:-1, None] + np.diff(breaks)[:, None] * _SAMPLES).ravel()
    values = density(depths)
    return depths, np.append(0.0, np.cumsum(np.diff(depths) * (values[:-1] + values[1:]) / 2))


def place_nodes(column: Column, density: Density, shortest: float = 0.2) -> FloatArray:
    """Return the depths of the nodes, with one at each joint of the shape.

    A layer's boundary gets one too, unless that makes an element less than `shortest` of the length wanted there: the
    stiffness of a sliver swamps its neighbours' in rounding. The elements integrate across such a boundary exactly.
    """
    depths, counts = tally(column, density)
    fixed = column.shape.joints
    for boundary in column.bedding.depths[1:-1]:
        if np.abs(np.interp(fixed, depths, counts) - np.interp(boundary, depths, counts)).min() > shortest:
            fixed = np.union1d(fixed, [boundary])
    marks = np.interp(fixed, depths, counts)
    places = np.append(0, np.cumsum(np.maximum(np.ceil(np.diff(marks) - 1e-4), 1))).astype(np.int64)
    nodes = np.interp(np.interp(np.arange(places[-1] + 1), places, marks), counts, depths)
    nodes[places] = fixed
    return np.asarray(nodes)


def halved(nodes: FloatArray) -> FloatArray:
    """Return `nodes` with another in the middle of each element."""
    return np.insert(nodes, np.arange(1, len(nodes)), (nodes[:-1] + nodes[1:]) / 2)
