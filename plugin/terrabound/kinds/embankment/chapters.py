"""A staged embankment's part of the report."""

from collections.abc import Iterator

from terrabound.cases.unit_systems import Units
from terrabound.kinds.consolidation.chapters import EQUIVALENT_COLUMNS, LAYER_COLUMNS, layer_table
from terrabound.kinds.consolidation.column_settlement import METHOD as ON_COLUMNS
from terrabound.kinds.embankment.charts import EXCESS_PRESSURE, GAINED_STRENGTH, history_chart, stage_charts
from terrabound.kinds.embankment.drawing import works_scene
from terrabound.kinds.embankment.solving import EmbankmentResult
from terrabound.number_text import span_text
from terrabound.pictures.page import scene_png
from terrabound.report.parts import Chapter, Picture, Table

_METHOD = (
    "Each lift adds the vertical stress of its own trapezoid in an elastic half-plane, evenly over the time that it "
    "takes to place. Each column of the ground then consolidates under that stress in one dimension: with the drains "
    "inside their width, as in Walker and Indraratna (2006), and without them outside it.",
    "In a layer without friction, the undrained strength rises by the given ratio times the gain in effective vertical "
    "stress past the preconsolidation stress. In a layer with friction, the excess pore pressure that is left acts on "
    "the slip surface instead.",
    "Each stage is checked when it is complete, which is when it is least safe. The section is symmetric, so the "
    "mechanisms are searched on one face. The degree of consolidation is the mean gain in effective stress on "
    "the axis, over what the loading at that time would give in the end; after a surcharge or a vacuum it may pass 1.",
)
_AMONG_COLUMNS = "Among columns the soil gains strength from its own share of the load only."
_STAGE_COLUMNS = {
    "name": "Stage",
    "height": "Height (m)",
    "start": "Start (days)",
    "end": "End (days)",
    "degree_at_start": "Degree at the start",
    "degree": "Degree at the end",
    "settlement": "Settlement (m)",
    "strength_gain": "Mean gain in strength (kPa)",
    "factor_of_safety": "Factor of safety, at most",
    "foundation_factor_of_safety": "Through the foundation, at most",
    "bracket": "Bracket",
    "verdict": "Verdict",
}
_FOR_FE = (
    "The meshes have one region for each lift and for each soil in the improved zone. Use the equivalent vertical "
    "permeability there if the drains are smeared, or the plane-strain one between drain walls {spacing:.4g} m apart. "
    "Each error is the largest in the degree of consolidation, and is positive where the FE model runs ahead."
)


def embankment_chapters(result: EmbankmentResult) -> Iterator[Chapter]:
    """Yield the stages, the ground under each, what an FE model needs, and the method."""
    results = result.results
    course = Picture("Height, settlement and factor of safety against time", history_chart(result), wide=True)
    drawing = scene_png(works_scene(result.works), Units.of(result.case))
    yield Chapter("", [Picture("The works, to scale, with the top of each lift", drawing, wide=True)], place="section")
    yield Chapter("Consolidation of the layers", _ground_tables(result), place="ground")
    yield Chapter("The stages", [_stage_table(result), course])
    yield Chapter("The ground at each stage", [*_stage_pictures(result), _strength_table(result)])
    if result.works.foundation.equivalents:
        table = layer_table("Permeabilities", results, EQUIVALENT_COLUMNS)
        yield Chapter("For an FE model", [_FOR_FE.format(spacing=results["wall_spacing"]), table])
    yield Chapter(
        "Method for the stages", [*_METHOD, *[ON_COLUMNS, _AMONG_COLUMNS] * bool(result.works.case.columns)], "method"
    )


def _ground_tables(result: EmbankmentResult) -> list[Table]:
    in_situ, rows = result.works.foundation.site.in_situ, []
    for index, soil in enumerate(result.works.case.soil):
        stresses = [float(stress(index, in_situ.middle(index))[0]) for stress in (in_situ.initial, in_situ.past)]
        rows.append([soil.name, *stresses, soil.strength_gain, soil.compression_index, soil.recompression_index])
    header = ["Layer", "Initial stress (kPa)", "Largest past stress (kPa)", "Strength gain ratio", "Cc", "Cr"]
    return [
        Table("Effective stresses at mid-depth, and the gain in strength", header, rows),
        layer_table("Layers, as analysed", result.results, LAYER_COLUMNS),
    ]


def _stage_table(result: EmbankmentResult) -> Table:
    stages = result.stage_results()
    for stage in stages:
        if stage.get("bounds", {}).get("quantity") == "factor_of_safety":
            stage["bracket"] = span_text(stage["bounds"]["lower"], stage["bounds"]["upper"])
    keys = [key for key in _STAGE_COLUMNS if any(stage.get(key) is not None for stage in stages)]
    if not any(each.fill_governs for each in result.solved):
        keys = [key for key in keys if key != "foundation_factor_of_safety"]
    rows = [["" if stage.get(key) is None else stage[key] for key in keys] for stage in stages]
    caption = "Each stage. Degree, settlement and gain are estimates, on the axis"
    return Table(caption, [_STAGE_COLUMNS[key] for key in keys], rows)


def _stage_pictures(result: EmbankmentResult) -> Iterator[Picture]:
    layers = [layer for each in result.solved for layer in each.section.layers]
    has_excess = any(layer.excess_pore_pressure for layer in layers)
    legend = " The drains are inside the grey dashes." * bool(result.works.case.drains)
    legend += " The columns are inside the grey outline." * bool(result.works.case.columns)
    legend += " Red dashes are the slip through the foundation." * any(each.fill_governs for each in result.solved)
    if any(layer.gained_strength for layer in layers) or not has_excess:
        caption = f"The undrained strength gained by each stage, under its mechanism.{legend}"
        yield from (Picture(caption, figure, wide=True) for figure in stage_charts(result, GAINED_STRENGTH))
    if has_excess:
        caption = f"The excess pore pressure left in the layers with friction, under each mechanism.{legend}"
        yield from (Picture(caption, figure, wide=True) for figure in stage_charts(result, EXCESS_PRESSURE))


def _strength_table(result: EmbankmentResult) -> Table | str:
    stages = result.results["stages"]
    depths, profiles = stages[0]["strength"]["depth"], [stage["strength"]["undrained_strength"][0] for stage in stages]
    shown = sorted({0, *range(len(stages))[-6:], result.shown})
    rows = [
        [depth, *(profiles[i][row] for i in shown)] for row, depth in enumerate(depths) if profiles[0][row] is not None
    ]
    if not rows:
        return "No layer is undrained, so there is no undrained strength to list."
    header = ["Depth (m)", *(f"{stages[index]['name']} (kPa)" for index in shown)]
    return Table("Undrained strength on the axis; profiles.csv has it across the section", header, rows)
