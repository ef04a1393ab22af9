"""The collapse value of a finished run of one of our decks."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.notices import Measure, Notice
from terrabound_meshes.cards.manifest import FIELD, FILE, Manifest, Quantity
from terrabound_meshes.results.reading import open_result
from terrabound_meshes.results.series import Series

_LEVEL = 0.005  # a load is level if it gains less than this share over the last fifth of the settlement
_RUNAWAY = 0.25  # the least movement in the last 1 % of the factor of safety, over all before it


@dataclass(frozen=True)
class Collapse:
    """The last `value` that a run reached, or None if its loads never came on. It is the answer only if `collapsed`."""

    quantity: Quantity
    value: float | None
    collapsed: bool
    warnings: tuple[Notice, ...]


@dataclass(frozen=True)
class _Run:
    """The steps of a run: their times, the displacements of each, and the upward nodal force on the footing."""

    manifest: Manifest
    times: FloatArray
    displacement: Callable[[int], FloatArray]
    force: Callable[[int], float]


def read_collapse(result_file: Path) -> Collapse | None:
    """Read a `.pvd`, a `.vtu` or an `.frd`. Return None if it is not the result of one of our collapse decks."""
    reader = {".pvd": _vtk_run, ".vtu": _vtk_run, ".frd": _calculix_run}.get(result_file.suffix.lower())
    run = reader(result_file) if reader else None
    if run is None:
        return None
    value, doubt = (_bearing_pressure if run.manifest.quantity == "bearing_pressure" else _factor_of_safety)(run)
    of_the_deck = [Notice("deck_assumption", "{text}", text=text) for text in run.manifest.warnings]
    return Collapse(run.manifest.quantity, value, not doubt, (*([doubt] if doubt else []), *of_the_deck))


def _bearing_pressure(run: _Run) -> tuple[float | None, Notice | None]:
    manifest, times = run.manifest, run.times
    if times[-1] <= manifest.loaded:
        template = "The run stopped before the weight and the surcharge were all on. Look at the solver's log."
        return None, Notice("run_stopped", template)
    earlier = max(int(np.searchsorted(times, times[-1] - (times[-1] - manifest.loaded) / 5, "right")) - 1, 0)
    before, last = ((manifest.footing_load - run.force(step)) / manifest.width for step in (earlier, len(times) - 1))
    if abs(last - before) <= _LEVEL * abs(last):
        return last, None
    return last, Notice(
        "no_collapse_in_run",
        "The footing has not collapsed: at the last step it carries {last}, up from {before} over the last fifth of "
        "its settlement. If the solver did not stop early, let the footing settle further.",
        last=Measure(last, "kPa"),
        before=Measure(before, "kPa"),
    )


def _factor_of_safety(run: _Run) -> tuple[float | None, Notice | None]:
    manifest = run.manifest
    loaded = np.flatnonzero(run.times >= manifest.loaded * (1 - 1e-9))
    if not len(loaded):
        return None, Notice(
            "run_stopped",
            "The run stopped before the loads were all on, with the strength divided by {factor:g}. Either some of "
            "the ground has a lower factor of safety than that, or the solver stalled.",
            factor=manifest.start,
        )
    factors = manifest.factors(run.times)
    first, last = (run.displacement(int(step)) for step in loaded[[0, -1]])
    before = _between_steps(run, float(np.interp(0.99 * factors[-1], factors[loaded], loaded)))
    late, early, elastic = (np.abs(change).max() for change in (last - before, before - first, first))
    if late > _RUNAWAY * early + 0.02 * elastic and factors[-1] < manifest.end * (1 - 1e-6):
        return float(factors[-1]), None
    return float(factors[-1]), Notice(
        "no_collapse_in_run",
        "The ground has not collapsed: the run ends with the strength divided by {factor:.4g} and the displacements "
        "are not running away. The factor of safety of this mesh is at least that.",
        factor=float(factors[-1]),
    )


def _between_steps(run: _Run, place: float) -> FloatArray:
    """Return the displacements at a `place` between two steps. As they speed up, this overstates them a little."""
    before, after = run.displacement(math.floor(place)), run.displacement(math.ceil(place))
    return before + place % 1 * (after - before)


def _vtk_run(path: Path) -> _Run | None:
    series = open_result(path)
    grid = series.step(series.count - 1)
    manifest = Manifest.parse(np.asarray(grid.field_data[FIELD]).tobytes()) if FIELD in grid.field_data else None
    listing = path if path.suffix.lower() == ".pvd" else path.with_name("result.pvd")
    if manifest is None or "displacement" not in grid.point_data:
        return None
    if not listing.is_file():
        return None  # one step cannot show whether the ground has collapsed
    steps = re.findall(r'<DataSet timestep="([^"]+)"[^>]* file="([^"]+)"', listing.read_text(errors="replace"))
    names = [name for _, name in steps]
    if listing != path:
        if path.name not in names:
            return None
        steps, series = steps[: names.index(path.name) + 1], open_result(listing)
    return _Run(
        manifest,
        np.array([float(time) for time, _ in steps]),
        lambda step: _field(series, step, "displacement"),
        lambda step: float(_field(series, step, "NodalForces")[manifest.nodes, manifest.up].sum()),
    )


def _calculix_run(path: Path) -> _Run | None:
    """The totals of the footing are in the `.dat` file, to more digits than the `.frd` has."""
    beside, totals = path.with_name(FILE), path.with_suffix(".dat")
    manifest = Manifest.parse(beside.read_bytes()) if beside.is_file() and totals.is_file() else None
    with path.open("rb") as file:
        heading = file.read(2000)
    if manifest is None or manifest.stamp.encode() not in heading:
        return None
    version = re.search(rb"Version (\d+)\.(\d+)", heading)
    if version and (ran := (int(version[1]), int(version[2]))) < manifest.least_version:
        raise InputError.at(
            "",
            "is from CalculiX {}.{}, which passes over Mohr-Coulomb soil and takes it for elastic. Run the deck in "
            "{}.{} or later".format(*ran, *manifest.least_version),
        )
    series = open_result(path)
    pattern = r"total force \(fx,fy,fz\) for set \w+ and time\s+(\S+)\s+\S+\s+(\S+)\s+(\S+)\s"
    rows = np.array(re.findall(pattern, totals.read_text(errors="replace")), dtype=float)[: series.count]
    if not len(rows):
        return None
    return _Run(
        manifest, rows[:, 0], lambda step: _field(series, step, "DISP"), lambda step: float(rows[step, manifest.up])
    )


def _field(series: Series, step: int, name: str) -> Any:
    return np.asarray(series.step(step).point_data[name])
