"""The `[nails]` table."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from terrabound_mechanisms.errors import Fault, refuse
from terrabound_mechanisms.ground import limits
from terrabound_mechanisms.ground.inputs import Angle, Force, Input, Length, LineForce, Usual

NailLength = Annotated[Length, Usual(0.5, 60, "a bare length is in metres")]
NailBond = Annotated[LineForce, Usual(1, 500, "it is the force in kN for each metre of one nail, not a stress")]


class NailRow(Input):
    """One row of nails. What it leaves out, it takes from `[nails]`."""

    height: Length = Field(ge=0, description="Height of the heads above the toe.")
    length: NailLength | None = Field(default=None, ge=1e-3, le=1e4, description="Length of each nail.")
    bond: NailBond | None = Field(default=None, ge=1e-6, le=1e8, description="Pull-out force for each metre of nail.")
    bar_strength: Force | None = Field(default=None, ge=1e-6, description="Tensile strength of one bar.")
    head_strength: Force | None = Field(default=None, ge=0, description="Force that the facing holds at one head.")


class Nails(Input):
    """Soil nails in the face. Without `heights` or `rows` they are smeared over a straight face."""

    length: NailLength | None = Field(
        default=None, ge=1e-3, le=1e4, description="True length of a nail; with rear_boundary, of one at the toe."
    )
    inclination: Angle = Field(default=0.0, ge=0, le=60, description="Dip of the nails below the horizontal.")
    rear_boundary: Angle | None = Field(
        default=None,
        ge=-45,
        le=80,
        description="Lean of the line of tails from the vertical, into the ground. Without it, nails are equally long.",
    )
    vertical_spacing: Length | None = Field(
        default=None, ge=1e-3, le=1e4, description="Height between rows. With listed rows it only scales the density."
    )
    horizontal_spacing: Length = Field(ge=1e-3, le=1e4, description="Distance between the nails of one row.")
    bond: NailBond | None = Field(default=None, ge=1e-6, le=1e8, description="Pull-out force for each metre of nail.")
    bar_strength: Force | None = Field(
        default=None, ge=1e-6, description="Tensile strength of one bar. Without it, bars never break."
    )
    head_strength: Force | None = Field(
        default=None, ge=0, description="Force that the facing holds at one head. Without it, heads never fail."
    )
    stiffness: Force | None = Field(default=None, gt=0, description="Axial stiffness EA of one nail, for FE cards.")
    heights: tuple[Annotated[Length, Field(ge=0)], ...] | None = Field(
        default=None, min_length=1, max_length=limits.ROWS, description="Height of each row's heads above the toe."
    )
    rows: tuple[NailRow, ...] = Field(
        default=(), max_length=limits.ROWS, description="Rows with values of their own, in place of heights."
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        faults = [
            Fault(key, "is missing. Give it here, or in every one of nails.rows")
            for key in ("length", "bond")
            if getattr(self, key) is None and (not self.rows or any(getattr(row, key) is None for row in self.rows))
        ]
        if self.rows and self.heights:
            faults.append(Fault("heights", "lists the rows, as rows does. Keep one of the two", list(self.heights)))
        if not self.listed and self.vertical_spacing is None:
            faults.append(Fault("vertical_spacing", "is missing. Give it, or give heights or rows"))
        if len({row.height for row in self.listed}) < len(self.listed):
            faults.append(Fault("rows" if self.rows else "heights", "has two rows at one height. Keep one of them"))
        if self.rear_boundary is not None and self.rear_boundary - self.inclination <= -85:
            problem = "runs along the nails. Lean it further into the ground"
            faults.append(Fault("rear_boundary", problem, self.rear_boundary))
        refuse(faults)
        return self

    @property
    def listed(self) -> tuple[NailRow, ...]:
        """The rows that the case lists, in its order."""
        return self.rows or tuple(NailRow(height=height) for height in self.heights or ())
