"""Random inputs as functions of independent standard normal variables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtri

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import InputError

DistributionName = Literal["normal", "lognormal", "shifted_lognormal", "gumbel"]

_NODES = 48


@dataclass(frozen=True)
class Distribution:
    """A distribution by its mean and standard deviation. A lognormal one lies above `shift`; Gumbel's is of maxima."""

    family: DistributionName
    mean: float
    deviation: float
    shift: float = 0.0

    def at(self, normal: ArrayLike) -> FloatArray:
        """Return the values that are as likely to be undershot as the standard normal values z.

        Lognormal: `x0 + (m - x0) exp(ζz - ζ²/2)` with `ζ² = ln(1 + s²/(m - x0)²)`.
        Gumbel: `m - s (√6/π) (γ + ln(-ln Φ(z)))`, where γ is Euler's constant.
        """
        z = np.clip(np.asarray(normal, dtype=float), -37.0, 37.0)  # past this Φ underflows
        if self.family == "normal":
            return np.asarray(self.mean + self.deviation * z)
        if self.family == "gumbel":
            reduced = -np.log(-log_ndtr(z))
            return np.asarray(self.mean + self.deviation * math.sqrt(6) / math.pi * (reduced - np.euler_gamma))
        spread = math.sqrt(math.log1p((self.deviation / (self.mean - self.shift)) ** 2))
        return np.asarray(self.shift + (self.mean - self.shift) * np.exp(spread * z - spread**2 / 2))

    def fractile(self, probability: float) -> float:
        """Return the value that is undershot with this probability."""
        return float(self.at(ndtri(probability)))


@dataclass(frozen=True, eq=False)
class Joint:
    """Nataf's joint distribution: each input is a function of one of the correlated normal variables `z = factor u`."""

    marginals: Sequence[Distribution]
    factor: FloatArray

    @classmethod
    def of(cls, marginals: Sequence[Distribution], correlations: Sequence[tuple[int, int, float]] = ()) -> "Joint":
        """Return the distribution in which the inputs at each pair of places have the given Pearson correlation."""
        matrix = np.eye(len(marginals))
        for place, (i, j, coefficient) in enumerate(correlations):
            matrix[i, j] = matrix[j, i] = _normal_correlation(marginals[i], marginals[j], coefficient, place)
        try:
            return cls(marginals, np.asarray(np.linalg.cholesky(matrix), dtype=np.float64))
        except np.linalg.LinAlgError:
            problem = "holds coefficients that contradict each other: no inputs can have them all. Weaken one"
            raise InputError.at("reliability.correlation", problem) from None

    def at(self, points: FloatArray) -> FloatArray:
        """Return the (m, n) inputs at (m, n) points of independent standard normal space."""
        normal = points @ self.factor.T
        return np.column_stack([marginal.at(z) for marginal, z in zip(self.marginals, normal.T, strict=True)])

    def sensitivities(self, normal: FloatArray) -> FloatArray:
        """Return each input's share in the unit `normal` of a limit state; their squares add up to 1.

        It is the gradient with respect to z, scaled. Unlike the one with respect to u, it does not depend on the
        order in which correlated inputs are listed.
        """
        gradient = np.linalg.solve(self.factor.T, normal)
        return np.asarray(gradient / np.linalg.norm(gradient))


def _normal_correlation(first: Distribution, second: Distribution, wanted: float, place: int) -> float:
    """Return the correlation of two normal variables that gives their inputs the `wanted` one, by Gauss-Hermite."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(_NODES)
    weights = weights / weights.sum()

    def resulting(rho: float) -> float:
        others = second.at(rho * nodes[:, None] + math.sqrt(1 - rho**2) * nodes) - second.mean
        covariance = (weights * (first.at(nodes) - first.mean)) @ others @ weights
        return float(covariance) / (first.deviation * second.deviation)

    least, most = resulting(-1.0), resulting(1.0)
    if not least < wanted < most:
        problem = f"must be between {least:.3f} and {most:.3f}: these two distributions allow no more"
        raise InputError.at(f"reliability.correlation.{place}.coefficient", problem, wanted)
    return float(brentq(lambda rho: resulting(rho) - wanted, -1.0, 1.0, xtol=1e-12))
