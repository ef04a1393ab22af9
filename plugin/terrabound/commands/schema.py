"""`terrabound schema`."""

import typer

from terrabound.jobs.schema import case_schema
from terrabound.result import as_json


def command() -> None:
    """Print the JSON Schema of a case file, for completion in editors."""
    typer.echo(as_json(case_schema()), nl=False)
