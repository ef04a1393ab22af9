"""The consolidation part of the report."""

from collections.abc import Callable, Mapping

import numpy as np

from terrabound.cases.unit_systems import Units
from terrabound.kinds.consolidation import charts
from terrabound.kinds.consolidation.column_settlement import METHOD as ON_COLUMNS
from terrabound.kinds.consolidation.pictures import section_scene
from terrabound.kinds.consolidation.solving import ConsolidationResult
from terrabound.kinds.consolidation.tables import SERIES_UNITS, labelled
from terrabound.pictures.page import scene_png
from terrabound.report.columns import column_chapters
from terrabound.report.parts import Chapter, Picture, Table
from terrabound.result import Result
from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.drains.site import Site
from terrabound_mechanisms.drains.solution import ConsolidationSolution
from terrabound_meshes.model import Model

_MOST_ROWS = 50
_VERTICAL = (
    "The load is wide, so the ground compresses in one dimension. Each layer keeps its permeability and its "
    "compressibility, strains are small, and there is no creep. The equations are solved by modes, exactly in time."
)
_RADIAL = (
    "Each drain serves a cylinder of soil whose levels settle evenly. Water flows to it through the smear zone as in "
    "Walker and Indraratna (2006), and at the same time up or down through the soil and along the drain."
)
_DEGREE = (
    "The degree of consolidation is the mean gain in effective stress, over the gain that the heaviest stage of "
    "loading would give in the end. Under one sudden load that is 1 − ū/u0."
)
_INDICES = (
    "Where a layer has a compression index, its strain follows from its effective stress by eq. 23 of Walker and "
    "Indraratna (2006): at each depth where the unit weights are given, and else at its mean stress."
)
_EQUIVALENTS = (
    "With the drains smeared, use the equivalent vertical permeability in the improved zone. With drain walls "
    "{spacing:.4g} m apart in plane strain, use the plane-strain permeability horizontally, and draw no smear zone.",
    "Each error is the largest difference from the unit cell in the degree of consolidation under a sudden load, and "
    "is positive where the FE model runs ahead. The walls have no error under equal strain; theirs is an estimate "
    "for soil that strains freely.",
)
_CELL_ROWS = {
    "drain_radius": "Radius of the drain (m)",
    "smear_radius": "Radius of the smear zone (m)",
    "influence_radius": "Radius of the cell (m)",
    "smear_factor": "Smear factor μ",
    "smear_factor_short": "The same by the short form",
    "equivalent_smear_radius": "Radius of the constant zone of equal effect (m)",
    "well_resistance": "Hansbo's mean well resistance, for comparison",
}
LAYER_COLUMNS = {
    "name": "Layer",
    "top": "Top (m)",
    "thickness": "Thickness (m)",
    "compressibility": "mv (m²/kN)",
    "vertical_consolidation": "cv (m²/day)",
    "horizontal_consolidation": "ch (m²/day)",
    "vertical_permeability": "kv (m/day)",
    "horizontal_permeability": "kh (m/day)",
}
EQUIVALENT_COLUMNS = {
    "name": "Layer",
    "equivalent_vertical_permeability": "Equivalent kv (m/day)",
    "equivalent_vertical_error": "Its error",
    "plane_strain_permeability": "Plane-strain kh (m/day)",
    "plane_strain_error": "Its error",
}


def consolidation_chapters(result: Result, meshes: Mapping[str, Callable[[], Model]]) -> list[Chapter]:
    """Return the method, the course of consolidation, and for drains their cell and what an FE model needs."""
    solution = ConsolidationResult.of(result).solution
    site, results = solution.response.site, result.results
    by_indices = any(soil.compression_index for soil in site.soils)
    method = [_VERTICAL, *[_RADIAL] * bool(site.cell), _DEGREE, *[_INDICES] * by_indices]
    method += [ON_COLUMNS] * bool(site.columns)
    return [
        *column_chapters([site.columns] if site.columns else [], with_strength=False),
        Chapter("Method", [*method, layer_table("Layers, as analysed", results, LAYER_COLUMNS)], "method"),
        _course(solution, results),
        *_drain_chapters(site, results, meshes, Units.of(result.case)),
    ]


def _course(solution: ConsolidationSolution, results: Document) -> Chapter:
    pictures = [
        Picture("Degree of consolidation", charts.degree_chart(solution)),
        Picture("Loading and mean excess pore pressure", charts.pressure_chart(solution)),
        Picture("Excess pore pressure with depth", charts.isochrone_chart(solution)),
    ]
    if results["final_settlement"] is not None:
        pictures.insert(0, Picture("Settlement", charts.settlement_chart(solution, results["final_settlement"])))
    series = results["series"]
    keys = [key for key in SERIES_UNITS if series[key] and (key != "vacuum" or any(series[key]))]
    picked = np.unique(np.linspace(0, len(series["time"]) - 1, _MOST_ROWS).round().astype(int))
    header = [labelled(key.replace("_", " ").capitalize(), SERIES_UNITS[key]) for key in keys]
    rows = [[series[key][row] for key in keys] for row in picked]
    return Chapter("Consolidation with time", [*pictures, Table("Results; series.csv has all of them", header, rows)])


def _drain_chapters(
    site: Site, results: Document, meshes: Mapping[str, Callable[[], Model]], units: Units
) -> list[Chapter]:
    if site.cell is None or site.drains is None:
        return []
    rows = [(label, results[key]) for key, label in _CELL_ROWS.items()]
    if fit := results["smear_fit"]:
        rows += [("Fitted permeability ratio", fit["permeability_ratio"]), ("Its rms residual", fit["rms_residual"])]
    across = Picture("Across the unit cell", charts.smear_chart(site.drains, site.cell))
    advice = [text.format(spacing=results["wall_spacing"]) for text in _EQUIVALENTS]
    sections = [
        Picture(f"mesh-{name}.msh", scene_png(section_scene(meshes[name]()), units)) for name in ("smeared", "walls")
    ]
    return [
        Chapter("The unit cell", [Table("Drain and smear zone", ("Quantity", "Value"), rows, mixed=True), across]),
        Chapter("For an FE model", [*advice, layer_table("Permeabilities", results, EQUIVALENT_COLUMNS), *sections]),
    ]


def layer_table(caption: str, results: Document, columns: Mapping[str, str]) -> Table:
    """Return some `columns` of `results["layers"]`, under their labels."""
    return Table(caption, list(columns.values()), [[layer[key] for key in columns] for layer in results["layers"]])
