"""Many variants of one case, as a table."""

import contextlib
import hashlib
import html
import importlib
import itertools
import json
import os
import tempfile
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from terrabound.cases.case import Case
from terrabound.number_text import readable
from terrabound.studies import limits
from terrabound.studies.cells import cells_of, value_of
from terrabound.studies.outcomes import Catalogue, Outcome, Scalar, Study
from terrabound.studies.plans import Plan, Vary, plan_of
from terrabound.studies.results_table import CLOSING, ResultsTable, TableLayout, open_table
from terrabound.studies.runner import Job, Progress, Runner
from terrabound.studies.tables import Table, read_table
from terrabound.studies.variables import Variable
from terrabound_mechanisms.errors import AnalysisError, InputError, TerraboundError

_ROWS_SHOWN = 20  # in a notebook
_UNPROVED = (
    "These rows rest on mechanisms alone, which err on the unsafe side unless the column `standing` says exact. "
    "Add --bounds to prove them."
)


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """A finished sweep. Iterating gives each row in order, by column, in kN, m, kPa, degrees and days.

    `failed` rows have an `error`; `resumed` rows were already in the file. Rows in a file are read when asked for.
    """

    columns: tuple[str, ...]
    size: int
    failed: int
    resumed: int
    path: Path | None
    _lines: tuple[bytes, ...] = field(default=(), repr=False)

    @property
    def notes(self) -> tuple[str, ...]:
        """What holds for all rows: that they rest on mechanisms alone, if they do."""
        is_unproved = "bounds.lower" not in self.columns and any(x.startswith("mechanisms.") for x in self.columns)
        return (_UNPROVED,) if is_unproved and {"factor_of_safety", "bearing_pressure"} & set(self.columns) else ()

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[dict[str, Scalar]]:
        lines = self._lines_with_header()
        next(lines)
        for line in filter(bytes.strip, lines):
            yield dict(zip(self.columns, map(value_of, cells_of(line)), strict=True))

    def column(self, name: str) -> list[Scalar]:
        """Return the column with the heading `name`. A value that does not exist is None."""
        if name not in self.columns:
            raise InputError.at("name", f"is not a column. They are: {', '.join(self.columns)}", name)
        return [row[name] for row in self]

    def to_pandas(self) -> Any:
        """Return the rows as a pandas DataFrame. Pandas is needed for this alone, and is not installed with us."""
        try:
            pandas = importlib.import_module("pandas")
        except ImportError as error:
            raise AnalysisError("to_pandas needs pandas. Install it with: pip install pandas") from error
        return pandas.DataFrame(list(self), columns=self.columns)

    def __repr__(self) -> str:
        counts = f"{self.size:,} rows, {self.failed:,} failed" + (f", in {self.path}" if self.path else "")
        columns = f"Columns: {textwrap.shorten(', '.join(self.columns), 200)}"
        return "\n  ".join([f"Sweep of {counts}", columns, *self.notes])

    def _repr_html_(self) -> str:
        columns = [name for name in self.columns if not name.startswith("mechanisms.") and name not in CLOSING[2:]]
        rows = [[readable(row[name]) for name in columns] for row in itertools.islice(self, _ROWS_SHOWN)]
        lines = (
            "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells)
            for tag, cells in [("th", columns), *(("td", row) for row in rows)]
        )
        caption = f"<caption>{len(rows)} of {self.size:,} rows{''.join(f'. {note}' for note in self.notes)}</caption>"
        return f"<table>{caption}{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"

    def _lines_with_header(self) -> Iterator[bytes]:
        if self.path is None:
            yield from self._lines
        else:
            with self.path.open("rb") as file:
                yield from file


def sweep(
    case: Case,
    vary: Vary | None = None,
    *,
    table: Table | None = None,
    output: str | os.PathLike[str] | None = None,
    bounds: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Solve `case` for every combination of the values in `vary`, for each row of `table`, or for both together.

    `vary` maps dotted keys to lists of values or to `"FROM:TO:COUNT"`. `table` is a CSV or .xlsx file, or a list of
    mappings. Rows go to the CSV file `output` as they finish, and the same call resumes there after a kill. A row that
    fails records its error. `bounds` adds the numerical bracket. The work takes all cores, or `workers` of them, or
    the Dask cluster at `scheduler`. `progress` is called with the rows done and the rows in all.
    """
    plan = plan_of(case, vary or {}, None if table is None else read_table(case, table), limits.SWEEP_ROWS)
    if output is not None and Path(output).suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError.at("--output", "is written as CSV. End its name in .csv", str(output))
    study = Study.giving(case, ["bounds"] if bounds else [])
    return run_plan(study, plan, None if output is None else Path(output), Runner(study, workers, scheduler), progress)


def run_plan(study: Study, plan: Plan, output: Path | None, runner: Runner, progress: Progress | None) -> Sweep:
    """Solve the rows of `plan` that `output` lacks. Without a file the rows are kept in memory."""
    if output is None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "sweep.csv"
            done = run_plan(study, plan, path, runner, progress)
            return replace(done, path=None, _lines=tuple(path.read_bytes().splitlines()))
    try:
        results = list(Catalogue.of(study).values)
    except TerraboundError:
        results = []  # the case as it stands is not one of the rows, which may do better
    # A label gives way to a result of the same name, and a result to an input.
    taken = {"row", *CLOSING, *results}
    inputs = [f"#{c}" if c in taken else name for c, name in zip(plan.columns, plan.names, strict=True)]
    layout = TableLayout(_mark(study, plan), plan.size, inputs, [_column(name, inputs) for name in results])
    with open_table(output, layout) as results_table, runner:
        resumed, report = results_table.done, progress or (lambda done, total: None)
        report(results_table.done, plan.size)
        for index, outcome in runner.outcomes(_jobs(plan, results_table, inputs), plan.size - resumed):
            _record(results_table, plan, inputs, index, outcome)
            report(results_table.done, plan.size)
        report(results_table.done, plan.size)
        results_table.sort()
    return Sweep(tuple(results_table.header), plan.size, results_table.failed, resumed, output.absolute())


def _jobs(plan: Plan, results_table: ResultsTable, inputs: list[str]) -> Iterator[Job]:
    for index in range(plan.size):
        if index not in results_table:
            row = plan.row(index)
            if row.problem:
                _record(results_table, plan, inputs, index, Outcome(error=row.problem))
            else:
                yield index, plan.changes(row)


def _record(results_table: ResultsTable, plan: Plan, inputs: list[str], index: int, outcome: Outcome) -> None:
    cells, warnings = list(plan.row(index).cells), list(map(str, outcome.warnings))
    for place, column in enumerate(plan.columns):
        if cells[place] is None and isinstance(column, Variable):
            cells[place] = column.value
            warnings.append(f"{column.name} is empty in the table, so it is as in the case.")
    values = {_column(name, inputs): value for name, value in outcome.values.items()}
    results_table.add(index, cells, values | {"warnings": " | ".join(warnings), "error": outcome.error})


def _column(result: str, inputs: list[str]) -> str:
    return f"results.{result}" if result in inputs or result in CLOSING or result == "row" else result


def _mark(study: Study, plan: Plan) -> str:
    """Return a digest of all that decides the rows. Defaults are left out, so that a later release's keys keep it."""
    inputs = study.case.model_dump(mode="json", exclude_defaults=True)
    if geometry := inputs.get("model", {}).get("geometry"):
        with contextlib.suppress(OSError), Path(geometry).open("rb") as file:  # if it is missing, each row says so
            inputs["model"]["geometry"] = hashlib.file_digest(file, "sha256").hexdigest()
    digest = hashlib.sha256(json.dumps([study.case.kind, inputs, study.bounds, plan.names], sort_keys=True).encode())
    for axis in plan.axes:
        digest.update(f"{len(axis.entries)} entries".encode())
        for entry in axis.entries:
            digest.update(json.dumps([entry.cells, bool(entry.problem)], default=str).encode())
    return f"s{digest.hexdigest()[:12]}"  # the letter keeps a spreadsheet from reading 12e34 as a number
