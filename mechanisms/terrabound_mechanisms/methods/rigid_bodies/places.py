"""Places along the surface. They run from 0 at the toe to 1 at the crest, and ever faster beyond them."""

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.kinematics.profile import Profile


def station_at(profile: Profile, places: FloatArray) -> FloatArray:
    """Return the distance along the surface from the toe to each of `places`."""
    face = np.minimum(np.maximum(places, 0.0), 1.0)
    return np.asarray(profile.face_length * (face + np.sinh(2 * (places - face)) / 2))


def place_of(profile: Profile, stations: FloatArray) -> FloatArray:
    """Return the place at each of `stations`."""
    shares = stations / profile.face_length
    face = np.clip(shares, 0.0, 1.0)
    return np.asarray(face + np.arcsinh(2 * (shares - face)) / 2)
