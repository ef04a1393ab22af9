"""The forces of the rows in the check of a mechanism: where blocks cut them, and where they push on the facing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from terrabound_mechanisms.arrays import ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.ground.reinforcement import LIMITS, Bar, needs_neighbour
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.plane import as_complex
from terrabound_mechanisms.kinematics.spirals import cross
from terrabound_mechanisms.methods.blocks.block_sides import BlockSides
from terrabound_mechanisms.methods.blocks.demand import Demand
from terrabound_mechanisms.methods.blocks.geometry import HAIR, Segments, crossings, near, within
from terrabound_mechanisms.methods.blocks.moving_blocks import AT_REST, ROUNDING, Forces, MovingBlocks
from terrabound_mechanisms.methods.blocks.reinforcement import PlacedRows
from terrabound_mechanisms.methods.blocks.row_tension import tensions

_PULL_OUT = LIMITS.index("pull-out")
_STILL = 1e-10  # a row that is stretched by less than this is not


class RowCut(NamedTuple):
    """A place at which a row pulls on the blocks."""

    bar: int  # its place among the section's
    force: float
    behind: float  # m, to its tail
    limit: int


def row_pulls(
    section: Section, blocks: MovingBlocks, free: BlockSides, demand: Demand
) -> Iterator[tuple[Forces, RowCut]]:
    """Walk along each row from its facing. Where the blocks stretch it, it pulls with all that it can."""
    rows = PlacedRows(section, blocks.sheets_above)
    if not rows.bars:
        return
    found = crossings(
        rows.paths, Segments.of(shapely.get_coordinates(ring) for ring in shapely.get_rings(blocks.polygons))
    )
    for row, bar in enumerate(rows.bars):
        shares = np.unique([0.0, *found.share[found.segment == row], 1.0])
        shares = shares[np.diff(shares, prepend=-1.0) > 0.01 * HAIR * section.size / bar.length]
        middles = rows.paths.at(np.array([row]), (shares[:-1] + shares[1:]) / 2)
        in_ground = np.cumsum(within(section.outline, middles)) > 0  # not yet, in front of the face
        passed, shares = blocks.block_at(middles[in_ground]), shares[1:-1][in_ground[:-1]]
        cuts = np.flatnonzero(np.diff(passed))
        points, its = rows.paths.at(np.array([row]), shares[cuts]), np.full(len(cuts), row)
        pulls = [Forces(passed[[cut]], passed[[cut + 1]], points[[n]], rows.along[[row]]) for n, cut in enumerate(cuts)]
        yield from _taken_up(section, blocks, rows, row, pulls, rows.distances(its, shares[cuts]), demand)
        if bar.facing is not None:
            at_head = _on_facing(section, bar, free, int(np.append(passed, AT_REST)[0]), blocks)
            yield from _taken_up(section, blocks, rows, row, [at_head], np.zeros(1), demand)


def _taken_up(
    section: Section,
    blocks: MovingBlocks,
    rows: PlacedRows,
    row: int,
    pulls: Sequence[Forces],
    distances: FloatArray,
    demand: Demand,
) -> Iterator[tuple[Forces, RowCut]]:
    """Yield unit `pulls` at `distances` along one `row`, each with the tension that the row has there, if any."""
    bar, stretches = rows.bars[row], np.array([-pull.work(blocks).sum() for pull in pulls])
    share = demand.reinforcement(section) * (demand.nails if bar.kind == "nail" else 1.0)
    limits = share * rows.limits(np.full(len(pulls), row), distances, demand)
    capacities, bonds = limits.min(axis=0), -np.diff(limits[_PULL_OUT])
    moves = np.abs(stretches) > _STILL
    for cut, force in enumerate(tensions(stretches * moves, capacities, bonds).tolist()):
        if moves[cut] and (force > 0 or stretches[cut] > 0):
            limit = int(limits[:, cut].argmin()) if force > (1 - ROUNDING) * capacities[cut] else _PULL_OUT
            found = RowCut(rows.places[row], force, bar.length - float(distances[cut]), limit)
            yield pulls[cut]._replace(force=pulls[cut].force * force), found


def _on_facing(section: Section, bar: Bar, free: BlockSides, holder: int, blocks: MovingBlocks) -> Forces:
    """Return a unit pull on the band of `bar`, against the `holder`: the block in which the row starts.

    The band is a rigid panel, hinged at the head. It keeps clear of the soil with the least move of that head.
    So it rests on two points, one on each side of the head, which share the pull as the ends of a lever do.
    """
    assert bar.facing is not None
    along, (points, on) = complex(*bar.direction), _behind_band(section, bar.facing, free)
    pulls = Forces(on, np.full(len(on), holder), points, np.full(len(on), along))
    out = -pulls.work(blocks)
    if needs_neighbour(bar, bar.facing, section.size):
        return Forces._make([part[[out.argmax()]] for part in pulls])
    arms = cross(pulls.force, points - complex(*bar.head))
    first, second = np.nonzero((arms[:, None] <= 0) & (arms > 0))
    shares = arms[second] / (arms[second] - arms[first])
    pair = np.argmax(shares * out[first] + (1 - shares) * out[second])
    resting = Forces._make([part[[first[pair], second[pair]]] for part in pulls])
    return resting._replace(force=resting.force * [shares[pair], 1 - shares[pair]])


def _behind_band(section: Section, band: FloatArray, free: BlockSides) -> tuple[ComplexArray, IntArray]:
    """Return the ends of each stretch of a `band` that moves as one, or rests, and the block behind each end."""
    hair, middles = HAIR * section.size, (free.point[::2] + free.point[1::2]) / 2
    ours = near(shapely.LineString(band), middles, hair)
    middles, halves, moving = middles[ours], free.step[::2][ours], free.block[::2][ours]
    sides = np.concatenate([middles - halves, middles + halves])
    ends = np.append(sides, as_complex(band[[0, -1]]))
    resting = ends[np.sum(np.abs(ends[:, None] - ends) < hair, axis=1) % 2 == 1]  # these meet no other
    return np.append(sides, resting), np.concatenate([moving, moving, np.full(len(resting), AT_REST)])
