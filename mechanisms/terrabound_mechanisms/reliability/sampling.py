"""Importance sampling about the design point: a check that does not take the limit state for a plane."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from terrabound_mechanisms.arrays import BoolArray, FloatArray
from terrabound_mechanisms.reliability.form import DesignPoint, Margin

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Sampling:
    """A probability of failure from `samples` draws, its 95 % `interval`, and the reliability indices of these.

    `undefined` samples gave no result. They count as failures, except in the interval's lower end.
    An index is None where its probability is 0 or 1.
    """

    samples: int
    seed: int
    failures: int
    undefined: int
    failure_probability: float
    interval: tuple[float, float]
    index: float | None
    index_interval: tuple[float | None, float | None]


def importance_sampling(margin: Margin, centre: DesignPoint, samples: int, seed: int) -> Sampling:
    """Draw unit normal samples `u* + v`, and weigh each by the ratio of the densities, `exp(-v·u* - |u*|²/2)`."""
    offsets = np.random.default_rng(seed).standard_normal((samples, len(centre.point)))
    values = margin(centre.point + offsets)
    weights = np.exp(-offsets @ centre.point - centre.point @ centre.point / 2)
    undefined, failed = np.isnan(values), values < 0
    probability, error = _estimate(failed | undefined, weights, centre.index)
    least, least_error = _estimate(failed, weights, centre.index)
    spread = float(ndtri((1 + CONFIDENCE) / 2))
    low, middle, high = np.clip(
        [least - spread * least_error, probability, probability + spread * error], 0, 1
    ).tolist()
    counts = int(failed.sum()), int(undefined.sum())
    return Sampling(samples, seed, *counts, middle, (low, high), _index(middle), (_index(high), _index(low)))


def _estimate(failed: BoolArray, weights: FloatArray, index: float) -> tuple[float, float]:
    """Return the probability and its standard error. The weights are small only on the side away from the origin."""
    terms = weights * (failed if index >= 0 else ~failed)
    mean, error = float(terms.mean()), float(terms.std(ddof=1)) / math.sqrt(len(terms))
    return (mean if index >= 0 else 1 - mean), error


def _index(probability: float) -> float | None:
    return -float(ndtri(probability)) if 0 < probability < 1 else None
