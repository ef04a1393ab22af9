"""One block that turns with the footing on a log-spiral, whose angle changes from layer to layer.

In uniform soil it is a poorer bound than Prandtl's. Unlike Prandtl's, it can reach a weak layer of another friction.
A candidate is the place of the pole, along and above the ground, and that at which the slip line enters the ground.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from terrabound_mechanisms.arrays import ComplexArray, FloatArray
from terrabound_mechanisms.ground.face import Face
from terrabound_mechanisms.ground.features import features, unsupported
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.mechanism import Block, RigidMotion, SlipLine
from terrabound_mechanisms.kinematics.profile import Profile
from terrabound_mechanisms.kinematics.reinforcement_forces import Slip
from terrabound_mechanisms.kinematics.slip_lines import Walked, walk
from terrabound_mechanisms.kinematics.spirals import Arcs, dot
from terrabound_mechanisms.kinematics.work import Loading, total
from terrabound_mechanisms.methods.answer import Answer, Answers, CriticalMechanism
from terrabound_mechanisms.methods.footing.level_ground import LEVEL_GROUND_FEATURES, level_ground
from terrabound_mechanisms.numerics.evolution_strategy import minimise_from_grid

ROTATION_FEATURES = features(
    "ground that is not in level layers",
    "a tension cut-off",
    "a sloping water table",
    "strips",
    "strips over a limited zone",
    "sheets",
    "a layer's own water",
    "a field of pore pressures",
    "excess pore pressure",
    "cohesion that changes with depth",
    "strength gained by consolidation",
    "a load that varies",
    "an inclined load",
    "an eccentric load on the footing",
    "an inclined load on the footing",
)
_GRID, _STARTS, _TOLERANCE = (14, 14, 14), 2, 1e-7


def needs_layers(section: Section) -> str | None:
    """Return why the turning block is not worth a search, if it is not."""
    if section.footing is None or section.surface is None or not section.is_open:
        return "needs a footing on ground that goes on to both sides"
    plain = len(section.layers) == 1 and not unsupported(section, LEVEL_GROUND_FEATURES)
    return "is for layered ground: in one soil Prandtl's mechanism gives less" if plain else None


def solve_rotation(section: Section, names: Sequence[str], earlier: Mapping[str, Answer]) -> Answers:
    """Return the turning block with the least bearing pressure: a rigorous upper bound for a footing free to tilt."""
    symmetric = not unsupported(section, LEVEL_GROUND_FEATURES) and level_ground(section).symmetric
    blocks = [_TurningBlock(section, side) for side in ((-1,) if symmetric else (-1, 1))]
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
        self._point = complex(self._width / 2 + facing * section.footing_load.eccentricity)
        self._load = complex(*section.footing_load.force * [facing, 1])

    def _walked(self, candidates: FloatArray) -> tuple[ComplexArray, Arcs, Walked]:
        along, above, behind = candidates.T
        pole = self._width * (0.95 - 0.5 * 60**along + 1j * (8 * above**2 + 1e-6))
        profile = self._loading.profile
        entry = profile.point_at(self._width * (1 + 4 * behind**2))
        turn = np.asarray(1j - profile.friction[profile.nearest_layer(entry)], dtype=complex)
        aim = Arcs.leaving(entry, (entry - pole) * turn, turn)
        return pole, aim, walk(profile, aim, np.ones(len(pole)), np.repeat([[True], [False]], len(pole), axis=1))

    def pressure(self, candidates: FloatArray) -> FloatArray:
        """Return the pressure whose rate of work makes up what the other loads lack of the dissipation."""
        loading, ones = self._loading, np.ones(len(candidates))
        _, aim, (paths, (lower, _), arrived) = self._walked(candidates)
        forces = [
            *loading.along(Slip(paths, aim.motion(), ones, ones < 0), ones, rough=False).values(),
            *loading.above(lower, 0 * ones).values(),
            *loading.above(self._width * ones, loading.profile.station_of(aim.start)).values(),
        ]
        driving = dot(np.array(self._load), aim.motion().at(np.array(self._point)))
        lacking = -total(forces).work(aim.motion())
        admissible = arrived & (lower <= 0) & (driving > 1e-9 * self._width)
        return np.where(admissible, lacking / (self._width * np.where(admissible, driving, 1.0)), np.inf)

    def mechanism(self, candidate: FloatArray) -> CriticalMechanism:
        """Return one candidate, with the centre of the footing sinking at unit speed."""
        profile, (pole, _, walked) = self._loading.profile, self._walked(candidate[None])
        outline, centre = profile.outward(walked.paths.points(0)[::-1]), profile.outward(pole)[0]
        block = Block("block", outline, RigidMotion(np.zeros(2), centre, 1 / float(centre[0])))
        return CriticalMechanism(
            "spiral", profile.face.facing, {"pole": centre.tolist()}, (SlipLine(outline),), (block,)
        )
