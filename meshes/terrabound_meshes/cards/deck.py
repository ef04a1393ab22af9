"""What an export returns, and the header that every card starts with."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from terrabound_mechanisms import __version__
from terrabound_mechanisms.arrays import Document
from terrabound_meshes.model import Model

UNITS = "kN, m, kPa, degrees"


@dataclass(frozen=True)
class Deck:
    """The files of one export.

    `main` is the one to open or run, with `command` from inside its folder. `standing` says, for each part of the
    material model, whether it is exact, a fit or an estimate. `warnings` name the defaults that were assumed.
    """

    main: Path
    standing: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    command: str = ""
    files: tuple[Path, ...] = ()  # all of them; `export` fills this in


def header(
    model: Model, title: str, standing: Sequence[str], notes: Sequence[str] = (), units: str = UNITS
) -> list[str]:
    """Return the lines that a card starts with: its units, its standing, any notes, and the inputs it came from.

    The inputs are the case under `model.properties["case"]`. The lines are short, printable ASCII whatever the names
    hold, so that each stays inside its comment.
    """
    paragraphs = [
        f"{title}, written by Terrabound {__version__}",
        f"Units: {units}",
        *(f"Standing: {line}" for line in standing),
        *(f"Note: {line}" for line in (*design_values(model), *notes)),
        "Inputs (kN, m, kPa, degrees, unless they say otherwise):",
        *(f"  {line}" for line in _inputs(model.properties.get("case", {}))),
    ]
    return [line for text in paragraphs for line in textwrap.wrap(printable(text), 110, subsequent_indent="    ")]


def design_values(model: Model) -> Iterator[str]:
    """Say which partial factors the values of `model` already hold."""
    if factors := model.properties.get("partial_factors"):
        yield f"The values are design values, under the partial factors {listed_factors(factors)}."


def listed_factors(factors: Document) -> str:
    """Return the name of a combination of partial factors, and those of them that are not 1."""
    values = ", ".join(f"{key} {value:g}" for key, value in factors.items() if isinstance(value, float) and value != 1)
    return f"{factors['name']} ({values}{', without the earthquake' * (factors.get('earthquake') is False)})"


def printable(text: str) -> str:
    """Return `text` on one line of ASCII, with all else escaped as Python would."""
    return "".join(letter if " " <= letter <= "~" else ascii(letter)[1:-1] for letter in text)


def _inputs(value: Any, key: str = "") -> Iterator[str]:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _inputs(item, f"{key}.{name}".lstrip("."))
    elif value != []:
        yield f"{key} = {json.dumps(value)}"
