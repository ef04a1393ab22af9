"""The series and the strengths as CSV files."""

from pathlib import Path

from terrabound.kinds.consolidation.tables import labelled, write_csv
from terrabound_mechanisms.arrays import Document

_SERIES_UNITS = {"time": "days", "height": "m", "vacuum": "kPa", "degree": "", "settlement": "m"}


def write_tables(results: Document, folder: Path) -> None:
    """Write `series.csv`, with a row for each time, and `profiles.csv`, with a row for each stage, x and depth."""
    series = results["series"]
    columns = [series[key] or [None] * len(series["time"]) for key in _SERIES_UNITS]
    write_csv(folder / "series.csv", [labelled(*item) for item in _SERIES_UNITS.items()], zip(*columns, strict=True))
    rows = (
        (number, x, depth, strength)
        for number, field in enumerate((stage["strength"] for stage in results["stages"]), start=1)
        for x, profile in zip(field["x"], field["undrained_strength"], strict=True)
        for depth, strength in zip(field["depth"], profile, strict=True)
    )
    write_csv(folder / "profiles.csv", ["stage", "x (m)", "depth (m)", "undrained_strength (kPa)"], rows)
