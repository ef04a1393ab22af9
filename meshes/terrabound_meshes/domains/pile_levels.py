"""What the beam and the solid of a pile share: where they are cut along it, and the names of the layers."""

from collections.abc import Sequence

import numpy as np

from terrabound_mechanisms.arrays import Document, FloatArray, IntArray
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.ground.names import distinct
from terrabound_mechanisms.piles.buckling import Buckling
from terrabound_mechanisms.piles.column import NO_LAYER, Column
from terrabound_mechanisms.piles.pile import PileLayer
from terrabound_mechanisms.piles.spacing import place_nodes, wavenumber
from terrabound_meshes.model import Region

MOST_LEVELS = 25_000
_FEWEST_LEVELS = 40


def levels(buckling: Buckling, size: float | None, radians: float, shortest: float) -> FloatArray:
    """Return depths no further apart than `size`, nor than `radians` of the highest mode. See `place_nodes`."""
    column, load = buckling.column, buckling.modes.loads[-1]
    wanted = column.shape.length / size if size else 0.0
    if wanted > MOST_LEVELS:
        problem = f"would give {wanted:.3g} cells along the pile, and the limit is {MOST_LEVELS:,}. Use a larger size"
        raise InputError.at("mesh.size", problem, size)
    floor = max(wanted, _FEWEST_LEVELS) / column.shape.length
    return place_nodes(column, lambda depths: np.maximum(wavenumber(column, depths, load) / radians, floor), shortest)


def layer_regions(column: Column, layers: Sequence[PileLayer], depths: FloatArray) -> tuple[list[Region], IntArray]:
    """Return a region for each stretch of the bedding that holds any of `depths`, and the region of each depth."""
    bedding = column.bedding
    stretches, region = np.unique(bedding.stretch(depths), return_inverse=True)

    def name(stretch: int) -> str:
        if bedding.layer[stretch] != NO_LAYER:
            return layers[int(bedding.layer[stretch])].name
        return "above ground" if bedding.depths[stretch] < 0 else "pile"

    def card(stretch: int) -> Document:
        return {
            "depths": bedding.depths[stretch : stretch + 2].tolist(),
            "subgrade_modulus": float(bedding.moduli[stretch]),
            "subgrade_gradient": float(bedding.gradients[stretch]),
            "friction_share": float(bedding.shares[stretch] - bedding.shares[stretch + 1]),
            "standing": "exact, for linear springs",
        }

    names = distinct(map(name, stretches))
    return [Region(n, properties=card(stretch)) for n, stretch in zip(names, stretches, strict=True)], region


def pile_card(buckling: Buckling) -> Document:
    """Return the pile's own entry in `materials.json`."""
    column = buckling.column

    def restraint(stiffness: float) -> float | str:
        return "held" if np.isinf(stiffness) else float(stiffness)

    ends = {
        end: {"translational_spring": restraint(sideways), "rotational_spring": restraint(turning)}
        for end, (sideways, turning) in zip(("head", "toe"), column.restraints.reshape(2, 2), strict=True)
    }
    return {
        "youngs_modulus": column.youngs_modulus,
        "length": column.shape.length,
        "volume": column.shape.volume,
        **ends,
        "buckling_loads": buckling.modes.loads.tolist(),
    }
