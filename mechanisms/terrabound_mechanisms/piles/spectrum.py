"""The lowest eigenvalues P of K w = P G w for band matrices, in time proportional to their size, with none missed.

A long pile on springs has clusters of nearly equal loads. Lanczos' method tells them apart quickly only about a
shift just under the cluster, and by itself cannot promise to have seen them all. Sylvester's law of inertia does both
jobs: K - P G has one negative pivot for each eigenvalue below P.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh, splu

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import InputError

_GAP = 1e-4  # between a shift and the eigenvalue above it


def barely_held() -> InputError:
    """Return the refusal of a pile whose springs are lost in the rounding of its own stiffness."""
    return InputError.at(
        "pile.head",
        "the pile is all but free to move as a rigid body: what holds it is so soft against its own stiffness that "
        "rounding would decide the load. Check the units of the moduli and springs, or hold an end",
    )


def cholesky(band: FloatArray) -> FloatArray | None:
    """Return the factor of a band matrix, or None if it is not positive definite."""
    factor, failed = lapack.dpbtrf(band, lower=1)
    return None if failed else np.asarray(factor)


def as_sparse(band: FloatArray) -> Any:
    """Return the whole symmetric matrix of a lower band."""
    diagonals = np.vstack([band, *(np.roll(band[offset], offset) for offset in (1, 2, 3))])
    offsets, size = np.array([0, -1, -2, -3, 1, 2, 3]), band.shape[1]
    return sparse.dia_array((diagonals, offsets), shape=(size, size)).tocsc()


def stable_load(stiffness: FloatArray, geometric: FloatArray, gap: float) -> float:
    """Return a load below the lowest eigenvalue by at most the fraction `gap`. Only then has K - P G a factor."""

    def buckles(load: float) -> bool:
        return cholesky(stiffness - load * geometric) is None

    if buckles(0.0):
        raise barely_held()
    high = float(1 / np.max(geometric[0] / stiffness[0]))  # Rayleigh's quotient of one unknown alone
    while buckles(high / 64):
        high /= 64
    return _just_under(buckles, high / 64, high, gap)


def _just_under(passed: Callable[[float], bool], low: float, high: float, gap: float) -> float:
    while high > low * (1 + gap):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if passed(middle) else (middle, high)
    return low


def lowest_eigenpairs(stiffness: FloatArray, geometric: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
    """Return the lowest `count` eigenvalues, and their vectors as columns."""
    shift = stable_load(stiffness, geometric, _GAP)
    loads, vectors = _from_the_bottom(stiffness, geometric, shift, count)

    def missed_below(load: float) -> bool:
        pivots = _factors(stiffness - load * geometric, exchange_rows=False).U.diagonal()
        return bool(np.count_nonzero(pivots < 0) > np.count_nonzero(loads < load))

    # Rounding moves an eigenvalue a little from one factorisation to the next. The lowest shows by how much.
    margin = _GAP + (10 * max(abs(loads.min() / shift - 1) - _GAP, 0.0) if len(loads) else 0.0)
    for _ in range(count + 2):
        high = max(loads.max(initial=shift) / (1 + margin), shift)
        if len(loads) == count and (high <= loads.min() or not missed_below(high)):
            return loads, vectors
        while not missed_below(high):
            high *= 4
        inner = _just_under(missed_below, shift / (1 + margin), high, _GAP / 10) * (1 - _GAP / 10)
        kept = loads < inner
        more_loads, more_vectors = _from_within(stiffness, geometric, inner, count - int(kept.sum()))
        loads, vectors = np.append(loads[kept], more_loads), np.hstack([vectors[:, kept], more_vectors])
    raise InputError.at("pile.modes", "is more than rounding lets be told apart in this pile. Ask for fewer", count)


def _factors(band: FloatArray, exchange_rows: bool) -> Any:
    """Return L and U. Exchanging rows makes solving safer, but spoils the count of negative pivots."""
    try:
        return splu(as_sparse(band), permc_spec="NATURAL", diag_pivot_thresh=float(exchange_rows))
    except RuntimeError:  # a pivot cancelled to exactly nothing
        raise barely_held() from None


def _from_the_bottom(
    stiffness: FloatArray, geometric: FloatArray, stable: float, count: int
) -> tuple[FloatArray, FloatArray]:
    """With LLᵀ = K - σG, the eigenvalues of L⁻¹ σG L⁻ᵀ are σ/(P - σ). It is symmetric even where G is singular."""
    gap = _GAP
    while (factor := cholesky(stiffness - (shift := stable / (1 + gap)) * geometric)) is None:
        gap *= 10  # rounding can blur the limit of stability

    def product(vector: FloatArray) -> FloatArray:
        pushed = blas.dsbmv(3, shift, geometric, blas.dtbsv(3, factor, vector, lower=1, trans=1), lower=1)
        return np.asarray(blas.dtbsv(3, factor, pushed, lower=1))

    values, vectors = _lanczos(_operator(product, factor.shape[1]), count)
    return shift * (1 + 1 / values), lapack.dtbtrs(factor, vectors, uplo="L", trans="T")[0] if len(values) else vectors


def _from_within(
    stiffness: FloatArray, geometric: FloatArray, shift: float, count: int
) -> tuple[FloatArray, FloatArray]:
    """Return the eigenpairs next above a shift that has others below it."""
    inverse = _operator(_factors(stiffness - shift * geometric, exchange_rows=True).solve, stiffness.shape[1])
    return _lanczos(as_sparse(stiffness), count, M=as_sparse(geometric), sigma=shift, OPinv=inverse, mode="buckling")


def _operator(product: Callable[[FloatArray], FloatArray], size: int) -> Any:
    return LinearOperator((size, size), matvec=product, dtype=np.float64)


def _lanczos(matrix: Any, count: int, **options: Any) -> tuple[FloatArray, FloatArray]:
    """Return those of `count` eigenpairs that converge soon. A new shift is the quicker way to the rest."""
    size = matrix.shape[0]
    start = np.random.default_rng(0).standard_normal(size)
    try:
        values, vectors = eigsh(
            matrix, count, which="LA", v0=start, ncv=min(size, 2 * count + 12), tol=1e-8, maxiter=12, **options
        )
    except ArpackNoConvergence as partial:
        return np.asarray(partial.eigenvalues), np.reshape(partial.eigenvectors, (size, len(partial.eigenvalues)))
    return values, vectors
