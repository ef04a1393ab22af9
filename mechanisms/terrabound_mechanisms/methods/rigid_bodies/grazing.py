"""Spirals that graze the floor of a layer.

In a weak layer the critical spiral goes as deep as the layer lets it. Found from its ends, it lies in a narrow and
jagged window, because the line is bent as it enters the layer. Found from the point of contact, it is a smooth optimum.
A candidate is the place of that point along x, the logarithm of the radius there in heights, the layer, and the side
of the toe on which the line must come out.
"""

from __future__ import annotations

import numpy as np
import shapely

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray
from terrabound_mechanisms.kinematics.profile import Profile
from terrabound_mechanisms.kinematics.reinforcement_forces import Slip
from terrabound_mechanisms.kinematics.slip_lines import walk
from terrabound_mechanisms.kinematics.spirals import Arcs
from terrabound_mechanisms.kinematics.work import Strengths, Trial
from terrabound_mechanisms.methods.rigid_bodies.one_body import OneBody, station_at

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


class Grazing:
    """Evaluates candidates."""

    def __init__(self, one_body: OneBody) -> None:
        self._one_body, self._profile = one_body, one_body.loading.profile

    def __call__(self, candidates: FloatArray, circle: BoolArray, strengths: Strengths) -> Trial:
        """Return the forces and the work for (n, 4) `candidates`."""
        profile, mobilised = self._profile, 1 / strengths.reduction
        place, log_radius, layer, side = candidates.T
        x, gap = station_at(profile, place), _CLEARANCE * profile.height
        before, after = (self._floor(x + shift, layer.round().astype(np.int64)) for shift in (-gap, gap))
        along = 2 * gap + 1j * (after - before)
        contact = x + 1j * ((before + after) / 2 + gap)
        turn = np.asarray(1j - profile.friction[profile.nearest_layer(contact)] * mobilised, dtype=complex)
        aim = Arcs.leaving(contact, along / np.abs(along) * np.abs(turn) * profile.height * np.exp(log_radius), turn)
        paths, ends, arrived = walk(profile, aim, mobilised, ways=(-1, 1))
        lower, upper = profile.station_of(ends.ravel()).reshape(2, -1)
        admissible = arrived & (side * lower > 0) & (lower > profile.reach[0]) & (upper < profile.reach[1])
        slip = Slip(paths, aim.motion(), strengths.bond, circle)
        return self._one_body.weigh(slip, (lower, upper), strengths, admissible)

    def _floor(self, x: FloatArray, layer: IntArray) -> FloatArray:
        return np.asarray(self._profile.tops(x)[layer + 1, np.arange(len(x))])
