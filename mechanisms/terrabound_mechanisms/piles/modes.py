"""The lowest buckling modes on one mesh."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.piles.column import Column
from terrabound_mechanisms.piles.elements import Elements, hermite
from terrabound_mechanisms.piles.spectrum import barely_held, lowest_eigenpairs, stable_load

_TOLERABLE_ROUNDING = 0.02


@dataclass(frozen=True, eq=False)
class BucklingModes:
    """Buckling loads in rising order, and their shapes, each scaled to a largest deflection of 1 at the nodes."""

    nodes: FloatArray
    loads: FloatArray
    vectors: FloatArray  # (2 × nodes, modes): w and w' at each node in turn

    def deflections(self, depths: FloatArray, derivative: int = 0) -> FloatArray:
        """Return the (depths, modes) deflections, or a derivative of them."""
        element = np.searchsorted(self.nodes[1:-1], depths, side="right")
        lengths = np.diff(self.nodes)[element]
        functions = hermite((depths - self.nodes[element]) / lengths, lengths, derivative)
        return np.asarray(np.einsum("pu,pum->pm", functions, self.vectors[2 * element[:, None] + np.arange(4)]))


def lowest_load(column: Column, nodes: FloatArray, gap: float) -> float:
    """Return the lowest load alone, to within the fraction `gap`, where no shape is needed."""
    return stable_load(*Elements.on(column, nodes).matrices(), gap)


def lowest_modes(column: Column, nodes: FloatArray, count: int) -> BucklingModes:
    """Return the lowest `count` modes.

    The loads are taken again from the energies of the shapes (Rayleigh-Ritz). Rounding in the matrices grows as the
    fourth power of the number of elements, and this way only its square reaches the loads.
    """
    elements = Elements.on(column, nodes)
    rounded, vectors = lowest_eigenpairs(*elements.matrices(), count)
    vectors = vectors[:, np.argsort(rounded)] * ~elements.held[:, None]
    try:
        loads, mixtures = eigh(*elements.energies(vectors))
    except np.linalg.LinAlgError:
        raise barely_held() from None
    if not np.abs(loads / np.sort(rounded) - 1).max() < _TOLERABLE_ROUNDING:
        raise barely_held()
    vectors = vectors @ mixtures
    # The first of equal peaks, so that rounding does not choose the sign.
    sizes = np.abs(vectors[::2])
    peaks = 2 * np.argmax(sizes >= (1 - 1e-6) * sizes.max(axis=0), axis=0)
    return BucklingModes(nodes, loads, vectors / vectors[peaks, np.arange(count)])
