"""Why two special searches stand beside the one optimiser and the one root finder."""

import numpy as np

import terrabound as tb
from harness import ROOT, Measure, seconds
from terrabound_mechanisms.kinematics.spirals import Arcs, _root
from terrabound_mechanisms.methods.displacement.critical import descend, margins
from terrabound_mechanisms.methods.displacement.scope import wall_of
from terrabound_mechanisms.methods.displacement.search import _POLISH
from terrabound_mechanisms.numerics.evolution_strategy import minimise
from terrabound_mechanisms.numerics.roots import find_roots


def stencil():
    case = tb.load(ROOT / "examples/geosynthetic-wall.toml")
    section = tb.solve(case).analyses[0].section
    wall, factor, top = wall_of(section, section.face, case.sheets), np.ones(1), np.array([0.03])
    grid = np.indices((65, 9)).reshape(2, -1).T / [64, 8]
    start = grid[[margins(wall, factor, top, grid[None]).argmin()]]
    ours = seconds(lambda: descend(wall, factor, top, start, _POLISH))
    general = seconds(lambda: minimise(lambda places: margins(wall, factor, top, places[None])[0], start, 0.02, 1e-5))
    what = "Critical spiral of the displacement method: evolution strategy over stencil"
    return Measure(what, general / ours, at_least=1.3, detail=f"{general * 1e3:.1f} ms, {ours * 1e3:.1f} ms")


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
    yield stencil()
    yield parabolas()
