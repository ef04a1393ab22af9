"""Spirals that graze the floor of a layer.

In a weak layer the critical spiral goes as deep as the layer lets it. Found from its ends, it lies in a narrow and
jagged window, because the line is bent as it enters the layer. Found from the point of contact, it is a smooth optimum.
A candidate is the place of that point along x, the logarithm of the radius there in heights, the layer, and the side
of the toe on which the line must come out.
"""

from __future__ import annotations

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.kinematics.profile import Profile
from terrabound_mechanisms.kinematics.spirals import Arcs
from terrabound_mechanisms.methods.rigid_bodies.places import station_at

_CLEARANCE = 1e-5  # heights
_MOST_FLOORS = 4


def weak_layers(profile: Profile) -> list[int]:
    """Return the weakest few of the layers that rest on firm ground, or on soil that is in some way stronger."""
    strength = profile.cohesion + profile.friction * profile.unit_weight.mean() * profile.height / 2

    def rests_on_stronger(layer: int) -> bool:
        more_cohesive = profile.cohesion[layer:] > profile.cohesion[layer]
        more_frictional = profile.friction[layer:] > profile.friction[layer]
        on_firm_ground = shapely.bounds(profile.outlines[layer])[1] <= profile.firm_level
        return bool(more_cohesive.any() or more_frictional.any() or on_firm_ground)

    return sorted(filter(rests_on_stronger, range(len(strength))), key=lambda layer: strength[layer])[:_MOST_FLOORS]


def grazing_arcs(profile: Profile, candidates: FloatArray, mobilised: FloatArray) -> Arcs:
    """Return the arcs that leave the points of contact of (n, 4) `candidates`, along the floor."""
    place, log_radius, layer, _ = candidates.T
    x, gap = station_at(profile, place), _CLEARANCE * profile.height
    tops = profile.tops(np.concatenate([x - gap, x + gap])).reshape(-1, 2, len(x))
    before, after = tops[layer.round().astype(np.int64) + 1, :, np.arange(len(x))].T
    along = 2 * gap + 1j * (after - before)
    contact = x + 1j * ((before + after) / 2 + gap)
    turn = np.asarray(1j - profile.friction[profile.nearest_layer(contact)] * mobilised, dtype=complex)
    return Arcs.leaving(contact, along * (np.abs(turn) / np.abs(along) * profile.height * np.exp(log_radius)), turn)
