"""A strip at the edge of a load sinks on Prandtl's active wedge, fan and passive wedge, centred on that edge.

As the strip narrows, a vertical load on level ground tends to q = c Nc + q0 Nq.
The fan is a row of rigid triangles, so the work is summed exactly, and the factor is an upper bound.

Points are complex numbers from the edge, mirrored if need be so that the heavier side is on the right.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.mechanism import Block, RigidMotion, SlipLine
from terrabound_mechanisms.kinematics.plane import as_complex, as_points
from terrabound_mechanisms.kinematics.spirals import cross, dot
from terrabound_mechanisms.methods.answer import Answer, CriticalMechanism
from terrabound_mechanisms.methods.rigid_bodies.goals import LEAST_FACTOR
from terrabound_mechanisms.methods.rigid_bodies.plain_ground import along_the_surface, in_plain_soil
from terrabound_mechanisms.numerics.roots import find_roots

LOAD_EDGE = "load_edge"

_ACTIVE_ANGLES = np.radians(np.linspace(5, 85, 33))[:, None]  # of the active wedge, at the edge
_PASSIVE_SHARES = np.array([0.7, 1.0, 1.3])  # of 45° - φ/2, which is that of the passive wedge on level ground
_TRIANGLES = 24  # in the fan
_STEEPEST = math.tan(math.radians(60))  # the most mobilised friction that is tried
_PAST_THE_ROOT = 1e-8  # of the factor: ten times the tolerance of that root


class _Shapes(NamedTuple):
    """Trial mechanisms. The last axis runs over the blocks, from the active wedge to the passive one."""

    slip: ComplexArray  # the corners of the outer slip line: one more than there are blocks
    velocities: ComplexArray
    jumps: FloatArray  # the size of the jump between each two blocks
    cosine: float  # of the mobilised friction angle


@dataclass(frozen=True, eq=False)
class EdgeStrip:
    """A strip of `width` beside the `edge` of a load, on the `side` of it that has that sign of x."""

    section: Section
    edge: complex
    side: int
    width: float
    layer: int

    def placed(self, points: ComplexArray) -> ComplexArray:
        """Return points in the section's coordinates."""
        return np.asarray(self.edge + self.unmirrored(points))

    def unmirrored(self, vectors: ComplexArray) -> ComplexArray:
        """Return vectors in the section's directions, or the reverse."""
        return np.asarray(self.side * vectors.real + 1j * vectors.imag)

    def shapes(self, factor: float) -> _Shapes:
        """Return the mechanisms for a `factor` of safety. Every jump leans away from its line at the mobilised φ."""
        angle = math.atan(self.section.frictions[self.layer] / factor)
        slip = self._slip_lines(angle)
        lean = np.exp(1j * angle)
        headings, inwards = np.sign(np.diff(slip)) / lean, -np.sign(slip[..., 1:-1]) * lean
        # Each block's velocity is that of the one before, and a jump along the ray between them.
        before, after = headings[..., :-1], headings[..., 1:]
        speeds = np.cumprod(cross(before, inwards) / cross(after, inwards), axis=-1)
        speeds = np.concatenate([np.ones_like(speeds[..., :1]), speeds], axis=-1)
        jumps = speeds[..., :-1] * cross(before, after) / cross(after, inwards)
        return _Shapes(slip, speeds * headings, jumps, math.cos(angle))

    def _slip_lines(self, angle: float) -> ComplexArray:
        """Return outer slip lines: a plane, a log-spiral about the edge, and a plane, with no kink between them."""
        run = np.array([self.width, -self.width])
        loaded, beside = run + 1j * (self.section.strata.tops(self.edge.real + self.side * run)[0] - self.edge.imag)
        passive = _PASSIVE_SHARES * (math.pi / 4 - angle / 2)
        opening = np.angle(loaded / beside) % (2 * math.pi) - _ACTIVE_ANGLES - passive
        turns = np.maximum(opening, 1e-6)[..., None] * np.linspace(0, 1, _TRIANGLES + 1)
        first_ray = loaded * np.cos(_ACTIVE_ANGLES - angle) / math.cos(angle) * np.exp(-1j * _ACTIVE_ANGLES)
        fan = first_ray[..., None] * np.exp(turns * (math.tan(angle) - 1j))
        end = np.abs(fan[..., -1]) * math.cos(angle) / np.cos(angle + passive) * np.sign(beside)
        return np.concatenate([np.full_like(fan[..., :1], loaded), fan, end[..., None]], axis=-1)

    def surplus(self, factor: float) -> FloatArray:
        """Return the rate of work of the loads and the weight, less c cos φ l |v| on every line, for each shape."""
        section, (slip, velocities, jumps, cosine) = self.section, self.shapes(factor)
        corners = as_points(self.placed(np.append(slip, 0.0)))
        cohesion = section.cohesion(corners, np.full(len(corners), self.layer))
        at_edge, on_slip = cohesion[-1], cohesion[:-1].reshape(slip.shape)
        outer = (on_slip[..., 1:] + on_slip[..., :-1]) / 2 * np.abs(np.diff(slip) * velocities)
        inner = (on_slip[..., 1:-1] + at_edge) / 2 * np.abs(slip[..., 1:-1]) * jumps
        areas = cross(slip[..., 1:], slip[..., :-1]) / 2
        quake = -abs(section.seismic) if section.seismic_reverses else self.side * section.seismic
        weights = complex(quake, section.acceleration[1]) * section.unit_weights[self.layer] * areas
        work = dot(weights, velocities).sum(axis=-1) - cosine / factor * (outer.sum(axis=-1) + inner.sum(axis=-1))
        work += sum(dot(self._load_up_to(slip[..., end]), velocities[..., end]) for end in (0, -1))
        return np.where((jumps >= 0).all(axis=-1) & (areas > 0).all(axis=-1), work, -np.inf)

    def _load_up_to(self, ends: ComplexArray) -> ComplexArray:
        """Return the force of the loads between the edge and each of `ends`."""
        x, edge = self.placed(ends).real.ravel(), self.edge.real
        forces = sum(load.resultant(np.minimum(x, edge), np.maximum(x, edge)) for load in self.section.loads)
        return self.unmirrored(as_complex(np.asarray(forces))).reshape(ends.shape)


def sinking(strip: EdgeStrip, rival: float) -> Answer | None:
    """Return the least factor of safety below the `rival` one, of the shapes that meet nothing but the strip's soil."""
    found = _balanced(strip, rival, strip.surplus)
    if found and not _are_as_assumed(strip, found[1]):
        found = _balanced(strip, rival, partial(_surplus_as_assumed, strip))
    if not (found and _are_as_assumed(strip, found[1])):
        return None
    return Answer(found[0], _mechanism(strip, *found[1:]))


def in_free_ground(strip: EdgeStrip, rival: float) -> Answer | None:
    """Return the same as if nothing lay in the way of any shape. That is an estimate."""
    found = _balanced(strip, rival, strip.surplus)
    return found and Answer(found[0], _mechanism(strip, *found[1:]))


def _balanced(
    strip: EdgeStrip, rival: float, surplus: Callable[[float], FloatArray]
) -> tuple[float, ComplexArray, ComplexArray] | None:
    """Return the factor below the `rival` one at which the worst shape has no `surplus`, its slip and velocities."""

    def worst(logs: FloatArray, _: IntArray | None = None) -> FloatArray:
        return np.array([np.arcsinh(max(surplus(math.exp(log)).max(), -1e9)) for log in logs])

    least = max(LEAST_FACTOR, float(strip.section.frictions[strip.layer]) / _STEEPEST)
    low, high = np.log([[least], [rival]])
    if least >= rival or (at_high := worst(high))[0] <= 0:
        return None
    at_low = worst(low)
    factor = least if at_low[0] >= 0 else math.exp(find_roots(worst, (low, at_low), (high, at_high), absolute=1e-9)[0])
    # The surplus jumps where a shape comes to fit, so we take the side of the root on which it fails.
    factor *= 1 + _PAST_THE_ROOT
    shapes, works = strip.shapes(factor), surplus(factor)
    best = np.unravel_index(works.argmax(), works.shape)
    return (factor, shapes.slip[best], shapes.velocities[best]) if works[best] >= 0 else None


def _surplus_as_assumed(strip: EdgeStrip, factor: float) -> FloatArray:
    return np.where(_are_as_assumed(strip, strip.shapes(factor).slip), strip.surplus(factor), -np.inf)


def _are_as_assumed(strip: EdgeStrip, slips: ComplexArray) -> BoolArray:
    """Return the shapes in which nothing holds the blocks that their work leaves out. Pore pressure only adds to it."""
    section, slips = strip.section, strip.placed(slips)
    edge = np.full_like(slips[..., :1], strip.edge)
    tops = np.concatenate([slips[..., :1], edge, slips[..., -1:]], axis=-1)

    def at(field: Callable[[FloatArray], FloatArray], points: ComplexArray) -> FloatArray:
        return field(as_points(points.ravel())).reshape(points.shape)

    return np.asarray(
        in_plain_soil(section, strip.layer, np.concatenate([slips, edge], axis=-1))
        & along_the_surface(section, tops)
        & (at(section.water_pressure, tops).max(axis=-1) <= 0)
        & (at(section.pore_pressure, slips).min(axis=-1) >= 0)
        & (at(section.depth_below_surface, slips).max(axis=-1) >= section.minimum_depth)
    )


def _mechanism(strip: EdgeStrip, slip: ComplexArray, velocities: ComplexArray) -> CriticalMechanism:
    names = ["active wedge", *(f"fan {number}" for number in range(1, _TRIANGLES + 1)), "passive wedge"]
    slip, velocities = strip.placed(slip), strip.unmirrored(velocities) / np.abs(velocities).max()
    blocks = tuple(
        Block(name, as_points(np.append(slip[place : place + 2], strip.edge)), RigidMotion(as_points(velocity)))
        for place, (name, velocity) in enumerate(zip(names, velocities, strict=True))
    )
    rays = (SlipLine(as_points(np.array([end, strip.edge])), inner=True) for end in slip[[1, -2]])
    back, front = as_points(slip[[0, -1]]).tolist()
    values = {"lower_end": front, "upper_end": back, "edge_x": strip.edge.real}
    return CriticalMechanism(LOAD_EDGE, strip.side, values, (SlipLine(as_points(slip[::-1])), *rays), blocks)
