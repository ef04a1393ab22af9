"""What a reader of consolidation results must be told."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from terrabound.kinds.consolidation.case import ConsolidationCase
from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.drains.response import Response
from terrabound_mechanisms.drains.site import ASSUMED_COMPRESSIBILITY, Site

_LARGE_STRAIN = 0.25
_POOR_FIT = 0.1
_SOFT_CLAY = 6.0  # kN/m3 under water: the weight by which to judge a layer that gives none
_NOTABLE = 0.02  # share of a layer's settlement
_DISAGREEING = 0.1  # share of an initial stress
_RESOLVED = 1e-12  # of the longest time constant


def consolidation_warnings(case: ConsolidationCase, response: Response, results: Document) -> Iterator[str]:
    """Yield the warnings of a solved case."""
    yield from _about_loading(response, results)
    yield from soil_warnings(response)
    yield from _about_thick_layers(response)
    if case.drains is not None:
        yield from drain_warnings(response.site, results)


def _about_loading(response: Response, results: Document) -> Iterator[str]:
    site = response.site
    if not (site.load.rises and site.vacuum.rises):
        yield (
            f"The loading falls. The degree is measured against its heaviest stage, {response.full_gain:.4g} kPa, "
            "and the soil swells with the same coefficients of consolidation as it is compressed with."
        )
    for percent in (50, 90):
        if results[f"time_to_{percent}_percent"] is None:
            yield f"There is no time to {percent} %: the loading falls before that degree is reached."
    if results["series"]["degree_by_settlement"] is None:
        yield "There is no degree by settlement, since this loading causes none."
    if np.abs(site.load.settled).max() > 5000:
        yield "consolidation.load is unusual: a bare stress is in kPa, not Pa."
    if any(
        0 < time < _RESOLVED * response.slowest
        for time in (results["time_to_50_percent"] or 0, *results["series"]["time"][:2])
    ):
        yield f"Results before {_RESOLVED * response.slowest:.3g} days are rough: the slowest layer takes far longer."


def soil_warnings(response: Response) -> Iterator[str]:
    """Yield the warnings on values of the layers that disagree, and on strains that are too large."""
    site = response.site
    if site.assumed_compressibility:
        yield (
            "There is no settlement and no permeability without soil.0.compressibility. The meshes assume "
            f"{ASSUMED_COMPRESSIBILITY:g} m2/kN, which leaves their rate of consolidation right."
        )
        return
    most = np.abs(response.layer_settlements(response.probes)).max(axis=0)
    for index, soil in enumerate(site.soils):
        implied = soil.implied_compressibilities(site.water_unit_weight).values()
        if implied and (spread := max(implied) / min(implied) - 1) > 0.005:
            yield (
                f"The values of soil.{index} disagree by {spread:.1%} in k = c mv γw. Its coefficients of "
                "consolidation are kept, and its permeabilities adjusted."
            )
        if soil.initial_stress and site.in_situ.follows_depth(index):
            weighed = float(site.in_situ.from_weights(site.in_situ.middle(index))[0])
            if abs(soil.initial_stress - weighed) > _DISAGREEING * weighed:
                yield (
                    f"soil.{index}.initial_stress is {soil.initial_stress:g} kPa, but the unit weights give "
                    f"{weighed:.3g} kPa at mid-depth. The stress from the weights is scaled to yours."
                )
        strain = most[index] / soil.thickness
        if soil.void_ratio and strain >= soil.void_ratio / (1 + soil.void_ratio):
            yield f"soil.{index} would be compressed by {strain:.0%}, more than its voids: the settlement is not valid."
        elif strain > _LARGE_STRAIN:
            yield f"soil.{index} strains by {strain:.0%}, which is beyond the small strains of this theory."


def _about_thick_layers(response: Response) -> Iterator[str]:
    """Warn where a layer is known by its stress at mid-depth alone, and is too thick for that."""
    site, load = response.site, response.full_gain
    for index, soil in enumerate(site.soils):
        if (curve := soil.curve()) is None or site.in_situ.follows_depth(index) or load <= 0:
            continue
        middle = np.asarray(curve.initial_stress)
        spread = np.minimum(_SOFT_CLAY * soil.thickness / 2, middle) * np.linspace(-0.995, 0.995, 200)
        past = np.asarray(curve.preconsolidation_stress) + spread
        with_depth = replace(curve, initial_stress=middle + spread, preconsolidation_stress=past)
        finer, coarse = float(with_depth.strain(middle + spread + load).mean()), float(curve.strain(middle + load))
        if finer - coarse > _NOTABLE * finer:
            yield (
                f"soil.{index} is thick for one initial_stress: its settlement may be about {1 - coarse / finer:.0%} "
                "too low. Give the unit_weight of it and of the layers above, and the stress will follow the depth."
            )


def drain_warnings(site: Site, results: Document) -> Iterator[str]:
    """Yield the warnings on the drains and their smear zone. `results` has the keys of `drain_results`."""
    drains = site.drains
    if drains is None:
        return
    if drains.length and drains.length > site.depth * (1 + 1e-9):
        yield f"drains.length = {drains.length:g} m passes the base at {site.depth:g} m. The drains are cut off there."
    if drains.smear and drains.smear.profile == "ideal" and (drains.smear.radius or drains.smear.measurements):
        yield 'drains.smear.profile is "ideal", so the other keys of the smear zone are not used.'
    elif drains.smear and (drains.smear.permeability_ratio or 1) < 1:
        yield (
            "drains.smear.permeability_ratio is below 1, so the zone drains better than undisturbed soil. "
            "The ratio is the undisturbed permeability over that at the drain."
        )
    if results["equivalent_smear_radius"] is None:
        yield "A measured profile has no one permeability ratio, and so no constant zone of equal effect."
    if (fit := results["smear_fit"]) and abs(fit["largest_residual"]) > _POOR_FIT:
        yield (
            f"The parabola misses a reading by {abs(fit['largest_residual']):.0%} of the undisturbed permeability. "
            'profile = "measured" takes the readings as they are.'
        )
    if fit and drains.smear and fit["radius"] > max(radius for radius, _ in drains.smear.measurements or ()):
        yield f"The fitted smear zone ends at {fit['radius']:.3g} m, beyond the last reading."
