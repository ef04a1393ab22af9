"""Slip lines as chains of arcs, each inside one layer."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.kinematics.profile import Profile
from terrabound_mechanisms.kinematics.spirals import Arcs, Crossings, Turning, dot

Values = TypeVar("Values", FloatArray, BoolArray, IntArray)
TIGHTEST = 8.0
"""The largest m Δ of an arc. Its radius has then shrunk 3,000 times."""
_FEW_SIDES = 24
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

    def first(self, count: int) -> SlipPaths:
        """Return the first `count` lines."""
        if self.owner is None:
            return SlipPaths(self.arcs.take(slice(count)), self.layer[:count], None, count)
        some = self.owner < count
        cracks = None if self.cracks is None else self.cracks[some]
        return SlipPaths(self.arcs.take(some), self.layer[some], self.owner[some], count, cracks)

    def points(self, line: int) -> ComplexArray:
        """Return one line as a polyline, with a corner at least every 1.5°."""
        arcs = self.arcs.take(slice(line, line + 1) if self.owner is None else self.owner == line)
        pieces = [arcs.start[:1]]
        for place, opening in enumerate(arcs.turn.imag):
            shares = np.linspace(0, 1, 2 + int(abs(opening) / 0.025))[1:]
            pieces.append(arcs.take(slice(place, place + 1)).at(shares))
        return np.concatenate(pieces)


def across(
    arcs: Arcs, sides: ComplexArray, column: IntArray | None = None, falling_only: bool = False
) -> tuple[Crossings, ComplexArray]:
    """Return where arcs cross segments, and the points. A crossing is `rising` when it goes to its segment's left.

    `sides` holds the starts and the ends as (2, segments, columns). Each arc meets its `column`, or the only one.
    """
    count = sides.shape[1]
    if count <= _FEW_SIDES:
        return _across(arcs, sides if column is None else sides[:, :, column], falling_only)
    # Along a surveyed line, an arc comes near only a few runs of segments.
    size = math.isqrt(count // 2)
    index = np.minimum(np.arange(math.ceil(count / size) * size), count - 1).reshape(-1, size)
    runs = sides[:, index]
    centre = runs.mean(axis=(0, 2))
    radius = np.abs(runs - centre[:, None]).max(axis=(0, 2))
    column = np.zeros(len(arcs.start), dtype=np.int64) if column is None else column
    run, arc = np.nonzero(arcs.may_meet(centre[:, column], radius[:, column]))
    found, points = _across(arcs.take(arc), sides[:, index[run].T, column[arc]], falling_only)
    return found._replace(arc=arc[found.arc], line=index[run[found.arc], found.line]), points


def _across(arcs: Arcs, sides: ComplexArray, falling_only: bool) -> tuple[Crossings, ComplexArray]:
    start, step = sides[0], sides[1] - sides[0]
    found = arcs.crossings(1j * step, dot(1j * step, start), arcs.near(*sides), falling_only)
    column = found.arc if step.shape[1] > 1 else 0
    points, step = arcs.take(found.arc).at(found.share), step[found.line, column]
    on = np.abs(dot(step, points - start[found.line, column]) / np.abs(step) ** 2 - 0.5) <= 0.5 + 1e-10
    return Crossings(found.arc[on], found.line[on], found.share[on], found.rising[on]), points[on]


def meets(arcs: Arcs, sides: ComplexArray) -> BoolArray:
    """Return which arcs cross any of the (2, segments, 1) `sides` anywhere but at their own ends."""
    found, _ = across(arcs.part(np.array(1e-6), np.array(1 - 1e-6)), sides)
    return np.bincount(found.arc, minlength=len(arcs.start)) > 0


def split(profile: Profile, arcs: Arcs) -> SlipPaths:
    """Cut arcs where they pass from one layer to another."""
    count = len(arcs.start)
    if not profile.layered:
        return SlipPaths(arcs, np.zeros(count, dtype=np.int64), None, count)
    start, end = profile.sides.reshape(2, -1)
    floors = end.real >= start.real
    floors &= (start.imag < profile.surface.imag.max()) & (np.maximum(start.imag, end.imag) > profile.firm_level)
    breaks = arcs.breaks(across(arcs, profile.sides.reshape(2, -1, 1)[:, floors])[0])
    owner, panel = np.nonzero(np.diff(breaks, axis=1) > 0)
    pieces = arcs.take(owner).part(breaks[owner, panel], breaks[owner, panel + 1])
    return SlipPaths(pieces, profile.nearest_layer(pieces.at(np.array(0.5))), owner, count)


class Walked(NamedTuple):
    """Slip lines, where each comes out of the ground in each way that it was walked, and whether it does."""

    paths: SlipPaths
    ends: ComplexArray
    arrived: BoolArray


def walk(profile: Profile, aim: Arcs, mobilised: FloatArray, ways: tuple[int, ...] = (1,)) -> Walked:
    """Follow the motion of each of the arcs `aim` from its start out of the ground: onwards (1), back (-1), or both.

    In each layer the line is the spiral about the same pole whose m is that layer's tan φ times `mobilised`. A line
    does not arrive if it meets a support, rises above its pole, or would be turned straight back by a layer.
    """
    count = len(aim.start)
    line, way = np.tile(np.arange(count), len(ways)), np.repeat(np.array(ways, dtype=float), count)
    motion, ends, out = aim.motion(), aim.end[line], np.zeros(len(line), dtype=bool)
    live, point, friction = np.arange(len(line)), aim.start[line], aim.friction[line]
    pieces = []
    for step in range(1, 2 * len(profile.friction) + _MOST_REENTRIES):
        there = Turning(motion.take(line[live]).at(point), motion.spin[line[live]])
        layer, able = _entered(profile, point, -way[live] * there.velocity, friction, mobilised[line[live]])
        friction = profile.friction[layer] * mobilised[line[live]]
        arcs = _onwards(profile, point, there, friction, way[live])
        leaves = _leaving(profile, arcs, layer)
        going = able & (there.velocity.real < 0) & (leaves <= 1)
        arcs, leaves, live, friction = arcs.take(going), leaves[going], live[going], friction[going]
        arcs = Arcs.leaving(arcs.start, arcs.tangent * leaves, arcs.turn * leaves)
        heading = arcs.tangent * np.exp(arcs.turn)
        pieces.append((*arcs, heading, layer[going], line[live], step * way[live]))
        ends[live] = arcs.end
        out[live] = profile.layer_at(arcs.end + _PROBE * profile.height * heading / np.abs(heading)) < 0
        live, point, friction = live[~out[live]], arcs.end[~out[live]], friction[~out[live]]
        if not live.size:
            break
    out[out] = profile.on_surface(ends[out])
    arrived = np.asarray(out.reshape(len(ways), count).all(axis=0))
    return Walked(_in_order(pieces, arrived), ends.reshape(len(ways), count), arrived)


def _in_order(pieces: Sequence[tuple[NDArray[Any], ...]], wanted: BoolArray) -> SlipPaths:
    """Return the `wanted` lines from the steps of a walk, with the arcs that were walked backwards turned round."""
    start, end, tangent, turn, heading, layer, owner, rank = map(np.concatenate, zip(*pieces, strict=True))
    arcs = Arcs(*np.where(rank > 0, [start, end, tangent, turn], [end, start, -heading, -turn]))
    kept = np.flatnonzero(wanted[owner])
    kept = kept[np.argsort(rank[kept], kind="stable")]
    return SlipPaths(arcs.take(kept), layer[kept], owner[kept], len(wanted))


def _entered(
    profile: Profile, point: ComplexArray, heading: ComplexArray, friction: FloatArray, mobilised: FloatArray
) -> tuple[IntArray, BoolArray]:
    """Return the layer whose own spiral, at φ to `heading`, leads from `point` into it, and whether there is one."""
    step = _PROBE * profile.height * heading / (np.abs(heading) + 1e-300)
    layer = profile.layer_at(point + step * (1 + 1j * friction))
    for _ in range(2):
        tried = np.maximum(layer, 0)
        layer = profile.layer_at(point + step * (1 + 1j * profile.friction[tried] * mobilised))
        if np.array_equal(layer, tried):
            break
    return tried, layer == tried


def _onwards(profile: Profile, point: ComplexArray, there: Turning, friction: FloatArray, way: FloatArray) -> Arcs:
    """Return arcs from `point`, with the motion `there`, up to the level of the pole or right out of the profile."""
    tangent = -way * there.velocity * (1 + 1j * friction)
    level = np.clip(np.pi / 2 + 1e-9 - way * np.angle(-there.velocity), 1e-9, 3.14)
    opening = np.minimum(level, TIGHTEST / (friction + 1e-9))
    span = np.minimum(opening / -there.spin, profile.extent / (np.abs(tangent) + 1e-100))
    return Arcs.leaving(point, tangent * span, -way * there.spin * span * (1j - friction))


def _leaving(profile: Profile, arcs: Arcs, layer: IntArray) -> FloatArray:
    """Return the u at which each arc first leaves its layer; infinite if it stays."""
    found, _ = across(arcs, profile.sides, layer, falling_only=True)
    outwards = found.share > 1e-12
    first = np.full(len(arcs.start), np.inf)
    np.minimum.at(first, found.arc[outwards], found.share[outwards])
    return first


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
    found, feet = across(paths.arcs, profile.surface_sides - rise)
    sloping = np.diff(profile.surface.real)[found.line] > 0
    opens = jump.take(owner[found.arc]).at(feet + rise).real <= 0
    opens &= jump.take(owner[found.arc]).at(feet).real <= 0
    chosen = np.flatnonzero(found.rising & sloping & opens & wanted[owner[found.arc]])
    chosen = chosen[np.lexsort((found.share[chosen], found.arc[chosen]))][::-1]
    line, latest = np.unique(owner[found.arc[chosen]], return_index=True)
    chosen = chosen[latest]
    arc, share, foot = found.arc[chosen], found.share[chosen], feet[chosen]
    last, upto = np.full(paths.count, len(owner)), np.ones(len(owner))
    last[line], upto[arc] = arc, np.maximum(share, 1e-9)
    kept = np.arange(len(owner)) <= last[owner]
    sliding = paths.arcs.part(np.zeros(len(owner)), upto).take(kept)
    cracks = Arcs.between(foot, foot + rise, np.zeros(len(line)), np.zeros(len(line)))
    layers, owners = np.append(paths.layer[kept], paths.layer[arc]), np.append(owner[kept], line)
    shortened = SlipPaths(
        Arcs.joined([sliding, cracks]), layers, owners, paths.count, np.arange(len(owners)) >= kept.sum()
    )
    return shortened, line, profile.station_of(foot + rise)
