"""From mean values to characteristic values, and from those to design values."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from statistics import NormalDist

from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.ground.section import Layer, PointField, Section
from terrabound_mechanisms.ground.soil import Soil
from terrabound_mechanisms.safety.inputs import Safety, Variation

LEAST_FRICTION_ANGLE = 20.0
"""Gässler (1988) takes the excess of the friction angle over this as lognormal."""


def characteristic_value(mean: float, variation: float, shift: float = 0.0, fractile: float = 0.1) -> float:
    """Return a fractile of a quantity whose excess over `shift` is lognormal. `variation` is its deviation over `mean`.

    x_k = x0 + (mean − x0) exp(z ζ − ζ²/2), with ζ² = ln(1 + (V mean / (mean − x0))²) and z the normal fractile.
    Gässler (1988), Fig. 6, takes the 10 % fractile, with x0 = 20° for the friction angle and 0 for the bond.
    """
    if not 0 < fractile < 1:
        raise InputError.at("fractile", "must lie between 0 and 1", fractile)
    if not 0 <= variation < math.inf:
        raise InputError.at("variation", "must be 0 or more", variation)
    if not variation or not mean:
        return mean
    if not shift < mean < math.inf:
        raise InputError.at("mean", f"must be above the shift, {shift:g}", mean)
    spread = math.sqrt(math.log1p((variation * mean / (mean - shift)) ** 2))
    return shift + (mean - shift) * math.exp(NormalDist().inv_cdf(fractile) * spread - spread**2 / 2)


def characteristic_soil(soil: Soil, variation: Variation) -> Soil:
    """Return `soil` with the fractiles of its strength. An angle of 20° or less is taken as lognormal unshifted."""
    shift = LEAST_FRICTION_ANGLE if soil.friction_angle > LEAST_FRICTION_ANGLE else 0.0
    angle = characteristic_value(soil.friction_angle, variation.friction_angle, shift)
    return soil.weakened(angle, 1 / characteristic_value(1.0, variation.cohesion))


@dataclass(frozen=True)
class Factors:
    """One combination of partial factors. The fields are those of `PartialFactors`."""

    name: str
    friction: float = 1.0
    friction_angle: float = 1.0
    cohesion: float = 1.0
    undrained_strength: float = 1.0
    weight: float = 1.0
    surcharge: float = 1.0
    bond: float = 1.0
    strength: float = 1.0

    def soil(self, soil: Soil) -> Soil:
        """Return the design values of a soil with characteristic values."""
        angle = soil.friction_angle / self.friction_angle
        if self.friction != 1:
            angle = math.degrees(math.atan(math.tan(math.radians(angle)) / self.friction))
        saturated = soil.saturated_unit_weight and soil.saturated_unit_weight * self.weight
        weights = {"unit_weight": soil.unit_weight * self.weight, "saturated_unit_weight": saturated}
        return soil.weakened(angle, self._on_cohesion(soil)).model_copy(update=weights)

    def _on_cohesion(self, soil: Soil) -> float:
        return self.cohesion if soil.friction_angle else self.undrained_strength

    def _layer(self, layer: Layer) -> Layer:
        return replace(
            layer,
            soil=self.soil(layer.soil),
            water=layer.water and layer.water.factored(self.weight),
            gained_strength=_scaled(layer.gained_strength, 1 / self._on_cohesion(layer.soil)),
            excess_pore_pressure=_scaled(layer.excess_pore_pressure, self.weight),
        )

    def applied_to(self, section: Section) -> Section:
        """Return the design values of a section with characteristic values."""
        if self == Factors(self.name):
            return section
        return replace(
            section,
            layers=tuple(map(self._layer, section.layers)),
            bars=tuple(bar.factored(self.bond, self.strength) for bar in section.bars),
            families=tuple(family.factored(self.bond, self.strength) for family in section.families),
            loads=tuple(load.factored(self.weight if load.permanent else self.surcharge) for load in section.loads),
            water=section.water and section.water.factored(self.weight),
            pore_field=section.pore_field and section.pore_field.factored(self.weight),
        )


def _scaled(field: PointField | None, factor: float) -> PointField | None:
    return None if field is None else lambda points: factor * field(points)


NO_FACTORS = Factors("none")

# EN 1997-1:2004, Annex A, recommended values. It does not cover nails, so bond takes the factors of anchorages.
_M2 = Factors("", friction=1.25, cohesion=1.25, undrained_strength=1.4, surcharge=1.3)
_DA1 = (Factors("DA1-1", weight=1.35, surcharge=1.5, bond=1.1), replace(_M2, name="DA1-2", bond=1.1))
# For slopes DA2 factors the effect of the actions, so the 1.35 on the weight must not also raise the friction.
_DA2 = Factors("DA2", friction=1.35 * 1.1, cohesion=1.1, undrained_strength=1.1, weight=1.35, surcharge=1.5, bond=1.1)
_SETS = {
    "none": (NO_FACTORS,),
    "gaessler": (
        Factors("gaessler", friction_angle=1.1, cohesion=1.4, undrained_strength=1.4, surcharge=1.3, bond=1.3),
    ),
    "DA1": _DA1,
    "DA1-1": _DA1[:1],
    "DA1-2": _DA1[1:],
    "DA2": (_DA2,),
    "DA3": (replace(_M2, name="DA3"),),
}


def combinations(safety: Safety) -> tuple[Factors, ...]:
    """Return each combination of factors that the design must meet."""
    own = safety.own.model_dump(exclude_none=True) if safety.own else {}
    if not own:
        return _SETS[safety.factors]
    return tuple(
        replace(factors, name="own" if safety.factors == "none" else f"{factors.name} with own", **own)
        for factors in _SETS[safety.factors]
    )
