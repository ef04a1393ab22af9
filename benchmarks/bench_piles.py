"""A pile's analysis against its size, and against a dense eigensolver."""

import numpy as np
from scipy.linalg import eigh
from threadpoolctl import threadpool_limits

import terrabound as tb
from harness import ROOT, Measure, seconds
from terrabound_mechanisms.piles.column import Column
from terrabound_mechanisms.piles.elements import Elements
from terrabound_mechanisms.piles.modes import lowest_modes
from terrabound_mechanisms.piles.spectrum import as_sparse


def measure():
    case = tb.load(ROOT / "examples/pile.toml")
    column, count = Column.of(case.pile, case.soil), case.pile.modes
    coarse, fine = (np.linspace(0, case.pile.length, elements + 1) for elements in (500, 5000))
    stiffness, geometric = (as_sparse(band).toarray() for band in Elements.on(column, coarse).matrices())
    wanted = [len(stiffness) - count, len(stiffness) - 1]
    with threadpool_limits(1):
        small, large = (seconds(lambda nodes=nodes: lowest_modes(column, nodes, count), 15) for nodes in (coarse, fine))
        dense = seconds(lambda: eigh(geometric, stiffness, subset_by_index=wanted))  # given its matrices for nothing
    yield Measure(
        "Pile: time for 5,000 elements over that for 500",
        large / small,
        at_most=20,
        detail=f"{1000 * large:.1f} ms and {1000 * small:.1f} ms, for {count} modes",
    )
    yield Measure(
        "Pile: a dense eigensolve of 500 elements over our analysis of them",
        dense / small,
        at_least=10,
        detail=f"{1000 * dense:.0f} ms and {1000 * small:.1f} ms, ours with assembly",
    )
