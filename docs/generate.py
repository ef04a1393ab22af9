"""Write the pages that come from the code: `make docs`, or name some of `keys`, `verification` and `published`."""

import math
import sys
from collections import Counter
from pathlib import Path

from terrabound.jobs.schema import tables_of
from terrabound.kinds import KINDS, kind_named
from terrabound_mechanisms.inputs.tables import describe

DOCS = Path(__file__).resolve().parent
NOTICE = "<!-- Written by `make docs`. Change the code, not this page. -->"
SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |" for line in lines)


def allowed(field, key):
    """Return the choices or the range of a field, or a link to its table."""
    limits = [
        f"{sign} {getattr(m, name):g}" for m in field.metadata for name, sign in SIGNS.items() if hasattr(m, name)
    ]
    most = [f"at most {m.max_length:,}" for m in field.metadata if key.many and getattr(m, "max_length", None)]
    link = [f"[{key.table.__name__}](#{key.table.__name__.lower()})"] if key.table else []
    return ", ".join(["list"] * key.many + link + [f"`{choice}`" for choice in key.choices] + limits + most)


def default(field, key):
    if field.is_required():
        return "required"
    if key.table or field.default is None or field.default == ():
        return ""
    if isinstance(field.default, float):
        return f"{field.default:g}"
    return f"`{field.default}`".lower()


def keys_page():
    parts = [
        f"# Case keys\n\n{NOTICE}",
        "Each heading is a table of a case file, and a class of the Python API. A bare number is in the unit given; "
        "see [Case files](case-files.md) for other units. The kinds of case are: "
        + ", ".join(f"[`{name}`](#{kind_named(name).case_type.__name__.lower()})" for name in KINDS)
        + ".",
    ]
    for model in dict.fromkeys(table for name in KINDS for table in tables_of(kind_named(name).case_type)):
        rows = [
            (
                f"`{name}`",
                key.unit_text,
                allowed(field, key),
                default(field, key),
                field.description,
            )
            for (name, field), key in zip(model.model_fields.items(), describe(model).values(), strict=True)
        ]
        summary = " ".join(model.__doc__.partition("\n\n")[0].split())
        parts += [f"## {model.__name__}", summary, table(("Key", "Unit", "Values", "Default", "Meaning"), rows)]
    return "\n\n".join(parts) + "\n"


def difference(row):
    percent = f"{round(100 * row.difference, 2) + 0.0:.2f}" if row.reference else ""
    return percent + (" *see note*" if row.tolerance is None else "")


KINDS_OF_REFERENCE = {
    "paper": "A number printed in a paper that we hold",
    "paper, recalled": "An outside value, recalled or quoted at second hand",
    "closed form": "A closed form",
    "own check": "Our own check, by a route that shares no code with the solver",
}


def counts(rows):
    """Return how many rows of each kind are held to a tolerance, and how many are known departures."""
    held = Counter((row.standing, row.tolerance is not None) for row in rows)
    lines = [(f"*{kind}*", text, held[kind, True], held[kind, False]) for kind, text in KINDS_OF_REFERENCE.items()]
    return table(("Reference", "Is", "Checks", "Known departures"), lines)


def verification_page():
    import verification

    sections = {section: section.rows() for section in map(verification.section, verification.topics())}
    parts = [
        f"# Verification\n\n{NOTICE}",
        "The tests compute every row, hold it to its tolerance, and fail if this page shows another number. A "
        "bracket has no difference when it holds the reference. A row marked *see note* is no check: it is a known "
        "departure, which the text under its table explains. [Published sections](published.md) has whole slopes from "
        "the verification manuals of other programs.",
        counts([row for rows in sections.values() for row in rows]),
    ]
    for section, rows in sections.items():
        lines = [
            (
                row.what,
                "{:.5g} to {:.5g}".format(*row.ours) if isinstance(row.ours, tuple) else f"{row.ours:.6g}",
                f"{row.reference:.6g}",
                difference(row),
                row.source,
                row.standing,
            )
            for row in rows
        ]
        header = ("Quantity", "Ours", "Reference", "Difference (%)", "Source", "It is")
        parts += [f"## {section.TITLE}", table(header, lines), section.NOTES.strip()]
    return "\n\n".join(parts) + "\n"


def published_row(ours):
    given = ours.published
    elements = f"; RS2 {given['strength_reduction']:g}" if "strength_reduction" in given else ""
    shown = "none" if ours.difference is None else f"{round(100 * ours.difference, 1) + 0.0:+.1f} %"
    notes = [given.get("reason"), "approximation" in given and f"Taken here: {given['approximation']}."]
    return (
        given["title"],
        f"{given['value']:g} ({given['method']}; {given['surface']}){elements}",
        "none" if ours.spencer is None else f"{ours.spencer:.3f}",
        f"{ours.mechanism:.3f} ({ours.governing})",
        f"{math.floor(1000 * ours.lower) / 1000:.3f} to {math.ceil(1000 * ours.upper) / 1000:.3f}",
        f"{ours.comparison}: {shown}",
        ours.outcome if ours.outcome == "Agrees" else f"**{ours.outcome}**",
        " ".join(note for note in notes if note),
    )


def published_page():
    import published

    sections = [published.Section.solved(name) for name in published.NAMES]
    tally = Counter((ours.comparison, ours.outcome) for ours in sections)
    summary = [
        (text, *(tally[kind, each] for each in published.OUTCOMES)) for kind, text in published.COMPARISONS.items()
    ]
    header = ("Section", "Published", "Our Spencer", "Our mechanism", "Our bracket", "Compared with", "Outcome", "Note")
    parts = [
        f"# Published sections\n\n{NOTICE}",
        published.INTRODUCTION.strip(),
        table(("The published value is held against", *published.OUTCOMES), summary),
        table(header, map(published_row, sections)),
    ]
    return "\n\n".join(parts) + "\n"


PAGES = {"keys": keys_page, "verification": verification_page, "published": published_page}

if __name__ == "__main__":
    sys.path.insert(0, str(DOCS.parent / "tests"))
    for name in sys.argv[1:] or PAGES:
        (DOCS / f"{name}.md").write_text(PAGES[name](), encoding="utf-8")
