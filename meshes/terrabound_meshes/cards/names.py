"""Names from the case, in a form that no deck can take for anything else."""

import re
import unicodedata
from collections.abc import Iterable

_LONGEST = 24  # with a prefix and a count, this fits the 31 characters of PLAXIS and the 80 of a keyword deck


def safe_names(names: Iterable[str], prefix: str = "", taken: Iterable[str] = ()) -> list[str]:
    """Return `names` as ASCII letters, digits and underscores that start with a letter.

    They differ from each other and from `taken` even where case is ignored, as keyword decks and some file systems do.
    """
    used = {name.lower() for name in taken}
    safe = []
    for name in names:
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        stem = prefix + (re.sub(r"[^A-Za-z0-9]+", "_", plain)[:_LONGEST].strip("_") or "unnamed")
        stem = stem if stem[0].isalpha() else f"n{stem}"
        candidate, count = stem, 1
        while candidate.lower() in used:
            count += 1
            candidate = f"{stem}_{count}"
        used.add(candidate.lower())
        safe.append(candidate)
    return safe
