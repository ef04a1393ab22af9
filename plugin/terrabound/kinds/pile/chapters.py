"""The pile's part of the report."""

import numpy as np

from terrabound.kinds.pile.bow import bow_chapters
from terrabound.kinds.pile.case import PileCase
from terrabound.kinds.pile.solving import PileResult
from terrabound.kinds.pile.tapers import NAMES
from terrabound.pictures.charts import chart
from terrabound.report.parts import Chapter, Picture, Table
from terrabound.result import Result
from terrabound_mechanisms.piles import published
from terrabound_mechanisms.piles.buckling import Buckling
from terrabound_mechanisms.piles.column import NO_LAYER
from terrabound_mechanisms.piles.shape import area
from terrabound_mechanisms.piles.taper import Tapers

_METHOD = (
    "The pile is a slender elastic beam on linear springs: (EI w'')'' + (N w')' + k w = 0, where the axial force N "
    "falls with shaft friction. Cubic elements give loads that are never too low. They were halved until the loads "
    "settled, and the last change is given as the error."
)
_NO_MARGIN = (
    "The elastic loads are those of a straight pile in soil that never yields. They include no factor of safety, and "
    "say nothing of the bearing capacity of the ground."
)
_TAPER = (
    "The pile was cut into short steps, whose areas were changed at fixed volume until the optimality criterion held: "
    "the bending energy in a unit of volume, weighted over the modes that share the lowest load, is the same wherever "
    "the area is above its minimum. Every load below comes from a fresh analysis of the finished shape."
)


def pile_chapters(case: PileCase, result: Result) -> list[Chapter]:
    """Return the method, the modes, the layers as they were used, and any tapers."""
    solution, results = PileResult.of(result), result.results
    given = solution.given
    rows = [(n + 1, float(load), float(given.changes[n])) for n, load in enumerate(given.modes.loads)]
    loads = Table(f"On {results['elements']} elements", ("Mode", "Buckling load (kN)", "Relative error"), rows)
    note = [published.NOTE] * (results["published_formula_load"] is not None)
    return [
        Chapter("Method", [_METHOD, _NO_MARGIN, *note], "method"),
        *bow_chapters(results),
        Chapter("Modes", [loads, _mode_chart(given), _stretch_table(case, given)]),
        *([_taper_chapter(solution.tapers, result)] if solution.tapers else []),
    ]


def _mode_chart(buckling: Buckling) -> Picture:
    figure, axes = chart("Deflection over its largest", "Depth (m)", height=5.0)
    for number, shape in enumerate(buckling.modes.vectors[::2, :6].T, start=1):
        axes.plot(shape, buckling.modes.nodes, linewidth=2.2 if number == 1 else 1.0, label=f"Mode {number}")
    axes.invert_yaxis()
    figure.legend(loc="outside right upper", frameon=False)
    return Picture("The lowest modes", figure)


def _stretch_table(case: PileCase, buckling: Buckling) -> Table:
    bedding = buckling.column.bedding
    names = ["no soil" if layer == NO_LAYER else case.soil[layer].name for layer in bedding.layer]
    lowest = bedding.moduli + bedding.gradients * np.diff(bedding.depths)
    columns = (bedding.depths[:-1], bedding.depths[1:], bedding.moduli, lowest, bedding.shares[1:])
    header = ("Layer", "From (m)", "To (m)", "k at top (kPa)", "k at bottom (kPa)", "Share of the load at bottom")
    return Table("Along the pile", header, list(zip(names, *(column.tolist() for column in columns), strict=True)))


def _taper_chapter(tapers: Tapers, result: Result) -> Chapter:
    best, straight = result.results["best_taper"], result.results["best_straight_taper"]
    keys = ("buckling_load", "gain", "cross_plane_load", "squash_load")
    rows = [(name.capitalize(), *(result.results[key][each] for each in keys)) for key, name in NAMES.items()]
    header = ("Shape", "Buckling load (kN)", "Gain", "At right angles (kN)", "Axial yield (kN)")
    figure, axes = chart("Area (m²)", "Depth (m)", height=5.0)
    for label, buckling in (("Best", tapers.best), ("Best straight", tapers.straight), ("Uniform", tapers.uniform)):
        nodes = buckling.modes.nodes
        depths = (nodes[:-1, None] + np.outer(np.diff(nodes), [0.001, 0.999])).ravel()  # each side of any step
        axes.plot(area(buckling.column.shape.sizes(depths)), depths, label=label)
    axes.set_xlim(left=0)
    axes.invert_yaxis()
    figure.legend(loc="outside right upper", frameon=False)
    outcome = (
        f"Modes that meet at the optimum: {best['meeting_modes']}. The criterion holds within "
        f"{100 * best['criterion_residual']:.2g} %. The straight taper runs from {straight['head_diameter']:.4g} m at "
        f"the head to {straight['toe_diameter']:.4g} m at the toe."
    )
    table = Table(f"Against {best['uniform_load']:.5g} kN for the uniform pile", header, rows)
    return Chapter("Strongest taper", [_TAPER, table, outcome, Picture("Three piles of one volume", figure)])
