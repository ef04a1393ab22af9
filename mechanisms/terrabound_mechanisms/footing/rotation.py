"""One block that turns with the footing on a log-spiral, whose angle changes from layer to layer.

In uniform soil it is a poorer bound than Prandtl's. Unlike Prandtl's, it can reach a weak layer of another friction.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray
from terrabound_mechanisms.footing.arcs import panels, radial
from terrabound_mechanisms.footing.strata import Strata
from terrabound_mechanisms.kinematics.mechanism import Block, Mechanism, RigidMotion, SlipLine
from terrabound_mechanisms.kinematics.plane import as_points, gauss_points
from terrabound_mechanisms.kinematics.search import minimise


@dataclass(frozen=True, eq=False)
class _Arc:
    """The passage of each candidate through one layer. `end` equals `start` for those that do not enter it."""

    friction: float
    radius: FloatArray
    start: FloatArray
    end: FloatArray
    stuck: BoolArray  # the spiral would turn straight back out of the layer

    def arm(self, angle: FloatArray) -> ComplexArray:
        growth = np.exp(np.tan(self.friction) * (angle - self.start[:, None]))
        return np.asarray(self.radius[:, None] * growth * radial(angle))


def _arcs(strata: Strata, pole: ComplexArray, entry: ComplexArray) -> Iterator[_Arc]:
    """Follow each spiral from `entry` down through the layers and up to the ground again."""
    radius, angle = np.abs(entry - pole), np.angle(pole - entry)
    levels = np.append(strata.tops, np.inf)
    reached = [np.ones(len(pole), dtype=bool)]
    passes = [(layer, True) for layer in range(len(strata.tops))]
    for layer, sinking in passes + [(layer, False) for layer, _ in reversed(passes)]:
        friction = float(strata.friction[layer])
        lowest, inside = np.pi / 2 + friction, reached[layer]
        stuck = inside & (angle > lowest + 1e-9 if sinking else angle < lowest - 1e-9)
        limit = np.full_like(angle, lowest if sinking else np.pi)
        end = angle
        if inside.any():
            level = pole.imag + levels[layer + 1 if sinking else layer]
            end = np.where(inside & ~stuck, _crossing(radius, angle, limit, friction, level, sinking), angle)
        if sinking:
            reached.append(inside & ~stuck & (end < lowest - 1e-9))
        yield _Arc(friction, radius, angle, end, stuck)
        radius, angle = radius * np.exp(np.tan(friction) * (end - angle)), end


def _crossing(
    radius: FloatArray, start: FloatArray, limit: FloatArray, friction: float, level: FloatArray, sinking: bool
) -> FloatArray:
    """Bisect for the angle at which a spiral is `level` below its pole; `limit` if it never is."""
    low, high = start, limit
    for _ in range(42):
        middle = (low + high) / 2
        before = (radius * np.exp(np.tan(friction) * (middle - start)) * np.sin(middle) < level) == sinking
        low, high = np.where(before, middle, low), np.where(before, high, middle)
    return high


def _place(width: float, shares: FloatArray) -> tuple[ComplexArray, ComplexArray]:
    """Return the pole, right of the footing's centre and above the ground, and the point where the slip enters."""
    pole = width * (0.5 * 60 ** shares[:, 0] - 0.45 + 8j * shares[:, 1] ** 2)
    return np.asarray(pole, dtype=complex), np.asarray(-width * (0.5 + 4 * shares[:, 2] ** 2), dtype=complex)


def _pressure(strata: Strata, width: float, shares: FloatArray) -> FloatArray:
    pole, entry = _place(width, shares)
    work, stuck = np.zeros(len(pole)), np.zeros(len(pole), dtype=bool)
    for arc in _arcs(strata, pole, entry):
        stuck |= arc.stuck
        if np.any(arc.end > arc.start):
            angle, weight = gauss_points(panels(strata, arc.friction, arc.start, arc.end), 4)
            arm = arc.arm(angle)
            normal = 1j * arm * (np.tan(arc.friction) + 1j)
            work += (strata.slip_work(strata.strength_at(pole[:, None] + arm), 1j * arm, normal) * weight).sum(axis=1)
    under_footing = (pole + arc.arm(arc.end[:, None])[:, 0]).real < width / 2
    return np.where(stuck | under_footing, np.inf, strata.surface_pressure + work / (width * pole.real))


def rotation(strata: Strata, width: float) -> Mechanism | None:
    """Return the turning block with the least bearing pressure: a rigorous upper bound for a footing free to tilt."""
    views = [(1, strata)]
    if not strata.symmetric:
        views.append((-1, strata.mirrored()))
    found = [(*_search(view, width), side, view) for side, view in views]
    shares, value, side, view = min(found, key=lambda entry: entry[1])
    if not np.isfinite(value):
        return None
    pole, entry = _place(width, shares[None])
    arcs = [arc for arc in _arcs(view, pole, entry) if arc.end[0] > arc.start[0]]
    arms = np.concatenate([arc.arm(np.linspace(arc.start, arc.end, 25, axis=1))[0, 1:] for arc in arcs])
    outline = as_points(np.append(entry, pole + arms)) * [side, 1]
    centre = as_points(pole[0]) * [side, 1]
    block = Block("block", outline, RigidMotion(np.zeros(2), centre, side / float(pole[0].real)))
    return Mechanism(
        "spiral", {"bearing_pressure": value, "pole": centre.tolist()}, True, (SlipLine(outline),), (block,)
    )


def _search(strata: Strata, width: float) -> tuple[FloatArray, float]:
    return minimise(lambda shares: _pressure(strata, width, shares), 3, 14, starts=2)
