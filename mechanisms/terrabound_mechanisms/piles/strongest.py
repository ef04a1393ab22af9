"""The areas of a stepped pile, of given volume, that make its lowest buckling load greatest.

With I ∝ Aⁿ the optimality criterion for one mode is that n EI w''² / A is the same wherever A is above its minimum
(Ike 2023, eq. 4). Where modes meet it holds only for a weighted sum of them, and resizing for one mode at a time
oscillates. Here every mode takes part, weighted by the inverse of its distance from a load P just under them all:

    Σ γᵢ n EI wᵢ''² / A = constant,    γᵢ = μ P / (Pᵢ - P),    Σ γᵢ = 1,    with ∫ g wᵢ'² = 1.

As μ falls, only the modes that meet keep any weight. The sum over all modes of wᵢ wᵢᵀ / (Pᵢ - P) is the inverse of
K - P G, so no mode has to be found or followed. The equations say that the merit

    log P + μ log det(K - P G) + μ' Σ log(A - A_min)

is stationary at fixed volume, which gives Newton's method a measure of progress.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve, cho_solve_banded, lapack

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.piles.elements import Elements, assemble
from terrabound_mechanisms.piles.spectrum import as_sparse, barely_held, cholesky, stable_load

_LAST_WEIGHT = 2e-6  # μ; the load falls short of the optimum by a few times this
_FLOOR_WEIGHT = 0.5  # μ' over μ
_MOST_STEPS = 60  # of Newton's method, for one μ
_LARGEST_RESIDUAL = 0.03


@dataclass(frozen=True, eq=False)
class OptimalTaper:
    """The area of each step over the uniform pile's, and the load that the one-element steps promise."""

    ratios: FloatArray
    load: float
    residual: float  # the criterion's root-mean-square relative departure from its constant, over the volume
    settled: bool


class _Sizing:
    """The merit and its derivatives. A design is the area ratios followed by P over the uniform pile's load."""

    def __init__(self, uniform: Elements, exponent: int, minimum: float) -> None:
        self.exponent, self.minimum = exponent, minimum
        self.lengths = np.diff(uniform.nodes) / np.ptp(uniform.nodes)
        self.bending, self.support = uniform.blocks(uniform.bending), uniform.support()
        stiffness, geometric = uniform.matrices()
        self.uniform_load = stable_load(stiffness, geometric, 1e-6)
        self.geometric = self.uniform_load * geometric
        size = geometric.shape[1]
        self.shortening = as_sparse(self.geometric).tocsr()
        # A step's bending matrix has rank 2. It is SᵀS for two rows S of this operator.
        values, vectors = np.linalg.eigh(self.bending)
        rows = (vectors[..., 2:] * np.sqrt(np.maximum(values[:, None, 2:], 0))).transpose(0, 2, 1)
        columns = np.repeat(np.arange(0, size - 2, 2), 2)[:, None] + np.arange(4)
        self.strains = sparse.csr_array(
            (rows.ravel(), columns.ravel(), 4 * np.arange(size - 1)), shape=(size - 2, size)
        )

    def stiffness(self, ratios: FloatArray) -> FloatArray:
        return assemble(self.bending * ratios[:, None, None] ** self.exponent) + self.support

    def load(self, ratios: FloatArray) -> float:
        """Return the lowest buckling load over the uniform pile's."""
        return stable_load(self.stiffness(ratios), self.geometric, 1e-7)

    def factor(self, design: FloatArray) -> FloatArray | None:
        """Return the factor of K - P G, or None if the design buckles under P or is too thin."""
        if design[-1] <= 0 or design[:-1].min() <= self.minimum:
            return None
        return cholesky(self.stiffness(design[:-1]) - design[-1] * self.geometric)

    def merit(self, design: FloatArray, weight: float) -> float:
        """Return the merit over μ."""
        if (factor := self.factor(design)) is None:
            return -math.inf
        clearance = _FLOOR_WEIGHT * np.log(design[:-1] - self.minimum).sum()
        return float(math.log(design[-1]) / weight + 2 * np.log(factor[0]).sum() + clearance)

    def derivatives(self, design: FloatArray, weight: float) -> tuple[FloatArray, FloatArray]:
        """Return the gradient of `merit` and minus its Hessian, for relative changes of the design."""
        if (factor := self.factor(design)) is None:
            raise barely_held()
        ratios, load, n = design[:-1], design[-1], self.exponent
        inverse = cho_solve_banded((factor, True), np.eye(factor.shape[1], order="F"), True, check_finite=False).T
        strains = sparse.diags_array(np.repeat(np.sqrt(n * ratios**n), 2)) @ self.strains
        responses = np.ascontiguousarray((strains @ inverse).T)
        coupling, softening = strains @ responses, load * (self.shortening @ inverse)
        energies = _paired(np.diagonal(coupling))
        nearness = ratios / (ratios - self.minimum)
        curvature = np.empty((len(design), len(design)))
        curvature[:-1, :-1] = _paired(_paired(coupling**2).T)
        curvature[np.diag_indices(len(ratios))] += _FLOOR_WEIGHT * nearness**2 - (n - 1) * energies
        curvature[-1, :-1] = curvature[:-1, -1] = -load * _paired(
            np.einsum("us,us->s", responses, self.shortening @ responses)
        )
        curvature[-1, -1] = 1 / weight + np.einsum("uv,vu->", softening, softening)
        return np.append(energies + _FLOOR_WEIGHT * nearness, 1 / weight - np.trace(softening)), curvature

    def volumes(self, design: FloatArray) -> FloatArray:
        """Return the gradient of the volume, for relative changes of the design."""
        return np.append(self.lengths * design[:-1], 0.0)


def _paired(rows: FloatArray) -> FloatArray:
    return np.asarray(rows[::2] + rows[1::2])


def rough_steps(uniform: Elements, exponent: int, minimum: float) -> FloatArray:
    """Return the area ratios of a search from the uniform pile, stopped as soon as the outline is clear."""
    sizing = _Sizing(uniform, exponent, minimum)
    count = len(sizing.lengths)
    return _follow(sizing, np.ones(count), 1 / count, 0.02 / count).ratios


def strongest_steps(uniform: Elements, exponent: int, minimum: float, start: FloatArray) -> OptimalTaper:
    """Resize each element of the uniform pile, keeping the volume and an area ratio above `minimum` < 1.

    `start` has the area ratios to begin from, which need not have quite the right volume.
    """
    sizing = _Sizing(uniform, exponent, minimum)
    ratios = minimum + (start - minimum) * (1 - minimum) / (sizing.lengths @ (start - minimum))
    return _follow(sizing, ratios, 0.1 / len(ratios), _LAST_WEIGHT)


def _follow(sizing: _Sizing, ratios: FloatArray, first: float, last: float) -> OptimalTaper:
    """Meet the criterion for each μ from `first` down to `last`."""
    design = np.append(ratios, sizing.load(ratios) / (1 + 2 * first * len(ratios)))
    for weight in np.geomspace(first, last, math.ceil(math.log(first / last, 4)) + 1):
        design = _meet_criterion(sizing, design, weight)
    gradient, volumes = sizing.derivatives(design, last)[0][:-1], sizing.volumes(design)[:-1]
    residual = math.sqrt(volumes @ (gradient / (gradient.sum() * volumes) - 1) ** 2)
    # The load rises by this fraction of any gain in volume. Where the soil alone decides it, any shape will do.
    elasticity = last * gradient.sum()
    load = sizing.load(design[:-1]) * sizing.uniform_load
    return OptimalTaper(design[:-1], load, residual, settled=bool(residual * elasticity < _LARGEST_RESIDUAL))


def _meet_criterion(sizing: _Sizing, design: FloatArray, weight: float) -> FloatArray:
    """Return the design that meets the criterion for one μ, by damped Newton steps."""
    for _ in range(_MOST_STEPS):
        gradient, curvature = sizing.derivatives(design, weight)
        volumes = sizing.volumes(design)
        change = _newton_step(gradient - gradient[:-1].sum() * volumes, curvature, volumes)
        promise, merit = gradient @ change, sizing.merit(design, weight)
        for fraction in 0.75 ** np.arange(40):
            trial = design * (1 + fraction * change)
            # No more than half way to buckling: a design that comes closer can only creep along that limit.
            safe = sizing.factor(2 * trial - design) is not None
            if safe and sizing.merit(trial, weight) > merit + 0.2 * fraction * promise:
                design = trial
                break
        else:
            break  # what is left to gain is lost in rounding
        if promise < (0.01 if weight <= _LAST_WEIGHT else 0.2):
            break
    return design


def _newton_step(gradient: FloatArray, curvature: FloatArray, volumes: FloatArray) -> FloatArray:
    """Return the step that keeps the volume. For n > 1 the merit need not be concave; it is then damped until it is."""
    # Stiffening the one direction that is forbidden anyway changes no step, but spares most of the damping.
    curvature = curvature + np.outer(volumes, volumes) * (np.trace(curvature) / (volumes @ volumes))
    damping = 0.0
    while (factored := lapack.dpotrf(curvature + damping * np.eye(len(gradient)), lower=1))[1]:
        damping = max(3 * damping, 1.0)
    free, swelling = cho_solve((factored[0], True), np.column_stack([gradient, volumes]), check_finite=False).T
    return np.asarray(free - swelling * (volumes @ free) / (volumes @ swelling))
