"""`terrabound gui`."""

import typer

from terrabound.cases.keys import parse_setting
from terrabound.cases.loading import named_source
from terrabound.commands.shared import CaseFile, Settings


def command(path: CaseFile, settings: Settings = None) -> None:
    """Open the case in the Gmsh window, to edit, mesh, bracket, export and save it."""
    from terrabound.hosts.draft import Draft
    from terrabound.hosts.window import open_window

    with named_source(path):
        draft = Draft(path, dict(parse_setting(setting) for setting in settings or ()))
        draft.case()
        open_window(draft)
    if draft.changes:
        changes = (f"{key} = {value!r}" if value is not None else f"no {key}" for key, value in draft.changes.items())
        typer.echo(f"Not saved: {'; '.join(changes)}")
