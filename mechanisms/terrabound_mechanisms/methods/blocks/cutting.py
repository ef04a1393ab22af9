"""From lines to blocks: the ground is cut along the lines, and each piece moves by the sum of the jumps below it."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import compress

import numpy as np
import shapely

from terrabound_mechanisms.arrays import ComplexArray, IntArray
from terrabound_mechanisms.geometry.shapes import polygons
from terrabound_mechanisms.kinematics.plane import as_points
from terrabound_mechanisms.methods.blocks.block_ground import BlockGround
from terrabound_mechanisms.methods.blocks.candidates import depths_reached
from terrabound_mechanisms.methods.blocks.geometry import corners, within
from terrabound_mechanisms.methods.blocks.layout import SlipLayout, slipping
from terrabound_mechanisms.methods.blocks.moving_blocks import CHORD_ANGLE, ROUNDING, MovingBlocks
from terrabound_mechanisms.methods.blocks.normal_position import NormalPosition

_STILL = 1e-6  # of the greatest speed
_SNAP = 1e-3  # of the distance at which things touch
_SAG, _MOST_CHORDS = 2e-4, 64  # of a chord from its spiral, over the depth of soil there; and the chords spent on that


def cut_into_blocks(ground: BlockGround, layout: SlipLayout, position: NormalPosition) -> tuple[MovingBlocks, float]:
    """Return the real blocks of a layout, from left to right, with their greatest speed made 1; and what it was."""
    layout = layout.only(layout.amounts != 0)
    lines, paths = layout.lines, _paths(ground, layout)
    velocity, spin = (
        part * layout.amounts for part in lines.jumps(ground.frictions(lines, layout.demand), ground.size)
    )
    parting = lines.on_outline | slipping(lines, layout.amounts, ROUNDING)
    faces = _faces(ground, list(compress(paths, parting)))
    inside = corners(list(shapely.point_on_surface(faces)))
    signs = np.array([_passes_under(path, inside) for path in paths]).T
    centres = corners(list(shapely.centroid(faces)))
    if ground.footing:
        signs = np.vstack([signs, lines.on_outline & (lines.material == len(ground.free))])
        centres = np.append(centres, ground.footing.centre)
    velocities, spins = np.sum(signs * (velocity + 1j * spin * (centres[:, None] - lines.start)), axis=1), signs @ spin
    speeds = np.abs(velocities) + np.abs(spins) * ground.size
    moving = np.flatnonzero(speeds[: len(faces)] > _STILL * speeds.max(initial=0.0))  # lines may enclose nothing
    kept = np.append(moving, np.arange(len(faces), len(centres)))
    cracks = lines.start[ground.is_crack(lines)].real
    crack = float(cracks[0]) if cracks.size else None
    blocks = MovingBlocks(
        [faces[i] for i in moving], centres[kept], velocities[kept], spins[kept], crack, ground.sheets_above
    )
    blocks = _in_order(position.real_blocks(_with_mirror_image(blocks, ground.touch) if ground.half else blocks))
    speed = blocks.fastest()
    return blocks.scaled(1 / (speed or 1.0)), speed


def _paths(ground: BlockGround, layout: SlipLayout) -> list[ComplexArray]:
    """Return each line as a polyline between its nodes."""
    lines, friction, paths = layout.lines, ground.frictions(layout.lines, layout.demand), []
    counts = _chord_counts(ground, layout)
    for place, (start, end) in enumerate(zip(lines.start, lines.end, strict=True)):
        between = np.empty(0, dtype=complex)
        if lines.on_outline[place] and lines.material[place] < len(ground.free):
            stretch = ground.free[lines.material[place]]
            first, last = stretch.locate(np.array([start, end]))
            between = stretch.points[
                (stretch.stations > first + ground.touch) & (stretch.stations < last - ground.touch)
            ]
        elif lines.on_outline[place] and ground.footing:
            between = ground.footing.contact[1:-1]
        elif (chords := counts[place]) > 1:
            between = lines.take(np.array([place])).points(friction[[place]], np.arange(1, chords) / chords)[0]
        paths.append(np.concatenate([[start], between, [end]]))
    return paths


def _chord_counts(ground: BlockGround, layout: SlipLayout) -> IntArray:
    """Return how many chords stand for each line. Under a thin block, a few would leave out much of its weight.

    Each of n chords sags from a line of length L that turns by θ by L θ / (8 n²).
    """
    lines, turns = layout.lines, np.abs(layout.lines.turn)
    depths = np.maximum(depths_reached(ground, lines, layout.demand), ground.hair)
    for_the_weight = np.minimum(np.sqrt(lines.lengths * turns / (8 * _SAG * depths)), _MOST_CHORDS)
    return np.asarray(np.ceil(np.maximum(turns / CHORD_ANGLE, for_the_weight)), dtype=np.int64)


def _faces(ground: BlockGround, paths: list[ComplexArray]) -> list[shapely.Polygon]:
    """Return the pieces of ground that the paths enclose, without slivers between paths that coincide."""
    grid = 2.0 ** math.floor(math.log2(max(_SNAP * ground.touch, 1e-14 * np.abs(ground.marks).max())))
    holes = [ring for polygon in polygons(ground.section.outline) for ring in polygon.interiors]
    network = shapely.union_all([*(shapely.LineString(as_points(path)) for path in paths), *holes], grid_size=grid)
    faces = [face for face in polygons(shapely.polygonize([network])) if face.area > ground.touch * face.length]
    in_soil = within(ground.section.outline, corners(list(shapely.point_on_surface(faces))))
    return [face for face, kept in zip(faces, in_soil, strict=True) if kept]


def _passes_under(path: ComplexArray, points: ComplexArray) -> IntArray:
    """Return how often a path passes under each of `points` to the right, less how often to the left."""
    way = np.diff((path.real > points.real[:, None]).astype(int), axis=1)
    return np.asarray(np.sum(way * (way * (np.diff(path).conj() * (points[:, None] - path[:-1])).imag > 0), axis=1))


def _with_mirror_image(half: MovingBlocks, touch: float) -> MovingBlocks:
    """Return both halves of a mechanism under a footing. A block that slides down the axis is one with its image."""
    shapes, motions = [], []
    for polygon, centre, velocity, spin in zip(half.polygons, half.centres, half.velocities, half.spins, strict=False):
        right = shapely.transform(polygon, lambda xy: np.where(np.abs(xy) < [touch, 0.0], 0.0, xy))
        left = shapely.orient_polygons(shapely.transform(right, lambda xy: xy * [-1, 1]))
        sinks = abs(velocity.real) + abs(spin) * polygon.length < _STILL * abs(velocity)
        if sinks and len(whole := polygons(shapely.union(shapely.make_valid(left), shapely.make_valid(right)))) == 1:
            shapes.append(whole[0])
            motions.append((1j * centre.imag, 1j * velocity.imag, 0.0))
        else:
            shapes += [left, right]
            motions += [(-centre.conj(), -velocity.conj(), -spin), (centre, velocity, spin)]
    centres, velocities, spins = np.array([*motions, (1j * half.centres[-1].imag, half.velocities[-1], 0.0)]).T
    return replace(half, polygons=shapes, centres=centres, velocities=velocities, spins=spins.real)


def _in_order(blocks: MovingBlocks) -> MovingBlocks:
    order = np.argsort(blocks.centres[: blocks.footing].real, kind="stable")
    every = np.append(order, np.arange(blocks.footing, len(blocks.centres)))
    shapes = [blocks.polygons[place] for place in order]
    return replace(
        blocks,
        polygons=shapes,
        centres=blocks.centres[every],
        velocities=blocks.velocities[every],
        spins=blocks.spins[every],
    )
