"""Smear factors on large arrays, and the cost of many output times."""

import numpy as np

import terrabound as tb
from harness import ROOT, Measure, seconds


def bare_closed_form(n, s, kappa):
    """Eqs. 17b to 17d of Walker and Indraratna (2006), with shared terms found once and no care for singularities."""
    a2, b, c = kappa / (kappa - 1), s / (s - 1), 1 / (s - 1)
    a, log_s, log_k, n2, s2, b2, c2 = np.sqrt(a2), np.log(s), np.log(kappa), n * n, s * s, b * b, c * c
    abe, gap, share = a * b * np.log((a + 1) / (a - 1)), a2 - b2, s2 / n2
    first = (s2 * log_s - (s2 - 1) / 2) / gap - (a2 / 2 * log_k + abe / 2 + 0.5 - b - gap * log_k) / (gap * c2)
    first += (1.5 * abe + 0.5 - 3 * b - (a2 / 2 + b2) * log_k) / (n2 * c2 * c2)
    half = abe / (2 * a2)
    inner = (log_s - log_k / 2 - half) / gap + (log_k / 2 - half) / (n2 * c2)
    second = np.log(n / s) - 0.75 + share * (1 - share / 4) + a2 * (1 - share) * inner
    return (a2 * first + n2 * second) / (n2 - 1)


def ten_layers(times):
    soil = [
        {
            "thickness": 1.5,
            "vertical_consolidation": f"{1 + index % 3} m2/year",
            "horizontal_consolidation": f"{2 + index % 4} m2/year",
            "compressibility": 4e-4 * (1 + index % 5),
        }
        for index in range(10)
    ]
    days = [f"{day} day" for day in np.linspace(1, 1000, times)]
    return tb.load(ROOT / "examples/drained-site.toml", {"soil": soil, "consolidation.times": days})


def measure():
    ratios = np.random.default_rng(0).uniform([10, 1.5, 1.1], [40, 9, 6], (1_000_000, 3)).T.copy()
    assert np.median(np.abs(tb.drains.smear_factor(*ratios) / bare_closed_form(*ratios) - 1)) < 1e-12
    ours, bare = seconds(lambda: tb.drains.smear_factor(*ratios)), seconds(lambda: bare_closed_form(*ratios))
    detail = f"{ours * 1e3:.0f} ms against {bare * 1e3:.0f} ms"
    yield Measure("A million parabolic smear factors, over the bare closed form", ours / bare, at_most=2, detail=detail)
    long, short = ten_layers(1000), ten_layers(10)
    many, few = seconds(lambda: tb.solve(long).document()), seconds(lambda: tb.solve(short).document())
    detail = f"{many * 1e3:.0f} ms against {few * 1e3:.0f} ms"
    yield Measure("1,000 output times for ten layers, over 10", many / few, at_most=3, detail=detail)
