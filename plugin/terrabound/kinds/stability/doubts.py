"""Where the mechanisms may have missed the real failure. Each sign is one at which the bounds have been found lower."""

import math
from collections.abc import Iterator

import shapely

from terrabound.kinds.advice import BRACKET_IT
from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.ravelling import distance_to_weaker_soil, load_steps, ravelling_at, weakest_soil_at
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.methods.analysis import Analysis
from terrabound_mechanisms.methods.answer import CriticalMechanism
from terrabound_mechanisms.methods.blocks.loose_heads import leaves_steep_face_bare
from terrabound_mechanisms.methods.rigid_bodies.crack_place import crack_place, leaves_thin_slab
from terrabound_mechanisms.methods.rigid_bodies.edge_strip import LOAD_EDGE
from terrabound_mechanisms.notices import Notice

DOUBTS = frozenset(
    {"blocks_in_doubt", "no_mechanism_applies", "blocks_failed_check", "blocks_solver_failed", "mechanisms_may_miss"}
)
"""The codes of `doubts`."""

WORSE = 0.97  # of the factor of safety: a lower one than this is worth a warning
# With more blocks than these, the bounds have been found up to 10 % lower. A footing's fan, and rows, need many anyway.
_MANY_BLOCKS, _MANY_IN_PLAIN_GROUND = 90, 50
_MANY_GRIDS = 2  # with so many, the bounds are up to 6 % lower
_MANY_TAILS = 4  # sheets that a wall's blocks pull out: with so many, the bounds are up to 5 % lower
_JUST_BESIDE = 0.02  # of the height: with a load's edge so near to sand, Prandtl's wedges are up to a third too high


def doubts(analysis: Analysis) -> Iterator[Notice]:
    """Yield the warnings that the mechanisms may have missed the real failure. A bracket settles them."""
    section = analysis.section
    if analysis.governing is None:
        quantity = "analytical bearing pressure" if section.footing else "factor of safety"
        yield Notice(
            "no_mechanism_applies",
            "There is no {quantity}: none of the mechanisms applies. {advice}",
            quantity=quantity,
            advice=BRACKET_IT,
        )
    elif reason := _failed_search(analysis):
        yield Notice(
            reason.code,
            "The search for rigid blocks {blocks}. The true value may be well below that of the others. {advice}",
            blocks=str(reason),
            advice=BRACKET_IT,
        )
    elif missed := list(_what_may_be_missed(analysis)):
        yield Notice(
            "mechanisms_may_miss",
            "The true value may be well below that of these mechanisms: {missed}. {advice}",
            missed="; ".join(missed),
            advice=BRACKET_IT,
        )
    elif "blocks" in analysis.answers and (causes := list(_signs_of_unfinished_blocks(analysis))):
        yield Notice(
            "blocks_in_doubt",
            "The true value may be well below that of the rigid blocks: {causes}. {advice}",
            causes="; ".join(causes),
            advice=BRACKET_IT,
        )


def _what_may_be_missed(analysis: Analysis) -> Iterator[str]:
    section = analysis.section
    if "blocks" not in analysis.answers:
        yield from _beyond_simple_mechanisms(analysis)
    is_prandtls = analysis.governing == LOAD_EDGE and analysis.critical[0].found_as != "blocks"
    if is_prandtls and any(_is_beside_weaker_soil(section, edge) for edge in load_steps(section)):
        yield "the edge of a load is just beside a soil with less cohesion, and may push that up"
    if any(leaves_steep_face_bare(section, bar) for bar in section.lines):
        yield "no facing holds the steep face between the rows, and the soil may flow out round their heads"
    if section.footing or not 0 < analysis.value < math.inf:
        return
    if any(_ravels_down_to_a_sheet(analysis, edge) for edge in load_steps(section)):
        yield "a sheet lies just under the sand that ravels at the edge of a load, which may squeeze out above it"
    crack = crack_place(section, analysis.critical[:1]) if section.crack else None
    if crack is not None and leaves_thin_slab(section, crack):
        yield "the water in the crack may topple the thin slab of soil in front of it, however strong that is in shear"


def _is_beside_weaker_soil(section: Section, edge: FloatArray) -> bool:
    cohesion, _, _ = weakest_soil_at(section, edge)
    return distance_to_weaker_soil(section, edge, cohesion) <= _JUST_BESIDE * section.size


def _ravels_down_to_a_sheet(analysis: Analysis, edge: FloatArray) -> bool:
    """The mechanisms pass round what ravels, and so must cut that sheet. The bounds have been a fifth lower."""
    sheets = shapely.MultiLineString([[bar.head, bar.tail] for bar in analysis.section.lines if bar.kind == "sheet"])
    ravelling = None if sheets.is_empty else ravelling_at(analysis.section, edge, analysis.value)
    return bool(ravelling and ravelling.is_cut_short and sheets.dwithin(shapely.Point(edge), 2 * ravelling.radius))


def _failed_search(analysis: Analysis) -> Notice | None:
    reasons = (analysis.skipped.get(name) for name in ("blocks", LOAD_EDGE))
    return next((each for each in reasons if isinstance(each, Notice) and each.code in DOUBTS), None)


def _signs_of_unfinished_blocks(analysis: Analysis) -> Iterator[str]:
    answer = analysis.answers["blocks"]
    if answer.unconfirmed and answer.unconfirmed < WORSE * analysis.value:
        yield f"a form of them that promised {100 * (1 - answer.unconfirmed / analysis.value):.0f} % less did not close"
    if analysis.governing != "blocks":
        return
    found = answer.at_failure
    most = _MANY_BLOCKS if analysis.section.footing or analysis.section.lines else _MANY_IN_PLAIN_GROUND
    if (count := found.values["block_count"]) > most:
        yield f"it takes {count} of them, so the ground bends or flows more than it slides"
    if analysis.section.footing and found.limit == "reach":
        yield "they reach as far as the search goes"
    if _base_lifts(analysis.section) and analysis.section.frictions.any():
        yield "the load is outside the middle third, and soil with friction shears throughout under a base that lifts"
    if analysis.section.footing and _rows_cut(analysis.section, found) >= _MANY_GRIDS:
        yield "they cut several grids, where the real soil also shears and slides between them"
    elif analysis.section.footing and any(line["material"] == "sheet" for line in found.values["lines"]):
        yield "they slide on a grid, beside which the real soil also shears"
    elif _sheets_pulled_out(analysis.section, found) >= _MANY_TAILS:
        yield "they pull out several sheets, between whose tails the real soil also shears and slides"


def _base_lifts(section: Section) -> bool:
    return bool(section.footing and abs(section.footing_load.eccentricity) > shapely.length(section.footing.line) / 6)


def _sheets_pulled_out(section: Section, found: CriticalMechanism) -> int:
    limits = found.values.get("row_limits", ())
    return sum(bool(bar.interface) and limit == "pull-out" for bar, limit in zip(section.bars, limits, strict=False))


def _rows_cut(section: Section, found: CriticalMechanism) -> int:
    """Return how many rows the slip lines cross, whether or not they stretch them."""
    slips = shapely.MultiLineString([line.points for line in found.slip_lines])
    return sum(slips.intersects(shapely.LineString([bar.head, bar.tail])) for bar in section.bars)


def _beyond_simple_mechanisms(analysis: Analysis) -> Iterator[str]:
    section = analysis.section
    layered = not all(layer.is_like(section.layers[0]) for layer in section.layers)
    if section.footing is not None:
        heavy = any(layer.soil.friction_angle and layer.soil.unit_weight for layer in section.layers)
        if heavy and analysis.governing != "characteristics":
            yield "in ground with weight and friction, the part due to weight can be twice the true one"
        if layered:
            yield "they cannot punch through one layer into another"
        if any(family.inclination % 90 for family in section.strips):
            yield "with inclined strips another mechanism may give less"
        return
    is_block = section.bars or not all(map(section.fills, section.strips))
    if is_block and section.face and section.firm_level < section.face.toe[1]:
        yield "the reinforced block stands on soil, and may fail in bearing under its toe"
    if layered:
        yield "one turning block cannot follow a thin weak layer"
