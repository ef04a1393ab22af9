"""A group of rows: the one place where nails, sheets and anchors are stored. Lines and families are views of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from terrabound_mechanisms.ground.face import Face
from terrabound_mechanisms.ground.names import with_distinct_names
from terrabound_mechanisms.ground.reinforcement import Bar, Family, RowKind

View = Literal["lines", "smeared"]
Cover = Literal["continuous", "pads", "none", "in part"]


@dataclass(frozen=True, eq=False)
class RowBand:
    """A `zone` of soil over which the force of one of a group's rows is spread. It has no strength of its own."""

    row: int  # its place in the group
    zone: shapely.Geometry
    width: float  # m of soil that the row serves, measured square to it
    name: str = ""  # by default that of the row
    rise: float = 0.0  # m of the height of the face, where it is the band of one row


@dataclass(frozen=True, eq=False)
class RowGroup:
    """Rows of one kind. `view` is how an analysis takes them; only `homogenisation.viewed` changes it."""

    rows: tuple[Bar, ...]
    bands: tuple[RowBand, ...] = ()  # from below; none if the rows cannot be smeared
    is_density: bool = False  # the case gives a spacing and not rows, and the one band is all of the nailed block
    view: View = "lines"
    face: Face | None = None  # on which the heads lie
    cover: Cover = "none"  # the facing there; "continuous" if it covers all of the face that the rows serve

    @property
    def kind(self) -> RowKind:
        """What the rows are."""
        return self.rows[0].kind

    @cached_property
    def smeared(self) -> tuple[Family, ...]:
        """The rows, homogenised: each band takes the strength, bond and stiffness of its row over its width.

        A smeared head would press on all of the face. So where the facing leaves some of it bare, the heads are free.
        """
        rows = (
            [replace(row, head_strength=0.0) for row in self.rows] if self.cover in ("pads", "in part") else self.rows
        )
        return _joined([_spread(rows[band.row], band) for band in self.bands])

    def with_each(self, change: Callable[[Bar], Bar]) -> RowGroup:
        """Return the group after the same `change` to every row. The smeared view follows."""
        return replace(self, rows=tuple(map(change, self.rows)))


def _spread(row: Bar, band: RowBand) -> Family:
    return Family(
        name=band.name or row.name,
        zone=band.zone,
        inclination=row.inclination,
        strength=row.strength / band.width,
        bond=row.bond.times(1 / band.width),
        head_strength=row.head_strength / band.width,
        modulus=row.stiffness and row.stiffness / band.width,
        kind="nail" if row.kind == "nail" else "sheet",
    )


def _joined(bands: Sequence[Family]) -> tuple[Family, ...]:
    """Return bands, which are in order, with neighbours that are alike as one."""
    families: list[Family] = []
    for band in bands:
        if families and _alike(families[-1], band):
            hair = 1e-9 * math.sqrt(shapely.area(band.zone))
            touching = shapely.snap(band.zone, families[-1].zone, hair)  # their shared corners differ by rounding
            if isinstance(zone := shapely.union(families[-1].zone, touching).simplify(hair), shapely.Polygon):
                families[-1] = replace(families[-1], zone=zone, name=f"{band.kind}s")
                continue
        families.append(band)
    return with_distinct_names(families)


def _alike(first: Family, second: Family) -> bool:
    def numbers(family: Family) -> list[float]:
        bond = [*family.bond.stations, *family.bond.values] if family.bond else []
        return [family.inclination, family.strength, family.head_strength, family.modulus or 0.0, *bond]

    ours, theirs = numbers(first), numbers(second)
    return len(ours) == len(theirs) and np.allclose(ours, theirs, rtol=1e-9, atol=1e-12)
