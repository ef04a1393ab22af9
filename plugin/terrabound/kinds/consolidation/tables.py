"""The series and the profiles as CSV files."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from terrabound_mechanisms.arrays import Document

SERIES_UNITS = {
    "time": "days",
    "load": "kPa",
    "vacuum": "kPa",
    "mean_excess_pressure": "kPa",
    "degree": "",
    "settlement": "m",
    "degree_by_settlement": "",
}


def labelled(name: str, unit: str) -> str:
    """Return a column's name with its unit."""
    return f"{name} ({unit})" if unit else name


def write_tables(results: Document, folder: Path) -> None:
    """Write `series.csv`, with a row for each time, and `profiles.csv`, with a row for each time and depth."""
    series, profiles = results["series"], results["profiles"]
    columns = [series[key] or [None] * len(series["time"]) for key in SERIES_UNITS]
    write_csv(folder / "series.csv", [labelled(*item) for item in SERIES_UNITS.items()], zip(*columns, strict=True))
    rows = (
        (time, depth, pressure)
        for time, profile in zip(series["time"], profiles["excess_pressure"], strict=True)
        for depth, pressure in zip(profiles["depth"], profile, strict=True)
    )
    write_csv(folder / "profiles.csv", ["time (days)", "depth (m)", "excess_pressure (kPa)"], rows)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[float | None]]) -> None:
    """Write rows of numbers under a header. None leaves a cell empty."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(rows)
