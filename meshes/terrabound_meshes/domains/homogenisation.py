"""When rows may be smeared into a homogenised region, and how far that can be trusted."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.reinforcement import Bar
from terrabound_mechanisms.ground.section import Section

_END_BAND = 1.5  # spacings: an end row takes half of the gap to its neighbour, and all of the one to the toe or crest
_CLOSE_SPACING = 1 / 6  # of the height of the slope or the width of the footing


def reason_for_lines(section: Section) -> str | None:
    """Say why the rows of `section` must be meshed one by one, or return None if all of them may be smeared."""
    return next(_reasons(section), None)


def _reasons(section: Section) -> Iterator[str]:
    for kind, bars in _rows_by_kind(section).items():
        if kind == "anchor":
            yield "an anchor sheds no force along its free length"
        elif len(bars) == 1:
            yield f"{bars[0].name!r} is a lone row"
        zone = shapely.union_all([family.zone for family in section.families if family.kind == kind])
        for bar, spacing in zip(bars, _spacings(bars), strict=True):
            if not shapely.dwithin(zone, shapely.Point((bar.head + bar.tail) / 2), 1e-6 * section.size):
                yield f"{bar.name!r} belongs to no band of rows"
            if bar.facing is not None and np.ptp(bar.facing[:, 1]) > _END_BAND * spacing * (1 + 1e-6):
                yield f"{bar.name!r} would be spread over more than its spacing"


def _rows_by_kind(section: Section) -> dict[str, list[Bar]]:
    """Nails that the case gives as a density have no rows of their own."""
    rows: dict[str, list[Bar]] = {}
    for bar in section.bars:
        if bar.kind != "nail" or not section.nails_are_smeared:
            rows.setdefault(bar.kind, []).append(bar)
    return rows


def _spacings(bars: Sequence[Bar]) -> FloatArray:
    """Return the height from each row to the farther of its neighbours."""
    heights = np.array([bar.head[1] for bar in bars])
    order = np.argsort(heights)
    gaps = np.pad(np.diff(heights[order]), 1)
    return np.asarray(np.maximum(gaps[:-1], gaps[1:])[np.argsort(order)])


def widest_spacing(section: Section) -> float:
    """Return the widest spacing of rows of one kind, over the height of the slope or the width of the footing."""
    return max((float(_spacings(bars).max()) for bars in _rows_by_kind(section).values()), default=0.0) / section.size


def too_wide_to_smear(section: Section) -> str | None:
    """Return the warning that smeared rows earn if they are far apart."""
    if (spacing := widest_spacing(section)) <= _CLOSE_SPACING * 1.001:
        return None
    scale = "width of the footing" if section.footing else "height of the slope"
    return (
        f"The rows are smeared, though they are up to {spacing:.0%} of the {scale} apart. That may be well on the "
        "unsafe side."
    )
