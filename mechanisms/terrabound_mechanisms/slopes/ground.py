"""A slope with everything placed, in the case's own coordinates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.ground.layers import layer_tops
from terrabound_mechanisms.ground.loads import Surcharge, Water
from terrabound_mechanisms.ground.polylines import height_at, left_to_right
from terrabound_mechanisms.ground.reinforcement import Bar, Bond, Family
from terrabound_mechanisms.ground.soil import Soil
from terrabound_mechanisms.ground.strips import Strips
from terrabound_mechanisms.slopes.inputs import Slope
from terrabound_mechanisms.slopes.surface import surface_and_face

Bars = TypeVar("Bars", Bar, Family)


@dataclass(frozen=True)
class Load:
    """A surcharge from `left` to `right`, either of which may be infinite."""

    left: float
    right: float
    pressure: float


@dataclass(frozen=True, eq=False)
class Ground:
    """The surface, layers, loads, water and reinforcement of a slope."""

    surface: FloatArray  # left to right, level past its ends
    face: FloatArray  # the main face, from toe to crest
    facing: int  # 1 where the main face rises towards +x, else -1
    firm_level: float  # y of firm ground; -inf where there is none
    soils: tuple[Soil, ...]
    tops: tuple[FloatArray, ...]  # of each soil; a point belongs to the last soil whose top is above it
    loads: tuple[Load, ...] = ()
    water: Water | None = None
    seismic: float = 0.0  # share of g, out of the slope
    strips: tuple[Strips, ...] = ()
    bars: tuple[Bar, ...] = ()  # rows of nails, or sheets
    smeared: Family | None = None  # nails that the mechanisms take as smeared; `bars` then only stand for them
    reduces_reinforcement: bool = False

    @property
    def toe(self) -> FloatArray:
        """The foot of the main face."""
        return np.asarray(self.face[0])

    @property
    def crest(self) -> FloatArray:
        """The top of the main face."""
        return np.asarray(self.face[-1])

    @property
    def height(self) -> float:
        """The height of the crest above the toe."""
        return float(self.crest[1] - self.toe[1])

    @property
    def angle(self) -> float:
        """The angle of the line from toe to crest, in degrees from the horizontal."""
        return math.degrees(math.atan2(self.height, abs(self.crest[0] - self.toe[0])))

    @property
    def straight(self) -> bool:
        """Whether the main face is one straight line."""
        return len(self.face) == 2

    def inward(self, dip: float = 0.0) -> FloatArray:
        """Return the unit vector that points into the main face, `dip` degrees below the horizontal."""
        return np.array([self.facing * math.cos(math.radians(dip)), -math.sin(math.radians(dip))])

    def face_point(self, height: float, behind_bench: bool = False) -> FloatArray:
        """Return the first point of the face at `height` above the toe or, `behind_bench`, the last."""
        face, level = self.face, self.toe[1] + min(max(height, 0.0), self.height)
        slack = 1e-9 * self.height
        rising = np.flatnonzero(
            (face[:-1, 1] <= level + slack) & (face[1:, 1] >= level - slack) & (face[1:, 1] > face[:-1, 1])
        )
        low, high = face[rising[-1 if behind_bench else 0] :][:2]
        return np.asarray(low + (high - low) * np.clip((level - low[1]) / (high[1] - low[1]), 0, 1))

    def layer_at(self, points: FloatArray) -> IntArray:
        """Return the place in `soils` of the soil at each of (n, 2) `points`."""
        return np.asarray(np.sum(self.nested_tops(points[:, 0])[1:] > points[:, 1], axis=0), dtype=np.int64)

    def nested_tops(self, x: ArrayLike) -> FloatArray:
        """Return the height of each soil's top at `x`, as (soils, n). A soil that is absent has no thickness."""
        tops = np.array([height_at(top, x) for top in self.tops])
        return np.asarray(np.minimum(np.maximum.accumulate(tops[::-1])[::-1], tops[0]))

    def overburden(self, points: FloatArray) -> FloatArray:
        """Return the weight of the soil above each of (n, 2) `points`, in kPa, without any surcharge."""
        steps = np.diff([0.0, *(soil.unit_weight for soil in self.soils)])
        return np.asarray(steps @ np.maximum(self.nested_tops(points[:, 0]) - points[:, 1], 0.0))

    def surcharge_at(self, x: ArrayLike) -> FloatArray:
        """Return the sum of the surcharges at `x`."""
        at = np.asarray(x, dtype=float)
        total = np.zeros(at.shape)
        for load in self.loads:
            total += load.pressure * ((at >= load.left) & (at < load.right))
        return total

    def pore_pressure(self, points: FloatArray) -> FloatArray:
        """Return the pore pressure at (n, 2) `points`."""
        if self.water is None:
            return np.zeros(len(points))
        if self.water.table is None:
            return (self.water.pore_pressure_ratio or 0.0) * self.overburden(points)
        depth = height_at(left_to_right(self.water.table), points[:, 0]) - points[:, 1]
        return self.water.unit_weight * np.maximum(depth, 0.0)


def bare_ground(slope: Slope, soils: Sequence[Soil], surcharges: Sequence[Surcharge] = ()) -> Ground:
    """Return the surface, the layers and the surcharges of a slope, with no water and no reinforcement."""
    surface, face, facing = surface_and_face(slope)
    highest = float(surface[:, 1].max()) if slope.height is None else slope.height
    return Ground(
        surface=surface,
        face=face,
        facing=facing,
        firm_level=-math.inf if slope.firm_depth is None else float(surface[:, 1].min()) - slope.firm_depth,
        soils=tuple(soils),
        tops=tuple(layer_tops(soils, surface, highest)),
        loads=tuple(_placed(surcharge, float(face[-1, 0]), facing) for surcharge in surcharges),
    )


def _placed(surcharge: Surcharge, crest: float, facing: int) -> Load:
    near = crest + facing * (surcharge.offset or 0.0)
    edges = surcharge.x or (near, near + facing * (surcharge.width or math.inf))
    return Load(min(edges), max(edges), surcharge.pressure)


def weakened(ground: Ground, bond: float = 1.0, strength: float = 1.0) -> Ground:
    """Return `ground` with the bond of its reinforcement divided by one factor, and its strengths by another."""
    if bond == strength == 1:
        return ground

    def divided(bars: Bars) -> Bars:
        grip = bars.bond.times(1 / bond) if bars.bond else Bond.uniform(0.0)
        return replace(bars, bond=grip, strength=bars.strength / strength, head_strength=bars.head_strength / strength)

    return replace(
        ground,
        bars=tuple(divided(bar) for bar in ground.bars),
        smeared=divided(ground.smeared) if ground.smeared else None,
        strips=tuple(
            strips.model_copy(update={"strength": strips.tensile_strength / strength, "capacity": None})
            for strips in ground.strips
        ),
    )
