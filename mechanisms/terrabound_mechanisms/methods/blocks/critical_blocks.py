"""Checked blocks as the mechanism that results, pictures and reports read."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, Document, FloatArray
from terrabound_mechanisms.ground.homogenisation import viewed
from terrabound_mechanisms.ground.reinforcement import LIMITS
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.mechanism import Block, BlockForce, RigidMotion, SlipLine
from terrabound_mechanisms.kinematics.plane import as_points
from terrabound_mechanisms.methods.answer import CriticalMechanism, Limit
from terrabound_mechanisms.methods.blocks.block_sides import PROBE
from terrabound_mechanisms.methods.blocks.check import Checked
from terrabound_mechanisms.methods.blocks.geometry import HAIR, Segments, corners, first_alike, near
from terrabound_mechanisms.methods.blocks.line_table import LineTable, resultants
from terrabound_mechanisms.methods.blocks.moving_blocks import AT_REST, Forces
from terrabound_mechanisms.methods.blocks.row_pulls import RowCut, row_pulls

NAME = "blocks"

_DRAWN_TO = 5e-5  # of the size: how closely the slip lines of the result follow a spiral
_NO_TURN = 1e-6  # of the greatest speed, over the size


def critical_blocks(section: Section, checked: Checked) -> CriticalMechanism:
    """Return the blocks with their forces, the slip lines, and the values of the result."""
    moving, table = checked.blocks, LineTable(section, checked)
    names = [f"block {number}" for number in range(1, moving.footing + 1)]
    forces = list(_forces(checked, table))
    spins = np.where(np.abs(moving.spins) * section.size > _NO_TURN, moving.spins, 0.0)
    motions = [
        RigidMotion(as_points(v), as_points(c), float(s))
        for v, c, s in zip(moving.velocities, moving.centres, spins, strict=True)
    ]
    blocks = tuple(
        Block(name, _outline(polygon), motions[place], tuple(_placed(forces, place, moving.centres[place])))
        for place, (name, polygon) in enumerate(zip(names, moving.polygons, strict=True))
    )
    heading = float(shapely.area(moving.polygons) @ moving.velocities[: moving.footing].real)
    facing = 0 if section.footing else -1 if heading > 0 else 1
    slips = (
        (table.speeds > _NO_TURN)[table.line_of]
        & (checked.slips.other != moving.footing)
        & (checked.slips.block != moving.footing)
    )
    outer = _polylines(section, checked, slips & (checked.slips.other == AT_REST), facing)
    inner = _polylines(section, checked, slips & (checked.slips.other != AT_REST), facing)
    values: Document = {"block_count": len(blocks)}
    if section.footing:
        values |= {"footing_velocity": motions[-1].velocity.tolist(), "footing_spin": motions[-1].spin}
    else:
        ends = np.concatenate([line[[0, -1]] for line in outer] or [blocks[0].outline])
        order = np.lexsort((ends[:, 1], facing * ends[:, 0]))
        values |= {"lower_end": ends[order[0]].tolist(), "upper_end": ends[order[-1]].tolist()}
    if section.crack:
        values["crack_x"] = moving.crack
    if section.bars:
        values |= _row_values(section, checked, forces)
    values |= {"velocities": {block.name: _velocity(motion) for block, motion in zip(blocks, motions, strict=False)}}
    values |= table.document([*names, "footing", "ground"])
    lines = (*map(SlipLine, outer), *(SlipLine(line, inner=True) for line in inner))
    return CriticalMechanism(NAME, facing, values, lines, blocks, _limit(section, outer))


def _outline(polygon: shapely.Polygon) -> FloatArray:
    """Return the corners of a block. A hole in it is joined to them by a slit of no width."""
    outline = shapely.get_coordinates(polygon.exterior)
    holes = [part for ring in polygon.interiors for part in (shapely.get_coordinates(ring), outline[:1])]
    return np.concatenate([outline, *holes])[:-1]


def _velocity(motion: RigidMotion) -> Document:
    return {"centre": motion.point.tolist(), "velocity": motion.velocity.tolist(), "spin": motion.spin}


def _forces(checked: Checked, table: LineTable) -> Iterator[tuple[str, ComplexArray, FloatArray]]:
    """Yield each kind of force on every block, with its moment. Friction on the outer lines closes each polygon."""
    blocks = checked.blocks
    totals: dict[str, ComplexArray] = {}
    for name, forces in checked.forces:
        totals[name] = np.asarray(totals.get(name, 0.0) + np.array(resultants(blocks, forces)))
    inner = table.other != AT_REST
    force, moment = resultants(
        blocks, Forces(table.block[inner], table.other[inner], table.middles[inner], table.friction[inner])
    )
    np.add.at(moment, table.block[inner], table.couples[inner])
    np.subtract.at(moment, table.other[inner], table.couples[inner])
    rest = -sum(totals.values())
    on_ground = np.isin(np.arange(len(force)), table.block[~inner])
    totals["inner_friction"] = np.where(on_ground, np.array([force, moment]), rest)
    totals["friction"] = rest - totals["inner_friction"]
    for name, (force, moment) in totals.items():
        yield name, force, moment.real


def _placed(forces: list[tuple[str, ComplexArray, FloatArray]], block: int, centre: complex) -> Iterator[BlockForce]:
    """Yield the forces on one block that are not nil, each at the point of its line of action nearest the centre."""
    largest = max(abs(force[block]) for _, force, _ in forces)
    for name, force, moment in forces:
        if abs(force[block]) > 1e-9 * largest:
            point = centre - 1j * force[block] * moment[block] / abs(force[block]) ** 2
            yield BlockForce(name, as_points(force[block]) + 0.0, as_points(point))


def _polylines(section: Section, checked: Checked, chosen: BoolArray, facing: int) -> list[FloatArray]:
    """Return the `chosen` sides as lines, the longest first, each from the end towards which the mechanism moves."""
    slips = checked.slips
    kept = chosen[0::2] | chosen[1::2]
    middles, halves = ((slips.point[0::2] + slips.point[1::2]) / 2)[kept], slips.step[0::2][kept]
    ends = np.column_stack([middles - halves, middles + halves]).ravel()
    pieces = ends[first_alike(ends, 4 * PROBE * section.size)].reshape(-1, 2)
    merged = shapely.line_merge(shapely.multilinestrings(Segments(*pieces[pieces[:, 0] != pieces[:, 1]].T).shapes()))
    parts = sorted(shapely.get_parts(shapely.simplify(merged, _DRAWN_TO * section.size)), key=lambda part: -part.length)
    lines = [shapely.get_coordinates(part) for part in parts]
    return [line if (facing or 1) * (line[-1, 0] - line[0, 0]) >= 0 else line[::-1] for line in lines]


def _row_values(section: Section, checked: Checked, forces: list[tuple[str, ComplexArray, FloatArray]]) -> Document:
    """Return the greatest force in each row, with what limits it. Smeared nails stand for their rows."""
    count = len(section.bars)
    most, behind, limits = [0.0] * count, [0.0] * count, ["none"] * count
    for cut in (*checked.cuts, *_cuts_of_smeared_nails(section, checked)):
        if cut.force >= most[cut.bar]:
            most[cut.bar], behind[cut.bar], limits[cut.bar] = cut.force, cut.behind, LIMITS[cut.limit]
    pull = next((abs(force.sum()) for name, force, _ in forces if name == "reinforcement"), 0.0)
    return {"reinforcement_force": float(pull), "row_forces": most, "row_lengths_behind": behind, "row_limits": limits}


def _cuts_of_smeared_nails(section: Section, checked: Checked) -> list[RowCut]:
    """Return where the blocks would stretch the rows that stand for smeared nails."""
    if not section.nails_are_smeared:
        return []
    rows = viewed(section, "lines").with_each_row(lambda bar: replace(bar, facing=None))
    return [
        cut
        for _, cut in row_pulls(rows, checked.blocks, checked.slips, checked.demand)
        if section.bars[cut.bar].kind == "nail"
    ]


def _limit(section: Section, outer: list[FloatArray]) -> Limit | None:
    """Return whether the mechanism reaches a side of the ground that was searched."""
    left, _, right, _ = shapely.bounds(section.outline)
    sides = [part.line for part in section.boundaries if part.cut]
    points = corners([shapely.LineString(line) for line in outer])
    if section.is_open:
        return "reach" if near(shapely.union_all(sides), points, HAIR * section.size).any() else None
    return "support" if np.any(np.minimum(points.real - left, right - points.real) < HAIR * section.size) else None
