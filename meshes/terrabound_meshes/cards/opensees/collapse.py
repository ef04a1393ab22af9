"""A section brought to collapse in OpenSeesPy: `model.py` is the program, and `model.json` the model that it builds."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import asdict, replace
from importlib import resources
from pathlib import Path

import numpy as np

from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.ground.boundaries import FootingLoad
from terrabound_mechanisms.ground.section import Section
from terrabound_meshes.cards import manifest
from terrabound_meshes.cards.deck import Deck, header
from terrabound_meshes.cards.forces import weight_forces
from terrabound_meshes.cards.limitations import HELD_LEVEL, would_turn
from terrabound_meshes.cards.materials import cutoff_warnings
from terrabound_meshes.cards.opensees.rows import SIMPSON, Row, rows
from terrabound_meshes.cards.plan import DeckPlan, Push, Reduction, plan_collapse
from terrabound_meshes.model import Model

_SEATED = 0.1  # the time at which a footing's loads are all on
# Of the forces out of balance, over the level of stress times the size. A slope's weight is many times that product.
_TOLERANCE = {Push: 1e-4, Reduction: 3e-4}
_CONTACT = 100.0  # the stiffness of the contact under a free footing, over that of the soil
_SOIL_STANDING = (
    "Soil: exact at collapse. OpenSees has no Mohr-Coulomb soil; Drucker and Prager's criterion is matched to it for "
    "associated flow in plane strain, and yields a little earlier on the way"
)
_ROW_STANDING = (
    "Rows: exact in strength, bond and head, as trusses on springs that slip. The facing spreads the force of each "
    "head over its band of the face"
)
_SLOW_FOOTING = (
    "Under a footing on soil with friction OpenSees takes very short steps: the run may take hours, and gigabytes of "
    "memory. Export to ogs, with any rows smeared, or use `terrabound bounds`."
)


def write(model: Model, folder: Path) -> Deck:
    """Write `model.py` and `model.json`. The run gives `result.pvd`."""
    if model.cell_type != "triangle6":
        problem = 'must be "triangle", of order 2: the other cells of OpenSees lock, or cannot take soil with friction'
        raise InputError.at("mesh.element", problem)
    plan = plan_collapse(model)
    bars = list(rows(plan))
    limitations = [line for line in plan.limitations if line != HELD_LEVEL or not _is_free(plan.section)]
    plan = replace(plan, limitations=[*limitations, *cutoff_warnings(plan.soils, "OpenSees"), *_sliding(bars)])
    standing = (_SOIL_STANDING, *plan.standing(), *[_ROW_STANDING] * bool(bars))
    is_slow = isinstance(plan.loading, Push) and any(soil.friction for soil in plan.soils)
    warnings = [*plan.warnings, *[_SLOW_FOOTING] * is_slow]
    if assumed := [row.stiffness for row in bars if row.bar.stiffness is None]:
        warnings.append(f"The bars have no stiffness, so a default EA of up to {max(assumed):g} kN/m is used.")
    (folder / "model.json").write_text(json.dumps(_document(plan, bars), allow_nan=False) + "\n", encoding="ascii")
    comments = "".join(f"# {line}\n" for line in header(model, "OpenSeesPy model", standing, warnings))
    program = resources.files(__package__).joinpath("program.py").read_text(encoding="ascii")
    # The first line settles the encoding, which a name in the header could otherwise pass for.
    (folder / "model.py").write_text(f"# coding: ascii\n{comments}{program}", encoding="ascii")
    return Deck(folder / "model.py", standing, tuple(warnings), "python model.py")


def _is_free(section: Section) -> bool:
    """The sides of an embedded footing are supports, which could not follow it."""
    if any(part.name == "footing sides" for part in section.boundaries):
        if section.footing_load != FootingLoad():
            problem = "holds an embedded footing level, so its load must be central and vertical. Use plaxis"
            raise InputError.at("to", problem, "opensees")
        return False
    return would_turn(section)


def _free_footing(plan: DeckPlan, loading: Push) -> Document:
    """Return the line of action of the load, and each node's share of the stiffness of the contact."""
    section, points = plan.section, plan.model.points[loading.facets]
    assert section.footing is not None
    lengths = np.abs(points[:, 1, 0] - points[:, 0, 0])
    shares = np.bincount(np.unique(loading.facets, return_inverse=True)[1].ravel(), np.outer(lengths, SIMPSON).ravel())
    centre = (points[..., 0].min() + points[..., 0].max()) / 2
    return {
        "load_point": [centre + section.footing_load.eccentricity, float(points[0, 0, 1])],
        "load": section.footing_load.force.tolist(),
        "width": loading.width,
        "rough": section.footing.support == "rough_footing",
        "contact": (_CONTACT * max(soil.youngs_modulus for soil in plan.soils) * shares / loading.width).tolist(),
    }


def _sliding(bars: list[Row]) -> Iterator[str]:
    if any(row.bar.kind == "sheet" for row in bars):
        yield (
            "Sheets pull out at the bond of the overburden, and soil cannot slide along them. Where their interface is "
            "weaker than the soil, this errs on the unsafe side."
        )


def _document(plan: DeckPlan, bars: list[Row]) -> Document:
    model, loading = plan.model, plan.loading
    forces = plan.loads() + weight_forces(model, plan.section)
    free = _is_free(plan.section)
    footing = plan.section.footing.name if plan.section.footing and free else None
    supports = [held for name, axes in plan.held.items() if name != footing for held in axes]
    held = [np.unique(np.concatenate([[], *(f.ravel() for a, f in supports if a == axis)])) for axis in (0, 1)]
    if isinstance(loading, Push):
        loaded, nodes = _SEATED, np.unique(loading.facets).tolist()
        push = {"nodes": nodes, "seating": loading.seating, "settlement": loading.settlement}
        analysis = {"footing": push | {"free": _free_footing(plan, loading) if free else None}}
    else:
        loaded = loading.start
        reinforced = bool(plan.overlays or bars)
        scales_loads = plan.reduces_reinforcement if reinforced else not any(soil.friction for soil in plan.soils)
        analysis = {"reduction": asdict(loading) | {"scales_loads": scales_loads}}
    return {
        **analysis,
        "loaded": loaded,
        "tolerance": _TOLERANCE[type(loading)] * plan.stress * plan.section.size,
        "soils": [
            {
                "name": s.name,
                "youngs_modulus": s.youngs_modulus,
                "poissons_ratio": s.poissons_ratio,
                "tan_phi": s.friction,
            }
            for s in plan.soils
        ],
        "families": [
            {
                "name": overlay.family.name,
                "inclination": overlay.family.inclination,
                "modulus": overlay.modulus,
                "compression_ratio": overlay.family.compression_ratio,
                "cells": overlay.cells.tolist(),
                "strength": overlay.strength.tolist(),
            }
            for overlay in plan.overlays
        ],
        "rows": [row.document() for row in bars],
        "points": model.points.tolist(),
        "cells": model.cells.tolist(),
        "soil": model.region.tolist(),
        "cohesion": plan.cohesion.tolist(),
        "forces": forces.tolist(),
        "held": [nodes.astype(int).tolist() for nodes in held],
        # OpenSees takes the loads off its reactions.
        "field_data": {manifest.FIELD: manifest.Manifest.of(plan, loaded, 0 * forces).model_dump_json()},
    }
