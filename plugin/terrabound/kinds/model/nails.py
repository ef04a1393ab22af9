"""Nails in a physical surface: smeared over what they reach from its face, and as rows."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from terrabound.kinds.model.case import ModelCase
from terrabound.kinds.model.loads import facing
from terrabound.kinds.model.outline import Outline
from terrabound.kinds.model.regions import Regions
from terrabound.kinds.model.row_tables import ModelNails
from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.ground import limits
from terrabound_mechanisms.ground.face import Face
from terrabound_mechanisms.ground.names import distinct
from terrabound_mechanisms.ground.reinforcement import Bar, Bond, Family
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.shapes import distances_across, polygons


@dataclass(frozen=True, eq=False)
class Nailing:
    """The nails that fill regions: smeared, and as the rows of each table."""

    families: tuple[Family, ...]
    bars: tuple[list[Bar], ...]
    warnings: tuple[str, ...]


def nailing_of(case: ModelCase, regions: Regions, outline: Outline) -> Nailing:
    """Place the nails. Each starts at the face, so ground that lies in the lee of no face holds none."""
    families: list[Family] = []
    bars: list[list[Bar]] = [[] for _ in case.nails]
    warnings = []
    for index, nails in enumerate(case.nails):
        if not nails.fills_a_region:
            continue
        key, zone = f"nails.{index}", regions.zone("nails", index)
        side = facing(case, outline, key, zone) if max(outline.drops(zone)) else 0
        face = _face(outline, zone, side)
        if not len(face):
            raise InputError.at(key, "has no free face in its region for the heads. Extend the region to the face")
        dip = math.radians(nails.inclination)
        along = np.array([-side * math.cos(dip), -math.sin(dip)])
        smeared = list(_families(nails, zone, face, along, regions.tolerance))
        if (share := sum(shapely.area(family.zone) for family in smeared) / shapely.area(zone)) < 0.9:
            warnings.append(f"From the face, {key} reaches {share:.0%} of its region. The rest is not reinforced.")
        families += smeared
        bars[index] = _bars(key, nails, zone, face, along)
    return Nailing(
        tuple(replace(f, name=name) for f, name in zip(families, distinct(f.name for f in families), strict=True)),
        tuple(bars),
        tuple(warnings),
    )


def _face(outline: Outline, zone: shapely.Geometry, side: int) -> FloatArray:
    """Return the free sides of `zone` that look to `side`, each from foot to top, less those of a gentle backslope."""
    chosen = outline.free & outline.on([zone]) & (side * outline.steps[:, 1] > outline.tolerance)
    sides = outline.sides[chosen][:, :: side or 1]
    run, rise = (sides[:, 1] - sides[:, 0]).T
    angles = np.arctan2(rise, -side * run)
    return np.asarray(sides[angles >= np.average(angles, weights=rise) / 2] if len(sides) else sides)


def _limit(force: float | None) -> float:
    return math.inf if force is None else force


def _families(
    nails: ModelNails, zone: shapely.Geometry, face: FloatArray, along: FloatArray, tolerance: float
) -> Iterator[Family]:
    """Yield a family for each angle of face: rows a apart in height lie a sin(β + ε) / sin β apart at an angle β."""
    steps = face[:, 1] - face[:, 0]
    spreads = np.sign(along[0]) * (steps @ [-along[1], along[0]]) / steps[:, 1]
    reach = 2 * float(np.ptp(shapely.get_coordinates(zone), axis=0).sum()) * along
    for spread in np.unique(spreads[spreads > 0.01].round(5)):
        alike = spreads.round(5) == spread
        heads = shapely.multilinestrings(face[alike])
        swept = shapely.union_all(
            [shapely.Polygon([foot, top, top + reach, foot + reach]) for foot, top in face[alike]]
        )
        reached = [p for p in polygons(shapely.intersection(swept, zone)) if shapely.dwithin(p, heads, tolerance)]
        area = _limit(nails.vertical_spacing) * float(spreads[alike].mean()) * nails.horizontal_spacing
        yield Family(
            name=nails.name,
            zone=shapely.simplify(shapely.MultiPolygon(reached), tolerance / 100),
            inclination=math.degrees(math.atan2(along[1] + 0.0, along[0])),
            strength=nails.tensile_strength() / area,
            bond=Bond.uniform(nails.bonds()[0] / area),
            head_strength=_limit(nails.head_strength) / area,
            modulus=nails.stiffness and nails.stiffness / area,
            kind="nail",
        )


def _bars(key: str, nails: ModelNails, zone: shapely.Geometry, face: FloatArray, along: FloatArray) -> list[Bar]:
    """Return the rows, the first half a spacing above the foot of the face."""
    foot, height, spacing = face[..., 1].min(), np.ptp(face[..., 1]), nails.horizontal_spacing
    apart = _limit(nails.vertical_spacing)
    if not 0.5 < height / apart <= limits.ROWS:
        problem = f"must give between 1 and {limits.ROWS} rows in a face {height:g} m high"
        raise InputError.at(f"{key}.vertical_spacing", problem, nails.vertical_spacing)
    levels = foot + np.arange(apart / 2, height * (1 - 1e-9), apart)
    rows, sides = np.nonzero((face[:, 0, 1] <= levels[:, None]) & (levels[:, None] < face[:, 1, 1]))
    start, step = face[sides, 0], face[sides, 1] - face[sides, 0]
    heads = start + step * ((levels[rows] - start[:, 1]) / step[:, 1])[:, None]
    inside = 1e-6 * height
    lengths = inside + distances_across(zone, heads + inside * along, along)[1]
    return [
        Bar(
            name="",
            kind="nail",
            head=head,
            tail=head + length * along,
            bond=Bond.uniform(nails.bonds()[0] / spacing),
            strength=nails.tensile_strength() / spacing,
            head_strength=_limit(nails.head_strength) / spacing,
            stiffness=nails.stiffness and nails.stiffness / spacing,
            spacing=spacing,
        )
        for head, length in zip(heads, lengths, strict=True)
        if length > 1e-3 * height
    ]


def as_one_density(section: Section, face: Face, tolerance: float) -> Section:
    """Return `section` with its nails marked as smeared, if they fill a straight face and end on a straight line."""
    families = [family for family in section.families if family.kind == "nail"]
    if len(families) != 1 or not face.straight:
        return section
    zone, along = families[0].zone, families[0].direction
    heads = face.toe + np.outer([0.25, 0.75], face.crest - face.toe) + tolerance * along
    low, high = heads + distances_across(zone, heads, along)[1][:, None] * along
    whole = shapely.Polygon([face.toe, low - (high - low) / 2, high + (high - low) / 2, face.crest])
    if not whole.is_valid or not shapely.buffer(shapely.symmetric_difference(whole, zone), -tolerance).is_empty:
        return section
    # The same corners in the order of `Section.smeared_nails`, so that the mesh gains no slivers.
    drawn = shapely.get_coordinates(zone)
    corners = [drawn[np.linalg.norm(drawn - corner, axis=1).argmin()] for corner in shapely.get_coordinates(whole)]
    nails = replace(families[0], zone=shapely.Polygon(corners))
    return replace(section, families=(*section.strips, nails), nails_are_smeared=True)
