"""`terrabound gui`."""

import typer

from terrabound.cases.keys import parse_setting
from terrabound.commands.shared import CaseFile, Settings
from terrabound.jobs.loading import named_source


def command(path: CaseFile, settings: Settings = None) -> None:
    """Open the case in the Gmsh window, to edit, mesh, bracket, export and save it."""
    from terrabound.hosts.case_editor import CaseEditor
    from terrabound.hosts.window import open_window

    with named_source(path):
        editor = CaseEditor(path, dict(parse_setting(setting) for setting in settings or ()))
        editor.case()
        open_window(editor)
    if editor.changes:
        changes = (f"{key} = {value!r}" if value is not None else f"no {key}" for key, value in editor.changes.items())
        typer.echo(f"Not saved: {'; '.join(changes)}")
