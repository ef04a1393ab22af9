"""What a report is made of. All text is plain: the template escapes it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of raw values, which the report rounds. Units go in the header, as "Height (m)".

    In a `mixed` table each row is another quantity, with its unit in its first cell.
    """

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    mixed: bool = False


@dataclass(frozen=True, eq=False)
class Picture:
    """A chart, or the bytes of a PNG."""

    caption: str
    image: Figure | bytes
    wide: bool = False  # it may fill the width of the page


Part = str | Table | Picture
Place = Literal["section", "ground", "failure", "checks", "method", "appendix"]


@dataclass(frozen=True, eq=False)
class Chapter:
    """A heading, followed by paragraphs, tables and pictures in order."""

    title: str
    parts: Sequence[Part]
    place: Place = "checks"  # its part of the report
