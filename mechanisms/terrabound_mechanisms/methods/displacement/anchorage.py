"""The flat part of a sheet, which sheds its tension to the soil through both faces.

Lemonnier, Soubra and Kastner (1998), eqs. 14 to 16: `T = J u'` and `J u'' = 2 τ_p min(u / u_p, 1)`, where u is the slip
and x runs from the far end. The interface is elastic over a length x_p from that end, and plastic beyond it.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from terrabound_mechanisms.arrays import FloatArray

End = Literal["free", "fixed"]


@dataclass(frozen=True)
class PulloutLaw:
    """The sheet's stiffness J in kN/m, and the interface's strength τ_p in kPa and slip u_p at which it is reached."""

    stiffness: float
    shear_strength: float
    slip_displacement: float

    @property
    def decay(self) -> float:
        """The rate a, in 1/m, at which tension dies away along an elastic interface."""
        return math.sqrt(2 * self.shear_strength / (self.stiffness * self.slip_displacement))

    @property
    def yield_tension(self) -> float:
        """`J a u_p`: the tension at which the interface of an endless sheet starts to yield."""
        return self.stiffness * self.decay * self.slip_displacement


@dataclass(frozen=True)
class Anchorage:
    """An anchorage in equilibrium, in kN and m. Its far end is `free`, or `fixed` against slip."""

    end: End
    length: float
    elastic_length: float
    _law: PulloutLaw
    _front_tension: float  # where the elastic length ends
    _front_slip: float

    @property
    def elastic_share(self) -> float:
        """The share of the length over which the interface is still elastic: the paper's ta."""
        return self.elastic_length / self.length

    @property
    def tension(self) -> float:
        """The tension at the loaded end."""
        return float(self.tension_at(self.length))

    @property
    def displacement(self) -> float:
        """The slip at the loaded end."""
        return float(self.displacement_at(self.length))

    @property
    def end_tension(self) -> float:
        """The tension at the far end."""
        return float(self.tension_at(0.0))

    @property
    def end_displacement(self) -> float:
        """The slip at the far end."""
        return float(self.displacement_at(0.0))

    def tension_at(self, distance: FloatArray | float) -> FloatArray:
        """Return the tension at `distance` from the far end."""
        plastic = np.maximum(distance - self.elastic_length, 0.0)
        return self._front_tension * self._fading(distance, self.end == "free") + 2 * self._law.shear_strength * plastic

    def displacement_at(self, distance: FloatArray | float) -> FloatArray:
        """Return the slip at `distance` from the far end."""
        plastic = np.maximum(distance - self.elastic_length, 0.0)
        stretch = (self._front_tension + self._law.shear_strength * plastic) * plastic / self._law.stiffness
        return self._front_slip * self._fading(distance, self.end == "fixed") + stretch

    def _fading(self, distance: FloatArray | float, to_zero: bool) -> FloatArray:
        """Return `sinh(a x) / sinh(a x_p)`, or the same of cosh, in a form that cannot overflow."""
        whole = self._law.decay * self.elastic_length
        part = np.minimum(self._law.decay * np.asarray(distance), whole)
        if to_zero and whole:
            return np.asarray(np.exp(part - whole) * np.expm1(-2 * part) / math.expm1(-2 * whole))
        return np.asarray(np.exp(part - whole) * (1 + np.exp(-2 * part)) / (1 + math.exp(-2 * whole)))


def from_end_displacement(law: PulloutLaw, length: float, slip: float) -> Anchorage:
    """Return the anchorage whose free end has slipped by `slip`: `x_p = arcosh(u_p / u_e) / a`."""
    elastic = min(length, math.acosh(max(law.slip_displacement / slip, 1.0)) / law.decay)
    return _free(law, length, elastic, slip * math.cosh(law.decay * elastic))


def from_end_tension(law: PulloutLaw, length: float, tension: float) -> Anchorage:
    """Return the anchorage whose fixed end holds `tension`: `x_p = arsinh(J a u_p / T_e) / a`."""
    elastic = min(length, math.asinh(law.yield_tension / tension) / law.decay)
    return _fixed(law, length, elastic, tension * math.cosh(law.decay * elastic))


def from_displacement(law: PulloutLaw, length: float, slip: float) -> Anchorage:
    """Return the anchorage, free at its far end, whose loaded end has slipped by `slip`."""
    if slip <= law.slip_displacement:
        return _free(law, length, length, slip)
    if (end_slip := slip - law.shear_strength * length**2 / law.stiffness) >= law.slip_displacement:
        return _free(law, length, 0.0, end_slip)

    def excess(elastic: float) -> float:
        plastic = law.decay * (length - elastic)
        return law.slip_displacement * (1 + plastic * math.tanh(law.decay * elastic) + plastic**2 / 2) - slip

    return _free(law, length, falling_root(excess, length), law.slip_displacement)


def from_tension(law: PulloutLaw, length: float, tension: float, end: End) -> Anchorage | None:
    """Return the anchorage that carries `tension` at its loaded end, or None if it is free and slides."""
    shear, limit, decay = 2 * law.shear_strength, law.yield_tension, law.decay
    if end == "fixed":
        elastic = falling_root(lambda x: limit - (tension - shear * (length - x)) * math.tanh(decay * x), length)
        return _fixed(law, length, elastic, tension - shear * (length - elastic))
    if tension >= shear * length:
        return None
    elastic = falling_root(lambda x: limit * math.tanh(decay * x) + shear * (length - x) - tension, length)
    share = tension / (limit * math.tanh(decay * length)) if elastic == length else 1.0
    return _free(law, length, elastic, share * law.slip_displacement)


def falling_root(function: Callable[[float], float], upto: float) -> float:
    """Return where a falling function passes zero between 0 and `upto`, or the end past which it would."""
    from scipy.optimize import brentq  # slow to load, and of no use to sheets that the method does not cover

    if function(upto) >= 0:
        return upto
    return 0.0 if function(0.0) <= 0 else float(brentq(function, 0.0, upto, xtol=1e-15 * upto, maxiter=400))


def _free(law: PulloutLaw, length: float, elastic: float, slip: float) -> Anchorage:
    tension = law.stiffness * law.decay * slip * math.tanh(law.decay * elastic)
    return Anchorage("free", length, elastic, law, tension, slip)


def _fixed(law: PulloutLaw, length: float, elastic: float, tension: float) -> Anchorage:
    slip = tension * math.tanh(law.decay * elastic) / (law.stiffness * law.decay)
    return Anchorage("fixed", length, elastic, law, tension, slip)
