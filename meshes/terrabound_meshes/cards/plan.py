"""How ground is brought to collapse, whichever FE code does it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.errors import AnalysisError, InputError
from terrabound_mechanisms.ground.boundaries import Boundary
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.materials.soil import Soil
from terrabound_meshes.cards.forces import (
    fibre_forces,
    plan_area,
    stress_forces,
    surcharge_forces,
    volumes_of,
    water_forces,
)
from terrabound_meshes.cards.kept_limits import checked_for_decks
from terrabound_meshes.cards.limitations import (
    elastic_defaults,
    heaviest_load,
    homogenisation_standing,
    interfaces_of,
    limitations,
    modulus_defaults,
)
from terrabound_meshes.cards.materials import DeckSoil, Overlay, overlay_standing, overlays
from terrabound_meshes.cards.supports import Supports, supports_of
from terrabound_meshes.cells.faces import skin_of
from terrabound_meshes.cells.types import stacked
from terrabound_meshes.model import Model

FOOTINGS = ("rough_footing", "smooth_footing")
_LEAST_COHESION = 1e-3  # of the stress level: at the apex of the criterion no solver converges
_LEAST_COHESION_UNDER_FOOTING = 5e-3
_YIELD = 1.5  # yield strain of reinforcement that has no modulus, in units of q / E
_SLIP = 0.25  # the slip at which the bond of a row is spent, over the stretch at yield of a bar of the section's size
_INTERFACE_MODULUS = 0.05  # of that of its soil. A thin layer that is as stiff as that takes twice the steps
_PUSH, _PUSH_WITH_FRICTION = 6.5, 6.0  # settlement in units of q B / E. The load is level over the last third


@dataclass(frozen=True)
class Push:
    """A rigid footing is pushed down: by `seating` while the loads come on, and then on to `settlement`."""

    width: float  # out of plane strain, its area
    facets: IntArray
    seating: float
    settlement: float


@dataclass(frozen=True)
class Reduction:
    """The loads come on with the strength divided by `start`. The divisor then grows until collapse, or until `end`."""

    start: float
    end: float
    step: float


@dataclass(frozen=True, eq=False)
class DeckPlan:
    """All that a collapse deck holds. `soils` has one entry for each region."""

    model: Model
    soils: list[DeckSoil]
    cohesion: FloatArray  # of each cell. A soil's own is the least of its cells'
    overlays: list[Overlay]
    supports: Supports
    initial_stress: FloatArray | None  # effective, as (cells, 3, 3), if any soil gives k0
    loading: Push | Reduction
    stress: float  # the level of stress at collapse, kPa
    yield_strain: float  # of reinforcement that has no stiffness of its own
    limitations: list[str]  # whatever bears on the collapse value
    defaults: list[str]

    @property
    def section(self) -> Section:
        """The plane ground, for a deck that takes no other."""
        assert self.model.section is not None, "`formats.require_mesh` lets no solid through to such a deck"
        return self.model.section

    @property
    def held(self) -> dict[str, list[tuple[int, IntArray]]]:
        """For each support: an axis, and the facets held along it."""
        return self.supports.held

    @property
    def force(self) -> float:
        """The level of the forces at collapse, which tolerances are shares of."""
        model, size = self.model, self.model.ground.size
        if model.space == "plane_strain":
            return self.stress * size
        return self.stress * (self.loading.width if isinstance(self.loading, Push) else size * _breadth(model))

    @property
    def slip(self) -> float:
        """The slip, in m, at which a row that is a line has spent its bond."""
        return _SLIP * self.yield_strain * self.section.size

    @property
    def warnings(self) -> list[str]:
        """All that the user should know."""
        return [*self.limitations, *self.defaults]

    @property
    def reduces_reinforcement(self) -> bool:
        """Whether the reinforcement weakens with the soil."""
        return isinstance(self.loading, Reduction) and self.model.ground.reduces_reinforcement

    def is_uniform(self, region: int) -> bool:
        """Whether all the cells of a region have one cohesion."""
        return not np.ptp(self.cohesion[self.model.region == region])

    def loads(self) -> FloatArray:
        """Return the nodal forces of the surcharges and the water."""
        return surcharge_forces(self.model, self.model.ground) + water_forces(self.model, self.model.ground)

    def rest(self) -> FloatArray:
        """Return the nodal forces that hold the initial stress. They go as the weight and the loads come on."""
        if self.initial_stress is None:
            return np.zeros_like(self.model.points)
        return stress_forces(self.model, np.arange(len(self.model.cells)), self.initial_stress)

    def pull(self) -> FloatArray:
        """Return the nodal forces of the middle of each overlay's range."""
        forces = np.zeros_like(self.model.points)
        for overlay in self.overlays:
            if overlay.family.compression_ratio < 1:
                forces += fibre_forces(self.model, overlay.cells, overlay.family.direction, overlay.middle)
        return forces

    def standing(self) -> Iterator[str]:
        """Say how well the deck stands for the strength that varies, and for the reinforcement."""
        if not all(map(self.is_uniform, range(len(self.soils)))):
            yield "Cohesion that varies: estimate. Each cell has the value at its centre"
        if self.initial_stress is not None:
            yield (
                "Initial stress: estimate. Each cell starts from the effective weight of the soil above its centre, "
                "and k0 times that sideways; without a k0, nu / (1 - nu). The loads then take over its support"
            )
        if any(interfaces_of(self.model)):
            yield (
                "Sliding on the sheets: estimate. A thin, soft layer on top of each has the strength of its interface"
            )
        yield from overlay_standing(self.overlays)
        yield from homogenisation_standing(self.model)


def plan_collapse(model: Model, *, holds_slants: bool = False) -> DeckPlan:
    """Plan the analysis. The analytical answer, under `model.properties["results"]`, sizes the steps and the warnings.

    Rollers on a slant are refused, unless the code `holds_slants`.
    """
    section, supports = model.ground, supports_of(model)
    given = [region.soil for region in model.regions if region.soil is not None]
    if len(given) != len(model.regions):
        raise AnalysisError("This mesh has regions without a soil, so no collapse deck can be written for it.")
    if not holds_slants:
        supports.require_upright()
    about_the_mesh = checked_for_decks(model, supports)
    known = model.properties.get("results", {})
    footings = [part for part in section.boundaries if part.support in FOOTINGS and part.name in model.boundaries]
    level = _load_level(model)
    cohesion = section.cohesion(model.centres(), model.layers)
    if not level and not (footings and cohesion.any()):
        raise InputError.at("soil", "has no weight and carries no surcharge, so a deck would have nothing to show")
    least = (_LEAST_COHESION_UNDER_FOOTING if footings else _LEAST_COHESION) * (level or cohesion.max())
    soils, cohesion = _strengthened(model, given, cohesion, float(f"{least:.2g}"))
    stress = (known.get("bearing_pressure") or _rough_pressure(model, soils)) if footings else level
    modulus = min(soil.youngs_modulus for soil in soils)
    yield_strain = _YIELD * stress / modulus
    fibres = overlays(model, yield_strain)
    if footings:
        loading: Push | Reduction = _push(model, footings, soils, fibres, stress)
    else:
        loading = _reduction(known.get("factor_of_safety"), model, soils)
    return DeckPlan(
        model=model,
        soils=[
            replace(soil, youngs_modulus=_INTERFACE_MODULUS * soil.youngs_modulus) if is_interface else soil
            for soil, is_interface in zip(soils, interfaces_of(model), strict=True)
        ],
        cohesion=cohesion,
        overlays=fibres,
        supports=supports,
        initial_stress=_initial_stress(model, soils),
        loading=loading,
        stress=stress,
        yield_strain=yield_strain,
        limitations=list(dict.fromkeys(limitations(model, model.section, soils))),
        defaults=[*about_the_mesh, *elastic_defaults(soils), *modulus_defaults(fibres)],
    )


def _strengthened(
    model: Model, given: list[Soil], cohesion: FloatArray, least: float
) -> tuple[list[DeckSoil], FloatArray]:
    """Return the soils and the cohesion of each cell, raised to `least` wherever a solver would fail at less."""
    soils, cohesion = [], cohesion.copy()
    for index, soil in enumerate(map(DeckSoil.of, given)):
        cells = model.region == index
        weakest = float(cohesion[cells].min())
        raised = weakest < least if soil.friction else weakest <= 0  # a clay has no apex
        if raised:
            cohesion[cells] = np.maximum(cohesion[cells], least)
        soils.append(replace(soil, cohesion=float(cohesion[cells].min()), least_cohesion=least * raised))
    return soils, cohesion


def _initial_stress(model: Model, soils: list[DeckSoil]) -> FloatArray | None:
    """Return σ'v from the soil and any free water above each cell, with k0 σ'v sideways. Tension is positive."""
    if all(soil.k0 is None for soil in soils):
        return None
    ground, centres = model.ground, model.centres()
    surface = centres + np.outer(ground.depth_below_surface(centres), np.eye(model.dimension)[model.up])
    total = ground.overburden(centres) + ground.water_pressure(surface)
    vertical = np.maximum(total - ground.pore_pressure(centres, model.layers), 0.0)
    sideways = np.array([soil.k0 or soil.poissons_ratio / (1 - soil.poissons_ratio) for soil in soils])[model.region]
    ratios = np.where(np.arange(3) == model.up, 1.0, sideways[:, None])
    return np.asarray(0.0 - (vertical[:, None] * ratios)[:, :, None] * np.eye(3))


def _breadth(model: Model) -> float:
    """Return the mean thickness of the ground, across its longest upright section."""
    spans = np.ptp(model.points, axis=0)
    return float(volumes_of(model).sum() / (spans[model.up] * np.delete(spans, model.up).max()))


def _load_level(model: Model) -> float:
    heaviest = max(region.soil.unit_weight for region in model.regions if region.soil)
    return heaviest * model.ground.size + heaviest_load(model.ground)


def _rough_pressure(model: Model, soils: list[DeckSoil]) -> float:
    """Prandtl's and Reissner's factors in the strongest soil, for where there is no analytical answer."""
    angle = max(math.radians(max(soil.friction_angle for soil in soils)), 1e-3)
    overburden = math.exp(math.pi * math.tan(angle)) * math.tan(math.pi / 4 + angle / 2) ** 2
    strips = {family for region in model.regions for family in region.families if family.bond is None}
    cohesion = max(soil.cohesion for soil in soils) + sum(family.strength for family in strips) / 2
    return cohesion * (overburden - 1) / math.tan(angle) + overburden * _load_level(model)


def _push(
    model: Model,
    footings: list[Boundary],
    soils: list[DeckSoil],
    fibres: list[Overlay],
    stress: float,
) -> Push:
    ground, facets = model.ground, stacked([model.boundaries[part.name] for part in footings])
    width = plan_area(model, facets)
    # The footing must at least follow the ground as that settles under its own weight, or it would hang from it.
    depths = model.points[facets[:, 0], model.up].max() - model.centres()[:, model.up]
    footprint = plan_area(model, skin_of(model.cells, model.dimension).nodes) / 2
    weights, moduli = np.array([(soil.unit_weight, soil.constrained_modulus) for soil in soils]).T
    squeeze = (weights.max() * depths + heaviest_load(ground)) / moduli[model.region]
    sinking = float(squeeze @ volumes_of(model) / footprint)
    strains = [stress / soil.youngs_modulus for soil in soils]
    strains += [float(overlay.strength.max()) / overlay.modulus for overlay in fibres]
    push = (_PUSH_WITH_FRICTION if any(soil.friction for soil in soils) else _PUSH) * ground.size * max(strains)
    push *= 2 if model.kept or model.space == "axisymmetric" else 1  # the mesh may hold only half of the width
    return Push(width, facets, float(f"{sinking + push / 100:.3g}"), float(f"{sinking + push:.3g}"))


def _reduction(expected: float | None, model: Model, soils: list[DeckSoil]) -> Reduction:
    if expected:
        return Reduction(*(float(f"{share * expected:.2g}") for share in (0.3, 5.0, 0.08)))
    # A steep cut in each soil in turn.
    guesses = [4 * soil.cohesion / _load_level(model) + soil.friction for soil in soils]
    return Reduction(*(float(f"{value:.2g}") for value in (0.25 * min(guesses), 20 * max(guesses), 0.1 * max(guesses))))
