"""What the commands that solve many cases share."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from terrabound.studies.runner import Progress

Varied = Annotated[
    list[str] | None,
    typer.Option("--vary", metavar="KEY=FROM:TO:COUNT", help="An input and its values; or a list, KEY=10,15,30."),
]
TableFile = Annotated[
    Path | None, typer.Option("--table", metavar="FILE", help="A CSV or .xlsx file with one case a row.")
]
Workers = Annotated[int | None, typer.Option("--workers", "-j", metavar="N", help="Use N cores; all by default.")]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, on a trusted network.")
]


@contextlib.contextmanager
def progress_bar(what: str) -> Iterator[Progress | None]:
    """Yield a function that moves a bar on standard error, if that is a terminal."""
    from rich import console, progress

    screen = console.Console(stderr=True)
    if not screen.is_terminal:
        yield None
        return
    columns = (what, progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn())
    with progress.Progress(*columns, console=screen, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task(what, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
