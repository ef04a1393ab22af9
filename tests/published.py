"""Sections from the verification manuals of Slide2, RS2 and SLOPE/W: the rows of docs/published.md.

Each file in `verification/sections` is a case, and a `[published]` table with the value that it is compared to.
"""

import tomllib
from dataclasses import dataclass
from pathlib import Path

import terrabound as tb
from terrabound.jobs.loading import validate

FOLDER = Path(__file__).parent / "verification/sections"
NAMES = sorted(path.stem for path in FOLDER.glob("*.toml"))
SLICES, FINITE_ELEMENTS = 0.03, 0.05  # how near a value by slices, and one by strength reduction, must come


def read(name):
    """Return the case, and what was published for it."""
    tables = tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))
    published = tables.pop("published")
    return validate(tables), published


@dataclass(frozen=True)
class Section:
    published: dict
    has_its_surface: bool
    bishop: float | None
    spencer: float | None
    mechanism: float
    governing: str
    lower: float
    upper: float

    @classmethod
    def solved(cls, name):
        case, published = read(name)
        result = tb.bounds(case if case.slices else tb.changed(case, {"slices": {}}))
        by_slices = [result.mechanisms.get(method) for method in ("bishop", "spencer")]
        return cls(
            published,
            bool(case.slices and (case.slices.circle or case.slices.surface)),
            *(found and found.values["factor_of_safety"] for found in by_slices),
            result.results["factor_of_safety"],
            result.results["governing"],
            result.bounds.lower,
            result.bounds.upper,
        )

    @property
    def comparison(self):
        """What the published value is held against: a method of slices, the bracket, or only its lower side."""
        surface = self.published["surface"]
        if surface in ("strength reduction", "closed form"):
            return "bracket"
        if surface == "given surface" and not self.has_its_surface:
            return "lower bound"
        return "Bishop" if "Bishop" in self.published["method"] else "Spencer"

    @property
    def difference(self):
        """Ours over the published value, less one; None if we have no such value."""
        value = self.published["value"]
        ours = {
            "bracket": min(max(value, self.lower), self.upper),
            "lower bound": max(value, self.lower),
            "Bishop": self.bishop,
            "Spencer": self.spencer,
        }[self.comparison]
        return None if ours is None else ours / value - 1

    @property
    def agrees(self):
        by_elements = self.published["surface"] == "strength reduction"
        allowed = FINITE_ELEMENTS if by_elements else 0.0 if self.comparison == "bracket" else SLICES
        return self.difference is not None and abs(self.difference) <= allowed + 1e-4
