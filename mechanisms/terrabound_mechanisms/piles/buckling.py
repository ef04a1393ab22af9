"""The buckling loads of a pile, on meshes refined until they settle."""

import math
from dataclasses import dataclass

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.piles.column import Column
from terrabound_mechanisms.piles.modes import BucklingModes, lowest_modes
from terrabound_mechanisms.piles.spacing import halved, place_nodes, tally, wavenumber

TOLERANCE = 1e-5
MOST_HALF_WAVES = 1_000
_MOST_ELEMENTS = 50_000
_MOST_HALVINGS = 4


@dataclass(frozen=True, eq=False)
class Buckling:
    """The modes of a column on the last mesh, and the fraction by which each load changed from the mesh before."""

    column: Column
    modes: BucklingModes
    changes: FloatArray

    @property
    def load(self) -> float:
        """The lowest buckling load, in kN on the head."""
        return float(self.modes.loads[0])

    @property
    def error(self) -> float:
        """A cautious estimate of the load's relative error, which falls sixteenfold as the elements are halved."""
        return float(self.changes[0])


def nodes_for(column: Column, load: float, radians: float, least: int) -> FloatArray:
    """Return nodes for at least `least` elements, none spanning more than `radians` of a mode at `load`.

    The relative error of a load is then about radians⁴/720.
    """
    floor = least / column.shape.length
    return place_nodes(column, lambda depths: np.maximum(wavenumber(column, depths, load) / radians, floor))


def half_waves(column: Column) -> float:
    """Return about how many half-waves the soil's springs can bend the pile into."""
    return float(tally(column, lambda depths: wavenumber(column, depths))[1][-1] / math.pi)


def buckle(column: Column, count: int = 1) -> Buckling:
    """Return the lowest `count` modes. All elements are halved until no load changes by more than `TOLERANCE`."""
    if (waves := half_waves(column)) > MOST_HALF_WAVES:
        problem = (
            f"is about {waves:.3g} half-waves of buckling in this soil, and the limit is {MOST_HALF_WAVES:,}. "
            "Check the units of the diameter and the moduli"
        )
        raise InputError.at("pile.length", problem, column.shape.length)
    modes = lowest_modes(column, _first_nodes(column, count), count)
    found = _refined(column, modes)
    for _ in range(_MOST_HALVINGS):
        if found.changes.max() < TOLERANCE or 2 * len(found.modes.nodes) > _MOST_ELEMENTS:
            break
        try:
            found = _refined(column, found.modes)
        except InputError:
            break  # a finer mesh is lost in rounding; `changes` tells how far this one has come
    return found


def _refined(column: Column, coarse: BucklingModes) -> Buckling:
    fine = lowest_modes(column, halved(coarse.nodes), len(coarse.loads))
    return Buckling(column, fine, np.abs(coarse.loads / fine.loads - 1))


def _first_nodes(column: Column, count: int) -> FloatArray:
    """Return a mesh that suits the highest mode wanted, going by a rough analysis."""
    # Friction may confine the load to a short stretch below the head, which needs enough elements to hold the modes.
    bedding, least = column.bedding, 4 + 2 * count
    loaded = bedding.depths[min(int(np.count_nonzero(bedding.shares > 1e-3)), len(bedding.depths) - 1)]
    floor = least / (loaded - bedding.depths[0])
    rough = place_nodes(
        column,
        lambda depths: np.maximum(
            wavenumber(column, depths), np.where(depths < loaded, floor, 4 / column.shape.length)
        ),
    )
    return nodes_for(column, lowest_modes(column, rough, count).loads[-1], 0.28, least)
