"""What a report is made of. All text is plain: the template escapes it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of raw values, which the report rounds. Units go in the header."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


@dataclass(frozen=True, eq=False)
class Picture:
    """A chart, or the bytes of a PNG."""

    caption: str
    image: Figure | bytes


@dataclass(frozen=True, eq=False)
class Chapter:
    """A heading, followed by paragraphs, tables and pictures in order."""

    title: str
    parts: Sequence[str | Table | Picture]
