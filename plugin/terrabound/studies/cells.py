"""The lines of a table of results: UTF-8, commas, decimal points, one row a line."""

import csv
import io
import re
from collections.abc import Iterable

from terrabound.studies.outcomes import Scalar

# A spreadsheet set to split at semicolons starts a new cell after one, whatever the quotes say.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@＝＋－＠])")
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]+")
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]\d+)?")
_LONGEST_TEXT = 30_000  # what a spreadsheet's cell holds


def text_of(value: Scalar) -> str:
    """Return a cell. A number keeps every digit; text that a spreadsheet would run gets an apostrophe in front."""
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", _UNPRINTABLE.sub(" ", value[:_LONGEST_TEXT]))
    if isinstance(value, bool):
        return "true" if value else "false"
    return "" if value is None else str(value)


def value_of(text: str) -> Scalar:
    """Return what a cell stands for."""
    if number := _NUMBER.fullmatch(text):
        return float(text) if any(number.groups()) else int(text)
    return {"": None, "true": True, "false": False}.get(text, text)


def line_of(cells: Iterable[str]) -> bytes:
    """Return one line of the table."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerow(cells)
    return buffer.getvalue().encode(errors="replace")


def cells_of(line: bytes) -> list[str]:
    """Split one line. What is not CSV has no cells."""
    try:
        return next(csv.reader([line.decode("utf-8-sig", errors="replace")]), [])
    except csv.Error:
        return []
