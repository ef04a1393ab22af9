"""From a slope's case to its ground, with characteristic values and then with design values."""

from dataclasses import replace

from terrabound.kinds.slope.case import SlopeCase
from terrabound_mechanisms.nails.layout import nailed
from terrabound_mechanisms.safety.factors import characteristic_soil, characteristic_value
from terrabound_mechanisms.safety.inputs import Variation
from terrabound_mechanisms.slopes.ground import Ground, bare_ground, weakened


def ground_of(case: SlopeCase) -> Ground:
    """Return the ground of a case with its characteristic values: those given, or the fractiles of given means."""
    variation = case.safety.variation or Variation()
    soils = [characteristic_soil(soil, variation) for soil in case.soil]
    ground = replace(
        bare_ground(case.slope, soils, case.surcharge),
        water=case.water,
        seismic=case.seismic.horizontal if case.seismic else 0.0,
        strips=case.strips,
        reduces_reinforcement=case.safety.reduce == "all",
    )
    if case.nails is not None:
        ground = nailed(ground, case.nails)
    if case.sheets is not None:
        from terrabound.kinds.slope.sheets import sheet_bars

        ground = replace(ground, bars=sheet_bars(case, ground))
    return weakened(ground, bond=1 / characteristic_value(1.0, variation.bond))
