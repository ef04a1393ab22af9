"""`terrabound compare`."""

from pathlib import Path
from typing import Annotated

import typer

from terrabound.cases.unit_systems import Units
from terrabound.commands.shared import AsJson, CaseFile, ResultsFolder, Settings, opened, print_document, results_folder
from terrabound.kinds import title_of
from terrabound.report.terminal import summary
from terrabound.result import Finding
from terrabound_mechanisms.errors import InputError

Source = Annotated[
    Path, typer.Argument(metavar="RESULT_FILE", help="A VTK, XDMF, Gmsh, Exodus or CalculiX file, or a table of nodes.")
]


def command(
    path: CaseFile,
    source: Source,
    folder: ResultsFolder = None,
    field: Annotated[str | None, typer.Option(help="The field to use; UX,UY joins two scalars.")] = None,
    step: Annotated[int, typer.Option(help="The step to use, from 0; by default the last.")] = -1,
    origin: Annotated[str, typer.Option(metavar="X,Y", help="Where the case's origin lies in the model.")] = "0,0",
    mirror: Annotated[bool, typer.Option("--mirror", help="The model faces the other way.")] = False,
    scale: Annotated[float, typer.Option(help="The model's units in one metre: 1000 for mm.")] = 1.0,
    settings: Settings = None,
    as_document: AsJson = False,
) -> None:
    """Draw the mechanism over an FE result, and measure its offset from the shear band."""
    folder = results_folder(path, folder)
    with opened(path, settings) as case:
        from terrabound.jobs.comparing import compare

        comparison = compare(case, source, field=field, step=step, origin=_point(origin), mirror=mirror, scale=scale)
        comparison.save(folder)
    if as_document:
        print_document(comparison.document())
        return
    findings = (*comparison.result.headline[:1], Finding("field", "Field", comparison.field_used), *comparison.headline)
    warnings = (*comparison.warnings, *comparison.result.warnings)
    typer.echo(summary(title_of(case), findings, warnings, Units.of(case)))
    typer.echo(f"Picture: {folder / 'comparison.png'}")


def _point(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        raise InputError.at(
            "--origin", "must be two numbers with a comma between them, such as 20,-7.5", text
        ) from None
    return x, y
