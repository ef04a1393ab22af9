"""The local stability of one sheet: its membrane, its two anchorages, and the checks on them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.sheets import BuriedSheet
from terrabound_mechanisms.methods.displacement import anchorage
from terrabound_mechanisms.methods.displacement.anchorage import Anchorage, PulloutLaw, falling_root
from terrabound_mechanisms.methods.displacement.compatibility import SheetCuts, solve_cuts
from terrabound_mechanisms.methods.displacement.membrane import Membrane, least_angle, membrane_at

Status = Literal["ok", "broken", "pullout", "slack", "noanchor"]
Check = Literal["strength", "anchorage_behind", "anchorage_in_front"]


@dataclass(frozen=True)
class Movement:
    """How the point A of a sheet moves, in m, and the slope of the slip surface there, in radians."""

    settlement: float
    advance: float
    slip_angle: float


@dataclass(frozen=True, eq=False)
class LocalStability:
    """The state of one sheet, in kN, m and degrees.

    `status` is `ok`; `broken` if the tension exceeds the strength; `pullout` if the whole anchorage behind the slip
    surface slides; `slack` if the membrane's stretch alone takes up the movement; or `noanchor` if the sheet ends
    before it is flat again. The last two carry nothing, and have no membrane or anchorages.
    """

    sheet: BuriedSheet
    status: Status
    settlement: float
    advance: float
    slip_angle: float
    membrane: Membrane | None = None
    behind: Anchorage | None = None
    in_front: Anchorage | None = None  # None also if there is no room for it, or if its free end slides

    @property
    def tension(self) -> float:
        """The tension at the slip surface, where it is greatest."""
        return self.membrane.tension if self.membrane else 0.0

    @property
    def angle(self) -> float | None:
        """The inclination of that tension."""
        return self.membrane.angle if self.membrane else None

    @property
    def strain(self) -> float:
        """The strain at the slip surface."""
        return self.tension / self.sheet.stiffness

    @property
    def slides_in_front(self) -> bool:
        """Whether a free end at the face is drawn out of the sliding mass."""
        pulled = self.membrane is not None and self.membrane.downstream_tension > 0
        return pulled and self.in_front is None and self.sheet.facing == "free"

    @property
    def failed_checks(self) -> tuple[Check, ...]:
        """The checks of the paper's sections 2.3 and 3 that the sheet fails. One that carries nothing fails none."""
        if self.membrane is None or self.behind is None:
            return ()
        least = self.sheet.minimum_elastic_share
        passed: dict[Check, bool] = {
            "strength": self.status != "broken",
            "anchorage_behind": self.behind.elastic_share > least,
            "anchorage_in_front": self.in_front.elastic_share > least if self.in_front else not self.slides_in_front,
        }
        return tuple(check for check, good in passed.items() if not good)

    @property
    def facing_tension(self) -> float:
        """The tension that reaches a fixed end at the face."""
        if self.membrane is None or self.sheet.facing == "free":
            return 0.0
        return self.in_front.end_tension if self.in_front else float(self.profile()[1][0])

    def profile(self) -> tuple[FloatArray, FloatArray]:
        """Return distances from the face, and the tension there.

        The peak is drawn where the slip surface cut the sheet before it moved, and each anchorage is fitted between its
        membrane and the sheet's end. A free end that slides is shown with the tension that it fails to shed.
        """
        cut, end = self.sheet.length_in_front, self.sheet.length_in_front + self.sheet.length_behind
        if self.membrane is None or self.behind is None:
            return np.array([0.0, end]), np.zeros(2)
        membrane, spread = self.membrane, np.linspace(0, 1, 25)[1:] ** 3
        reach = membrane.points[::3, 0]
        near, far = cut - reach[-1], cut + reach[-1]
        if self.in_front:
            shed = self.in_front.tension_at(self.in_front.length * (1 - spread))
        else:
            shed = np.maximum(
                membrane.downstream_tension - 2 * pullout_law(self.sheet).shear_strength * near * spread, 0.0
            )
        keep = len(spread) if near > 0 else 0
        distances = [(near * (1 - spread[:keep]))[::-1], cut - reach[::-1], cut + reach[1:]]
        tensions = [shed[:keep][::-1], membrane.downstream_tensions[::-3], membrane.tensions[3::3]]
        distances.append(far + max(end - far, 1e-6 * end) * spread)
        tensions.append(self.behind.tension_at(self.behind.length * (1 - spread)))
        along, pull = np.concatenate(distances), np.concatenate(tensions)
        return np.append(0.0, along[along > 0]), np.append(np.interp(0.0, along, pull), pull[along > 0])


def pullout_law(sheet: BuriedSheet) -> PulloutLaw:
    """Return the law of the sheet's anchorages, with `τ_p = σ tan φ_g + c_g`: eq. 16."""
    shear = sheet.overburden * math.tan(math.radians(sheet.interface_friction)) + sheet.adhesion
    return PulloutLaw(sheet.stiffness, shear, sheet.slip_displacement)


def compatible_state(sheet: BuriedSheet, movement: Movement) -> LocalStability:
    """Return the state of a sheet whose stretch and slip add up to the movement: eq. 20."""
    if sheet.length_behind <= 0 or movement.settlement <= 0:
        return _idle(sheet, movement, "slack" if sheet.length_behind > 0 else "noanchor")
    values = (*vars(movement).values(), sheet.length_behind, sheet.overburden, sheet.stiffness)
    pulls = solve_cuts(sheet, sheet.unit_weight, SheetCuts(*np.array(values)[:, None]), tolerance=1e-12)
    angle, slip, room = float(pulls.angle[0]), float(pulls.slip[0]), float(pulls.room[0])
    if not pulls.carrying[0]:
        return _idle(sheet, movement, "slack" if slip <= 0 < room else "noanchor")
    law = pullout_law(sheet)

    def spare(length: float) -> float:
        return room - length - (anchorage.from_displacement(law, length, slip).end_displacement if length else slip)

    # The tail slides in, so the anchorage is shorter than the room for it by the tail's own slip: eq. 19.
    behind = anchorage.from_displacement(law, max(falling_root(spare, room), 1e-15 * room), slip)
    capped = angle >= movement.slip_angle
    membrane = membrane_at(sheet, movement.settlement, float(pulls.anchor_tension[0]), angle, capped)
    return _taut(sheet, movement, membrane, behind)


def state_at_end_slip(sheet: BuriedSheet, movement: Movement, end_slip: float) -> LocalStability:
    """Return the state in equilibrium, compatible or not, in which the tail has slipped by `end_slip`."""
    law, longest = pullout_law(sheet), sheet.length_behind + movement.advance - end_slip
    if movement.settlement <= 0 or longest <= 0:
        return _idle(sheet, movement, "slack" if longest > 0 else "noanchor")

    def bent(length: float) -> Membrane:
        tension = anchorage.from_end_displacement(law, length, end_slip).tension
        angle = least_angle(sheet, movement.settlement, tension, movement.slip_angle)
        return membrane_at(sheet, movement.settlement, tension, angle, angle >= movement.slip_angle)

    if not (length := falling_root(lambda trial: longest - trial - bent(trial).span, longest)):
        return _idle(sheet, movement, "noanchor")
    return _taut(sheet, movement, bent(length), anchorage.from_end_displacement(law, length, end_slip))


def _idle(sheet: BuriedSheet, movement: Movement, status: Status) -> LocalStability:
    return LocalStability(sheet, status, movement.settlement, movement.advance, math.degrees(movement.slip_angle))


def _taut(sheet: BuriedSheet, movement: Movement, membrane: Membrane, behind: Anchorage) -> LocalStability:
    status: Status = "ok" if behind.elastic_length else "pullout"
    if sheet.strength is not None and membrane.tension > sheet.strength:
        status = "broken"
    room = sheet.length_in_front + movement.advance - membrane.span
    front = (
        anchorage.from_tension(pullout_law(sheet), room, membrane.downstream_tension, sheet.facing)
        if room > 0
        else None
    )
    slip_angle = math.degrees(movement.slip_angle)
    return LocalStability(sheet, status, movement.settlement, movement.advance, slip_angle, membrane, behind, front)
