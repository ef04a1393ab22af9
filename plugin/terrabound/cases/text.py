"""Text files as editors and word processors really save them."""

import codecs
import logging
import re
import tomllib
from pathlib import Path

from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SPACES = dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ") | dict.fromkeys("\u200b\ufeff\x1a", "")
# Tried in turn, so that a file is changed no more than it must be: a name may rightly hold a curly apostrophe.
_REPAIRS = (_SPACES, dict.fromkeys("“”„‟«»", '"'), dict.fromkeys("‘’‚‛", "'"), dict.fromkeys("−–", "-"))


def read_bytes(path: Path, limit: int) -> bytes:
    """Return the contents of a file of at most `limit` bytes."""
    try:
        with path.open("rb") as file:
            raw = file.read(limit + 1)
    except OSError as error:
        raise InputError.at("", f"cannot be read: {error.strerror}. Check the path") from error
    if len(raw) > limit:
        raise InputError.at("", f"is larger than the limit of {limit:,} bytes. Is it the right file?")
    return raw


def decode(raw: bytes) -> str:
    """Return text in UTF-8, UTF-16 or UTF-32, or else in the Western Windows code page, with plain line ends."""
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in raw:
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        if not encoding.startswith("utf-8"):
            raise InputError.at("", "is not a text file. Save it as plain text in UTF-8") from error
        logging.getLogger("terrabound").warning(
            "Not UTF-8, so read as Windows-1252. If names look wrong, save as UTF-8."
        )
        text = re.sub("[\udc80-\udcff]", _windows_letter, raw.decode("utf-8-sig", errors="surrogateescape"))
    return re.sub(r"\r+\n|\r", "\n", text)


def _windows_letter(stray: re.Match[str]) -> str:
    """Read one byte that is not UTF-8. A file that two editors have saved may hold both encodings."""
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def repaired(text: str) -> str:
    """Return `text` as valid TOML, undoing a word processor's quotes, spaces and dashes if they are in the way."""
    for repair in ({}, *_REPAIRS):
        text = text.translate(str.maketrans(repair))
        try:
            tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            failure = error
        else:
            return text
    place = re.search(r"at line (\d+)", str(failure))
    line = f" The line is: {text.split(chr(10))[int(place[1]) - 1].strip()[:80]!r}." if place else ""
    cure = 'Text, and a number with a unit or a decimal comma, go in quotes: height = "10 m"'
    raise InputError.at("", f"is not valid TOML: {failure}.{line} {cure}") from failure


def parse_toml(text: str) -> Document:
    """Return the tables of a case file."""
    return tomllib.loads(repaired(text))
