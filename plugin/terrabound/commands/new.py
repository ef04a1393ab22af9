"""`terrabound new`."""

from pathlib import Path
from typing import Annotated

import typer

from terrabound.cases.examples import copy_example, examples
from terrabound.cases.keys import assign, parse_setting
from terrabound.commands.shared import Settings
from terrabound.jobs.loading import load


def command(
    name: Annotated[str | None, typer.Argument(help="The example; without it, list them.")] = None,
    settings: Settings = None,
) -> None:
    """Write a packaged example as NAME.toml."""
    if name is None:
        for known, path in examples().items():
            typer.echo(f"{known:28}{path.read_text(encoding='utf-8').partition(chr(10))[0].lstrip('# ')}")
        return
    changes = dict(parse_setting(setting) for setting in settings or ())
    if changes and (source := examples().get(name.removesuffix(".toml"))):
        load(source, changes)  # refuses a bad change before anything is written
    written = copy_example(name, Path())
    if changes:
        import tomlkit

        document = tomlkit.parse(written[0].read_text(encoding="utf-8"))
        for key, value in changes.items():
            assign(document, key, value)
        written[0].write_text(tomlkit.dumps(document), encoding="utf-8")
    typer.echo(f"Wrote {', '.join(map(str, written))}. Next: terrabound run {written[0]}")
