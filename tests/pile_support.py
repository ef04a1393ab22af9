"""Piles for the tests, and ways to find their buckling loads that share no code with the solver."""

import math
import subprocess
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import eigh, expm, null_space
from scipy.optimize import brentq

import terrabound as tb

LENGTH, MODULUS = 25.0, 35e6
AREA, RIGIDITY = math.pi * 0.4**2 / 4, MODULUS * math.pi * 0.4**4 / 64
EULER = math.pi**2 * RIGIDITY / LENGTH**2
# Ike (2023), Table 1.
IKE = [
    {"thickness": thickness, "subgrade_modulus": modulus}
    for thickness, modulus in ((1.95, 21670), (4.95, 8330), (2.55, 12080), (14.55, 38330), (6.0, 71670))
]
IKE_STRETCHES = [(1.95, 21670), (4.95, 8330), (2.55, 12080), (14.55, 38330), (1.0, 71670)]  # down to the toe
ENDS = {"free": (0, 0), "pinned": (math.inf, 0), "fixed": (math.inf, math.inf), "sliding": (0, math.inf)}


def case(head="free", toe="fixed", soil=(), taper=None, **pile):
    """Return the paper's 400 mm pile, with any changes. A number for `soil` is one uniform layer."""
    layers = [{"subgrade_modulus": soil}] if isinstance(soil, int | float) else soil
    pile = {"length": LENGTH, "diameter": 0.4, "youngs_modulus": MODULUS, "head": head, "toe": toe} | pile
    return tb.PileCase(pile=pile, soil=layers, taper=taper)


def results(*arguments, **keys):
    return tb.solve(case(*arguments, **keys)).results


def load(*arguments, **keys):
    return results(*arguments, **keys)["buckling_load"]


def hetenyi(modulus, length=LENGTH, count=1):
    """Return the lowest loads of a pinned pile on uniform springs."""
    waves = np.arange(1, 2000) * math.pi / length
    return np.sort(RIGIDITY * waves**2 + modulus / waves**2)[:count]


def ritz(rigidity, modulus, share, springs, breaks=(0, LENGTH), degree=70):
    """Return the loads from one Legendre series over the whole pile. The functions take the distance from the head."""
    points, weights = legendre.leggauss(degree + 10)
    x = np.concatenate([(a + b + (b - a) * points) / 2 for a, b in pairwise(breaks)])
    w = np.concatenate([(b - a) * weights / 2 for a, b in pairwise(breaks)])
    series = np.hstack([np.eye(degree + 2, 2), legendre.legint(np.eye(degree), 2)])  # integrated, to be well scaled

    def basis(at, order):
        derived = legendre.legder(series, order, 2 / breaks[-1])
        return legendre.legvander(2 * np.asarray(at) / breaks[-1] - 1, len(derived) - 1) @ derived

    def energy(factor, order):
        return basis(x, order).T * (w * factor(x)) @ basis(x, order)

    ends = np.vstack([basis([at], order) for at in (0, breaks[-1]) for order in (0, 1)])
    held = np.isinf(springs)
    stiffness = energy(rigidity, 2) + energy(modulus, 0) + ends.T * np.where(held, 0, springs) @ ends
    free = null_space(ends[held]) if held.any() else np.eye(degree + 2)
    return 1 / eigh(free.T @ energy(share, 1) @ free, free.T @ stiffness @ free, eigvals_only=True)[:-9:-1]


def transfer(pieces, head, toe, low, high):
    """Return the load between `low` and `high`, exactly, for uniform pieces (length, EI, k) and no friction."""
    nothing_at = {"free": [2, 3], "pinned": [0, 2], "fixed": [0, 1], "sliding": [1, 3]}  # of w, w', M and V

    def determinant(force):
        state = np.delete(np.eye(4), nothing_at[head], axis=1)
        for length, rigidity, modulus in pieces:
            rates = np.array([[0, 1, 0, 0], [0, 0, 1 / rigidity, 0], [0, -force, 0, 1], [-modulus, 0, 0, 0]])
            state = expm(length * rates) @ state
        return np.linalg.det(state[nothing_at[toe]])

    return brentq(determinant, low, high, rtol=1e-12)


def calculix_load(pile_case, folder, mesh=None):
    """Export a case, run the real CalculiX on it, and read the load as the deck's header says to."""
    deck = tb.export(pile_case, "calculix", folder, mesh=mesh)
    done = subprocess.run(deck.command.split(), cwd=folder, capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == 0 and "*ERROR" not in done.stdout, done.stdout[-2000:]
    rows = [line.split() for line in deck.main.with_suffix(".dat").read_text().splitlines()]
    head_load = float(" ".join(deck.standing).partition("head load of ")[2].split()[0])
    return head_load * min(float(row[1]) for row in rows if len(row) == 2 and row[0].isdigit())
