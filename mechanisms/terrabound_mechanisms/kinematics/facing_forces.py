"""The pull of the rows on a body whose slip line comes out through their facing.

Each row holds one band of the face. A body that takes all of a band takes its row along, and one that takes none of it
leaves the row be. One that takes only a part must push the band aside, which stretches the row at its head. The band is
moved along its row just far enough to stay clear of the soil, so the work is never less than a real facing would need.
"""

from __future__ import annotations

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, pairs
from terrabound_mechanisms.ground.reinforcement import RowCapacities
from terrabound_mechanisms.kinematics.profile import Profile
from terrabound_mechanisms.kinematics.reinforcement_forces import BARS, OTHER_ROWS
from terrabound_mechanisms.kinematics.spirals import Turning, cross, dot
from terrabound_mechanisms.kinematics.wrenches import Wrench

_HAIR = 1e-8  # of the height


class FacingResistance:
    """The bands of all rows that are lines and have a facing. There must be one."""

    def __init__(self, profile: Profile) -> None:
        rows = profile.section.lines
        bars = [bar for bar in rows if bar.facing is not None]
        ends = profile.inward(np.array([bar.facing[[0, -1]] for bar in rows if bar.facing is not None]))
        heads, tails = profile.inward(np.array([(bar.head, bar.tail) for bar in bars])).T
        self._profile, self._capacities = profile, RowCapacities(bars)
        self._first, self._last = np.sort(profile.station_of(ends.ravel()).reshape(-1, 2), axis=1).T
        self._heads, self._along = profile.station_of(heads), (tails - heads) / np.abs(tails - heads)
        self._is_nail = np.array([bar.kind == "nail" for bar in bars])
        self._is_mixed = len({bar.kind == "nail" for bar in rows}) > 1

    def forces(self, lower: FloatArray, upper: FloatArray, motion: Turning, bond: FloatArray) -> dict[str, Wrench]:
        """Return the force on each body that has the surface between two stations. `bond` multiplies that of nails."""
        hair = _HAIR * self._profile.height
        first, last = np.maximum(lower, self._first[:, None]), np.minimum(upper, self._last[:, None])
        taken = last - first
        row, body = pairs((taken > hair) & (taken < (self._last - self._first - hair)[:, None]))
        if not body.size:
            return {}
        head_moves = (self._heads[row] > lower[body] + hair) & (self._heads[row] < upper[body] - hair)
        # A band whose head stays is pushed out by the soil that comes furthest. One whose head moves goes with the
        # body, and is held off where that would drive it into the ground.
        stations = np.where(head_moves, [self._first[row], self._last[row]], [first[row, body], last[row, body]])
        points, pull = self._profile.point_at(stations), np.where(head_moves, -1.0, 1.0) * self._along[row]
        stretch = -dot(pull, motion.take(body).at(points))
        point = np.where(stretch[0] >= stretch[1], points[0], points[1])
        limits = self._capacities.limits(row, np.zeros(len(row)), np.where(self._is_nail[row], bond[body], 1.0))
        pull = pull * limits.min(axis=0) * (stretch.max(axis=0) > 0)
        wrench = Wrench(pull, cross(point, pull))
        shares = {BARS: self._is_nail[row], OTHER_ROWS: ~self._is_nail[row]} if self._is_mixed else {BARS: row >= 0}
        return {name: wrench.times(share.astype(float)).gathered(body, len(lower)) for name, share in shares.items()}
