"""The ground surface of a slope, and the toe and crest of its main face."""

from __future__ import annotations

import math

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.ground.polylines import height_at, left_to_right
from terrabound_mechanisms.slopes.inputs import Slope

_ROUGHNESS = 0.03  # of the rise
_ENDLESS = 1e3  # heights; no mechanism and no mesh reaches this far up a backslope


def straightened(line: FloatArray) -> FloatArray:
    """Return a polyline without repeated points, and without points at which it runs straight on or straight back."""
    kept = [line[0]]
    for point in line[1:]:
        if len(kept) > 1:
            (ax, ay), (bx, by) = kept[-1] - kept[-2], point - kept[-1]
            if abs(ax * by - ay * bx) <= 1e-9 * math.hypot(ax, ay) * math.hypot(bx, by):
                kept.pop()
        if point[0] != kept[-1][0] or point[1] != kept[-1][1]:
            kept.append(point)
    return np.array(kept)


def surface_and_face(slope: Slope) -> tuple[FloatArray, FloatArray, int]:
    """Return the surface from left to right, the face from toe to crest, and the sign of x in which the face rises."""
    if slope.surface is None:
        height, angle = slope.height or 0.0, slope.angle or 0.0
        crest = np.array([height * math.tan(math.radians(90 - angle)), height])
        behind = _ENDLESS * (height + crest[0]) * np.array([1.0, math.tan(math.radians(slope.backslope))])
        surface = np.array([[-height, 0.0], [0.0, 0.0], crest, crest + behind])
        return surface, surface[1:3], 1
    surface = straightened(left_to_right(slope.surface))
    if len(surface) < 2 or np.ptp(surface[:, 1]) == 0:
        raise InputError.at("slope.surface", "has no face. Give points that rise from a toe to a crest")
    if slope.face is not None:
        return surface, *_given_face(surface, *slope.face)
    faces = [(main_face(mirrored(surface, side)), side) for side in (1, -1)]
    # Of two faces that are equally high, as on an embankment, the steeper is the main one.
    face, side = max(faces, key=lambda f: (round(np.ptp(f[0][:, 1]) / np.ptp(surface[:, 1]), 9), -np.ptp(f[0][:, 0])))
    return surface, face * [side, 1], side


def mirrored(line: FloatArray, side: int) -> FloatArray:
    """Return a left-to-right polyline with its x multiplied by `side`, again from left to right."""
    return np.asarray(line[::side] * [side, 1])


def main_face(line: FloatArray) -> FloatArray:
    """Return the greatest rise to the right, less the ground at its ends that is under half as steep as the rest."""
    heights = line[:, 1]
    top = int(np.argmax(heights - np.minimum.accumulate(heights)))
    foot = top - int(np.argmin(heights[top::-1]))
    if foot == top:
        return line[:1]
    rise = line[foot : top + 1]
    # First on an outline of the ground, so that a bump in a survey is not taken for the toe.
    outline = shapely.simplify(shapely.LineString(rise), _ROUGHNESS * np.ptp(rise[:, 1]), preserve_topology=False)
    toe, crest = (
        np.argmin(np.abs(rise - end).sum(axis=1)) for end in _steep(shapely.get_coordinates(outline))[[0, -1]]
    )
    return _steep(rise[toe : crest + 1])


def _steep(line: FloatArray) -> FloatArray:
    run, rise = np.diff(line, axis=0).T
    angles = np.arctan2(rise, run)
    steep = np.flatnonzero(angles >= np.average(angles, weights=np.maximum(rise, 0)) / 2)
    face = line[steep[0] : steep[-1] + 2]
    return face if face[-1, 1] > face[0, 1] else line


def _given_face(surface: FloatArray, toe: float, crest: float) -> tuple[FloatArray, int]:
    for side in (1, -1):
        line, start, end = mirrored(surface, side), side * toe, side * crest
        ends = [[x, height_at(line, x)] for x in (start, end)]
        inside = line[(line[:, 0] >= start) & (line[:, 0] <= end)]
        face = np.array([*ends[: start not in line[:, 0]], *inside, *ends[1 + (end in line[:, 0]) :]], dtype=float)
        if start <= end and face[-1, 1] - face[0, 1] >= 1e-3:
            return face * [side, 1], side
    problem = "is not a face. Give the x of the toe, and then that of a crest which lies higher"
    raise InputError.at("slope.face", problem, [toe, crest])
