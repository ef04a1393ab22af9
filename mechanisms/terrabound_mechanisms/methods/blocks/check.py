"""The check of a mechanism, from its blocks alone. It uses no node, line or sum of the search.

By the kinematic theorem the ground collapses if the blocks fit, their jumps obey the flow rule, and the loads do more
work than is dissipated.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.plane import as_complex, as_points
from terrabound_mechanisms.methods.blocks.block_sides import BlockSides, sides_of
from terrabound_mechanisms.methods.blocks.demand import Demand
from terrabound_mechanisms.methods.blocks.flow_rule import Resistance, resistance
from terrabound_mechanisms.methods.blocks.geometry import corners
from terrabound_mechanisms.methods.blocks.moving_blocks import AT_REST, Forces, MovingBlocks
from terrabound_mechanisms.methods.blocks.outline import FREE, surface_loads
from terrabound_mechanisms.methods.blocks.row_pulls import RowCut, row_pulls

_STRAY = 1e-5  # of all: the area that may overlap or lie outside, and the slip that may be unaccounted for
_MISFIT = 2e-4  # of all slip: the opening by which chords may differ from their spirals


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
