"""What Prandtl's fan and the rotating block share: a log-spiral about a pole.

The angle θ is measured at the pole, from -x through straight down to +x.
"""

import numpy as np

from terrabound_mechanisms.arrays import ComplexArray, FloatArray
from terrabound_mechanisms.footing.strata import Strata


def radial(angle: FloatArray) -> ComplexArray:
    """Return the unit vector from the pole at θ. The tangential one is `1j` times this."""
    return np.asarray(-np.exp(1j * angle))


def panels(strata: Strata, friction: float, start: FloatArray, end: FloatArray) -> FloatArray:
    """Split each arc where a family passes between tension and compression, so that each panel is smooth."""
    turns = np.unique(
        np.concatenate([np.angle(strata.directions), np.angle(strata.directions) + np.pi / 2 + friction]) % np.pi
    )
    even = np.linspace(start, end, 3 if len(strata.depths) == 2 else 13, axis=1)
    return np.sort(np.hstack([even, np.clip(turns, start[:, None], end[:, None])]), axis=1)
