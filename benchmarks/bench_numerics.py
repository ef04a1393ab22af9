"""Why a special search stands beside the one root finder."""

import numpy as np

from harness import Measure, seconds
from terrabound_mechanisms.kinematics.spirals import Arcs, _root
from terrabound_mechanisms.numerics.roots import find_roots


def parabolas(count=1000):
    rng, zero, one = np.random.default_rng(0), np.zeros(count), np.ones(count)
    arcs = Arcs.between(zero + 0j, one + 1j, rng.uniform(0.1, 1.2, count), 0.5 * one)
    level, amplitude = rng.uniform(0.05, 0.95, count), -1j * arcs.tangent / arcs.turn

    def height(share, index):
        return (amplitude[index] * np.expm1(arcs.turn[index] * share)).real - level[index]

    ours = seconds(lambda: _root(-level, amplitude, arcs.turn, (zero, one), one > 0), 20)
    general = seconds(lambda: find_roots(height, (zero, -level), (one, 1 - level), absolute=1e-13), 20)
    what = "Where spirals cross a line: general root finder over parabolas"
    return Measure(what, general / ours, at_least=1.3, detail=f"{general * 1e3:.2f} ms, {ours * 1e3:.2f} ms")


def measure():
    yield parabolas()
