"""`terrabound run`."""

from typing import Annotated

import typer

from terrabound.commands.shared import (
    AsJson,
    CaseFile,
    ResultsFolder,
    Settings,
    opened,
    print_result,
    results_folder,
    round_printer,
)

NoBounds = Annotated[bool, typer.Option("--no-bounds", help="Skip the numerical bounds, which take most of the time.")]


def command(
    path: CaseFile,
    folder: ResultsFolder = None,
    no_bounds: NoBounds = False,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Do the main job: solve, mesh, bounds, cards, overlay and report."""
    folder = results_folder(path, folder)
    with opened(path, settings) as case:
        from terrabound.jobs.running import run

        result = run(case, folder, bounds=not no_bounds, progress=round_printer(case))
    print_result(result, as_json, f"Report: {folder / 'report.html'}")
