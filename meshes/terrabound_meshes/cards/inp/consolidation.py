"""Consolidating ground in Abaqus: under a wide load, when it cannot move sideways, or under an embankment."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.drains.history import History
from terrabound_mechanisms.errors import InputError
from terrabound_meshes.cards.deck import Deck, header
from terrabound_meshes.cards.inp.keywords import UNRUN, Keywords, keyword_deck
from terrabound_meshes.cards.inp.materials import permeability, void_ratio_of
from terrabound_meshes.cards.materials import DRAINED_RATIO, drain_standing, youngs_modulus
from terrabound_meshes.cards.names import safe_names
from terrabound_meshes.domains.drain_model import ConsolidationModel

_ELEMENTS = {
    ("axisymmetric", "quad"): "CAX4P",
    ("axisymmetric", "quad8"): "CAX8P",
    ("plane_strain", "quad"): "CPE4P",
    ("plane_strain", "quad8"): "CPE8P",
}
_RIGID_SHEAR = 1e4  # shear modulus over the constrained one that keeps each level of the cell flat
_NOTE = "The soil is weightless and linear, with the constrained modulus 1/mv. POR is the excess pore pressure."


def write(model: ConsolidationModel, folder: Path) -> Deck:
    """Write `model.inp` for Abaqus/Standard."""
    if model.site.vacuum.settled.any() and not model.under_vacuum:
        problem = "acts through the drains alone, and this mesh has none"
        problem += ". Set membrane = true" if model.surface_loads else ". Export the mesh walls or cell"
        raise InputError.at("consolidation.vacuum", problem)
    standing = (*drain_standing(model), UNRUN)
    ratio = (
        [] if model.layout == "cell" else [f"Poisson's ratio is not given, so a default of {DRAINED_RATIO:g} is used."]
    )
    warnings = (*model.warnings, *ratio)
    notes = [_NOTE, *["A large shear modulus gives equal strain."] * (model.layout == "cell"), *warnings]
    lines = header(model, f"Abaqus deck of consolidation ({model.layout})", standing, notes, "kN, m, kPa, days")
    with keyword_deck(folder / "model.inp", lines) as deck:
        deck.card("HEADING", ["Terrabound"])
        deck.nodes(model.points, "ALL_NODES")
        deck.node_set("BASE", model.boundaries["base"])
        for name in model.drained:
            # Only corners have a pore pressure.
            deck.node_set(f"DRAINED_{name.upper()}", {**model.boundaries, **model.lines}[name][:, :2])
        _write_soils(deck, model)
        if model.surface_loads:
            deck.node_set("EDGES", np.vstack([model.boundaries[name] for name in ("base", "inner", "outer")]))
        deck.card("BOUNDARY", ["EDGES" if model.surface_loads else "ALL_NODES", 1, 1], ["BASE", 2, 2])
        _write_step(deck, model)
    return Deck(folder / "model.inp", standing, warnings, "abaqus job=model")


def _write_soils(deck: Keywords, model: ConsolidationModel) -> None:
    """Write one material for each set of cells that are alike: in the unit cell, each ring of the smear zone."""
    keys = ("horizontal_permeability", "vertical_permeability", "compressibility")
    table = np.column_stack([model.region, *(model.cell_fields[key] for key in keys)])
    order = np.lexsort(table.T[::-1])
    groups = np.split(order, np.flatnonzero(np.diff(table[order], axis=0).any(axis=1)) + 1)
    regions = [model.regions[model.region[cells[0]]] for cells in groups]
    deck.card("ORIENTATION", [1.0, 0.0, 0.0, 0.0, 1.0, 0.0], name="LEVEL")
    for cells, region, name in zip(groups, regions, safe_names((r.name for r in regions), "SOIL_"), strict=True):
        _, horizontal, vertical, compressibility = table[cells[0]]
        deck.elements(_ELEMENTS[model.space, model.cell_type], name, model.cells[cells], cells)
        deck.card("MATERIAL", name=name)
        if model.layout == "cell":
            modulus, shear = 1 / compressibility, _RIGID_SHEAR / compressibility
            deck.card("ELASTIC", [*[modulus] * 3, 0.0, 0.0, 0.0, shear, shear], [shear], type="ENGINEERING CONSTANTS")
        else:
            deck.card("ELASTIC", [youngs_modulus(compressibility), DRAINED_RATIO])
        permeability(deck, horizontal, vertical, model.site.water_unit_weight, void_ratio_of(region.properties))
        deck.card("SOLID SECTION", elset=name, material=name, orientation="LEVEL")
    names = safe_names((region.name for region in model.regions), "NODES_")
    for index, name in enumerate(names):
        deck.node_set(name, model.cells[model.region == index])
    ratios = ([name, void_ratio_of(region.properties)] for name, region in zip(names, model.regions, strict=True))
    deck.card("INITIAL CONDITIONS", *ratios, type="RATIO")


def _amplitude(history: History, steps: FloatArray) -> list[list[float]]:
    """Return the corners of a history. A jump is spread over a thousandth of the shortest time step."""
    rise = 1e-3 * float(np.diff(steps, prepend=0.0).min())
    rows = []
    for time, before, after in zip(history.times, history.before, history.after, strict=True):
        rows += [[time, before], *([[time + max(rise, 1e-9 * time), after]] if after != before else [])]
    return rows if len(rows) > 1 else [*rows, [float(steps[-1]), rows[0][1]]]


def _four_pairs(rows: list[list[float]]) -> list[list[float]]:
    return [[value for row in rows[start : start + 4] for value in row] for start in range(0, len(rows), 4)]


def _loads(model: ConsolidationModel, cells: IntArray, sides: IntArray) -> list[tuple[str, History, IntArray]]:
    """Return the name and the history of each pressure on the top, and which of the `sides` of `cells` it is on.

    Under lifts of fill each face has a history of its own: the sum of their mean pressures there.
    """
    if not model.surface_loads:
        return [("LOAD", model.site.load, np.arange(len(cells)))]
    ends = np.column_stack([model.corners[cells, sides], np.roll(model.corners, -1, axis=1)[cells, sides]])
    times = model.site.load.times
    pressures = np.column_stack([load.pressure[ends].mean(axis=1) for load in model.surface_loads])
    before = pressures @ np.array([load.history.at(times, "before") for load in model.surface_loads])
    after = pressures @ np.array([load.history.at(times) for load in model.surface_loads])
    loaded = np.flatnonzero(np.abs(pressures).max(axis=1) > 1e-9 * np.abs(pressures).max())
    return [(f"LOAD_{face + 1}", History(times, before[face], after[face]), np.array([face])) for face in loaded]


def _write_step(deck: Keywords, model: ConsolidationModel) -> None:
    site, steps = model.site, model.steps
    on_top = np.isin(model.corners, model.boundaries["top"])
    cells, sides = np.nonzero(on_top & np.roll(on_top, -1, axis=1))
    loads = _loads(model, cells, sides)
    for name, history in (*((name, history) for name, history, _ in loads), ("VACUUM", site.vacuum)):
        deck.card("AMPLITUDE", *_four_pairs(_amplitude(history, steps)), name=name)
    # Abaqus ends an increment at each time point, so these set the steps.
    deck.card("TIME POINTS", *(steps[start : start + 8].tolist() for start in range(0, len(steps), 8)), name="STEPS")
    deck.card("STEP", inc=10 * len(steps) + 100)
    largest = float(max(np.abs(site.load.settled).max(), site.vacuum.settled.max()))
    shortest = float(np.diff(steps, prepend=0.0).min())
    deck.card("SOILS", [steps[0], steps[-1], 1e-3 * shortest, steps[-1]], consolidation=True, utol=10 * largest)
    for name in model.drained:
        sucked = name in model.under_vacuum and site.vacuum.settled.any()
        row = [f"DRAINED_{name.upper()}", 8, 8, -1.0 if sucked else 0.0]
        deck.card("BOUNDARY", row, amplitude="VACUUM" if sucked else None)
    for name, _, faces in loads:
        deck.card("DLOAD", amplitude=name)
        deck.table("%d, P%d, 1.", cells[faces] + 1, sides[faces] + 1)
    deck.card("OUTPUT", field=True, time_points="STEPS")
    deck.card("NODE OUTPUT", ["U", "POR"])
    deck.card("END STEP")
