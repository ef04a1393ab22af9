"""The rows of docs/verification.md. Each module here is one section of that page, and is also run as a test.

A module defines `TITLE`, `rows()` and `NOTES`: Markdown that says where and why we depart from a paper.
"""

import importlib
import pkgutil
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Row:
    """Our value beside a reference. `tolerance` is relative; None marks a known departure, which `NOTES` explains."""

    what: str
    ours: float | tuple[float, float]  # a pair is a bracket, which must hold the reference within the tolerance
    reference: float
    source: str
    standing: Literal["paper", "paper, recalled", "closed form", "own check"]
    tolerance: float | None

    @property
    def difference(self):
        low, high = self.ours if isinstance(self.ours, tuple) else (self.ours, self.ours)
        return (min(max(self.reference, low), high) - self.reference) / (abs(self.reference) or 1)


def topics():
    return sorted(module.name for module in pkgutil.iter_modules(__path__))


def section(topic):
    return importlib.import_module(f"{__name__}.{topic}")
