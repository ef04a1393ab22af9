"""One rigid body on a plane, a log-spiral or a circle: TRA-I and ROT-I of Gässler (1988), on any section.

A candidate is the place of the slip line's lower end, that of its upper end, and its bulge as a share of the most that
it could have. Where spirals may graze a floor, all candidates have a fourth entry, which is 0 but for those.
"""

from __future__ import annotations

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray
from terrabound_mechanisms.kinematics.plane import bearing
from terrabound_mechanisms.kinematics.reinforcement_forces import BARS, Slip
from terrabound_mechanisms.kinematics.slip_lines import TIGHTEST, SlipPaths, cracked, deepest, split, walk
from terrabound_mechanisms.kinematics.spirals import Arcs, dot
from terrabound_mechanisms.kinematics.work import Body, Loading, Strengths, Trial, WorkBalance, total
from terrabound_mechanisms.methods.rigid_bodies.goals import Varieties
from terrabound_mechanisms.methods.rigid_bodies.grazing import grazing_arcs
from terrabound_mechanisms.methods.rigid_bodies.places import station_at

_WIDEST = 3.1  # radians: an arc must turn through less than half a circle
_STEEP_FALL = 0.6  # radians
_SHORTEST = 1e-3  # chord, in heights
_RIM = 0.25  # heights: a short slip in sand must take this much of a load, or all of it
_TRACE = 1e-3  # cohesion that holds less than this share of the load is as good as none
_THINNEST = 1e-6  # mean thickness of a body over its chord


class OneBody:
    """Evaluates candidates. A lower end between a pair of stations in `faced` is moved to the nearer of the two.

    A slip line most often comes out where the bands of two rows meet, since there it need not move the facing.
    """

    def __init__(self, loading: Loading, faced: FloatArray) -> None:
        self.loading, self._profile, self._faced = loading, loading.profile, faced
        profile = self._profile
        concave_corners = profile.bends > 0
        self._concave_corners = profile.surface[concave_corners, None] + 1e-9j * profile.height
        self._concave_stations = profile.stations[concave_corners, None]
        # Where the friction changes or the ground drops away, a line need not come out where it was aimed.
        self._walks = profile.fall > _STEEP_FALL or not profile.one_friction

    def __call__(self, candidates: FloatArray, variety: Varieties, strengths: Strengths, rough: bool = False) -> Trial:
        """Return the forces and the work for (n, 3) or (n, 4) `candidates`, each of its `variety`."""
        profile, circle = self._profile, variety.circle
        lower, upper = station_at(profile, candidates[:, :2].T)
        admissible = upper - lower > _SHORTEST * profile.height
        lower = np.where(variety.through_facing, lower, self.clear_of_facing(lower))
        upper = np.maximum(upper, lower + _SHORTEST * profile.height)
        mobilised = np.where(circle, 0.0, 1 / strengths.reduction)
        start, end = profile.point_at(np.array([lower, upper]))
        friction = np.where(variety.friction < 0, profile.face_friction, variety.friction)
        aim = self._aim(start, end, candidates[:, 2], friction * mobilised)
        if self._walks or candidates.shape[1] > 3:
            side = candidates[:, 3] if candidates.shape[1] > 3 else np.zeros(len(lower))
            if (grazing := side.nonzero()[0]).size:
                aim = aim.replaced(grazing, grazing_arcs(profile, candidates[grazing], mobilised[grazing]))
            paths, lower, upper, admissible = self._walked(aim, mobilised, side, lower, admissible)
            if circle.any():
                admissible &= ~(circle & paths.any(profile.friction[paths.layer] != profile.face_friction))
            motion = aim.motion()
        else:
            paths, motion = split(profile, aim), aim.motion()
            admissible &= self._in_soil(aim, lower, upper) & (motion.at(end).real <= 1e-9 * profile.height)
        return self._weigh(Slip(paths, motion, strengths.bond, circle), (lower, upper), strengths, admissible, rough)

    def _walked(
        self, aim: Arcs, mobilised: FloatArray, side: FloatArray, lower: FloatArray, wanted: BoolArray
    ) -> tuple[SlipPaths, FloatArray, FloatArray, BoolArray]:
        """Return the slip lines, the stations of their two ends, and which are admissible.

        A line that grazes a floor is followed both ways from there, and must come out on its `side` of the toe.
        """
        grazing, (front, back) = side != 0, self._profile.reach
        paths, (first, upper), arrived = walk(self._profile, aim, mobilised, np.array([grazing, grazing | wanted]))
        lower = np.where(grazing, first, lower)
        return paths, lower, upper, arrived & (~grazing | ((side * lower > 0) & (lower > front) & (upper < back)))

    def _weigh(
        self,
        slip: Slip,
        stations: tuple[FloatArray, FloatArray],
        strengths: Strengths,
        admissible: BoolArray,
        rough: bool,
    ) -> Trial:
        """Return the forces and the work of the bodies on slip lines that come out of the ground at `stations`."""
        (lower, upper), motion, circle = stations, slip.jump, slip.static
        admissible = admissible & (upper <= self._profile.stations[-1])
        if self._profile.section.minimum_depth:
            admissible &= deepest(self._profile, slip.paths) >= self._profile.section.minimum_depth
        if self._profile.section.crack:
            paths, lines, tops = cracked(self._profile, slip.paths, motion, admissible)
            slip, upper = slip._replace(paths=paths), upper.copy()
            upper[lines] = tops
        start, end = self._profile.point_at(np.array([lower, upper]))
        admissible &= (upper - lower > _SHORTEST * self._profile.height) & ~self._is_bearing_failure(end - start, lower)
        slip = slip._replace(paths=slip.paths.only(slip.paths.each(admissible)))  # the rest need not be weighed
        forces = self.loading.along(slip, strengths.reduction, rough) | self.loading.above(lower, upper)
        body = Body(motion, forces, end - start, (start + end) / 2, (lower, upper))
        body = self.loading.with_facing(body, strengths)
        admissible &= self._has_body(body) & ~self._is_ravelling(body)
        friction = self._mean_friction(slip.paths) / strengths.reduction
        balance = self.loading.balance([body], friction, admissible)
        return Trial(_krey(balance, body, start, friction, circle) if circle.any() else balance, (body,), slip)

    def _aim(self, start: ComplexArray, end: ComplexArray, bulge: FloatArray, friction: FloatArray) -> Arcs:
        """Return arcs whose opening runs from passing under the toe to touching firm ground or the level of the pole.

        The limits are exact for circles. For spirals they are wide, and what is not admissible is found out later.
        """
        chord, profile = end - start, self._profile
        angle, slack = bearing(chord), 1.0 if profile.one_friction else 1.4
        most = np.minimum(np.pi - 2 * angle + 2 * np.arctan(friction), TIGHTEST / (friction + 1e-9))
        if profile.firm_level > -np.inf:
            rise = chord.imag + 2 * np.maximum(start.imag - profile.firm_level, 0.0)
            sag = np.arccos(np.minimum(np.abs(chord) / np.abs(chord.real + 1e-300 + 1j * rise), 1.0))
            touching = 2 * (np.arctan2(rise, chord.real) + sag)
            most = np.minimum(most, touching * (slack + 0.4 * friction * touching))
        most = np.minimum(most, _WIDEST)
        in_front = (start.real < -1e-9 * profile.height) & (end.real >= 0)
        under_toe = np.where(in_front, 2 * bearing(-end * start.conjugate()), 0.0)
        least = np.minimum(np.maximum(under_toe, 0.0) / (slack + 0.2 * friction * np.abs(under_toe)), most)
        return Arcs.between(start, end, least + bulge * (most - least), friction)

    def _in_soil(self, arcs: Arcs, lower: FloatArray, upper: FloatArray) -> BoolArray:
        """An arc can leave early at a concave corner, where it curls under falling ground, or through a support."""
        slack = 1e-9 * self._profile.height
        spanned = (self._concave_stations > lower + slack) & (self._concave_stations < upper - slack)
        clear = ~np.any(spanned & ~arcs.has_on_left(self._concave_corners), axis=0) & (arcs.tangent.real > 0)
        if self._profile.fall:
            clear &= np.angle(arcs.tangent) + arcs.turn.imag < np.pi - self._profile.fall
        if (supports := self._profile.supported_sides) is not None:
            clear &= ~supports.meet(arcs) & (self._profile.layer_at(arcs.at(np.array(0.5))) >= 0)
        firm = self._profile.firm_level
        return np.asarray(clear & (arcs.lowest() >= firm - slack) if firm > -np.inf else clear)

    def _has_body(self, body: Body) -> BoolArray:
        """Forces are differences of sums over the whole section. On a lighter body they would be mostly rounding."""
        lightest, length = self._profile.unit_weight.min(), np.maximum(np.abs(body.chord), self._profile.height / 10)
        return np.asarray(-body.forces["weight"].force.imag >= _THINNEST * lightest * length**2)

    def _is_bearing_failure(self, chord: ComplexArray, lower: FloatArray) -> BoolArray:
        """Return which slips are small, and on a bench or on gentle ground behind the crest.

        The edge of any load on sand fails in that way, at a size that tends to nothing. It says nothing of the slope.
        """
        length, behind = np.abs(chord), lower >= self._profile.face_length
        return np.asarray((length < self._profile.height) & (chord.imag < np.where(behind, 0.5, 0.02) * length))

    def _is_ravelling(self, body: Body) -> BoolArray:
        """Return which slips take only the rim of a load, in soil that has no cohesion to speak of.

        There the factor of safety falls with the size of the slip, down to single grains at the load's edge.
        """
        if "surcharge" not in body.forces:
            return np.zeros(len(body.chord), dtype=bool)
        profile, carried = self._profile, np.abs(body.forces["surcharge"].force)
        loose = (np.abs(body.chord) < profile.height) & (np.abs(body.forces["cohesion"].force) < _TRACE * carried)
        if not loose.any():
            return np.asarray(loose)
        ends = profile.outward(profile.point_at(np.array(body.stations)))[..., 0]
        rim = np.zeros(len(carried), dtype=bool)
        for load in profile.section.loads:
            left, right = load.break_points[:, 0].min(), load.break_points[:, 0].max()
            taken = np.abs(np.diff(np.clip(ends, left, right), axis=0))[0]
            rim |= (taken > 0) & (taken < min((right - left) * (1 - 1e-6), _RIM * profile.height))
        return np.asarray(rim & loose)

    def _mean_friction(self, paths: SlipPaths) -> FloatArray:
        profile = self._profile
        if profile.one_friction or paths.owner is None:
            return np.full(paths.count, profile.face_friction)
        lengths = np.abs(paths.arcs.end - paths.arcs.start)
        weighted = np.bincount(paths.owner, lengths * profile.friction[paths.layer], paths.count)
        return np.asarray(weighted / (np.bincount(paths.owner, lengths, paths.count) + 1e-300))

    def clear_of_facing(self, stations: FloatArray) -> FloatArray:
        """Return the `stations`, with each that lies within the band of a row moved to the nearer end of that band."""
        if not len(self._faced):
            return stations
        low, high = self._faced[np.maximum(np.searchsorted(self._faced[:, 0], stations) - 1, 0)].T
        slack = 1e-9 * self._profile.height
        inside = (stations > low + slack) & (stations < high - slack)
        return np.where(inside, np.where(2 * stations < low + high, low, high), stations)


def _krey(
    balance: WorkBalance, body: Body, start: ComplexArray, friction: FloatArray, circle: BoolArray
) -> WorkBalance:
    """Add the friction of circles: the reaction touches the circle of radius r sin φ (Krey, in Gässler, 1988).

    With A the work of the forces R other than the nails', N that against the nails' force Z, and s = sin φ times the
    speed on the circle, the nails are needed λ times over, where A − λ N = s |R + λ Z|.
    """
    friction_arm = np.where(circle, np.abs(body.motion.at(start)) * friction / np.hypot(1, friction), 0.0)
    whole = total(body.forces.values()).force
    excess = balance.excess - friction_arm * np.abs(whole)
    if BARS not in body.forces:
        return balance._replace(unresisted=excess, excess=excess)
    nails, work, resisted = body.forces[BARS].force, balance.unresisted, balance.resisted
    others, pull = friction_arm * np.abs(whole - nails), friction_arm * np.abs(nails)
    half = work * resisted + friction_arm**2 * dot(whole - nails, nails)
    root = np.sqrt(np.maximum(half**2 - (resisted**2 - pull**2) * (work**2 - others**2), 0.0))
    needed = circle & (work > others)
    return balance._replace(
        admissible=balance.admissible & ~(needed & ~balance.unaided & (resisted <= -pull)),
        unresisted=work - others,
        resisted=np.where(needed, (half + root) / np.where(needed, work + others, 1.0), resisted + pull),
        excess=excess,
    )
