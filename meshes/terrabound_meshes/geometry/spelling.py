"""When a name in a case means a name in a drawing."""

import contextlib
import fnmatch
import unicodedata

# Neither a Gmsh file nor many an old DXF file says truly which code page it is in. Both are then read as Windows-1252.
_CODE_PAGES = ("utf-8", "gbk", "cp932", "cp949", "cp950", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257")


def plain(name: str) -> str:
    """Return a name without its letter case, its spacing, and the way that its accents are encoded."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def readings(drawn: str) -> set[str]:
    """Return the `plain` names that one in a drawing may stand for: itself, and its bytes in other code pages."""
    found = {plain(drawn)}
    if not drawn.isascii():
        with contextlib.suppress(UnicodeError):
            raw = b"".join(c.encode("latin-1" if ord(c) < 256 else "cp1252", "surrogateescape") for c in drawn)
            found |= {plain(raw.decode(page, errors="replace")) for page in _CODE_PAGES}
    return found


def matches(pattern: str, drawn: str) -> bool:
    """Return whether a name in a drawing fits `pattern`, in which * stands for any letters."""
    return any(fnmatch.fnmatchcase(name, plain(pattern).replace("[", "[[]")) for name in readings(drawn))
