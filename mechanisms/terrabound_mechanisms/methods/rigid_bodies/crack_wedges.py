"""Two plane wedges, one on each side of a tension crack: a load sinks one, which lifts the other.

The faces of a crack press on each other without friction, so at the edge of a load they are Rankine's smooth wall. On
level ground the active and the passive pressure balance, as the wedges shrink, at

    q = 2 c √Kp (1 + Kp),    Kp = tan²(45° + φ/2),

which is 0.46 of Prandtl's pressure at φ = 30°. It is an upper bound, and too small for the search for blocks to see.
"""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from terrabound_mechanisms.arrays import ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.mechanism import Block, RigidMotion, SlipLine
from terrabound_mechanisms.kinematics.plane import as_complex, as_points
from terrabound_mechanisms.kinematics.spirals import dot
from terrabound_mechanisms.methods.answer import Answer, Answers, CriticalMechanism
from terrabound_mechanisms.methods.rigid_bodies.crack_place import crack_place
from terrabound_mechanisms.methods.rigid_bodies.goals import GREATEST_FACTOR, LEAST_FACTOR
from terrabound_mechanisms.methods.rigid_bodies.plain_ground import along_the_surface, in_plain_soil, layer_beside
from terrabound_mechanisms.numerics.roots import find_roots

CRACK_WEDGES = "crack_wedges"

_SHALLOWEST = 2e-3  # of the section's size
_DEPTHS = 8
_WIDTHS = np.geomspace(0.1, 10, 81)  # of a wedge, over its depth
_ALONG = (np.arange(8) + 0.5) / 8  # where cohesion and water pressure are read on a side


@dataclass(frozen=True, eq=False)
class _Wedges:
    """Trial wedges on one side of the crack, as (depths, widths). Forces are in kN/m."""

    top: complex  # of the crack
    foot: ComplexArray  # where the base leaves the crack
    end: ComplexArray  # and where it comes out
    load: ComplexArray  # weight, earthquake, surcharge and water, on the surface and on the base
    cohesion: FloatArray  # c l on the base; infinite where the wedge is not of one unreinforced soil
    friction: float  # tan φ

    def velocity(self, factor: float, sinks: bool) -> ComplexArray:
        """Return the velocities, at the mobilised friction angle to each base, with a horizontal part of one."""
        up_base = (self.end - self.foot) / np.abs(self.end - self.foot)
        inward = 1j * up_base * np.sign(up_base.real)
        velocity = (-up_base if sinks else up_base) + inward * self.friction / factor
        onwards = velocity.real * np.sign(up_base.real) * (-1 if sinks else 1)
        return np.asarray(velocity / np.maximum(onwards, 1e-9))

    def surplus(self, factor: float, sinks: bool) -> FloatArray:
        """Return the rate of work of the loads less that dissipated: the active thrust, or minus the passive one."""
        velocity, base = self.velocity(factor, sinks), self.end - self.foot
        surplus = dot(self.load, velocity) - self.cohesion / factor * np.abs(dot(base, velocity) / np.abs(base))
        return np.where(np.isclose(np.abs(velocity.real), 1.0), surplus, -np.inf)


def needs_crack_and_load(section: Section) -> str | None:
    """Without a load the ground on the two sides of a crack is in balance."""
    if section.crack is None or not section.loads or section.surface is None:
        return "is for a tension crack beside a load, and there is none"
    return "is shallower than minimum_depth" if section.minimum_depth > section.crack.depth else None


def solve_crack_wedges(section: Section, names: Sequence[str], earlier: Mapping[str, Answer]) -> Answers:
    """Return the wedges at the crack of the worst mechanism so far, which is where the bounds put it too."""
    bounds = sorted((answer for name, answer in earlier.items() if name != "circle"), key=lambda answer: answer.value)
    if (x := crack_place(section, (answer.at_failure for answer in bounds))) is None:
        return {CRACK_WEDGES: "is tried at the crack of the governing mechanism, which has none"}
    return {CRACK_WEDGES: wedges_at(section, x) or "finds no wedges of one cohesive soil that the loads can move"}


def wedges_at(section: Section, x: float) -> Answer | None:
    """Return the worst pair of wedges beside a crack at `x`. Those in soil without cohesion are only ravelling."""
    wedges = functools.cache(functools.partial(_wedges, section, x))  # both ways share them, but for a reversing quake
    found = []
    for way in (-1, 1):
        quake = way * abs(section.seismic) if section.seismic_reverses else section.seismic
        sinking, rising = (wedges(side, complex(quake, section.acceleration[1])) for side in (-way, way))
        if factor := _factor(sinking, rising):
            found.append(Answer(factor, _mechanism(sinking, rising, factor, -way)))
    return min(found, key=lambda answer: answer.value, default=None)


def _wedges(section: Section, x: float, side: int, acceleration: complex) -> _Wedges:
    """Return the wedges on the `side` of the crack that has that sign of x."""
    assert section.crack is not None
    least = max(min(_SHALLOWEST * section.size, section.crack.depth), section.minimum_depth)
    depths = np.geomspace(least, section.crack.depth, _DEPTHS)[:, None]
    ends_x = x + side * depths * _WIDTHS
    top = complex(x, section.strata.tops(np.array([x]))[0, 0])
    end = ends_x + 1j * section.strata.tops(ends_x.ravel())[0].reshape(ends_x.shape)
    foot = top - 1j * depths + 0 * end
    place = layer_beside(section, top, side)
    on_base, on_top = (as_points((start + _ALONG[:, None, None] * (end - start)).ravel()) for start in (foot, top))
    layers = np.full(len(on_base), place)

    def mean(values: FloatArray) -> FloatArray:
        return np.asarray(values.reshape(-1, *end.shape).mean(axis=0))

    load = acceleration * section.unit_weights[place] * depths * np.abs(ends_x - x) / 2
    load += 1j * side * mean(section.pore_pressure(on_base, layers)) * (end - foot)
    load -= 1j * side * mean(section.water_pressure(on_top)) * (end - top)
    left, right = np.minimum(ends_x, x).ravel(), np.maximum(ends_x, x).ravel()
    load += as_complex(sum(each.resultant(left, right) for each in section.loads) + np.zeros(2)).reshape(end.shape)
    cohesion = mean(section.cohesion(on_base, layers)) * np.abs(end - foot)
    corners = np.stack([top + 0 * end, foot, end], axis=-1)
    plain = in_plain_soil(section, place, corners) & along_the_surface(section, corners[..., ::2]) & (cohesion > 0)
    return _Wedges(top, foot, end, load, np.where(plain, cohesion, np.inf), float(section.frictions[place]))


def _unbalanced(sinking: _Wedges, rising: _Wedges, factor: float) -> FloatArray:
    """Return, at each depth, the active thrust less the passive, for each metre of that depth."""
    thrust = sinking.surplus(factor, True).max(axis=1) + rising.surplus(factor, False).max(axis=1)
    return np.asarray(thrust / (sinking.top - sinking.foot[:, 0]).imag)


def _factor(sinking: _Wedges, rising: _Wedges) -> float | None:
    """Return the factor of safety at which the two thrusts balance at some depth; None if they never do."""

    def worst(logs: FloatArray, _: IntArray | None = None) -> FloatArray:
        return np.array([np.arcsinh(max(_unbalanced(sinking, rising, np.exp(log)).max(), -1e9)) for log in logs])

    ends = np.log([[LEAST_FACTOR], [GREATEST_FACTOR]])
    low, high = ((end, worst(end)) for end in ends)
    if high[1][0] <= 0 or low[1][0] >= 0:
        return LEAST_FACTOR if low[1][0] >= 0 else None
    return float(np.exp(find_roots(worst, low, high, absolute=1e-9)[0]))


def _mechanism(sinking: _Wedges, rising: _Wedges, factor: float, facing: int) -> CriticalMechanism:
    depth, blocks = int(_unbalanced(sinking, rising, factor).argmax()), []
    for name, wedges, sinks in (("passive wedge", rising, False), ("active wedge", sinking, True)):
        best = depth, int(wedges.surplus(factor, sinks)[depth].argmax())
        outline = as_points(np.array([wedges.top, wedges.foot[best], wedges.end[best]]))
        blocks.append(Block(name, outline, RigidMotion(as_points(wedges.velocity(factor, sinks)[best]))))
    (top, foot, front), (*_, back) = (block.outline for block in blocks)
    values = {"lower_end": front.tolist(), "upper_end": back.tolist(), "crack_x": float(top[0])}
    lines = SlipLine(np.array([front, foot, back])), SlipLine(np.array([foot, top]), inner=True)
    return CriticalMechanism(CRACK_WEDGES, facing, values, lines, tuple(blocks))
