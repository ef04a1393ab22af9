"""Write the pages that come from the code: `make docs`, or name some of `keys` and `verification`."""

import sys
from pathlib import Path

from terrabound.jobs.schema import tables_of
from terrabound.kinds import KINDS, kind_named
from terrabound_mechanisms.ground.inputs import describe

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


def verification_page():
    sys.path.insert(0, str(DOCS.parent / "tests"))
    import verification

    parts = [
        f"# Verification\n\n{NOTICE}",
        "Every row is computed by the test suite and held to its tolerance. The last column names the reference: "
        "a value from a *paper* (*recalled* if we did not have the paper to check it against), a *closed form*, or our "
        "*own check* by a route that shares no code with the solver. A bracket has no difference when it holds the "
        "reference. A row marked *see note* is a known departure, which the text under its table explains.",
    ]
    for topic in verification.topics():
        section = verification.section(topic)
        rows = [
            (
                row.what,
                "{:.5g} to {:.5g}".format(*row.ours) if isinstance(row.ours, tuple) else f"{row.ours:.6g}",
                f"{row.reference:.6g}",
                difference(row),
                row.source,
                row.standing,
            )
            for row in section.rows()
        ]
        header = ("Quantity", "Ours", "Reference", "Difference (%)", "Source", "It is")
        parts += [f"## {section.TITLE}", table(header, rows), section.NOTES.strip()]
    return "\n\n".join(parts) + "\n"


PAGES = {"keys": keys_page, "verification": verification_page}

if __name__ == "__main__":
    for name in sys.argv[1:] or PAGES:
        (DOCS / f"{name}.md").write_text(PAGES[name](), encoding="utf-8")
