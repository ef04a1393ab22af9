"""The `[sheets]` table of a slope."""

import functools
import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, TypeAdapter, WrapValidator, model_validator

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import Fault, refuse
from terrabound_mechanisms.ground import limits
from terrabound_mechanisms.ground.inputs import FrictionAngle, Input, Length, LineForce, Ratio, Stress, Usual, fold


def _one_or_each(kind: Any) -> WrapValidator:
    """Check a value as one `kind` or as a list of them. A plain union would report each fault once for each form."""

    @functools.cache
    def adapter(many: bool) -> TypeAdapter[Any]:
        return TypeAdapter(Annotated[tuple[kind, ...], Field(max_length=limits.ROWS)] if many else kind)

    return WrapValidator(lambda value, _: adapter(isinstance(value, list | tuple | np.ndarray)).validate_python(value))


def _shape(name: Any) -> Any:
    synonyms = {"log_spiral": "spiral", "circle": "circular", "rectilinear": "straight"}
    return synonyms.get(fold(name), name) if isinstance(name, str) else name


def _whole(number: Any) -> Any:
    return int(number) if isinstance(number, str) and number.strip() in {"1", "2", "3", "4"} else number


MembraneShape = Annotated[Literal["spiral", "circular", "straight"], BeforeValidator(_shape)]
StressModel = Annotated[Literal[1, 2, 3, 4], BeforeValidator(_whole)]
SheetLength = Annotated[Length, Field(ge=1e-3, le=1e5)]
Stiffness = Annotated[LineForce, Field(ge=1e-3, le=1e9), Usual(5, 1e6, "it is force over strain, in kN/m")]
Strength = Annotated[LineForce, Field(ge=1e-6, le=1e9), Usual(1, 5000, "a bare strength is in kN/m, not N/m")]
SlipDisplacement = Annotated[
    Length, Field(ge=1e-6, le=100), Usual(1e-4, 0.1, 'a bare length is in metres; write "10 mm"')
]
TopDisplacement = Annotated[Length, Field(ge=0, le=1e3), Usual(0, 0.5, 'a bare length is in metres; write "20 mm"')]


def interface_faults(friction: float, adhesion: float) -> list[Fault]:
    """Check that the soil has some grip on the sheet."""
    problem = "leaves the sheet without interface strength, as adhesion is 0 too. Give one of them a value above 0"
    return [] if friction or adhesion else [Fault("interface_friction", problem, friction)]


class Sheets(Input):
    """Level geosynthetic sheets that start at the face. Length, stiffness and strength are one value, or one each."""

    heights: tuple[Length, ...] = Field(
        min_length=1, max_length=limits.ROWS, description="Height of each sheet above the toe. Results keep this order."
    )
    length: Annotated[SheetLength | tuple[SheetLength, ...], _one_or_each(SheetLength)] = Field(
        description="Length from the face: one value, or a list with one for each sheet."
    )
    stiffness: Annotated[Stiffness | tuple[Stiffness, ...], _one_or_each(Stiffness)] = Field(
        description="Tensile stiffness J, force over strain: one value, or a list with one for each sheet."
    )
    strength: Annotated[Strength | tuple[Strength, ...], _one_or_each(Strength)] | None = Field(
        default=None, description="Allowable tension: one value, or one for each sheet. Without it no sheet breaks."
    )
    interface_friction: FrictionAngle = Field(
        default=0.0, ge=0, le=70, description="Friction angle between soil and sheet, on both faces."
    )
    adhesion: Stress = Field(default=0.0, ge=0, le=1e8, description="Adhesion between soil and sheet, on both faces.")
    facing: Literal["fixed", "free"] = Field(
        default="fixed", description="The end at the face: fixed if it is wrapped round or tied to a facing, or free."
    )
    slip_displacement: SlipDisplacement = Field(
        default=0.025, description="Slip between soil and sheet at which the interface reaches its strength."
    )
    top_displacement: TopDisplacement | None = Field(
        default=None, description="Settlement of the sliding mass at the crest. By default 1 % of the slope's height."
    )
    membrane: MembraneShape = Field(default="spiral", description="Shape of a sheet where the slip surface bends it.")
    stress_model: StressModel = Field(
        default=4, description="Stress on a spiral membrane: 1 soil weight, 2 Fellenius, 3 Faure, 4 Bishop."
    )
    membrane_pressure: Stress | None = Field(
        default=None, ge=1e-6, le=1e8, description="Pressure on a circular membrane. By default the overburden."
    )
    kinematics: Literal["sliding", "rotation"] = Field(
        default="sliding", description="Whether the mass slides along the spiral, or turns about its pole."
    )
    minimum_elastic_share: Ratio = Field(
        default=0.0, ge=0, lt=1, description="Share of each anchorage that must stay short of the interface's strength."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        count, faults = len(self.heights), interface_faults(self.interface_friction, self.adhesion)
        for key in ("length", "stiffness", "strength"):
            values = getattr(self, key)
            if isinstance(values, tuple) and len(values) != count:
                problem = f"has {len(values)} values for {count} heights. Give one value, or one for each sheet"
                faults.append(Fault(key, problem, list(values)))
        ordered = np.sort(self.heights)
        if (twice := ordered[1:][np.diff(ordered) < 1e-6]).size:
            problem = f"has two sheets at {twice[0]:g} m. List it once, with their stiffness and strength summed"
            faults.append(Fault("heights", problem, list(self.heights)))
        refuse(faults)
        return self

    def each(self, key: Literal["heights", "length", "stiffness", "strength"]) -> FloatArray:
        """Return the value of `key` for each sheet, in the order of `heights`. A strength not given is infinite."""
        value = getattr(self, key)
        return np.full(len(self.heights), math.inf if value is None else value, dtype=float)
