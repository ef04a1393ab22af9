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
_MOST_STEPS = 40  # of Newton's method, for one μ


@dataclass(frozen=True, eq=False)
class Optimum:
    """The area of each step over the uniform pile's, and the load that the one-element steps promise."""

    ratios: FloatArray
    load: float
    residual: float  # the criterion's root-mean-square relative departure from its constant, over the volume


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


def strongest_steps(uniform: Elements, exponent: int, minimum: float, rough: bool = False) -> Optimum:
    """Resize each element of the uniform pile, keeping the volume and an area ratio of at least `minimum` < 1.

    A `rough` search stops early, when the outline is clear.
    """
    sizing = _Sizing(uniform, exponent, minimum)
    count = len(sizing.lengths)
    design = np.append(np.ones(count), 0.9)
    first, last = 0.3 / count, 0.01 / count if rough else _LAST_WEIGHT
    for weight in np.geomspace(first, last, math.ceil(math.log(first / last, 4)) + 1):
        design, residual = _meet_criterion(sizing, design, weight)
    load = stable_load(sizing.stiffness(design[:-1]), sizing.geometric, 1e-7) * sizing.uniform_load
    return Optimum(design[:-1], load, residual)


def _meet_criterion(sizing: _Sizing, design: FloatArray, weight: float) -> tuple[FloatArray, float]:
    """Return the design that meets the criterion for one μ, by damped Newton steps, and the residual left."""
    for _ in range(_MOST_STEPS):
        gradient, curvature = sizing.derivatives(design, weight)
        volumes = sizing.volumes(design)
        constant = gradient[:-1].sum()  # the volumes add up to 1
        residual = math.sqrt(volumes[:-1] @ (gradient[:-1] / (constant * volumes[:-1]) - 1) ** 2)
        change = _newton_step(gradient - constant * volumes, curvature, volumes)
        promise, merit = gradient @ change, sizing.merit(design, weight)
        if promise < (1e-3 if weight <= _LAST_WEIGHT else 0.5):
            break
        for fraction in 0.7 ** np.arange(40):
            trial = design * (1 + fraction * change)
            if sizing.merit(trial, weight) > merit + 0.2 * fraction * promise:
                design = trial
                break
        else:
            break  # what is left to gain is lost in rounding
    return design, residual


def _newton_step(gradient: FloatArray, curvature: FloatArray, volumes: FloatArray) -> FloatArray:
    """Return the step that keeps the volume. For n > 1 the merit need not be concave; it is then damped until it is."""
    # Stiffening the one direction that is forbidden anyway changes no step, but spares most of the damping.
    curvature = curvature + np.outer(volumes, volumes) * (np.trace(curvature) / (volumes @ volumes))
    damping = 0.0
    while (factored := lapack.dpotrf(curvature + damping * np.eye(len(gradient)), lower=1))[1]:
        damping = max(3 * damping, 1.0)
    free, swelling = cho_solve((factored[0], True), np.column_stack([gradient, volumes]), check_finite=False).T
    return np.asarray(free - swelling * (volumes @ free) / (volumes @ swelling))
