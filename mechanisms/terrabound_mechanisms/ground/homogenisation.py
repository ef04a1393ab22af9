"""The one choice between rows as lines and rows smeared, and how far smearing can be trusted."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.reinforcement import Bar, RowKind
from terrabound_mechanisms.ground.row_groups import View
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.materials.strips import Strips
from terrabound_mechanisms.notices import Measure, Notice

Form = Literal["lines", "smeared", "smeared if many"]

_END_BAND = 1.5  # spacings: an end row takes half of the gap to its neighbour, and all of the one to the toe or crest
_CLOSE_SPACING = 1 / 6  # of the height of the slope or the width of the footing
_LARGEST_SPACING = 0.25  # of strips, in the same unit; our own rule of thumb
MANY_ROWS, _VERY_CLOSE = 25, 1 / 20  # listed rows are many from this number on, if this close in the same unit
_FEWEST_IN_A_DENSITY = 4  # rows, of nails that the case gives by their spacing alone


def viewed(section: Section, form: Form) -> Section:
    """Return `section` with its rows in one `form`. Anchors, and rows that may not be smeared, stay lines.

    As it is built, a section smears only nails that the case gives as a density. The mechanisms take it so.
    """
    views = {kind: _view(section, kind, form) for kind in {group.kind for group in section.groups}}
    return replace(section, groups=tuple(replace(group, view=views[group.kind]) for group in section.groups))


def _view(section: Section, kind: RowKind, form: Form) -> View:
    if form == "lines" or any(_reasons_for_lines(section, kind)):
        return "lines"
    return "smeared" if form == "smeared" or _are_many(section, kind) else "lines"


def _are_many(section: Section, kind: RowKind) -> bool:
    if listed := _listed_rows(section, kind):
        # Smeared, they would leave bare any facing that reaches further than their bands.
        reach = max((np.ptp(bar.facing[:, 1]) for bar in listed if bar.facing is not None), default=0.0)
        spacing = _spacings(listed).max()
        is_close = spacing <= _VERY_CLOSE * section.size and reach <= _END_BAND * spacing * (1 + 1e-6)
        return len(listed) >= MANY_ROWS and bool(is_close)
    return sum(bar.kind == kind for bar in section.bars) >= _FEWEST_IN_A_DENSITY


def reason_for_lines(section: Section) -> str | None:
    """Say why the rows of `section` must be meshed one by one, or return None if all of them may be smeared."""
    return next((reason for group in section.groups for reason in _reasons_for_lines(section, group.kind)), None)


def _reasons_for_lines(section: Section, kind: RowKind) -> Iterator[str]:
    bars = _listed_rows(section, kind)
    if not bars:
        return
    if kind == "anchor":
        yield "an anchor sheds no force along its free length"
    elif len(bars) == 1:
        yield f"{bars[0].name!r} is a lone row"
    zone = shapely.union_all([band.zone for group in section.groups if group.kind == kind for band in group.bands])
    rises = {group.rows[band.row]: band.rise for group in section.groups for band in group.bands}
    for bar, spacing in zip(bars, _spacings(bars), strict=True):
        if not shapely.dwithin(zone, shapely.Point((bar.head + bar.tail) / 2), 1e-6 * section.size):
            yield f"{bar.name!r} belongs to no band of rows"
        if rises.get(bar, 0.0) > _END_BAND * spacing * (1 + 1e-6):
            yield f"{bar.name!r} would be spread over more than its spacing"


def _listed_rows(section: Section, kind: RowKind) -> list[Bar]:
    """Nails that the case gives as a density have no rows of their own."""
    return [row for group in section.groups if group.kind == kind and not group.is_density for row in group.rows]


def _spacings(bars: Sequence[Bar]) -> FloatArray:
    """Return the height from each row to the farther of its neighbours."""
    heights = np.array([bar.head[1] for bar in bars])
    order = np.argsort(heights)
    gaps = np.pad(np.diff(heights[order]), 1)
    return np.asarray(np.maximum(gaps[:-1], gaps[1:])[np.argsort(order)])


def too_wide_to_smear(section: Section, cure: str) -> Notice | None:
    """Return the warning, with its `cure`, that smeared rows earn if they are far apart."""
    kinds = [rows for group in section.groups if (rows := _listed_rows(section, group.kind))]
    spacing = max((float(_spacings(rows).max()) for rows in kinds), default=0.0) / section.size
    if spacing <= _CLOSE_SPACING * 1.001:
        return None
    scale = "width of the footing" if section.footing else "height of the slope"
    return Notice(
        "rows_too_far_apart",
        "The rows are smeared, though they are up to {spacing:.0%} of the {scale} apart. That may be well on "
        "the unsafe side. {cure}",
        spacing=spacing,
        scale=scale,
        cure=cure,
    )


def strip_spacings(strips: Sequence[Strips]) -> dict[str, float]:
    """Return the wider spacing of each family by its key; 0 where none is given."""
    return {f"strips.{i}": max(s.vertical_spacing or 0.0, s.horizontal_spacing or 0.0) for i, s in enumerate(strips)}


def spacing_warnings(spacings: Mapping[str, float], size: float, measure: str) -> Iterator[Notice]:
    """Warn of reinforcement that is too widely spaced to be homogenised. `measure` says what `size` is."""
    for key, spacing in spacings.items():
        if spacing > _LARGEST_SPACING * size:
            yield (
                Notice(
                    "spacing_not_small",
                    "The spacing of {key}, {spacing}, is not small against {measure} of {size}. The soil may fail "
                    "between the rows, below the homogenised value.",
                    key=key,
                    spacing=Measure(spacing, "m", "g"),
                    measure=measure,
                    size=Measure(size, "m", "g"),
                )
            )
