"""The analytical answer for a slope."""

from dataclasses import dataclass

import numpy as np

from terrabound.kinds.slope.case import SlopeCase
from terrabound.kinds.slope.resolving import ground_of
from terrabound.result import Finding, Result
from terrabound_mechanisms.kinematics.mechanism import Block, Mechanism, RigidMotion, SlipLine
from terrabound_mechanisms.kinematics.plane import as_points
from terrabound_mechanisms.kinematics.search import minimise
from terrabound_mechanisms.nails.layout import available_density
from terrabound_mechanisms.slopes.ground import Ground


@dataclass(frozen=True, eq=False)
class Solution:
    """What a slope's result keeps for its mesh and its report."""

    ground: Ground


def solve_slope(case: SlopeCase) -> Result:
    """Return the factor of safety of a spiral through the toe, in the top soil and without reinforcement."""
    ground = ground_of(case)
    soil, flip = ground.soils[0], np.array([ground.facing, 1])

    def arcs(shares, factor):
        x = ground.crest[0] + ground.facing * 3 * ground.height * shares[:, :1] + 1e-6 * ground.facing
        chord = (x - ground.toe[0]) * ground.facing + 1j * (np.interp(x, *ground.surface.T) - ground.toe[1])
        turn = (0.01 + 1.5 * shares[:, 1:]) * (1j - np.tan(np.radians(soil.friction_angle)) / factor)
        return chord * np.expm1(turn * np.linspace(0, 1, 61)) / np.expm1(turn), -chord / np.expm1(turn)

    def margin(shares, factor):
        line, pole = arcs(shares, factor)
        middle, step = (line[:, 1:] + line[:, :-1]) / 2, np.diff(line)
        points = as_points(middle).reshape(-1, 2) * flip + ground.toe
        load = (ground.overburden(points) + ground.surcharge_at(points[:, 0])).reshape(middle.shape)
        resisting = (soil.cohesion + 1e-3) / factor * (np.conj(middle - pole) * step).imag.sum(axis=1)
        return -(load * step.real * (middle - pole).real).sum(axis=1) / resisting

    low, high = 0.2, 20.0
    for _ in range(14):
        factor = (low * high) ** 0.5
        best, value = minimise(lambda shares, factor=factor: margin(shares, factor), 2, 8)
        low, high = (low, factor) if value < -1 else (factor, high)
    line, pole = arcs(best[None], factor)
    points = as_points(line[0]) * flip + ground.toe
    motion = RigidMotion(np.zeros(2), as_points(pole[0, 0]) * flip + ground.toe, -ground.facing)
    outline = np.concatenate([points, ground.face[:0:-1]])
    spiral = Mechanism(
        "spiral", {"factor_of_safety": factor}, False, (SlipLine(points),), (Block("block", outline, motion),)
    )
    results = {"factor_of_safety": factor, "governing": "spiral"}
    if case.nails:
        results |= {"available_density": available_density(ground, case.nails), "required_density": None}
    headline = (Finding("factor_of_safety", "Factor of safety", factor, "", "estimate"),)
    return Result(
        case=case, results=results, headline=headline, mechanisms={"spiral": spiral}, _solution=Solution(ground)
    )
