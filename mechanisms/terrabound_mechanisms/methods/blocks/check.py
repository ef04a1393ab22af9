"""The check of a mechanism, from its blocks alone. It uses no node, line or sum of the search.

By the kinematic theorem the ground collapses if the blocks fit, their jumps obey the flow rule, and the loads do more
work than is dissipated.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from terrabound_mechanisms.arrays import ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.ground.reinforcement import LIMITS
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.plane import as_complex, as_points
from terrabound_mechanisms.methods.blocks.block_sides import BlockSides, sides_of
from terrabound_mechanisms.methods.blocks.demand import Demand
from terrabound_mechanisms.methods.blocks.flow_rule import Resistance, resistance
from terrabound_mechanisms.methods.blocks.geometry import HAIR, Segments, corners, crossings, near, within
from terrabound_mechanisms.methods.blocks.loose_heads import has_weak_band
from terrabound_mechanisms.methods.blocks.moving_blocks import AT_REST, MovingBlocks
from terrabound_mechanisms.methods.blocks.outline import FREE, surface_loads
from terrabound_mechanisms.methods.blocks.reinforcement import PlacedRows
from terrabound_mechanisms.methods.blocks.row_tension import tensions

_STRAY = 1e-5  # of all: the area that may overlap or lie outside, and the slip that may be unaccounted for
_MISFIT = 2e-4  # of all slip: the opening by which chords may differ from their spirals
_PULL_OUT = LIMITS.index("pull-out")


class Forces(NamedTuple):
    """Forces in kN/m, each `on` a block at a point, with its reaction `against` another."""

    on: IntArray
    against: IntArray
    point: ComplexArray
    force: ComplexArray

    def work(self, blocks: MovingBlocks) -> FloatArray:
        """Return the rate of work of each."""
        jump = blocks.velocity(self.on, self.point) - blocks.velocity(self.against, self.point)
        return np.asarray((self.force.conj() * jump).real)


class RowCut(NamedTuple):
    """A place at which a row pulls on the blocks."""

    bar: int  # its place among the section's
    force: float
    behind: float  # m, to its tail
    limit: int


@dataclass(frozen=True, eq=False)
class Checked:
    """All forces on the blocks but friction, which does no work. A `fault` says why the mechanism is inadmissible."""

    blocks: MovingBlocks
    demand: Demand
    forces: list[tuple[str, Forces]]
    slips: BlockSides
    resistance: Resistance
    cuts: list[RowCut]
    fault: str | None

    def work(self) -> dict[str, float]:
        """Return the rate of work of each kind of force. That of a resistance is negative."""
        totals: dict[str, float] = {}
        for name, forces in self.forces:
            totals[name] = totals.get(name, 0.0) + float(forces.work(self.blocks).sum())
        return totals

    @property
    def surplus(self) -> float:
        """The work of the loads less all that is dissipated. The ground collapses if it is positive."""
        return sum(self.work().values())


def check(section: Section, blocks: MovingBlocks, demand: Demand) -> Checked:
    """Return the forces on `blocks` that move in `section` under a `demand`."""
    sides = sides_of(section, blocks)
    free, slips = sides.take(sides.support == FREE), sides.take(sides.support != FREE)
    resisting, length = resistance(section, blocks, slips, demand), np.abs(slips.step)
    on_slips = {
        "cohesion": resisting.cohesion * length,
        "pore_water": 1j * slips.step * resisting.pore_pressure,
        "strips": resisting.strips * length,
        "reinforcement": resisting.nails * length,
    }
    pulls = list(row_pulls(section, blocks, free, demand))
    forces = [
        *_body_forces(section, blocks, demand),
        *(
            (name, Forces(free.block, free.other, free.point, load))
            for name, load in surface_loads(section, free.point, free.step).items()
        ),
        *((name, Forces(slips.block, slips.other, slips.point, force)) for name, force in on_slips.items()),
        *(("reinforcement", force) for force, _ in pulls),
    ]
    fault = _misplaced(section, blocks) or _against_the_flow_rule(slips, resisting)
    return Checked(blocks, demand, forces, slips, resisting, [cut for _, cut in pulls], fault)


def _body_forces(section: Section, blocks: MovingBlocks, demand: Demand) -> Iterator[tuple[str, Forces]]:
    """Yield the weight and the earthquake of each block's part in each layer, and the load of a footing."""
    parts = shapely.intersection(
        np.array(blocks.polygons, dtype=object)[:, None], [each.polygon for each in section.layers]
    )
    block, layer = np.nonzero(shapely.area(parts))
    weights = section.unit_weights[layer] * shapely.area(parts[block, layer])
    centroids, rest = corners(list(shapely.centroid(parts[block, layer]))), np.full(len(block), AT_REST)
    yield "weight", Forces(block, rest, centroids, np.asarray(-1j * weights))
    yield "earthquake", Forces(block, rest, centroids, (as_complex(section.acceleration) + 1j) * weights)
    if section.footing:
        point = corners(shapely.centroid(section.footing.line)) + section.footing_load.eccentricity
        load = demand.pressure * shapely.length(section.footing.line) * as_complex(section.footing_load.force[None])
        yield "footing", Forces(np.array([blocks.footing]), np.array([AT_REST]), point, load)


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
            holder, along = int(np.append(passed, AT_REST)[0]), rows.along[row]
            if has_weak_band(section, bar):
                at_head = _pushed_aside(section, bar.facing, free, holder, along, blocks)
            else:
                at_head = _on_facing(section, bar.facing, free, holder, along)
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
    moves = np.abs(stretches) > _STRAY**2
    for cut, force in enumerate(tensions(stretches * moves, capacities, bonds).tolist()):
        if moves[cut] and (force > 0 or stretches[cut] > 0):
            limit = int(limits[:, cut].argmin()) if force > (1 - _STRAY) * capacities[cut] else _PULL_OUT
            found = RowCut(rows.places[row], force, bar.length - float(distances[cut]), limit)
            yield pulls[cut]._replace(force=pulls[cut].force * force), found


def _on_facing(section: Section, facing: FloatArray, free: BlockSides, holder: int, along: complex) -> Forces:
    """Return a unit pull, spread over a band of the face, against the block in which its row starts."""
    band = shapely.LineString(facing)
    moving = free.take(near(band, free.point, HAIR * section.size))
    shares = np.abs(moving.step) / band.length
    # The pull on the whole band as if at rest, and on each moving part in its place.
    on, against = np.append(moving.block, AT_REST), np.append(moving.other, holder)
    return Forces(on, against, np.append(moving.point, corners(band.centroid)), np.append(shares, 1.0) * along)


def _pushed_aside(
    section: Section, facing: FloatArray, free: BlockSides, holder: int, along: complex, blocks: MovingBlocks
) -> Forces:
    """Return a unit pull on the point of a band that comes out furthest from the block in which its row starts."""
    band = shapely.LineString(facing)
    moving = free.take(near(band, free.point, HAIR * section.size))
    rests = np.abs(moving.step).sum() < (1 - _STRAY) * band.length
    ends = as_complex(facing[[0, -1]])[: 2 * int(rests)]
    # A step to either side of its Gauss point takes in the end of each side.
    points = np.concatenate([moving.point - moving.step, moving.point + moving.step, ends])
    on = np.concatenate([moving.block, moving.block, np.full(len(ends), AT_REST)])
    pulls = Forces(on, np.full(len(on), holder), points, np.full(len(on), along))
    return Forces._make([part[[pulls.work(blocks).argmin()]] for part in pulls])


def _misplaced(section: Section, blocks: MovingBlocks) -> str | None:
    total = float(np.sum(shapely.area(blocks.polygons)))
    if shapely.area(shapely.intersection(shapely.union_all(blocks.polygons), section.outline)) < (1 - _STRAY) * total:
        return "its blocks overlap, or leave the ground"
    points = shapely.get_coordinates(blocks.polygons)
    if section.minimum_depth and section.depth_below_surface(points).max(initial=0.0) < section.minimum_depth * (
        1 - _STRAY
    ):
        return "it does not reach the least depth"
    return None


def _against_the_flow_rule(slips: BlockSides, resisting: Resistance) -> str | None:
    length = np.abs(slips.step)
    sliding = np.abs(resisting.jump) * length
    if sliding[~resisting.admissible].sum() > _STRAY * sliding.sum():
        x, y = as_points(slips.point[np.argmax(sliding * ~resisting.admissible)])
        return f"its jump at [{x:.6g}, {y:.6g}] breaks the flow rule"
    pairs = np.unique(np.column_stack([slips.block, slips.other]), axis=0, return_inverse=True)[1]
    if np.abs(np.bincount(pairs, resisting.misfit * length)).sum() > _MISFIT * sliding.sum():
        return "its curved sides break the flow rule"
    return None
