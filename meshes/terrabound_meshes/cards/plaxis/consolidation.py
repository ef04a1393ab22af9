"""The soils of consolidating ground as PLAXIS's materials, with the permeabilities that stand for the drains."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from terrabound_mechanisms.arrays import Document
from terrabound_meshes.cards.deck import Deck, header
from terrabound_meshes.cards.materials import DRAINED_RATIO, drain_standing, youngs_modulus
from terrabound_meshes.cards.names import safe_names
from terrabound_meshes.cards.plaxis.commands import UNITS, UNRUN, command, write_commands
from terrabound_meshes.domains.drain_model import ConsolidationModel


def _drain_walls(values: Document) -> list[str]:
    if not values["plane_strain_permeability"]:
        return []
    return [
        "# PermVertical stands for the drains. To draw them as lines instead, export the mesh walls, in which",
        f"# PermHorizontalPrimary is {values['plane_strain_permeability']:.8g} and PermVertical is the soil's own.",
    ]


def write(model: ConsolidationModel, folder: Path) -> Deck:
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
            command(
                "soilmat",
                Identification=name,
                SoilModel="Linear Elastic",
                DrainageType="Undrained A",
                ERef=youngs_modulus(values["compressibility"]),
                nu=DRAINED_RATIO,
                PermHorizontalPrimary=values["horizontal_permeability"],
                PermVertical=values["vertical_permeability"],
            )
        )
    warning = f"Poisson's ratio is a default of {DRAINED_RATIO:g}, and ERef follows from mv. Add the unit weights."
    standing, warnings = (*drain_standing(model), UNRUN), (*model.warnings, warning)
    lines = header(model, "PLAXIS 2D material commands", standing, warnings, UNITS)
    write_commands(folder / "materials.txt", lines, commands)
    return Deck(folder / "materials.txt", standing, warnings)
