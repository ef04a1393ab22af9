"""What a search for bounds returns. Importing it loads no solver."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.ground.domain import Domain
from terrabound_meshes.bounds.options import Quantity

if TYPE_CHECKING:
    from terrabound_meshes.bounds.collapse import CollapseFields
    from terrabound_meshes.model import Model

Outcome: TypeAlias = Literal[
    "gap_met",
    "budget_spent",
    "no_collapse",
    "collapse_under_weight",
    "nails_too_short",
    "no_stress_field",
    "edge_of_domain",
    "stalled",
]


@dataclass(frozen=True)
class Round:
    """The bracket after one mesh. A side that is not yet proved is None."""

    number: int
    elements: int
    lower: float | None
    upper: float | None
    seconds: float

    @property
    def gap(self) -> float | None:
        """(upper - lower) / mean."""
        return gap_between(self.lower, self.upper)


@dataclass(frozen=True, eq=False, kw_only=True)
class Bounds:
    """Numbers between which the true `quantity` lies. A side that could not be proved, or is infinite, is None.

    `kinematic_source` is "mesh", or the name of the analytical mechanism that did better. `residuals` holds those of
    the `static` and the `kinematic` field, each where it gave the bound.
    """

    quantity: Quantity
    lower: float | None
    upper: float | None
    wanted_gap: float
    max_elements: int
    outcome: Outcome
    kinematic_source: str | None
    residuals: Mapping[str, Mapping[str, float]]
    tolerance: float
    domain: Domain  # the ground for which the static side holds
    smeared: bool  # whether rows of nails or sheets were spread over their zones
    contradicted: str | None  # a mechanism that claims to be rigorous, and that the stress field has passed
    load_edge: tuple[float, float] | None  # where a surcharge ends on soil without cohesion
    at_fixed_side: bool  # whether the mechanism reaches an upright side that the user fixed
    rounds: tuple[Round, ...]
    seconds: float
    solver_share: float  # of the processor time, spent in the cone solver
    _collapse: CollapseFields | None = field(default=None, repr=False)

    @property
    def gap(self) -> float | None:
        """(upper - lower) / mean."""
        return gap_between(self.lower, self.upper)

    @property
    def model(self) -> Model | None:
        """The last mesh, with the mean stress, velocity and dissipation of each cell."""
        return self._collapse.on_own_mesh() if self._collapse else None

    def document(self) -> Document:
        """Return the `bounds` of `result.json`. It holds no times, so the same case gives the same document."""
        return {
            "quantity": self.quantity,
            "lower": self.lower,
            "upper": self.upper,
            "gap": self.gap,
            "wanted_gap": self.wanted_gap,
            "outcome": self.outcome,
            "kinematic_source": self.kinematic_source,
            "smeared": self.smeared,
            "domain": asdict(self.domain),
            "elements": self.rounds[-1].elements if self.rounds else 0,
            "residuals": {**self.residuals, "tolerance": self.tolerance},
            "rounds": [{"elements": r.elements, "lower": r.lower, "upper": r.upper} for r in self.rounds],
        }


def gap_between(lower: float | None, upper: float | None) -> float | None:
    """Return (upper - lower) / mean, if there are both."""
    if lower is None or upper is None:
        return None
    return 0.0 if lower == upper else 2 * (upper - lower) / (abs(upper) + abs(lower))
