"""The names of the fields of a result."""

import re
from typing import Any


def plain(name: str) -> str:
    """Return `name` in lower case, without spaces and marks."""
    return re.sub(r"[\W_]", "", name.lower())


def field_sizes(grid: Any) -> dict[str, int]:
    """Return the number of components of each numeric field."""
    arrays = {**grid.cell_data, **grid.point_data}
    return {name: array[0].size for name, array in arrays.items() if len(array) and array.dtype.kind in "fiu"}


def listed(grid: Any) -> str:
    """Return a sentence that lists the fields, for a refusal."""
    entries = ", ".join(f"{name} ({size})" for name, size in field_sizes(grid).items())
    return f"It has: {entries or 'no fields at all'}"
