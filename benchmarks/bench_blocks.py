"""The rigid blocks on a weak seam, beside pyslope's 10,000 circles on the same section."""

import statistics
import sys

from harness import ROOT, Measure, seconds
from peers import pyslope_searches
from terrabound.kinds.slope.section import section_of
from terrabound_mechanisms.methods.analysis import analyse

sys.path.append(str(ROOT / "tests"))
from ordinary import ordinary_cases


def measure():
    sections = [section_of(case) for name, case in ordinary_cases().items() if name.startswith("weak seam")]
    ours = [seconds(lambda section=section: analyse(section, names=["blocks"]), 3) for section in sections]
    theirs = [spent for spent, _ in pyslope_searches(sections)]
    shares = [own / peer for own, peer in zip(ours, theirs, strict=True)]
    what = "`blocks` on a weak seam, over pyslope's 10,000 circles"
    detail = f"{statistics.median(ours):.2f} s and {statistics.median(theirs):.2f} s, on {len(sections)} sections"
    yield Measure(f"{what}: median", statistics.median(shares), at_most=0.2, detail=detail)
    yield Measure(f"{what}: worst", max(shares), at_most=0.2)
