"""Which rows the bounds take as lines, and which they smear."""

from __future__ import annotations

from dataclasses import replace

from terrabound_mechanisms.ground.section import Section
from terrabound_meshes.domains.homogenisation import reason_for_lines, widest_spacing

_MANY_ROWS, _CLOSE = 25, 1 / 20  # listed rows are smeared from this many on, if no further apart than this many sizes
_FEWEST_IN_A_DENSITY = 4  # rows, of nails that the case gives by their spacing alone


def as_rows(section: Section) -> Section:
    """Return `section` with each nail, sheet and anchor as a line."""
    return replace(section, families=section.strips, nails_are_smeared=False)


def as_smeared(section: Section) -> Section:
    """Return `section` with each kind of row smeared, if it may be. Anchors and lone rows stay lines."""
    return _smearing(section, {kind for kind in ("nail", "sheet") if _may_smear(section, kind)})


def by_default(section: Section) -> Section:
    """Return `section` with only those rows smeared that are many and close, or that the case gives as a density."""
    kinds = set()
    for kind in ("nail", "sheet"):
        own = _only(section, kind)
        if own.nails_are_smeared:
            many = len(own.bars) >= _FEWEST_IN_A_DENSITY
        else:
            many = len(own.bars) >= _MANY_ROWS and widest_spacing(own) <= _CLOSE
        if (many and _may_smear(section, kind)) or not own.bars:
            kinds.add(kind)
    return _smearing(section, kinds)


def _only(section: Section, kind: str) -> Section:
    bars = tuple(bar for bar in section.bars if bar.kind == kind)
    return replace(section, bars=bars, nails_are_smeared=section.nails_are_smeared and kind == "nail")


def _may_smear(section: Section, kind: str) -> bool:
    return reason_for_lines(_only(section, kind)) is None


def _smearing(section: Section, kinds: set[str]) -> Section:
    return replace(
        section,
        families=tuple(family for family in section.families if family.kind in {"strips", *kinds}),
        bars=tuple(bar for bar in section.bars if bar.kind not in kinds),
        nails_are_smeared=section.nails_are_smeared and "nail" in kinds,
    )
