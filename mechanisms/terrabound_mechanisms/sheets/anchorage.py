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
from scipy.optimize import brentq

from terrabound_mechanisms.arrays import FloatArray

End = Literal["free", "fixed"]


@dataclass(frozen=True)
class Grip:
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
    _grip: Grip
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
        return (
            self._front_tension * self._fading(distance, self.end == "free") + 2 * self._grip.shear_strength * plastic
        )

    def displacement_at(self, distance: FloatArray | float) -> FloatArray:
        """Return the slip at `distance` from the far end."""
        plastic = np.maximum(distance - self.elastic_length, 0.0)
        stretch = (self._front_tension + self._grip.shear_strength * plastic) * plastic / self._grip.stiffness
        return self._front_slip * self._fading(distance, self.end == "fixed") + stretch

    def _fading(self, distance: FloatArray | float, to_zero: bool) -> FloatArray:
        """Return `sinh(a x) / sinh(a x_p)`, or the same of cosh, in a form that cannot overflow."""
        whole = self._grip.decay * self.elastic_length
        part = np.minimum(self._grip.decay * np.asarray(distance), whole)
        if to_zero and whole:
            return np.asarray(np.exp(part - whole) * np.expm1(-2 * part) / math.expm1(-2 * whole))
        return np.asarray(np.exp(part - whole) * (1 + np.exp(-2 * part)) / (1 + math.exp(-2 * whole)))


def from_end_displacement(grip: Grip, length: float, slip: float) -> Anchorage:
    """Return the anchorage whose free end has slipped by `slip`: `x_p = arcosh(u_p / u_e) / a`."""
    elastic = min(length, math.acosh(max(grip.slip_displacement / slip, 1.0)) / grip.decay)
    return _free(grip, length, elastic, slip * math.cosh(grip.decay * elastic))


def from_end_tension(grip: Grip, length: float, tension: float) -> Anchorage:
    """Return the anchorage whose fixed end holds `tension`: `x_p = arsinh(J a u_p / T_e) / a`."""
    elastic = min(length, math.asinh(grip.yield_tension / tension) / grip.decay)
    return _fixed(grip, length, elastic, tension * math.cosh(grip.decay * elastic))


def from_displacement(grip: Grip, length: float, slip: float) -> Anchorage:
    """Return the anchorage, free at its far end, whose loaded end has slipped by `slip`."""
    if slip <= grip.slip_displacement:
        return _free(grip, length, length, slip)
    if (end_slip := slip - grip.shear_strength * length**2 / grip.stiffness) >= grip.slip_displacement:
        return _free(grip, length, 0.0, end_slip)

    def excess(elastic: float) -> float:
        plastic = grip.decay * (length - elastic)
        return grip.slip_displacement * (1 + plastic * math.tanh(grip.decay * elastic) + plastic**2 / 2) - slip

    return _free(grip, length, falling_root(excess, length), grip.slip_displacement)


def from_tension(grip: Grip, length: float, tension: float, end: End) -> Anchorage | None:
    """Return the anchorage that carries `tension` at its loaded end, or None if it is free and slides."""
    shear, limit, decay = 2 * grip.shear_strength, grip.yield_tension, grip.decay
    if end == "fixed":
        elastic = falling_root(lambda x: limit - (tension - shear * (length - x)) * math.tanh(decay * x), length)
        return _fixed(grip, length, elastic, tension - shear * (length - elastic))
    if tension >= shear * length:
        return None
    elastic = falling_root(lambda x: limit * math.tanh(decay * x) + shear * (length - x) - tension, length)
    share = tension / (limit * math.tanh(decay * length)) if elastic == length else 1.0
    return _free(grip, length, elastic, share * grip.slip_displacement)


def falling_root(function: Callable[[float], float], upto: float) -> float:
    """Return where a falling function passes zero between 0 and `upto`, or the end past which it would."""
    if function(upto) >= 0:
        return upto
    return 0.0 if function(0.0) <= 0 else float(brentq(function, 0.0, upto, xtol=1e-15 * upto, maxiter=400))


def _free(grip: Grip, length: float, elastic: float, slip: float) -> Anchorage:
    tension = grip.stiffness * grip.decay * slip * math.tanh(grip.decay * elastic)
    return Anchorage("free", length, elastic, grip, tension, slip)


def _fixed(grip: Grip, length: float, elastic: float, tension: float) -> Anchorage:
    slip = tension * math.tanh(grip.decay * elastic) / (grip.stiffness * grip.decay)
    return Anchorage("fixed", length, elastic, grip, tension, slip)
