"""The tension in a row that blocks cut at several places, for the check."""

from __future__ import annotations

import numpy as np

from terrabound_mechanisms.arrays import FloatArray


def tensions(stretches: FloatArray, capacities: FloatArray, bonds: FloatArray) -> FloatArray:
    """Return the tensions T at the cuts of a row that do most work on its `stretches`, which is what it dissipates.

    Each lies between zero and its capacity, and differs from the next by no more than the bond between them. So a cut
    that slackens the row lowers the tension at its neighbours.

    The most work of the cuts so far is a concave polyline in the last tension. It is carried from cut to cut.
    """
    knots, work, best = np.zeros(1), np.zeros(1), np.zeros(len(stretches))
    reaches = np.append(capacities[:1], bonds)
    for cut, (stretch, capacity, bond) in enumerate(zip(stretches, capacities, reaches, strict=True)):
        # The cut before takes the tension nearest to its own best that the bond allows.
        peak = work.argmax()
        knots = np.concatenate([knots[: peak + 1] - bond, knots[peak:] + bond])
        work = np.concatenate([work[: peak + 1], work[peak:]])
        possible = np.clip(knots, 0.0, capacity)
        knots, work = possible, np.interp(possible, knots, work) + stretch * possible
        best[cut] = knots[work.argmax()]
    for cut in reversed(range(len(bonds))):
        best[cut] = np.clip(best[cut], best[cut + 1] - bonds[cut], best[cut + 1] + bonds[cut])
    return best
