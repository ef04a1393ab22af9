"""Slip lines as chains of arcs, each inside one layer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray, pairs
from terrabound_mechanisms.kinematics.profile import Profile
from terrabound_mechanisms.kinematics.spirals import Arcs, Turning

Values = TypeVar("Values", FloatArray, BoolArray, IntArray)
TIGHTEST = 8.0
"""The largest m Δ of an arc. Its radius has then shrunk 3,000 times."""
_MOST_REENTRIES = 41  # of a line into layers that it has already passed
_DEPTH_SAMPLES = 25
_PROBE = 1e-6  # heights ahead at which a slip line looks for the layer that it enters


@dataclass(slots=True)
class SlipPaths:
    """The arcs of `count` slip lines, each line's in order from its lower end."""

    arcs: Arcs
    layer: IntArray
    owner: IntArray | None  # the line of each arc; None where each line is one arc
    count: int
    cracks: BoolArray | None = None  # which arcs are open tension cracks, if any are

    @property
    def in_contact(self) -> BoolArray:
        """Whether the soil slides along each arc, which it does not in a crack."""
        return np.ones(len(self.layer), dtype=bool) if self.cracks is None else ~self.cracks

    def each(self, values: Values) -> Values:
        """Return, for each arc, the value of its line."""
        return values[: self.count] if self.owner is None else values[self.owner]

    def motions(self, motion: Turning) -> Turning:
        """Return, for each arc, the motion of its line."""
        return motion if self.owner is None else motion.take(self.owner)

    def any(self, marks: BoolArray) -> BoolArray:
        """Return, for each line, whether any of its arcs is marked."""
        return marks if self.owner is None else np.bincount(self.owner[marks], minlength=self.count) > 0

    def only(self, marks: BoolArray) -> SlipPaths:
        """Return the marked arcs alone. The lines keep their numbers."""
        kept = marks.nonzero()[0]
        if len(kept) == len(marks):
            return self
        owner = kept if self.owner is None else self.owner[kept]
        cracks = None if self.cracks is None else self.cracks[kept]
        return SlipPaths(self.arcs.take(kept), self.layer[kept], owner, self.count, cracks)

    def first(self, count: int) -> SlipPaths:
        """Return the first `count` lines."""
        if self.owner is None:
            return SlipPaths(self.arcs.take(slice(count)), self.layer[:count], None, count)
        return replace(self.only(self.owner < count), count=count)

    def points(self, line: int) -> ComplexArray:
        """Return one line as a polyline, with a corner at least every 1.5°."""
        arcs = self.arcs.take(slice(line, line + 1) if self.owner is None else self.owner == line)
        pieces = [arcs.start[:1]]
        for place, opening in enumerate(arcs.turn.imag):
            shares = np.linspace(0, 1, 2 + int(abs(opening) / 0.025))[1:]
            pieces.append(arcs.take(slice(place, place + 1)).at(shares))
        return np.concatenate(pieces)


def split(profile: Profile, arcs: Arcs) -> SlipPaths:
    """Cut arcs where they pass from one layer to another."""
    count = len(arcs.start)
    if not profile.layered:
        return SlipPaths(arcs, np.zeros(count, dtype=np.int64), None, count)
    breaks = arcs.breaks(profile.floors.crossed(arcs)[0])
    owner, panel = pairs(breaks[:, 1:] > breaks[:, :-1])
    pieces = arcs.take(owner).part(breaks[owner, panel], breaks[owner, panel + 1])
    return SlipPaths(pieces, profile.nearest_layer(pieces.at(np.array(0.5))), owner, count)


class Walked(NamedTuple):
    """Slip lines, and whether each comes out of the ground."""

    paths: SlipPaths
    stations: FloatArray  # (2, lines): where each comes out backwards and onwards, if it was walked that way
    arrived: BoolArray


def walk(profile: Profile, aim: Arcs, mobilised: FloatArray, ways: BoolArray) -> Walked:
    """Follow the motion of each of the arcs `aim` from its start out of the ground.

    `ways` is (2, lines): whether each is to be followed backwards, and whether onwards.
    In each layer the line is the spiral about the same pole whose m is that layer's tan φ times `mobilised`. A line
    does not arrive if it meets a support, rises above its pole, or would be turned straight back by a layer.
    """
    half, line = pairs(ways)
    way, mobilised = 2.0 * half - 1, mobilised[line]
    start, first_arm = aim.start[line], aim.arm[line]
    live, point, ends = np.arange(len(line)), start, start.copy()
    ahead = _layer_ahead(profile, point, way * aim.tangent[line])
    out, pieces = np.zeros(len(line), dtype=bool), []
    for _ in range(2 * len(profile.friction) + _MOST_REENTRIES - 1):
        arm, sense = first_arm[live] + (point - start[live]), way[live]
        layer, friction, able = _entered(profile, point, sense * arm, ahead, mobilised[live])
        going = (able & (arm.imag < 0)).nonzero()[0]
        live, layer = live[going], layer[going]
        arcs = _onwards(profile, point[going], arm[going], friction[going], sense[going])
        going, arcs = _through(profile, arcs, layer)
        live = live[going]
        pieces.append((arcs, layer[going], line[live]))
        ahead = _layer_ahead(profile, arcs.end, (arcs.arm + (arcs.end - arcs.start)) * arcs.turn)
        ends[live], out[live], inside = arcs.end, ahead < 0, (ahead >= 0).nonzero()[0]
        live, point, ahead = live[inside], arcs.end[inside], ahead[inside]
        if not live.size:
            break
    stations = np.zeros(ways.shape)
    stations[ways] = reached = profile.station_of(ends)
    out &= profile.on_surface(ends, reached)
    arrived = ways[0] | ways[1]
    arrived[line[~out]] = False
    return Walked(_in_order(pieces, arrived), stations, arrived)


def _in_order(steps: Sequence[tuple[Arcs, IntArray, IntArray]], wanted: BoolArray) -> SlipPaths:
    """Return the `wanted` lines from the steps of a walk, with the arcs that were walked backwards turned round."""
    pieces, layers, owners = zip(*steps, strict=True)
    arcs, layer, owner = Arcs.joined(pieces), np.concatenate(layers), np.concatenate(owners)
    is_back = arcs.turn.imag < 0
    back, onwards = (wanted[owner] & is_back).nonzero()[0][::-1], (wanted[owner] & ~is_back).nonzero()[0]
    order = np.concatenate([back, onwards])
    arcs = Arcs.joined([arcs.take(back).reversed(), arcs.take(onwards)]) if back.size else arcs.take(onwards)
    return SlipPaths(arcs, layer[order], owner[order], len(wanted))


def _layer_ahead(profile: Profile, point: ComplexArray, heading: ComplexArray) -> IntArray:
    """Return the layer that lies just past each `point` along its `heading`, or -1."""
    return profile.layer_at(point + heading * (_PROBE * profile.height / (np.abs(heading) + 1e-300)))


def _entered(
    profile: Profile, point: ComplexArray, arm: ComplexArray, ahead: IntArray, mobilised: FloatArray
) -> tuple[IntArray, FloatArray, BoolArray]:
    """Return the layer whose own spiral leads from `point` into it, its m, and whether there is one.

    The `arm` runs from the pole to the point, or the other way for a line that is followed backwards.
    The layer that lies straight `ahead` is tried first, and then the one into which that layer's spiral leads.
    """
    layer = np.maximum(ahead, 0)
    friction = profile.friction[layer] * mobilised
    found = _layer_ahead(profile, point, arm * (1j - friction))
    astray = (np.maximum(found, 0) != layer).nonzero()[0]
    if astray.size:
        layer[astray] = np.maximum(found[astray], 0)
        friction = profile.friction[layer] * mobilised
        found[astray] = _layer_ahead(profile, point[astray], arm[astray] * (1j - friction[astray]))
    return layer, friction, found == layer


def _onwards(profile: Profile, point: ComplexArray, arm: ComplexArray, friction: FloatArray, way: FloatArray) -> Arcs:
    """Return arcs from `point`, at `arm` from the pole, up to the level of the pole or right out of the profile."""
    rate = 1j - friction
    level = np.minimum(np.arctan2(-arm.imag, way * arm.real) + 1e-9, 3.14)
    opening = np.minimum(level, TIGHTEST / (friction + 1e-9))
    opening = np.minimum(opening, profile.extent / np.abs(arm * rate))
    return Arcs.about(point, arm, way * opening * rate)


def _through(profile: Profile, arcs: Arcs, layer: IntArray) -> tuple[IntArray, Arcs]:
    """Return the places of the arcs that leave their `layer`, and each of those up to where it first does."""
    found, points = profile.sides.crossed(arcs, layer, falling_only=True)
    share = np.where(found.share > 1e-12, found.share, np.inf)
    first, ends = np.full(len(layer), np.inf), np.empty(len(layer), dtype=complex)
    np.minimum.at(first, found.arc, share)
    is_first = (share == first[found.arc]).nonzero()[0]
    ends[found.arc[is_first]] = points[is_first]
    leave = (first <= 1).nonzero()[0]
    return leave, Arcs(arcs.start[leave], ends[leave], arcs.arm[leave], arcs.turn[leave] * first[leave])


def deepest(profile: Profile, paths: SlipPaths) -> FloatArray:
    """Return how far each line goes below the surface, at most."""
    depths = profile.depth_of(paths.arcs.at(np.linspace(0.001, 0.999, _DEPTH_SAMPLES)[:, None])).max(axis=0)
    most = np.zeros(paths.count)
    np.maximum.at(most, paths.each(np.arange(paths.count)), depths)
    return most


def cracked(
    profile: Profile, paths: SlipPaths, jump: Turning, wanted: BoolArray
) -> tuple[SlipPaths, IntArray, FloatArray]:
    """End the `wanted` lines in the section's tension crack, where they last rise to its depth and it would open.

    Return also the lines that have one, and the station of its top.
    """
    assert profile.section.crack is not None
    rise, owner = 1j * profile.section.crack.depth, paths.each(np.arange(paths.count))
    found, feet = profile.crack_feet.crossed(paths.arcs, falling_only=True)
    sloping = np.diff(profile.surface.real)[found.line] > 0
    motion = jump.take(owner[found.arc])
    opens = (motion.at(feet + rise).real <= 0) & (motion.at(feet).real <= 0)
    chosen = np.flatnonzero(sloping & opens & wanted[owner[found.arc]])
    chosen = chosen[profile.section.may_crack(profile.outward(feet[chosen] + rise))]
    chosen = chosen[np.lexsort((found.share[chosen], found.arc[chosen]))][::-1]
    line, latest = np.unique(owner[found.arc[chosen]], return_index=True)
    chosen = chosen[latest]
    arc, share, foot = found.arc[chosen], found.share[chosen], feet[chosen]
    last = np.full(paths.count, len(owner))
    last[line] = arc
    kept = (np.arange(len(owner)) <= last[owner]).nonzero()[0]
    cut_short = Arcs.about(paths.arcs.start[arc], paths.arcs.arm[arc], paths.arcs.turn[arc] * np.maximum(share, 1e-9))
    sliding = paths.arcs.replaced(arc, cut_short).take(kept)
    cracks = Arcs.between(foot, foot + rise, np.zeros(len(line)), np.zeros(len(line)))
    layers, owners = np.append(paths.layer[kept], paths.layer[arc]), np.append(owner[kept], line)
    shortened = SlipPaths(
        Arcs.joined([sliding, cracks]), layers, owners, paths.count, np.arange(len(owners)) >= len(kept)
    )
    return shortened, line, profile.station_of(foot + rise)
