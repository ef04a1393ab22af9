"""The mechanism of a case, held against the result of an FE code."""

from __future__ import annotations

import contextlib
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from terrabound.cases.case import Case
from terrabound.cases.unit_systems import Units
from terrabound.jobs.loading import named_source
from terrabound.jobs.solving import solve
from terrabound.jobs.staging import staged
from terrabound.kinds import kind_named, title_of
from terrabound.kinds.base import SectionKind
from terrabound.kinds.model.case import ModelCase
from terrabound.kinds.model.solving import ground_behind
from terrabound.result import Finding, Result, as_json, strict
from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.notices import Measure, Notice, Place
from terrabound_meshes.cards.collapse import Collapse, read_collapse
from terrabound_meshes.cells.plane import SectionPlane
from terrabound_meshes.kept.ground import ModelGround
from terrabound_meshes.results.band import (
    Offsets,
    ShearBand,
    find_band,
    inside_points,
    offsets,
    slip_points,
    slip_strain,
)
from terrabound_meshes.results.reading import open_result
from terrabound_meshes.results.series import Series
from terrabound_meshes.results.slicing import is_solid, on_plane, plain_solid, through_the_failure
from terrabound_meshes.results.strain import Shearing, shearing

_LABELS = {"bearing_pressure": ("bearing pressure", "kPa"), "factor_of_safety": ("factor of safety", "")}
_USUAL_EXCESS = 0.03  # of a deck's collapse value over the true one, on the default mesh


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """How well the governing mechanism of `result` agrees with an FE result. Lengths are in metres.

    The offsets are estimates, good to about half a cell. They are None if the model has not `failed`, or if the case
    has no mechanism.
    """

    result: Result
    failed: bool
    warnings: tuple[Notice, ...]
    _shearing: Shearing = field(repr=False)
    _band: ShearBand | None = field(repr=False)
    _offsets: dict[str, Offsets] = field(repr=False)
    _collapse: Collapse | None = field(repr=False)
    _solid: tuple[Any, SectionPlane] | None = field(default=None, repr=False)  # a 3D result, and where it was sliced

    @property
    def _governing(self) -> Offsets | None:
        return self._offsets.get(self.result.results.get("governing") or "")

    @property
    def mean_offset(self) -> float | None:
        """The mean distance between the shear band and the mechanism."""
        return self._governing.mean if self._governing else None

    @property
    def largest_offset(self) -> float | None:
        """The farthest that either strays from the other."""
        return self._governing.largest if self._governing else None

    @property
    def share_near(self) -> float | None:
        """The share of all the shearing that lies near the mechanism."""
        return self._governing.share_near if self._governing else None

    @property
    def field_used(self) -> str:
        """The field of the FE result that the strain came from, and whether it is an increment or a total."""
        return f"{self._shearing.field} ({'last increment' if self._shearing.incremental else 'total'})"

    @property
    def headline(self) -> tuple[Finding, ...]:
        """The main figures, each with what kind of number it is."""
        findings = [
            Finding("mean_offset", "Mean offset", self.mean_offset, "m", "estimate"),
            Finding("largest_offset", "Largest offset", self.largest_offset, "m", "estimate"),
            Finding("share_near", "Share of shearing near", self.share_near, "", "estimate"),
        ]
        if collapse := self._collapse:
            label, unit = _LABELS[collapse.quantity]
            value = collapse.value if collapse.collapsed else None
            findings.append(Finding(collapse.quantity, f"FE {label}", value, unit, "estimate"))
        return tuple(findings)

    def document(self) -> Document:
        """Return the analytical result, with the figures of the comparison under `comparison`."""
        figures = {finding.key: finding.value for finding in self.headline} | {
            "failed": self.failed,
            "field": self._shearing.field,
            "incremental": self._shearing.incremental,
            "near_distance": self._governing.near if self._governing else None,
            "coverage": self._governing.coverage if self._governing else None,
            "cell_size": self._band.cell_size if self._band else None,
            "mean_offsets": {name: found.mean for name, found in self._offsets.items()},
        }
        document = replace(self.result, warnings=(*self.warnings, *self.result.warnings)).document()
        document["standing"] |= {f"comparison.{finding.key}": finding.standing for finding in self.headline}
        return document | {"comparison": strict(figures)}

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write `comparison.png`, the mechanism over the shear strain, and `comparison.json` into `folder`."""
        from terrabound.pictures.comparison import comparison_scene
        from terrabound.pictures.page import save_scene

        units = Units.of(self.result.case)
        shown = [line.in_units(units) for line in self.headline if line.value is not None]
        figures = ";  ".join(f"{line.label} {line.text}" for line in shown)
        subtitle = figures if self.failed else "The model has not failed"
        scene = comparison_scene(
            title_of(self.result.case), subtitle, self._shearing, self.result.governing, self._band
        )
        if self._solid:
            from terrabound.pictures.solid import plain_in_space

            scene = plain_in_space(*self._solid, scene, units)
        with staged(Path(folder)) as scratch:
            save_scene(scene, scratch / "comparison.png", units)
            (scratch / "comparison.json").write_text(as_json(self.document()), encoding="utf-8")


def compare(
    case: Case | Result,
    source: str | os.PathLike[str] | Any,
    *,
    field: str | None = None,
    step: int = -1,
    origin: tuple[float, float] = (0.0, 0.0),
    mirror: bool = False,
    scale: float = 1.0,
) -> Comparison:
    """Find the shear band in a finite element result, and measure how far the case's mechanism is from it.

    `case` may be one that is already solved. `source` is a result file or a PyVista dataset. Where the case
    is a 3D model, so may that be: it is sliced on `model.cut`, or without one where it moves most.

    `origin` is where the case's origin lies in the model; `scale` is the model's units in one metre; `mirror` turns
    the case to face the other way. `field` and `step` default to a field found by name and the last increment.
    """
    result = case if isinstance(case, Result) else solve(case)
    kind = kind_named(result.case.kind)
    if not isinstance(kind, SectionKind):
        raise InputError.at("kind", "has no slip line to compare. Use a footing, a slope or a model", result.case.kind)
    if not 1e-9 < scale < 1e9:
        raise InputError.at("scale", "must be above 0: the model's units in one metre, such as 1000 for mm", scale)
    if len(origin) != 2 or not all(map(math.isfinite, origin)):
        raise InputError.at("origin", "must be two finite numbers, X,Y", origin)
    ground = ground_behind(result) if isinstance(result.case, ModelCase) else None
    found, collapse, solid = _read(source, field, step, ground, scale)
    mesh = found.mesh.moved(origin, ((-1 if mirror else 1) / scale, 1 / scale))
    found, size = replace(found, mesh=mesh), ground.size if ground else kind.section(result).size
    _require_overlap(result, found)
    band = find_band(found, size) if collapse is None or collapse.collapsed else None
    failed, slip = band is not None, slip_strain(found)
    held = {name: offsets(m, band, mesh, slip, size) for name, m in result.mechanisms.items()} if band else {}
    measured = {name: value for name, value in held.items() if value is not None}
    warnings = (*_warnings(result, failed, measured), *(collapse.warnings if collapse else ()))
    if collapse and not (ground and ground.solid):  # a solid may rightly be stronger than its section
        warnings += tuple(_above_the_upper_bound(result, collapse))
    if solid and ground and ground.plane is None:
        warnings += (_where_it_is_sliced(solid[1]),)
    if mesh.reordered:
        template = "The nodes of {count:,} quadratic cells are not in VTK's order. They were put in order."
        warnings += (Notice("nodes_reordered", template, count=mesh.reordered),)
    return Comparison(
        result=result,
        failed=failed,
        warnings=warnings,
        _shearing=found,
        _band=band,
        _offsets=measured,
        _collapse=collapse,
        _solid=solid,
    )


def _read(
    source: Any, field: str | None, step: int, ground: ModelGround | None, scale: float
) -> tuple[Shearing, Collapse | None, tuple[Any, SectionPlane] | None]:
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    with named_source(path) if path else contextlib.nullcontext():
        series, solid = open_result(path) if path else Series.single(source), None
        plane = ground.plane if ground else None
        if ground and ground.solid and is_solid(last := series.step(series.count - 1)):
            plane = plane or through_the_failure(last, ground.solid.ground.up, scale)
            solid = plain_solid(last, scale), plane
        if plane and (solid or not plane.normal[2]):
            series = on_plane(series, plane, scale)
        is_last = path is not None and step in (-1, series.count - 1)
        return shearing(series, field, step), read_collapse(path) if path and is_last else None, solid


def _require_overlap(result: Result, found: Shearing) -> None:
    if result.governing is None or inside_points(result.governing, found.mesh) is not None:
        return
    spans = [
        "x {:.4g} to {:.4g} and y {:.4g} to {:.4g}".format(*(f(points[:, axis]) for axis in (0, 1) for f in (min, max)))
        for points in (slip_points(result.governing), found.mesh.points)
    ]
    raise InputError.at(
        "",
        f"the mechanism lies outside the mesh. In the case's metres it spans {spans[0]}; the mesh spans {spans[1]}. "
        "Place the case with --origin X,Y, --mirror and --scale (the model's units in one metre)",
    )


def _where_it_is_sliced(plane: SectionPlane) -> Notice:
    start, along = (tuple((vector.round(3) + 0.0).tolist()) for vector in (plane.origin, plane.along))
    return Notice(
        "sliced_without_a_cut",
        "With no model.cut, the result is sliced where it moves most: through {start}, along {along}.",
        start=Place(start, figures=".4g"),
        along=Place(along, "", ".4g"),
    )


def _above_the_upper_bound(result: Result, collapse: Collapse) -> Iterator[Notice]:
    """Warn of a run that carried clearly more than a rigorous mechanism allows, whether or not it went on to fail."""
    mechanism, bounds = result.governing, result.bounds
    uppers = [
        result.results.get(collapse.quantity) if mechanism and mechanism.rigorous else None,
        bounds.upper if bounds and bounds.quantity == collapse.quantity else None,
    ]
    upper = min(filter(None, uppers), default=math.inf)
    if collapse.value and collapse.value > (1 + _USUAL_EXCESS) * upper > 0:
        label, unit = _LABELS[collapse.quantity]
        yield Notice(
            "run_above_upper_bound",
            "The run reached a {label} of {value}, which is {excess:.0%} above the upper bound of this case, {upper}. "
            "It errs on the unsafe side by at least that. Heed the warnings of the deck, and try a smaller mesh.size.",
            label=label,
            value=Measure(collapse.value, unit),
            excess=collapse.value / upper - 1,
            upper=Measure(upper, unit),
        )


def _warnings(result: Result, failed: bool, measured: dict[str, Offsets]) -> Iterator[Notice]:
    if not failed:
        template = "The model has not failed: it shows no collapse with a shear band, so there is nothing to measure."
        yield Notice("no_shear_band", template)
    elif result.governing is None:
        yield Notice("only_the_shear_band", "The case has no analytical mechanism, so only the shear band is drawn.")
    elif (governing := measured[result.governing.name]).coverage < 0.6 or governing.share_near < 0.5:
        yield Notice(
            "shear_band_elsewhere",
            "The shear band follows {coverage:.0%} of the slip line, and {share_near:.0%} of the shearing is near it. "
            "The model fails in another way, or has not failed all the way through.",
            coverage=governing.coverage,
            share_near=governing.share_near,
        )
