"""Two rigid bodies, parted along the rear of the reinforced zone: TRA-II and ROT-II of Gässler (1988).

The first slip line runs from the toe O to a point B on the rear boundary, the second from B to the surface at D, and
the inner one from B to E, where that boundary meets the surface. A candidate is the share of the way up to B, the
place of D, and the opening angles of OB and BE. With planes both are zero.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray
from terrabound_mechanisms.kinematics.profile import Profile
from terrabound_mechanisms.kinematics.reinforcement_forces import Slip
from terrabound_mechanisms.kinematics.slip_lines import TIGHTEST, cracked, deepest, split
from terrabound_mechanisms.kinematics.spirals import STRAIGHT, Arcs, Turning, cross, dot
from terrabound_mechanisms.kinematics.work import Body, Loading, Strengths, Trial
from terrabound_mechanisms.kinematics.wrenches import Wrench
from terrabound_mechanisms.methods.rigid_bodies.goals import Varieties
from terrabound_mechanisms.methods.rigid_bodies.places import station_at

_WIDEST = 2.0  # radians that the second line may turn through


class Rear(NamedTuple):
    """The rear boundary, from the lowest B up to E."""

    foot: complex
    top: complex
    station: float  # of the top
    along: complex  # the direction of the reinforcement
    tails: ComplexArray


def rear_boundary(profile: Profile) -> Rear | None:
    """Return the line that follows the tails of the reinforcement and cuts none, if it meets the surface."""
    if (reinforcement := _tails(profile)) is None:
        return None
    ends, along = reinforcement
    # In axes along the reinforcement and across it, the boundary is a straight-line fit, moved behind every row.
    turned, crest = ends / along, profile.crest / along
    spread = turned.imag - turned.imag.mean()
    fitted = np.abs(spread).max() > 1e-6 * profile.height
    lean = float(spread @ turned.real / (spread @ spread)) if fitted else crest.real / crest.imag
    heads = profile.inward(np.reshape([bar.head for bar in profile.section.bars], (-1, 2)))
    passed = np.concatenate([turned, heads / along])
    foot = along * (float(np.max(passed.real - lean * passed.imag)) + 1e-8 * profile.height)
    up = along * (lean + 1j) / abs(lean + 1j)
    if up.imag < 0.05 or foot.real <= 0:
        return None
    foot += up * max(profile.firm_level - foot.imag, 0.0) / up.imag
    ray = Arcs.leaving(np.array([foot]), np.array([up * 3 * profile.reach[1]]), np.array([1j * STRAIGHT]))
    found, points = profile.surface_sides.crossed(ray)
    if not points.size or profile.layer_at(np.array([foot + 1e-6 * profile.height * up]))[0] < 0:
        return None
    top = points[[np.argmin(found.share)]]
    station = float(profile.station_of(top)[0])
    leaves_room = 0 < station < profile.reach[1] - 0.01 * profile.height
    return Rear(foot, complex(top[0]), station, along, ends) if leaves_room else None


def _tails(profile: Profile) -> tuple[ComplexArray, complex] | None:
    """Return the far ends of the rows, or else of the largest zone of strips, and their direction into the ground."""
    section = profile.section
    zones = [family for family in section.strips if not section.fills(family) and shapely.area(family.zone)]
    if nails := section.smeared_nails:
        tails, direction = shapely.get_coordinates(nails.zone)[1:3], nails.direction
    elif section.bars:
        tails, direction = np.array([bar.tail for bar in section.bars]), section.bars[0].direction
    elif zones:
        largest = max(zones, key=lambda family: shapely.area(family.zone))
        corners = np.unique(shapely.get_coordinates(shapely.simplify(largest.zone, 1e-9 * profile.height)), axis=0)
        on_face = shapely.dwithin(
            shapely.LineString(profile.face.points), shapely.points(corners), 1e-6 * profile.height
        )
        tails, direction = corners[~on_face], largest.direction
    else:
        return None
    along = complex(direction[0] * profile.face.facing, direction[1])
    return profile.inward(tails), along if along.real >= 0 else -along


class TwoBody:
    """Evaluates candidates. All three lines must lie in soil with the friction angle of the face."""

    def __init__(self, loading: Loading, rear: Rear) -> None:
        self.loading, self._profile, self._rear = loading, loading.profile, rear

    def __call__(self, candidates: FloatArray, variety: Varieties, strengths: Strengths, rough: bool = False) -> Trial:
        """Return the forces and the work for (n, 4) `candidates`."""
        profile, rear, count = self._profile, self._rear, len(candidates)
        share, place, opening, inner_opening = candidates.T
        friction = profile.face_friction / strengths.reduction
        widest = TIGHTEST / 2 / (friction + 1e-9)
        joint, upper = rear.foot + share * (rear.top - rear.foot), station_at(profile, place)
        first = Arcs.between(np.zeros(count, dtype=complex), joint, np.clip(opening, -widest, widest), friction)
        inner = Arcs.between(joint, np.full(count, rear.top), np.minimum(inner_opening, widest), -friction)
        second, admissible = _compatible(first, inner, profile.point_at(upper), np.minimum(widest, _WIDEST))
        # The hodograph at B: ν v2 = v1 + λ w.
        v1, v2, w = (arcs.motion().at(joint) for arcs in (first, second, inner))
        turning = cross(w, v2)
        admissible &= turning < -1e-6 * np.abs(w * v2)
        turning = np.where(admissible, turning, -1.0)
        slip_rate, speed = cross(v2, v1) / turning, cross(w, v1) / turning
        motions = first.motion(), second.motion().times(speed), inner.motion().times(-slip_rate)
        admissible &= (slip_rate >= 0) & (speed > 0) & (second.motion().at(second.end).real <= 0)
        admissible &= _apart(second, inner) & ((opening >= 0) | self._climbs(first))

        arcs = Arcs.joined([first, second, inner])
        paths = split(profile, arcs)
        astray = self._out_of_soil(arcs) | paths.any(profile.friction[paths.layer] != profile.face_friction)
        admissible &= ~astray.reshape(3, count).any(axis=0)
        jump = Turning(*(np.concatenate(column) for column in zip(*motions, strict=True)))
        if profile.section.minimum_depth:
            admissible &= deepest(profile, paths).reshape(3, count)[:2].max(axis=0) >= profile.section.minimum_depth
        if profile.section.crack:
            paths, lines, tops = cracked(profile, paths, jump, np.repeat([False, True, False], count))
            upper[lines - count] = tops
            admissible &= upper > rear.station
        paths = paths.only(paths.each(np.tile(admissible, 3)))  # the rest need not be weighed
        slip = Slip(paths, jump, np.tile(strengths.bond, 3), np.zeros(3 * count, dtype=bool))
        front, back = _shared_out(self.loading.along(slip, np.tile(strengths.reduction, 3), rough, count), count)
        toe, top = np.zeros(count), np.full(count, rear.station)
        bodies = (
            Body(motions[0], front | self.loading.above(toe, top), joint, joint / 2, (toe, top)),
            Body(
                motions[1],
                back | self.loading.above(top, upper),
                second.end - joint,
                (second.end + joint) / 2,
                (top, upper),
            ),
        )
        return Trial(self.loading.balance(bodies, friction, admissible), bodies, slip, inner.at(np.array(0.5)))

    def _climbs(self, arcs: Arcs) -> BoolArray:
        """Return whether arcs that turn right still rise through the reinforcement at their ends."""
        return np.asarray((self._rear.along.conjugate() * arcs.tangent * np.exp(arcs.turn)).imag >= 0)

    def _out_of_soil(self, arcs: Arcs) -> BoolArray:
        profile = self._profile
        out = profile.surface_sides.meet(arcs) | (
            profile.layer_at(arcs.at(np.array(1e-6)) + 1e-9j * profile.height) < 0
        )
        if profile.supported_sides is not None:
            out |= profile.supported_sides.meet(arcs)
        return np.asarray(out | (arcs.lowest() < profile.firm_level - 1e-9 * profile.height))


def _compatible(first: Arcs, inner: Arcs, end: ComplexArray, widest: FloatArray) -> tuple[Arcs, BoolArray]:
    """Return the arcs from B to D whose poles are in line with the other two, and whether there are such arcs.

    The condition is Δ1 (w × v2) + Δ12 (v2 × v1) + Δ2 (v1 × w) = 0 at B. It is solved for Δ2 by secants from zero.
    """
    joint, friction = first.end, first.friction
    v1, w = first.motion().at(joint), inner.motion().at(joint)
    lever, fixed = first.turn.imag * w - inner.turn.imag * v1, cross(v1, w)
    size = np.abs(v1 * w) + np.abs(lever * (end - joint)) + 1e-300

    def misfit(opening: FloatArray) -> FloatArray:
        v2 = -Arcs.between(joint, end, opening, friction).tangent / (1 + 1j * friction)
        return np.asarray((cross(lever, v2) + opening * fixed) / size)

    before, opening = np.zeros(len(end)), np.minimum(1e-3, widest / 2)
    was, now = misfit(before), misfit(opening)
    for _ in range(8):
        moving = (np.abs(now) > 1e-13) & (now != was)
        if not moving.any():
            break
        step = np.where(moving, now * (opening - before) / np.where(moving, now - was, 1.0), 0.0)
        before, was, opening = opening, now, np.minimum(np.maximum(opening - step, -widest), widest)
        now = misfit(opening)
    return Arcs.between(joint, end, opening, friction), np.abs(now) < 1e-10


def _apart(second: Arcs, inner: Arcs) -> BoolArray:
    """Return whether the second line leaves B to the right of the inner one, and stays there."""
    points, chord = second.at(np.array([[0.05], [0.25], [0.5], [0.75], [1.0]])), inner.end - inner.start
    beside = np.abs(dot(chord, points - inner.start) / np.abs(chord) ** 2 - 0.5) < 0.5
    return np.asarray((cross(second.tangent, inner.tangent) > 0) & ~np.any(beside & inner.has_on_left(points), axis=0))


def _shared_out(forces: dict[str, Wrench], count: int) -> tuple[dict[str, Wrench], dict[str, Wrench]]:
    """Return the forces on each body, from those on the left of the first, the second and the inner lines."""
    front, back = {}, {}
    for name, force in forces.items():
        first, second, inner = (force.take(slice(line * count, (line + 1) * count)) for line in range(3))
        if name == "cohesion":
            # The rear body sinks past the front one, and so drags it down.
            inner = inner.times(-1.0)
        front[name], back[name] = first + inner, second + inner.times(-1.0)
    return front, back
