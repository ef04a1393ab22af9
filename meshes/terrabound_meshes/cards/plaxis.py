"""Material commands for PLAXIS 2D, to be run from its Commands runner. The geometry is left to the user."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.errors import AnalysisError
from terrabound_mechanisms.ground.reinforcement import Bar, Family
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.strips import Strips
from terrabound_mechanisms.strength.cohesive import fitted_criteria
from terrabound_meshes.cards.deck import Deck, header
from terrabound_meshes.cards.materials import (
    DRAINED_RATIO,
    DeckSoil,
    drain_standing,
    elastic_defaults,
    permeabilities,
    youngs_modulus,
)
from terrabound_meshes.cards.names import safe_names
from terrabound_meshes.model import Model, Region

if TYPE_CHECKING:
    from terrabound_meshes.domains.drain_model import ConsolidationModel

_UNRUN = "PLAXIS has not run these commands. The names of the properties are those of PLAXIS 2D V22 and later"
_YIELD_STRAIN = 0.005  # gives a stiffness to reinforcement that has none
_STEEL = 2e8  # kPa
_LAYERS = 20  # geogrids within the height of the slope or the width of the footing


def _command(verb: str, name: str, **properties: float | str | bool) -> str:
    def text(value: float | str | bool) -> str:
        return f'"{value}"' if isinstance(value, str) else str(value) if isinstance(value, bool) else f"{value:.8g}"

    return " ".join(
        [verb, *(f'"{key}" {text(value)}' for key, value in ({"Identification": name} | properties).items())]
    )


def _written(model: Model, folder: Path, commands: list[str], standing: Sequence[str], warnings: Sequence[str]) -> Deck:
    standing = (*standing, _UNRUN)
    lines = header(model, "PLAXIS 2D material commands", standing, warnings, "kN, m, kPa, degrees, days")
    path = folder / "materials.txt"
    path.write_text("\n".join([*(f"# {line}" for line in lines), *commands, ""]), encoding="ascii")
    return Deck(path, standing, tuple(warnings))


def write_strength(model: Model, folder: Path) -> Deck:
    """Write the soils, a geogrid for each sheet and family of strips, and an embedded beam for each row of nails."""
    section = model.section
    if section is None:
        raise AnalysisError("This mesh has no soils, so no PLAXIS materials can be written for it.")
    regions = [next((r for r in model.regions if r.soil is layer.soil), None) for layer in section.layers]
    strips = [family for family in section.families if family.kind == "strips" and family.strength]
    names = iter(safe_names(part.name for parts in (section.layers, strips, section.bars) for part in parts))
    soils = zip(section.layers, regions, strict=True)
    commands = [_soil(next(names), DeckSoil.of(layer.soil), region) for layer, region in soils]
    commands += [line for family in strips for line in _strips(next(names), family, section.size / _LAYERS)]
    commands += [line for bar in section.bars for line in _bar(next(names), bar)]
    standing = ["Soil: exact", *drain_standing(model), *_reinforcement_standing(section, strips)]
    warnings = [warning for layer in section.layers for warning in elastic_defaults(layer.soil)]
    if any(family.modulus is None for family in strips) or any(bar.stiffness is None for bar in section.bars):
        warnings.append(
            f"Reinforcement with no stiffness is given a default: it yields at a strain of {_YIELD_STRAIN:g}."
        )
    return _written(model, folder, commands, standing, list(dict.fromkeys(warnings)))


def _soil(name: str, soil: DeckSoil, region: Region | None) -> str:
    flow = permeabilities(region) if region else None
    return _command(
        "soilmat",
        name,
        SoilModel="Mohr-Coulomb",
        DrainageType="Drained",
        gammaUnsat=soil.unit_weight,
        gammaSat=soil.unit_weight,
        ERef=soil.youngs_modulus,
        nu=soil.poissons_ratio,
        cRef=soil.cohesion,
        phi=soil.friction_angle,
        psi=soil.friction_angle,
        TensionCutOff=soil.tension_cutoff is not None,
        **({} if soil.tension_cutoff is None else {"TensileStrength": soil.tension_cutoff}),
        **({"PermHorizontalPrimary": flow[0], "PermVertical": flow[1]} if flow else {}),
    )


def _strips(name: str, family: Family, spacing: float) -> Iterator[str]:
    stiffness = (family.modulus or family.strength / _YIELD_STRAIN) * spacing
    yield f"# Draw geogrids {spacing:g} m apart, at {family.inclination:g} degrees. EA1 and Np1 go with the spacing."
    yield _command("geogridmat", name, MaterialType="Elastoplastic", EA1=stiffness, Np1=family.strength * spacing)


def _bar(name: str, bar: Bar) -> Iterator[str]:
    ends = (bar.head @ bar.direction, bar.tail @ bar.direction)
    start, end = bar.bond.at(np.array(ends))
    pull_out = float(bar.bond.between(np.array(ends[:1]), np.array(ends[1:]))[0])
    stiffness = bar.stiffness or max(min(bar.strength, pull_out), 1e-3) / _YIELD_STRAIN
    limited = math.isfinite(bar.strength)
    kind = "Elastoplastic" if limited else "Elastic"
    yield "# From ({:.6g} {:.6g}) to ({:.6g} {:.6g}).".format(*bar.head, *bar.tail)
    if bar.kind == "sheet":
        yield _command(
            "geogridmat", name, MaterialType=kind, EA1=stiffness, **({"Np1": bar.strength} if limited else {})
        )
        return
    # PLAXIS takes the values of one nail. A solid steel bar of this diameter has its stiffness and its strength.
    diameter = math.sqrt(4 * stiffness * bar.spacing / (math.pi * _STEEL))
    force = bar.strength * bar.spacing
    yield _command(
        "embeddedbeammat",
        name,
        MaterialType=kind,
        Gamma=0.0,
        LSpacing=bar.spacing,
        E=_STEEL,
        Diameter=diameter,
        **({"NpTens": force, "Mp": 2 * force * diameter / (3 * math.pi)} if limited else {}),
        AxialSkinResistance="Linear",
        TSkinStartMax=start * bar.spacing,
        TSkinEndMax=end * bar.spacing,
        FMax=0.0,
    )


def _reinforcement_standing(section: Section, strips: list[Family]) -> Iterator[str]:
    for family in strips:
        lost = ", and leave out their strength in compression, on the safe side" if family.compression_ratio else ""
        yield f"Strips {family.name!r}: estimate. Geogrids stand for them{lost}"
    soil = section.layers[0].soil
    if len(section.layers) == len(strips) == 1 and not (soil.friction_angle or strips[0].inclination % 90):
        yield from _ellipse(section, strips[0]) if soil.cohesion else ()
    if any(bar.kind == "sheet" for bar in section.bars):
        yield "Sheets: exact in strength and stiffness. For their bond, add interfaces"
    if any(bar.kind == "nail" for bar in section.bars):
        yield "Nails: estimate. The bond runs straight from head to tail; the facing and its head strength are left out"


def _ellipse(section: Section, family: Family) -> Iterator[str]:
    strips = Strips.model_construct(strength=family.strength, compression_ratio=family.compression_ratio)
    fit = fitted_criteria(section.layers[0].soil, strips)["boehler_sawczuk"]
    yield (
        f"In place of soil and geogrids, NGI-ADP with active and passive strengths of {fit.cohesion_along:g} kPa and "
        f"{fit.cohesion_at_45:g} kPa in simple shear: fit; largest error {abs(fit.largest_error):.1%}, on the "
        f"{'unsafe' if fit.largest_error > 0 else 'safe'} side"
    )


def _drain_walls(values: Document) -> list[str]:
    if not values["plane_strain_permeability"]:
        return []
    return [
        "# PermVertical stands for the drains. To draw them as lines instead, export the mesh walls, in which",
        f"# PermHorizontalPrimary is {values['plane_strain_permeability']:.8g} and PermVertical is the soil's own.",
    ]


def write_permeability(model: ConsolidationModel, folder: Path) -> Deck:
    """Write a linear soil for each region, with the permeabilities that stand for the drains in this mesh."""
    commands, fields = [], model.cell_fields
    for index, (region, name) in enumerate(zip(model.regions, safe_names(r.name for r in model.regions), strict=True)):
        values = region.properties
        cells = model.region == index
        if np.ptp(fields["horizontal_permeability"][cells]):
            commands.append("# Undisturbed soil. The mesh formats hold the smear zone, ring by ring.")
        if model.layout == "smeared" and values["vertical_permeability"] == values["equivalent_vertical_permeability"]:
            commands += _drain_walls(values)
        commands.append(
            _command(
                "soilmat",
                name,
                SoilModel="Linear Elastic",
                DrainageType="Undrained A",
                ERef=youngs_modulus(values["compressibility"]),
                nu=DRAINED_RATIO,
                PermHorizontalPrimary=values["horizontal_permeability"],
                PermVertical=values["vertical_permeability"],
            )
        )
    warning = f"Poisson's ratio is a default of {DRAINED_RATIO:g}, and ERef follows from mv. Add the unit weights."
    return _written(model, folder, commands, list(drain_standing(model)), [*model.warnings, warning])
