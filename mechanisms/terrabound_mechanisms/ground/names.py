"""Names that stay apart."""

from collections import Counter
from collections.abc import Iterable


def distinct(names: Iterable[str]) -> list[str]:
    """Return `names`, with their place in the list added to those that would otherwise be the same."""
    given = list(names)
    counts = Counter(given)
    kept: dict[str, None] = {}
    for place, name in enumerate(given, start=1):
        candidate = f"{name} {place}" if counts[name] > 1 else name
        while candidate in kept or (candidate != name and candidate in counts):
            candidate += "+"
        kept[candidate] = None
    return list(kept)
