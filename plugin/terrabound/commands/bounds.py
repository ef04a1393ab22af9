"""`terrabound bounds`."""

import typer

from terrabound.commands.shared import AsJson, CaseFile, Settings, opened, print_result
from terrabound.report.bounds import round_text
from terrabound_meshes.bounds.outcome import Round


def show_round(done: Round) -> None:
    """Print one line of progress, on standard error."""
    typer.echo(round_text(done), err=True)


def command(path: CaseFile, settings: Settings = None, as_json: AsJson = False) -> None:
    """Give the analytical answer, and bracket the true one between rigorous numerical bounds."""
    with opened(path, settings) as case:
        from terrabound.jobs.bracketing import bounds

        result = bounds(case, show_round)
    print_result(result, as_json)
