"""`terrabound chart`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from terrabound.commands.many import Scheduler, TableFile, Varied, Workers, progress_bar
from terrabound.commands.shared import AsJson, CaseFile, Settings, opened, print_document
from terrabound.studies.charting import chart, chart_files
from terrabound.studies.plans import parse_vary
from terrabound_mechanisms.errors import InputError

Across = Annotated[
    str | None, typer.Option("--x", "-x", metavar="NAME", help="A varied key or a result; the first key by default.")
]
Up = Annotated[
    list[str] | None, typer.Option("--y", "-y", metavar="NAME", help="One or more; the main result by default.")
]
Logarithmic = Annotated[Literal["x", "y", "xy"] | None, typer.Option("--log", help="The logarithmic axes.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="NAME", help="Name of the three files; CASE-chart by default.")
]


def command(
    path: CaseFile,
    vary: Varied = None,
    table: TableFile = None,
    x: Across = None,
    y: Up = None,
    log: Logarithmic = None,
    output: Output = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Draw curves along the first varied key, one for each value of the others, as PNG, SVG and CSV."""
    output = output or Path(f"{path.stem}-chart")
    if table is not None and table.resolve() in [file.resolve() for file in chart_files(output)]:
        raise InputError.at("--output", "would overwrite the table of cases. Choose another name", str(output))
    with opened(path, settings) as case, progress_bar("Points") as progress:
        drawn = chart(
            case,
            parse_vary(vary or ()),
            table=table,
            x=x,
            y=y or (),
            log=log or "",
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
        files = [str(file) for file in drawn.save(output)]
    if as_json:
        print_document({"files": files, "rows": drawn.rows, "warnings": drawn.warnings})
    else:
        typer.echo("\n".join([*(f"Warning: {warning}" for warning in drawn.warnings), f"Wrote {', '.join(files)}."]))
