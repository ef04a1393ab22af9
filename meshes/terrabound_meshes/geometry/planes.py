"""The plane that a section is drawn in: x and y, or upright in a model whose z is up."""

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import InputError

KEY = "model.geometry"
XY = (0, 1)
_PLANES = {2: XY, 1: (0, 2), 0: (1, 2)}  # by the axis that does not vary
_FLAT = 1e-6  # of the extent


def plane_of(points: FloatArray, what: str = "it") -> tuple[int, int]:
    """Return the level and the upward axis of (n, 3) points, or refuse points that are in no plane of two axes."""
    if not np.all(np.abs(points) < 1e15):
        raise InputError.at(KEY, f"has coordinates that are not finite, or are above 1e15, in {what}. Mend the file")
    spans = np.ptp(points, axis=0)
    for normal, axes in _PLANES.items():
        if spans[normal] <= _FLAT * spans.max():
            return axes
    normal = int(spans.argmin())
    runs = f"{'xyz'[normal]} runs from {points[:, normal].min():g} to {points[:, normal].max():g}"
    raise InputError.at(KEY, f"is 3D: in {what}, {runs}. Give a plane section, drawn in x and y or in x and z")
