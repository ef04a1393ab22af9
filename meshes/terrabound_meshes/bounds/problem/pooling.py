"""Many smeared rows as one family, so that the mesh need not follow the band of each.

Sheets of one strength still differ in their bond, which grows with the soil above. A pool keeps the bond of each band:
in every cell the static side takes the least of them, and the kinematic side the greatest. Soil may slide
along any sheet, so the static side also holds the shear on each within the strength of its interface.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import shapely

from terrabound_mechanisms.geometry.shapes import across, segments
from terrabound_mechanisms.ground.reinforcement import Bar, Family
from terrabound_mechanisms.ground.section import Section
from terrabound_meshes.bounds.problem.facings import zone_behind

_MANY = 12  # bands in one group; the mesh can follow fewer
_ALIKE = 0.05  # of the smeared strength: rounding the heights of the rows changes it by less
_SLANT = math.sin(math.radians(10.5))  # no round angle, lest rounding wrap every other band of one face
_HAIR = 1e-9  # of the section's size


@dataclass(frozen=True, eq=False)
class PooledFamily(Family):
    """Neighbouring `bands` with their mean strength. Each keeps its bond; the pool's own is that of the first."""

    bands: tuple[Family, ...] = ()
    rows: tuple[Bar, ...] = ()  # all of its group

    @cached_property
    def wrap(self) -> tuple[shapely.Geometry, float]:
        """The strip behind a slanting face in which the heads press on the soil, and its depth along the rows.

        It is that of a panel of real rows. Without it, sand on such a face slides whatever holds the heads.
        """
        faced = [row.facing for row in self.rows if row.facing is not None]
        if not faced or self.head_strength < self.strength:
            return shapely.Polygon(), math.inf
        depth = float(np.median([np.ptp(across(self.direction, band)) for band in faced])) / 2
        pieces = segments(faced)
        runs = pieces[:, 1] - pieces[:, 0]
        slanting = np.abs(runs @ self.direction) > _SLANT * np.linalg.norm(runs, axis=1)
        strip = zone_behind(pieces[slanting], self.direction, depth)
        return shapely.intersection(strip, self.zone), depth


def pooled(section: Section) -> Section:
    """Return `section` with the bands of each large smeared group pooled, as far as they are alike."""
    groups, pools = [], []
    for group in section.groups:
        is_large = group.view == "smeared" and len(group.smeared) > _MANY
        pools += _pools(section, group.smeared, group.rows) if is_large else []
        groups.append(replace(group, bands=()) if is_large else group)
    return replace(section, groups=tuple(groups), strips=(*section.strips, *pools)) if pools else section


def _pools(section: Section, bands: Sequence[Family], rows: tuple[Bar, ...]) -> list[Family]:
    """Return `bands`, which are in order, with each run as one. A band that grips in firm ground stays as it is."""
    hair = _HAIR * section.size
    soil = shapely.buffer(section.outline, 100 * hair, join_style="mitre")
    runs: list[tuple[list[Family], shapely.Geometry]] = []
    for band in bands:
        if runs and _alike(runs[-1][0][0], band):
            run, zone = runs[-1]
            zone = shapely.union(zone, shapely.snap(band.zone, zone, hair)).simplify(hair)
            if isinstance(zone, shapely.Polygon) and shapely.covers(soil, zone):
                runs[-1] = ([*run, band], zone)
                continue
        runs.append(([band], band.zone))
    return [replace(_pool(run, zone), rows=rows) for run, zone in runs]


def _alike(first: Family, second: Family) -> bool:
    strengths = ((first.strength, second.strength), (first.head_strength, second.head_strength))
    parallel = math.isclose(first.inclination, second.inclination, abs_tol=1e-7)
    return parallel and all(math.isclose(*pair, rel_tol=_ALIKE) for pair in strengths)


def _pool(bands: Sequence[Family], zone: shapely.Geometry) -> PooledFamily:
    areas = shapely.area([band.zone for band in bands])
    strength, head = np.average([(band.strength, band.head_strength) for band in bands], axis=0, weights=areas).tolist()
    pool = PooledFamily(**{field.name: getattr(bands[0], field.name) for field in fields(Family)}, bands=tuple(bands))
    return replace(
        pool, name=f"{pool.kind}s" if len(bands) > 1 else pool.name, zone=zone, strength=strength, head_strength=head
    )
