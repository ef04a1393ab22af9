"""The grids under a footing, one by one. OpenGeoSys has no bar that slips, so each is made of cells.

A sleeve of two thin, weightless layers lies along a grid, on nodes of its own. The inner layer is tied to the soil, and
shears at the bond. The outer one holds the grid, as an overlay. So the grid's force changes by no more than its bond.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.ground.reinforcement import Bar, Family
from terrabound_meshes.cards.materials import DeckSoil, overlays
from terrabound_meshes.cards.plan import DeckPlan
from terrabound_meshes.model import Region

_THICKNESS = 1e-3  # of each layer, over the width of the footing
_POISSONS_RATIO = 0.3
_STRONGER, _STIFFER = 3.0, 100.0  # the outer layer than the inner, so that all of the slip is in the inner
# The two six-node triangles on a patch of three nodes by three, as places along the grid and across it.
_ALONG = np.array([[0, 2, 2, 1, 2, 1], [0, 2, 0, 1, 1, 0]])
_ACROSS = np.array([[0, 0, 2, 0, 1, 1], [0, 2, 2, 1, 2, 1]])


@dataclass(frozen=True, eq=False)
class SleevedPlan(DeckPlan):
    """A plan whose nodes, cells and soils are those of the `ground`, followed by those of the sleeves."""

    ground: DeckPlan

    def loads(self) -> FloatArray:
        """Return the nodal forces on the ground. Neither a surcharge nor the water bears on a sleeve."""
        return np.pad(self.ground.loads(), ((0, len(self.model.points) - len(self.ground.model.points)), (0, 0)))

    def standing(self) -> Iterator[str]:
        """Say how well the deck stands for the ground, and for the grids."""
        yield from self.ground.standing()
        yield (
            "Grids: one by one, with their exact strength and bond. Each lies in a sleeve of thin cells on nodes of "
            "their own, which shears at the bond"
        )


def with_sleeves(plan: DeckPlan) -> DeckPlan:
    """Return `plan` with a sleeve along each of its lines. It must be one that `takes_sleeves`."""
    sleeved = SleevedPlan(**vars(plan), ground=plan)
    for bar in plan.section.lines:
        sleeved = _with_sleeve(sleeved, bar, plan.model.lines[bar.name])
    defaults = [*plan.defaults, *_stiffness_defaults(plan)]
    return replace(sleeved, overlays=overlays(sleeved.model, plan.yield_strain), defaults=defaults)


def _stiffness_defaults(plan: DeckPlan) -> Iterator[str]:
    if any(bar.stiffness is None for bar in plan.section.lines):
        yield (
            f"Grids that have no stiffness are taken to yield at a strain of {plan.yield_strain:.2g}. "
            "It changes the displacements, not the collapse value."
        )


def _with_sleeve(plan: SleevedPlan, bar: Bar, edges: IntArray) -> SleevedPlan:
    model, thickness = plan.model, _THICKNESS * plan.section.size
    start, end = (model.points[edges[:, :2]] @ bar.direction).T
    gripped = bar.bond.between(start, end)
    if not gripped.any():
        return plan
    bond = np.repeat(gripped / (end - start), len(_ALONG))  # of each cell of a layer, in kPa
    # A grid with free ends can carry no more than half of all its bond.
    strength, modulus = min(bar.strength, gripped.sum() / 2) / thickness, bar.stiffness and bar.stiffness / thickness
    grid = Family(bar.name, shapely.Polygon(), bar.inclination, strength, modulus=modulus, kind="sheet")
    inner, outer = _layers(bar.name, bond, plan.slip / thickness)
    points, cells = _sleeve_mesh(model.points, edges, thickness * bar.direction[::-1] * [-1, 1])
    model = replace(
        model,
        points=np.concatenate([model.points, points]),
        cells=np.concatenate([model.cells, cells]),
        region=np.append(model.region, np.repeat(len(model.regions) + np.arange(2), len(bond))),
        regions=(*model.regions, Region(inner.name), Region(outer.name, families=(grid,))),
        cell_fields={},
    )
    cohesion = np.concatenate([plan.cohesion, bond, _STRONGER * bond])
    return replace(plan, model=model, soils=[*plan.soils, inner, outer], cohesion=cohesion)


def _layers(name: str, bond: FloatArray, yield_strain: float) -> tuple[DeckSoil, DeckSoil]:
    """Return the Tresca materials of a sleeve. The inner one spends its greatest bond at the shear `yield_strain`."""
    modulus = 2 * (1 + _POISSONS_RATIO) * float(bond.max()) / yield_strain
    inner = DeckSoil(f"bond of {name}", 0.0, float(bond.min()), 0.0, modulus, _POISSONS_RATIO, None, ())
    outer = replace(inner, name=f"sleeve of {name}", cohesion=_STRONGER * inner.cohesion)
    return inner, replace(outer, youngs_modulus=_STIFFER * modulus)


def _sleeve_mesh(points: FloatArray, edges: IntArray, across: FloatArray) -> tuple[FloatArray, IntArray]:
    """Return the new points of a sleeve on `edges`, and the cells of its inner layer and then of its outer one."""
    in_soil = np.append(edges[:, [0, 2]], edges[-1, 1])
    new = points[in_soil, None] + np.outer([0.5, 1.0, 1.5, 2.0], across)
    nodes = np.column_stack([in_soil, len(points) + np.arange(4 * len(in_soil)).reshape(-1, 4)])
    along = 2 * np.arange(len(edges))[:, None, None] + _ALONG
    return new.reshape(-1, 2), np.concatenate([nodes[along, first + _ACROSS].reshape(-1, 6) for first in (0, 2)])
