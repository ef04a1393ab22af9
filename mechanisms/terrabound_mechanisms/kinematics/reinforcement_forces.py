"""The forces of reinforcement on the body that lies to the left of a slip line.

Reinforcement carries force along itself only. Where the jump in velocity stretches it, it pulls with all that it has.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.geometry.shapes import edges
from terrabound_mechanisms.ground.reinforcement import Family, RowCapacities, tension_limits
from terrabound_mechanisms.kinematics.fixed_segments import FixedSegments
from terrabound_mechanisms.kinematics.plane import as_complex
from terrabound_mechanisms.kinematics.profile import Profile
from terrabound_mechanisms.kinematics.slip_lines import SlipPaths
from terrabound_mechanisms.kinematics.spirals import Arcs, Turning, cross, dot
from terrabound_mechanisms.kinematics.wrenches import Wrench

BARS, OTHER_ROWS = "reinforcement", "sheets_and_anchors"
"""The names of the force of the rows and, where nails share the section with others, of that of the others."""


class Slip(NamedTuple):
    """Slip lines, with one of each of the rest for each line."""

    paths: SlipPaths
    jump: Turning  # of the left side against the right
    bond: FloatArray  # multiplies the bond of nails
    static: BoolArray  # as in Gässler's circle: every bar that the line cuts pulls, whether it is stretched or not


class Cuts(NamedTuple):
    """Each place at which a slip line cuts a bar that resists."""

    line: IntArray
    bar: IntArray
    point: ComplexArray
    capacities: FloatArray  # (3, cuts), in the order of LIMITS
    behind: FloatArray  # length of bar between the cut and the tail
    sense: FloatArray  # 1 where the head is on the left of the line, else -1


class RowResistance:
    """Rows of nails, sheets and anchors, one by one."""

    def __init__(self, profile: Profile) -> None:
        bars = profile.section.bars
        self._capacities = RowCapacities(bars)
        self._lengths, self.most = self._capacities.lengths, self._capacities.most
        self._is_nail = np.array([bar.kind == "nail" for bar in bars])
        self._heads = profile.inward(np.array([bar.head for bar in bars]))
        self._along = (profile.inward(np.array([bar.tail for bar in bars])) - self._heads) / self._lengths
        ends = np.array([self._heads, self._heads + self._lengths * self._along])
        # A hair lower than they are, so that a line which starts at a head passes over that bar.
        self._sides = FixedSegments(ends - 1e-9j * profile.height)

    def cuts(self, slip: Slip) -> Cuts:
        """Return where the lines cut bars that resist, and what those can carry there."""
        paths = slip.paths
        found = self._sides.lines_crossed(paths.arcs)
        point, bar, along = paths.arcs.on(found.arc, found.share), found.line, self._along[found.line]
        line = found.arc if paths.owner is None else paths.owner[found.arc]
        station, sense = dot(along, point - self._heads[bar]), np.where(found.rising, 1.0, -1.0)
        pulls = (sense * dot(along, slip.jump.take(line).at(point)) < 0) | (slip.static[line] & found.rising)
        kept = (pulls & (station > 0) & (station < self._lengths[bar])).nonzero()[0]
        line, bar, station = line[kept], bar[kept], station[kept]
        capacities = self._capacities.limits(bar, station, np.where(self._is_nail[bar], slip.bond[line], 1.0))
        return Cuts(line, bar, point[kept], capacities, self._lengths[bar] - station, sense[kept])

    def forces(self, slip: Slip) -> dict[str, Wrench]:
        """Return the force of the rows on each line. Beside nails, whose density is sought, the others stand apart."""
        cuts = self.cuts(slip)
        pull = cuts.capacities.min(axis=0) * cuts.sense * self._along[cuts.bar]
        wrench = Wrench(pull, cross(cuts.point, pull))
        parts = {BARS: wrench}
        if self._is_nail.any() and not self._is_nail.all():
            is_nail = self._is_nail[cuts.bar].astype(float)
            parts = {BARS: wrench.times(is_nail), OTHER_ROWS: wrench.times(1 - is_nail)}
        return {name: part.gathered(cuts.line, slip.paths.count) for name, part in parts.items()}


class NailDensity:
    """Nails smeared between a straight face and a straight line of tails."""

    def __init__(self, profile: Profile, nails: Family) -> None:
        toe, low, high, crest = profile.inward(shapely.get_coordinates(nails.zone)[:4])
        self._along = along = (low - toe) / abs(low - toe)
        self._bond = float(nails.bond.values[0]) if nails.bond else math.inf
        self._strength, self._head = nails.strength, nails.head_strength
        # Three linear measures of a point: its share of the way up, and its distances from head and tail.
        up = 1j * along / dot(1j * along, crest - toe)
        from_head, to_tail = (
            1j * side / dot(1j * side, way) for side, way in ((crest - toe, along), (high - low, -along))
        )
        self._normals = np.array([up, from_head, to_tail])
        self._offsets = dot(self._normals, np.array([toe, toe, low]))
        self.most = min(self._bond * shapely.area(nails.zone), self._strength / abs(up))

    def forces(self, slip: Slip) -> dict[str, Wrench]:
        """Return the force of the nails on each line."""
        paths, bond = slip.paths, self._bond * slip.paths.each(slip.bond)
        arc, points, sweeps, stretch = _swept(slip, self._along, *self._kinks(bond))
        up, from_head, to_tail = dot(self._normals[:, None, None], points) - self._offsets[:, None, None]
        capacity = tension_limits(bond[arc] * to_tail, self._strength, self._head, bond[arc] * from_head).min(axis=0)
        pulls = (stretch > 0) | (paths.each(slip.static)[arc] & (sweeps > 0))
        inside = pulls & (up > 0) & (up < 1) & (to_tail > 0) & (from_head > 0)
        return {BARS: _summed(paths, arc, points, np.where(inside, capacity, 0.0) * sweeps * self._along)}

    def _kinks(self, bond: FloatArray) -> tuple[ComplexArray, FloatArray]:
        """Return the edges of the zone, and the lines at which one limit on the force takes over from another."""
        (up, from_head, to_tail), (foot, face, rear) = self._normals, self._offsets
        lines = [(up, foot), (up, foot + 1), (to_tail, rear)]
        if self._strength < math.inf:
            lines.append((to_tail, rear + self._strength / bond))
        if self._head < math.inf:
            lines.append((to_tail - from_head, rear - face + self._head / bond))
        if self._head < self._strength < math.inf:
            lines.append((from_head, face + (self._strength - self._head) / bond))
        normals, offsets = zip(*lines, strict=True)
        return np.array(normals)[:, None], np.array(np.broadcast_arrays(*offsets)).reshape(len(lines), -1)


class BondedStrips:
    """A family of strips that never slip, after de Buhan and Salençon (1990)."""

    def __init__(self, profile: Profile, strips: Family) -> None:
        self._along = complex(as_complex(strips.direction * [profile.face.facing, 1]))
        self._tension, self._compression = strips.strength, strips.strength * strips.compression_ratio
        self._zone = shapely.Polygon() if profile.section.fills(strips) else profile.local_shape(strips.zone)
        shapely.prepare(self._zone)
        start, end = as_complex(edges(self._zone)).T
        self._normals = 1j * (end - start)[:, None]
        self._offsets = dot(self._normals, start[:, None])

    def force(self, slip: Slip) -> Wrench:
        """Return the force of the strips on each line."""
        arc, points, sweeps, stretch = _swept(slip, self._along, self._normals, self._offsets)
        stress = np.where(stretch > 0, self._tension, -self._compression)
        if len(self._normals):
            middle = points[len(points) // 2]
            stress = stress * shapely.contains_xy(self._zone, middle.real, middle.imag)
        return _summed(slip.paths, arc, points, np.asarray(stress * sweeps * self._along, dtype=complex))


def _swept(
    slip: Slip, along: complex, normals: ComplexArray, offsets: FloatArray
) -> tuple[IntArray, ComplexArray, FloatArray, FloatArray]:
    """Return Gauss points on the lines, the width of reinforcement that each stands for, and its rate of stretch.

    Panels end at the given lines and wherever width or stretch changes sign, so that all is smooth inside each.
    """
    arcs: Arcs = slip.paths.arcs
    reversals = arcs.parallel(along), arcs.parallel(1j * along * (1 + 1j * arcs.friction))
    arc, points, steps = arcs.quadrature(arcs.breaks(arcs.crossings(normals, offsets), *reversals))
    sweeps = (along.conjugate() * steps).imag
    jump = slip.paths.motions(slip.jump).take(arc).at(points)
    return arc, points, sweeps, -sweeps * (along.conjugate() * jump).real


def _summed(paths: SlipPaths, arc: IntArray, points: ComplexArray, pulls: ComplexArray) -> Wrench:
    wrench = Wrench(pulls.sum(axis=0), cross(points, pulls).sum(axis=0))
    return wrench.gathered(arc if paths.owner is None else paths.owner[arc], paths.count)
