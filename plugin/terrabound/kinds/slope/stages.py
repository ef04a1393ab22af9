"""The stages in which a nailed or anchored cut is dug: each time to below a row that is not yet placed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from terrabound.kinds.slope.case import SlopeCase
from terrabound.kinds.slope.section import section_of
from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.builders.smearing import with_facing, with_rows
from terrabound_mechanisms.ground.face import Face, surface_and_face
from terrabound_mechanisms.ground.polylines import mirrored
from terrabound_mechanisms.ground.reinforcement import Bar
from terrabound_mechanisms.ground.section import Section
from terrabound_meshes.bounds.options import BoundsOptions

_SHALLOWEST = 0.01  # of the height: a cut that is no deeper than this is no stage
_BACKSLOPE = 4.0  # lengths of the face; a stage sees this much of an endless backslope, and the finished wall all of it


@dataclass(frozen=True, eq=False)
class Excavation:
    """The ground with its floor `depth` below the crest, and with only the rows above the next one in place."""

    case: SlopeCase
    section: Section  # with characteristic values
    depth: float
    next_row: float  # its height above the finished toe


def excavations(case: SlopeCase, finished: Section) -> Iterator[Excavation]:
    """Yield each stage, from the top. `finished` is the section of the case."""
    if case.nails is None or case.nails.overdig is None:
        return
    face, hair = finished.main_face, 1e-9 * finished.size
    heights = np.array([bar.head[1] - face.toe[1] for bar in finished.bars])
    faced_to, number = face.height, 0
    for height in np.unique(heights.round(9))[::-1].tolist():
        floor = max(height - case.nails.overdig, 0.0)
        if face.height - floor > _SHALLOWEST * face.height:
            number += 1
            dug = _dug_to(case, floor, f"Stage {number}, dug {face.height - floor:.4g} m deep")
            placed = [bar for bar, at in zip(finished.bars, heights, strict=True) if at > height + hair + 1e-9]
            # The facing reaches down to the floor of the stage before; the lift under it is bare.
            facing = Face(face.between(min(faced_to, (1 - _SHALLOWEST) * face.height), face.height), face.facing)
            yield Excavation(dug, _with_rows(section_of(dug), facing, placed), face.height - floor, height)
        faced_to = floor


def _dug_to(case: SlopeCase, floor: float, title: str) -> SlopeCase:
    """Return the case without its rows, and with the ground in front of the face left `floor` above the toe."""
    surface, face = surface_and_face(case.slope)
    if case.slope.surface is None:
        reach = _BACKSLOPE * (face.height + face.run) * (surface[-1] - face.crest) / (surface[-1, 0] - face.crest[0])
        surface = np.vstack([surface[:-1], face.crest + reach])
    toe = face.point_at(floor, behind_bench=True)
    partial = _filled(surface, face, toe)
    firm_depth = case.slope.firm_depth
    slope = {
        # `height` stays, since the thickness of the layers is measured from it.
        "surface": tuple(map(tuple, partial.tolist())),
        "face": (float(toe[0]), float(face.crest[0])),
        "firm_depth": None if firm_depth is None else firm_depth + float(partial[:, 1].min() - surface[:, 1].min()),
    }
    crack, depth = case.tension_crack, face.height - floor
    if crack is not None and crack.depth > depth:  # it cannot open below the floor
        crack = crack.model_copy(
            update={"depth": depth, "water_depth": max(crack.water_depth - crack.depth + depth, 0)}
        )
    required = case.safety.required_in_stages or case.safety.required
    # A stage has only to be decided, not bracketed closely.
    bounds = BoundsOptions(**case.bounds.model_dump(exclude_none=True, exclude={"quantity"}) | {"gap": 1.0})
    changes = {
        "title": title,
        "slope": case.slope.model_copy(update=slope),
        "nails": None,
        "anchors": (),
        "slices": None,
        "tension_crack": crack,
        "safety": case.safety.model_copy(update={"required": required}),
        "bounds": bounds,
    }
    return case.model_copy(update=changes)


def _filled(surface: FloatArray, face: Face, toe: FloatArray) -> FloatArray:
    """Return `surface` with level ground in front of the point `toe` of the face, until that meets higher ground."""
    line, start = mirrored(surface, face.facing), toe * [face.facing, 1]
    is_behind = (line[:, 0] > start[0]) | ((line[:, 0] == start[0]) & (line[:, 1] > start[1]))
    front, level = line[~is_behind], start[1]
    if (higher := np.flatnonzero(front[:, 1] > level + 1e-9 * face.height)).size:
        high, low = front[higher[-1] :][:2]
        front = np.vstack([front[: higher[-1] + 1], high + (low - high) * (high[1] - level) / (high[1] - low[1])])
    else:
        front = np.array([[start[0] - face.height, level]])
    return mirrored(np.vstack([front, start, line[is_behind]]), face.facing)


def _with_rows(section: Section, facing: Face, bars: Sequence[Bar]) -> Section:
    if nails := [bar for bar in bars if bar.kind == "nail"]:
        section = with_rows(section, facing, nails)
    if anchors := [bar for bar in bars if bar.kind == "anchor"]:
        section = replace(section, bars=(*section.bars, *with_facing(facing, anchors)))
    return section
