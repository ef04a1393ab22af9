"""The fields that the two sides find, by their Bernstein control values, in the units of the problem."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic, TypeVar

from terrabound_mechanisms.arrays import FloatArray
from terrabound_meshes.bounds.discretisation import Discretisation
from terrabound_meshes.bounds.program import Status


@dataclass(frozen=True, eq=False)
class StressField:
    """The total stress (σxx, σyy, σxy) in each cell, and the stress of each of `ground.bars` in its own cells."""

    ground: Discretisation
    total: FloatArray
    tensions: tuple[FloatArray, ...]
    spare: FloatArray  # the radius of Mohr's circle that the solver allowed; it only guides the next mesh
    binding: FloatArray  # how much each cell held the solver back; so does this


@dataclass(frozen=True, eq=False)
class VelocityField:
    """The velocity in each cell, and the slip of each of `ground.bars` along itself. Both may jump across edges."""

    ground: Discretisation
    soil: FloatArray
    slips: tuple[FloatArray, ...]
    spare: FloatArray  # the mean radius of Mohr's circle that the solver allowed in each cell; only for pictures
    footing: float = 0.0  # its speed downwards


Field = TypeVar("Field", StressField, VelocityField)


@dataclass(frozen=True, eq=False)
class Attempt(Generic[Field]):
    """One solve of one side. `estimate` is the solver's own resistance multiplier, and proves nothing."""

    status: Status
    field: Field | None
    estimate: float | None
    seconds: float
    doubt: float = 0.0  # how much of the multiplier the solver's residuals may have saved
