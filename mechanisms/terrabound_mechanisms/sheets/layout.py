"""Sheets in the ground of a slope: as bars for the ultimate state, and as the wall of the displacement method."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import Fault
from terrabound_mechanisms.ground.polylines import height_at, left_to_right
from terrabound_mechanisms.ground.reinforcement import Bar, Bond
from terrabound_mechanisms.ground.soil import Soil
from terrabound_mechanisms.nails.layout import comes_out
from terrabound_mechanisms.sheets.inputs import Sheets
from terrabound_mechanisms.sheets.wall import Wall
from terrabound_mechanisms.slopes.ground import Ground

_HAIR = 1e-7  # of the height


def placement_faults(ground: Ground, sheets: Sheets) -> Iterator[Fault]:
    """Check that each sheet lies inside the slope, and that the top displacement fits it."""
    for index, (height, (head, tail)) in enumerate(zip(sheets.heights, _ends(ground, sheets), strict=True)):
        if not 0 <= height < ground.height * (1 - _HAIR):
            problem = (
                f"is outside the slope. Give a height from 0, at the toe, to below the crest at {ground.height:g} m"
            )
            yield Fault(f"sheets.heights.{index}", problem, height)
        elif comes_out(ground, head, tail):
            key = f"sheets.length.{index}" if isinstance(sheets.length, tuple) else "sheets.length"
            problem = f"takes the sheet at {height:g} m out of the ground behind the face. Shorten it"
            yield Fault(key, problem, float(sheets.each("length")[index]))
    if (sheets.top_displacement or 0.0) > ground.height / 2:
        problem = 'is more than half the height of the slope. A bare length is in metres; write "20 mm"'
        yield Fault("sheets.top_displacement", problem, sheets.top_displacement)


def laid_bars(ground: Ground, sheets: Sheets) -> tuple[Bar, ...]:
    """Return the sheets as bars, in the order of their heights."""
    rows = zip(_ends(ground, sheets), sheets.each("strength").tolist(), sheets.each("stiffness").tolist(), strict=True)
    return tuple(
        Bar(
            name=f"sheet {number}",
            kind="sheet",
            head=head,
            tail=tail,
            bond=_bond(ground, sheets, head, tail),
            strength=strength,
            head_strength=math.inf if sheets.facing == "fixed" else 0.0,
            stiffness=stiffness,
        )
        for number, ((head, tail), strength, stiffness) in enumerate(rows, 1)
    )


def _ends(ground: Ground, sheets: Sheets) -> FloatArray:
    heads = np.array([ground.face_point(height) for height in sheets.heights])
    return np.stack([heads, heads + np.outer(sheets.each("length"), [ground.facing, 0])], axis=1)


def _bond(ground: Ground, sheets: Sheets, head: FloatArray, tail: FloatArray) -> Bond:
    """Return `2 (σ' tan φ_g + c_g)`, with σ' the vertical effective stress at each point of the sheet."""
    length = abs(tail[0] - head[0])
    hair = min(_HAIR * ground.height, length / 100)
    corners = ground.facing * (_corners(ground) - head[0])
    along = np.concatenate([np.linspace(0, length, 65), corners - hair, corners + hair])  # either side of any step
    along = np.unique(np.clip(along, hair, length - hair))
    x = head[0] + ground.facing * along
    points = np.column_stack([x, np.full_like(x, head[1])])
    stress = ground.overburden(points) + ground.surcharge_at(x) - ground.pore_pressure(points)
    if ground.water and ground.water.table:  # free water weighs on the ground as much as it lifts
        stress += ground.pore_pressure(np.column_stack([x, height_at(ground.surface, x)]))
    bond = 2 * (np.maximum(stress, 0.0) * math.tan(math.radians(sheets.interface_friction)) + sheets.adhesion)
    scale = np.array([length, bond.max() or 1.0])
    line = shapely.simplify(shapely.LineString(np.column_stack([along, bond]) / scale), 1e-5, preserve_topology=False)
    along, bond = (shapely.get_coordinates(line) * scale).T
    return Bond(ground.facing * head[0] + along, bond)


def _corners(ground: Ground) -> FloatArray:
    """Return each x at which the surface, a layer, the water table or a load changes."""
    table = [x for x, _ in ground.water.table or ()] if ground.water else []
    edges = [edge for load in ground.loads for edge in (load.left, load.right) if math.isfinite(edge)]
    return np.concatenate([table, edges, *(top[:, 0] for top in ground.tops)])


def uncovered(ground: Ground) -> list[str]:
    """Name all that keeps the displacement method from this section."""
    hair = _HAIR * ground.height
    beyond = ground.facing * (ground.surface[:, 0] - ground.crest[0]) > hair
    soils = _fill(ground)
    features = {
        "a face that is not one plane": not ground.straight,
        "ground that rises behind the crest": np.any(ground.surface[beyond, 1] > ground.crest[1] + hair),
        "more than one soil above the toe": len({(s.unit_weight, s.cohesion, s.friction_angle) for s in soils}) > 1,
        "pore pressure above the toe": _wet(ground),
        "an earthquake": ground.seismic > 0,
        "strips beside the sheets": bool(ground.strips),
        "a surcharge that does not start at the crest": any(
            abs(max(near, 0.0) - _run(ground)) > 1e-3 * ground.height for near, _, _ in _loads(ground)
        ),
        "no weight and no surcharge": not (soils[0].unit_weight or _loads(ground)),
    }
    return [feature for feature, present in features.items() if present]


def wall_of(ground: Ground, sheets: Sheets) -> Wall:
    """Return a section that the displacement method covers, with its toe at the origin and its fill towards +x."""
    surcharge = sum((pressure for _, _, pressure in _loads(ground)), 0.0)
    return Wall(ground.height, math.radians(ground.angle), _fill(ground)[0], surcharge, sheets)


def uniform_reach(ground: Ground) -> float:
    """Return how far from the toe the crest stays level and fully loaded. Past there it is lower, or less loaded."""
    line = ground.surface[:: ground.facing]
    along = ground.facing * (line[:, 0] - ground.toe[0])
    falls = (along[1:] > _run(ground) + _HAIR * ground.height) & (np.diff(line[:, 1]) < 0)
    return float(min([math.inf, *along[:-1][falls], *(far for _, far, _ in _loads(ground))]))


def _run(ground: Ground) -> float:
    return float(abs(ground.crest[0] - ground.toe[0]))


def _loads(ground: Ground) -> list[tuple[float, float, float]]:
    """Return the near edge, far edge and pressure of each load behind the toe, with distances from the toe."""
    edges = [np.sort(ground.facing * (np.array([load.left, load.right]) - ground.toe[0])) for load in ground.loads]
    return [
        (float(near), float(far), load.pressure)
        for (near, far), load in zip(edges, ground.loads, strict=True)
        if load.pressure and far > 0
    ]


def _behind_toe(ground: Ground) -> FloatArray:
    corners = ground.facing * (_corners(ground) - ground.toe[0])
    along = np.unique(np.concatenate([np.linspace(0, _run(ground), 200), corners[corners > 0]]))
    return np.asarray(ground.toe[0] + ground.facing * (along + _HAIR * ground.height))


def _fill(ground: Ground) -> list[Soil]:
    """Return the soils that lie behind the face and above the toe."""
    tops = np.maximum(ground.nested_tops(_behind_toe(ground)) - ground.toe[1], 0.0)
    thickness = -np.diff(tops, axis=0, append=0.0).min(axis=1)
    least = min(10 * _HAIR * ground.height, thickness.max())
    return [soil for soil, thickest in zip(ground.soils, thickness, strict=True) if thickest >= least]


def _wet(ground: Ground) -> bool:
    if ground.water is None or ground.water.table is None:
        return bool(ground.water and ground.water.pore_pressure_ratio)
    highest = height_at(left_to_right(ground.water.table), _behind_toe(ground)).max()
    return bool(highest > ground.toe[1] + 10 * _HAIR * ground.height)
