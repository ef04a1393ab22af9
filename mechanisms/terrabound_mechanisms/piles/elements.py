"""Hermite beam elements on springs. Each node has two unknowns, the deflection w and the slope w'."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, FloatArray, IntArray
from terrabound_mechanisms.piles.column import Column

ENDS = [0, 1, -2, -1]  # the unknowns that `Column.restraints` act on

# Four points are exact for every integrand here: the highest, k w², is of degree 7.
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_CUBICS = np.array([[1.0, 0, 0, 0], [0, 1, 0, 0], [-3, -2, 3, -1], [2, 1, -2, 1]])  # powers of s down, unknowns across


def hermite(along: FloatArray, lengths: FloatArray, derivative: int) -> FloatArray:
    """Return the four shape functions, or a derivative of them, at the fractions `along` elements of `lengths`."""
    coefficients = np.polynomial.polynomial.polyder(_CUBICS, derivative)
    powers = np.vander(along.ravel(), len(coefficients), increasing=True)
    values = (powers @ coefficients).reshape(*along.shape, 4) / (lengths**derivative)[..., None]
    values[..., 1::2] *= lengths[..., None]
    return np.asarray(values)


@dataclass(frozen=True, eq=False)
class Elements:
    """The terms of Rayleigh's quotient, P = ∫(EI w''² + k w²) / ∫ g w'², each as a sum of squares.

    Elements are cut into parts at the boundaries of the layers. Each term is a (parts, points, 4) array which, times
    the unknowns of the part's element, gives the numbers to square. Energies summed this way keep their digits on
    meshes so fine that the assembled matrices have lost most of theirs.
    """

    nodes: FloatArray
    owner: IntArray  # the element of each part
    bending: FloatArray
    bedding: FloatArray
    shortening: FloatArray
    springs: FloatArray  # on each unknown
    held: BoolArray

    @classmethod
    def on(cls, column: Column, nodes: FloatArray) -> Self:
        """Return the elements between `nodes`, which run from head to toe."""
        cuts = np.union1d(nodes, column.breaks)
        owner = np.searchsorted(nodes[1:-1], cuts[:-1], side="right")
        half, lengths = np.diff(cuts)[:, None] / 2, np.diff(nodes)[owner, None]
        depths = cuts[:-1, None] + half * (1 + _POINTS)
        along = (depths - nodes[owner, None]) / lengths
        restraints = np.zeros(2 * len(nodes))
        restraints[ENDS] = column.restraints
        held = np.isinf(restraints)
        moving = ~held[_unknowns(owner)][:, None]

        def term(factor: FloatArray, derivative: int) -> FloatArray:
            return np.asarray(
                np.sqrt(factor * half * _WEIGHTS)[..., None] * hermite(along, lengths, derivative) * moving
            )

        return cls(
            nodes,
            owner,
            bending=term(column.rigidity(depths), 2),
            bedding=term(column.bedding.modulus(depths), 0),
            shortening=term(column.bedding.share(depths), 1),
            springs=np.where(held, 0.0, restraints),
            held=held,
        )

    def blocks(self, term: FloatArray) -> FloatArray:
        """Return the 4 × 4 matrix of a term for each element."""
        products = term.transpose(0, 2, 1) @ term
        return np.add.reduceat(products, np.flatnonzero(np.diff(self.owner, prepend=-1)))

    def support(self) -> FloatArray:
        """Return the stiffness of the soil and the ends, as a band. A held unknown is cut loose on a unit spring."""
        band = assemble(self.blocks(self.bedding))
        band[0] += self.springs + self.held
        return band

    def matrices(self) -> tuple[FloatArray, FloatArray]:
        """Return the stiffness K and the geometric matrix G, as bands. The pile buckles where K - P G is singular."""
        return assemble(self.blocks(self.bending)) + self.support(), assemble(self.blocks(self.shortening))

    def energies(self, vectors: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return VᵀKV and VᵀGV for the columns V of `vectors`, without forming K or G."""
        local = vectors[_unknowns(self.owner)]
        bending, bedding, shortening = (
            (term @ local).reshape(-1, vectors.shape[1]) for term in (self.bending, self.bedding, self.shortening)
        )
        return bending.T @ bending + bedding.T @ bedding + (
            vectors.T * self.springs
        ) @ vectors, shortening.T @ shortening


def _unknowns(elements: IntArray) -> IntArray:
    return 2 * elements[:, None] + np.arange(4)


def assemble(blocks: FloatArray) -> FloatArray:
    """Return the sum of the elements' matrices in LAPACK's lower band form: row d holds the d-th subdiagonal."""
    count = len(blocks)
    band = np.zeros((4, 2 * count + 2), order="F")
    for row in range(4):
        for column in range(row + 1):
            band[row - column, column : column + 2 * count : 2] += blocks[:, row, column]
    return band
