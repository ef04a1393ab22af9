"""The column of ground cut into spectral elements, which shrink towards drained faces and the faces of layers."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.drains.site import Site

_SHRINK = 5.0
_DRAINED_LEVELS = 6  # the first element is 3e-5 of its layer
_INTERFACE_SIZE = 1.001e-3  # of the whole depth, at most


@dataclass(frozen=True, eq=False)
class Element:
    """Polynomials on [0, 1], held by their values at the Gauss-Lobatto points, so that storage is diagonal."""

    points: FloatArray
    weights: FloatArray
    slopes: FloatArray  # the sum of the squares of `slopes @ u` is ∫ u'² dx
    coefficients: FloatArray  # from values to Legendre's series


@dataclass(frozen=True, eq=False)
class SoilColumn:
    """Elements between the depths `edges`, each in one stratum."""

    edges: FloatArray
    stratum: IntArray
    order: int

    @property
    def element(self) -> Element:
        """The shape that all elements share."""
        return _element(self.order)

    @property
    def nodes(self) -> IntArray:
        """The nodes of each element, numbered from the surface."""
        return self.order * np.arange(len(self.stratum))[:, None] + np.arange(self.order + 1)

    @property
    def size(self) -> int:
        """The number of nodes."""
        return self.order * len(self.stratum) + 1

    @property
    def depths(self) -> FloatArray:
        """The depth of each node."""
        inside = self.edges[:-1, None] + np.diff(self.edges)[:, None] * self.element.points[:-1]
        return np.append(inside.ravel(), self.edges[-1])

    def lumped(self, density: FloatArray) -> FloatArray:
        """Return each node's share of the integral over depth of a value that is given for each stratum."""
        shares = (density[self.stratum] * np.diff(self.edges))[:, None] * self.element.weights
        return np.asarray(np.bincount(self.nodes.ravel(), shares.ravel()), dtype=float)

    def interpolate(self, values: FloatArray, depths: FloatArray) -> FloatArray:
        """Return at `depths` the fields that are the columns of `values`."""
        holder = np.clip(np.searchsorted(self.edges, depths) - 1, 0, len(self.stratum) - 1)
        local = np.clip(2 * (depths - self.edges[holder]) / np.diff(self.edges)[holder] - 1, -1, 1)
        shapes = legendre.legvander(local, self.order) @ self.element.coefficients
        return np.asarray(np.einsum("dn,dnf->df", shapes, values[self.nodes[holder]]))


def column_of(site: Site) -> SoilColumn:
    """Cut a site into elements. With many strata each gets fewer, since each matters less."""
    count = len(site.strata)
    least = 4 if count <= 4 else 3 if count <= 16 else 2 if count <= 40 else 1
    edges, owners = [np.zeros(1)], []
    for index, stratum in enumerate(site.strata):
        inner = max(least, math.ceil(math.log(stratum.thickness / (2 * _INTERFACE_SIZE * site.depth), _SHRINK)))
        upper = inner if index else _DRAINED_LEVELS
        lower = inner if index < count - 1 else _DRAINED_LEVELS if site.base_drained else 1
        shares = np.r_[0.5 * _SHRINK ** np.arange(-upper, 1), 1 - 0.5 / _SHRINK ** np.arange(1, lower + 1), 1.0]
        edges.append(stratum.top + stratum.thickness * shares)
        owners.append(np.full(len(shares), index))
    return SoilColumn(
        np.concatenate(edges),
        np.concatenate(owners),
        10 if count <= 2 else 7 if count <= 4 else 5 if count <= 16 else 4 if count <= 32 else 3,
    )


@functools.cache
def _element(order: int) -> Element:
    highest = legendre.Legendre.basis(order)
    points = np.r_[-1.0, np.sort(highest.deriv().roots().real), 1.0]
    coefficients = np.linalg.inv(legendre.legvander(points, order))
    gauss, gauss_weights = legendre.leggauss(order)
    slopes = legendre.legvander(gauss, order - 1) @ legendre.legder(coefficients)
    weights = 1 / (order * (order + 1) * highest(points) ** 2)
    return Element((points + 1) / 2, weights, np.sqrt(2 * gauss_weights)[:, None] * slopes, coefficients.astype(float))
