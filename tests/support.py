"""What many tests share."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
BLOCKS = 0.01  # the search for blocks ends this near to where it ended before, since rounding steers it


# Between them these have every kind of case, and every kind of row. Columns and solids have runs of their own.
_QUICK_EXAMPLES = (
    "anchored-cut",
    "consolidometer",
    "embankment",
    "geogrid-fill",
    "geogrid-wall",
    "nailed-wall",
    "pile",
    "reinforced-footing",
    "slope",
    "tank-on-drains",
)


def example_cases():
    """Return the file of each packaged example as a parameter. `make test` takes one of each sort."""
    return [long_if(x.stem not in _QUICK_EXAMPLES, x, id=x.stem) for x in sorted(EXAMPLES.glob("*.toml"))]


def long_if(is_long, value, **options):
    """Return a parameter that `make test` leaves to `make verify` if it `is_long`."""
    return pytest.param(value, marks=[pytest.mark.verify] if is_long else [], **options)


def page_rows(name):
    """Return the other cells of each row of a page's tables, listed under its first cell."""
    rows = {}
    for line in (ROOT / "docs" / name).read_text(encoding="utf-8").splitlines():
        if line.startswith("| ") and not line.startswith("| ---"):
            first, *others = line[2:-2].split(" | ")
            rows.setdefault(first, []).append(others)
    return rows
