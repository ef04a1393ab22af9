"""One block that turns with the footing on a log-spiral, whose angle changes from layer to layer.

In uniform soil it is a poorer bound than Prandtl's. Unlike Prandtl's, it can reach a weak layer of another friction.
A candidate is the place of the pole, along and above the ground, and that at which the slip line enters the ground.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from terrabound_mechanisms.arrays import ComplexArray, FloatArray
from terrabound_mechanisms.ground.face import Face
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.mechanism import Block, RigidMotion, SlipLine
from terrabound_mechanisms.kinematics.profile import Profile
from terrabound_mechanisms.kinematics.reinforcement_forces import Slip
from terrabound_mechanisms.kinematics.slip_lines import Walked, walk
from terrabound_mechanisms.kinematics.spirals import Arcs
from terrabound_mechanisms.kinematics.work import Loading, total
from terrabound_mechanisms.methods.answer import Answer, Answers, CriticalMechanism
from terrabound_mechanisms.methods.footing.level_ground import level_ground
from terrabound_mechanisms.numerics.evolution_strategy import minimise_from_grid

_GRID, _STARTS, _TOLERANCE = (14, 14, 14), 2, 1e-7


def needs_layers(section: Section) -> str | None:
    """Return why the turning block is not worth a search, if it is not."""
    return None if len(section.layers) > 1 else "is for layered ground: in one soil Prandtl's mechanism gives less"


def solve_rotation(section: Section, names: Sequence[str], earlier: Mapping[str, Answer]) -> Answers:
    """Return the turning block with the least bearing pressure: a rigorous upper bound for a footing free to tilt."""
    blocks = [_TurningBlock(section, side) for side in ((-1,) if level_ground(section).symmetric else (-1, 1))]
    found = [(block, *minimise_from_grid(block.pressure, _GRID, _STARTS, _TOLERANCE)) for block in blocks]
    block, candidate, pressure = min(found, key=lambda entry: entry[2])
    if not np.isfinite(pressure):
        return {"spiral": "has no admissible shape in these layers"}
    return {"spiral": Answer(pressure, block.mechanism(candidate))}


class _TurningBlock:
    """Candidates that move against the sign `facing` of x. In their frame the footing runs from 0 to its width."""

    def __init__(self, section: Section, facing: int) -> None:
        self._width = section.size
        base = np.array([[-facing, 0.0], [facing, 0.0]]) * self._width / 2
        self._loading = Loading(Profile(section, Face(base, facing)))

    def _walked(self, candidates: FloatArray) -> tuple[ComplexArray, Arcs, Walked]:
        along, above, behind = candidates.T
        pole = self._width * (0.95 - 0.5 * 60**along + 1j * (8 * above**2 + 1e-6))
        entry = self._width * (1 + 4 * behind**2) + 0j
        profile = self._loading.profile
        turn = np.asarray(1j - profile.friction[profile.nearest_layer(entry)], dtype=complex)
        aim = Arcs.leaving(entry, (entry - pole) * turn, turn)
        return pole, aim, walk(profile, aim, np.ones(len(pole)), way=-1)

    def pressure(self, candidates: FloatArray) -> FloatArray:
        """Return the pressure whose rate of work makes up what the other loads lack of the dissipation."""
        loading, ones = self._loading, np.ones(len(candidates))
        pole, aim, (paths, ends, arrived) = self._walked(candidates)
        forces = [
            *loading.along(Slip(paths, aim.motion(), ones, ones < 0), ones).values(),
            *loading.above(ends.real, 0 * ones).values(),
            *loading.above(self._width * ones, aim.start.real).values(),
        ]
        sinking = self._width / 2 - pole.real
        lacking = -total(forces).work(aim.motion())
        return np.where(arrived & (ends.real <= 0), lacking / (self._width * sinking), np.inf)

    def mechanism(self, candidate: FloatArray) -> CriticalMechanism:
        """Return one candidate, with the centre of the footing sinking at unit speed."""
        profile, (pole, _, walked) = self._loading.profile, self._walked(candidate[None])
        outline, centre = profile.outward(walked.paths.points(0)[::-1]), profile.outward(pole)[0]
        block = Block("block", outline, RigidMotion(np.zeros(2), centre, 1 / float(centre[0])))
        return CriticalMechanism(
            "spiral", profile.face.facing, {"pole": centre.tolist()}, (SlipLine(outline),), (block,)
        )
