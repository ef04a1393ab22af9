"""Prandtl's mechanism: a wedge that sinks with the footing, and on each side a log-spiral fan and a rising wedge.

The footing sinks at unit speed. Each side is worked out as the right-hand one; the left sees the ground mirrored.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from terrabound_mechanisms.arrays import ComplexArray, FloatArray
from terrabound_mechanisms.footing.arcs import panels, radial
from terrabound_mechanisms.footing.strata import Strata
from terrabound_mechanisms.kinematics.mechanism import Block, Mechanism, RigidMotion, SlipLine
from terrabound_mechanisms.kinematics.plane import as_complex, as_points, gauss_points
from terrabound_mechanisms.kinematics.search import descend, minimise

_MARGIN = 1e-3  # keeps the wedges from flattening to nothing


@dataclass(frozen=True, eq=False)
class _Fan:
    """Candidate fans about the footing's right edge, each a row. They run from θ = `start` to `end`."""

    edge: float
    friction: float
    radius: FloatArray
    start: FloatArray
    end: FloatArray

    def growth(self, angle: FloatArray) -> FloatArray:
        return np.asarray(np.exp(np.tan(self.friction) * (angle - self.start)))

    def arm(self, angle: FloatArray) -> ComplexArray:
        return self.radius * self.growth(angle) * radial(angle)

    def velocity(self, angle: FloatArray) -> ComplexArray:
        """The speed at the start makes the jump from the sinking wedge lean at the friction angle."""
        speed = np.cos(self.start - self.friction) / np.cos(self.friction)
        return np.asarray(speed * self.growth(angle) * 1j * radial(angle))

    def outcrop(self) -> ComplexArray:
        """Where the tangent at the end of the spiral meets the ground, from the edge."""
        tangent = self.arm(self.end) * (np.tan(self.friction) + 1j)
        return np.asarray(self.arm(self.end) - tangent * self.arm(self.end).imag / tangent.imag)

    def depth(self) -> FloatArray:
        return -self.arm(np.full_like(self.start, np.pi / 2 + self.friction)).imag[:, 0]


def _side_work(strata: Strata, fan: _Fan) -> FloatArray:
    """Integrate the dissipation of one side. The fan shears as a continuous family of radial slip lines."""
    first, last, outcrop, edge = fan.arm(fan.start), fan.arm(fan.end), fan.outcrop(), np.zeros((1, 1), dtype=complex)
    wedge = strata.slip_work(strata.mean_strength(edge, first), fan.velocity(fan.start) + 1j, 1j * first)
    passive = strata.slip_work(strata.mean_strength(last, outcrop), fan.velocity(fan.end), 1j * (outcrop - last))
    angle, weight = gauss_points(panels(strata, fan.friction, fan.start[:, 0], fan.end[:, 0]), 8)
    arm, velocity, rate = fan.arm(angle), fan.velocity(angle), np.tan(fan.friction) + 1j
    inside = strata.slip_work(strata.mean_strength(edge, arm), velocity * rate, 1j * arm)
    rim = strata.slip_work(strata.strength_at(arm), velocity, 1j * arm * rate)
    return np.asarray((wedge + passive)[:, 0] + ((inside + rim) * weight).sum(axis=1))


def _fans(width: float, friction: float, shares: FloatArray) -> tuple[_Fan, _Fan]:
    """Turn (n, 4) shares of their ranges into the right and left fans: the wedge's angle and the fan's end for each."""
    shares = _MARGIN + shares * (1 - 2 * _MARGIN)
    start = shares[:, 0::2] * np.pi / 2
    end = np.pi / 2 + friction + shares[:, 1::2] * (np.pi / 2 - friction)
    radius = width * np.sin(start[:, ::-1]) / np.sin(start.sum(axis=1, keepdims=True))
    right, left = (_Fan(width / 2, friction, radius[:, [s]], start[:, [s]], end[:, [s]]) for s in (0, 1))
    return right, left


def prandtl(strata: Strata, width: float) -> Mechanism | None:
    """Return the Prandtl mechanism with the least bearing pressure: a rigorous upper bound.

    It needs one friction angle, so it stays above the first layer that has another. None if it cannot.
    """
    friction = float(strata.friction[0])
    floor = min(strata.tops[strata.friction != friction], default=np.inf)
    mirrored = strata.mirrored()

    def pressure(shares: FloatArray) -> FloatArray:
        right, left = _fans(width, friction, shares)
        work = _side_work(strata, right) + _side_work(mirrored, left)
        fits = np.maximum(right.depth(), left.depth()) <= floor
        return np.where(fits, strata.surface_pressure + work / width, np.inf)

    half, value = minimise(lambda shares: pressure(np.tile(shares, 2)), 2, 24, starts=1 if len(strata.tops) == 1 else 3)
    if not np.isfinite(value):
        return None
    best = np.tile(half, 2)
    if not strata.symmetric:
        best, value = descend(pressure, best, 0.1, tolerance=1e-5)
    return _mechanism(*_fans(width, friction, best[None]), value)


@dataclass(frozen=True, eq=False)
class _FanMotion:
    fan: _Fan
    side: int

    def at(self, points: FloatArray) -> FloatArray:
        mirror = np.array([self.side, 1.0])
        arm = as_complex(points * mirror) - self.fan.edge
        angle = np.clip(np.abs(np.angle(-arm)), self.fan.start, self.fan.end)
        return np.asarray(as_points(self.fan.velocity(angle)[0]) * mirror)


def _mechanism(right: _Fan, left: _Fan, pressure: float) -> Mechanism:
    apex = right.edge + right.arm(right.start).item()
    blocks = [Block("wedge", as_points([-right.edge, apex, right.edge]), RigidMotion(np.array([0.0, -1.0])))]
    lines = []
    for name, side, fan in (("right", 1, right), ("left", -1, left)):
        mirror = np.array([side, 1.0])
        arms = [0, *fan.arm(np.linspace(fan.start.item(), fan.end.item(), 49))[0], fan.outcrop().item()]
        outline = as_points(fan.edge + np.array(arms)) * mirror
        rising = RigidMotion(as_points(fan.velocity(fan.end).item()) * mirror)
        blocks += [
            Block(f"{name} fan", outline[:-1], _FanMotion(fan, side)),
            Block(f"{name} wedge", outline[[0, -2, -1]], rising),
        ]
        lines += [SlipLine(outline[1:]), SlipLine(outline[:2], inner=True)]
    values = {
        "bearing_pressure": pressure,
        "wedge_angles": [float(np.degrees(fan.start.item())) for fan in (left, right)],
        "fan_angles": [float(np.degrees((fan.end - fan.start).item())) for fan in (left, right)],
    }
    return Mechanism("prandtl", values, True, tuple(lines), tuple(blocks))
