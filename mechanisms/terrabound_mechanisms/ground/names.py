"""Names that stay apart."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Protocol, TypeVar

IMPROVED = ", improved"
"""Ends the name of the part of a layer that drains reach."""


class _NamedDataclass(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def name(self) -> str: ...


_Named = TypeVar("_Named", bound=_NamedDataclass)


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


def with_distinct_names(parts: Sequence[_Named]) -> tuple[_Named, ...]:
    """Return layers or families, with a number after any name that is there twice."""
    named = zip(parts, distinct(part.name for part in parts), strict=True)
    return tuple(part if part.name == name else replace(part, name=name) for part, name in named)


def nearest(word: str, known: Sequence[str]) -> str | None:
    """Return the one of `known` that `word` is most likely a misspelling of."""
    return next(iter(difflib.get_close_matches(word, known, n=1, cutoff=0.6)), None)


def misspelt_key(key: str, known: Sequence[str]) -> str | None:
    """Return the one of `known` that `key` is a slip of the fingers for.

    A key that differs by a whole word has another meaning, as `dry_unit_weight` has from `unit_weight`. To offer that
    one would invite a wrong number, so it is not offered.
    """
    return nearest(key, [other for other in known if _differs_by_slips(key, other)])


def _differs_by_slips(key: str, other: str) -> bool:
    ours, theirs = (re.split(r"[_.]", text) for text in (key, other))
    if len(ours) != len(theirs):
        return "".join(ours) == "".join(theirs)
    return all(map(_is_slip, ours, theirs))


def _is_slip(word: str, other: str) -> bool:
    """Letters are swapped, or one is lost, added or wrong; but not the first, which tells height from weight."""
    is_close = abs(len(word) - len(other)) <= 1 and difflib.SequenceMatcher(None, word, other).ratio() >= 0.75
    return sorted(word) == sorted(other) or (word[:1] == other[:1] and is_close)
