"""The rates of work on lines, for one unit of each line's mode (Smith and Gilbert 2007).

The velocity at a point is the sum of the jumps straight below it. So the work of the weight is that of each line's
jump on the column of soil above the line, and no block need be known. Pore pressure works on a line's opening.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from terrabound_mechanisms.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.kinematics.plane import as_complex, as_points
from terrabound_mechanisms.materials.criterion import SlipStrength
from terrabound_mechanisms.methods.blocks.block_ground import BlockGround
from terrabound_mechanisms.methods.blocks.demand import Demand
from terrabound_mechanisms.methods.blocks.geometry import Segments, crossings, gauss_pairs, split, sums, within
from terrabound_mechanisms.methods.blocks.lines import SLIP, Lines
from terrabound_mechanisms.methods.blocks.outline import crack_pressure
from terrabound_mechanisms.methods.blocks.reinforcement import smeared_families
from terrabound_mechanisms.methods.blocks.slip_materials import least_opening

_LEAST_STRESS = 0.02  # of the typical one, so that no line counts for nothing in the scale of a mechanism
_TRACE = 1e-7
_BESIDE_A_FOOTING = 0.01  # the weight of the soil's resistance in the scale, which is mainly the footing's work
_PIECES_IN_A_SIZE = 4  # for fields whose kinks are not known


class Pulls(NamedTuple):
    """Forces of reinforcement, each of which resists only while the jump at its point has a part along it."""

    line: IntArray
    point: ComplexArray
    force: ComplexArray
    of_nails: BoolArray
    place: FloatArray  # among the stations of the rows; negative for a pull that has none

    @classmethod
    def fixed(cls, line: IntArray, point: ComplexArray, force: ComplexArray, of_nails: BoolArray) -> Pulls:
        """Return pulls that no slip of a row relieves."""
        return cls(line, point, force, of_nails, np.full(len(line), -1.0))


class LineForces(NamedTuple):
    """What works on the jump of each line. Moments are about its start."""

    driving: tuple[ComplexArray, FloatArray]
    cohesion: tuple[ComplexArray, FloatArray]  # at full strength
    footing: tuple[ComplexArray, FloatArray]  # of a unit bearing pressure
    pulls: Pulls
    pressing: FloatArray  # kN/m: roughly the effective normal force


class LineColumns(NamedTuple):
    """The lines as columns of a linear program."""

    rows: IntArray  # (lines, entries)
    entries: FloatArray
    cost: FloatArray  # dissipation less the work of the loads
    scale: FloatArray  # a rough resistance, by which mechanisms are compared


def line_forces(ground: BlockGround, lines: Lines, demand: Demand, chords: int) -> LineForces:
    """Integrate along lines. A spiral is taken as so many `chords`."""
    section, count = ground.section, len(lines)
    whose, straight = _chords(ground, lines, demand, chords)
    piece_of, pieces = split(straight, crossings(straight, ground.kinks))
    points, steps = gauss_pairs(pieces)
    line = np.repeat(whose[piece_of], 2)
    arms, material = (points - lines.start[line]).conj(), lines.material[line]

    def resultant(forces: ComplexArray, couples: FloatArray | float = 0.0) -> tuple[ComplexArray, FloatArray]:
        return sums(line, forces, count), np.bincount(line, (arms * forces).imag + couples, count).astype(float)

    weight, height = section.column_above(as_points(points))
    opening = ground.frictions(lines, demand)[line] if section.directional_criteria else None
    strength, pore_pressure = _strength(ground, material, points, steps, lines.sense[line], demand, opening)
    column = weight * steps.real * as_complex(section.acceleration)
    driving = resultant(column + 1j * steps * pore_pressure, -section.seismic * height * steps.real)
    # A line that slips is resisted along itself. A hinge opens without slip, and is resisted across.
    traction = np.where(lines.mode[line] == SLIP, lines.sense[line] * strength.cohesion, 1j * strength.tension)
    resisting = resultant(traction * steps)
    stress = np.maximum(weight - pore_pressure, 0.0) + _LEAST_STRESS * ground.stress
    pulls = [
        *_row_pulls(ground, lines, whose, straight, demand),
        *_facing_pulls(ground, lines, demand),
        *_smeared_pulls(ground, line, material, points, steps, demand),
    ]
    footing = _add_surface_loads(ground, lines, driving)
    pressing = np.bincount(line, stress * np.abs(steps), count).astype(float)
    return LineForces(driving, resisting, footing, Pulls(*map(np.concatenate, zip(*pulls, strict=True))), pressing)


def _chords(ground: BlockGround, lines: Lines, demand: Demand, count: int) -> tuple[IntArray, Segments]:
    """Return straight pieces that stand for the lines, and the line of each."""
    fine = ground.section.has_curved_fields or ground.section.nails_are_smeared
    parted = (lines.turn != 0) | (fine & (lines.lengths > ground.size / _PIECES_IN_A_SIZE))
    straight, curved = ((~lines.on_outline & kind).nonzero()[0] for kind in (~parted, parted))
    spirals, shares = lines.take(curved), np.arange(count + 1) / count
    chord = (spirals.end - spirals.start)[:, None]
    local = (spirals.points(ground.frictions(spirals, demand), shares) - spirals.start[:, None]) / chord
    # Set out a little, so that the polygon holds the area of the spiral.
    points = spirals.start[:, None] + chord * (local.real + 1j * local.imag / (1 - 1 / count**2))
    start = np.concatenate([lines.start[straight], points[:, :-1].ravel()])
    end = np.concatenate([lines.end[straight], points[:, 1:].ravel()])
    return np.concatenate([straight, np.repeat(curved, count)]), Segments(start, end)


def _strength(
    ground: BlockGround,
    material: IntArray,
    points: ComplexArray,
    steps: ComplexArray,
    sense: FloatArray,
    demand: Demand,
    opening: FloatArray | None,
) -> tuple[SlipStrength, FloatArray]:
    """Return the strength and the pore pressure at points of lines. Between two layers, a line takes the weaker."""
    section = ground.section
    at, layers = as_points(points), ground.first_layers[material]
    for index, region in enumerate(ground.regions):
        if len(region.layers) > 1 and (ours := np.flatnonzero(material == index)).size:
            layers[ours] = _weaker_layer(ground, region.friction, points[ours], steps[ours], sense[ours], demand)
    along = as_points(np.sign(steps))
    if opening is not None:  # a chord of a spiral may run in a direction that the line does not
        opening = np.maximum(opening, least_opening(section, layers, along, sense, demand))
    cohesion, tension = section.slip_strength(at, layers, along, sense, demand.reduction, opening)
    tension[np.isinf(tension)] = 0.0  # no hinge is offered in ground that cannot open
    pore_pressure = section.pore_pressure(at, layers)
    on_contacts = (material >= len(ground.regions)).nonzero()[0]
    if on_contacts.size:
        adhesions = np.array([*(contact.adhesion for contact in ground.contacts), 0.0])
        cohesion[on_contacts] = adhesions[material[on_contacts] - len(ground.regions)]
        tension[on_contacts] = 0.0
        pore_pressure[on_contacts] = section.pore_pressure(at[on_contacts])
        cracked = np.flatnonzero(material == ground.crack_material)
        if cracked.size:
            pore_pressure[cracked] = crack_pressure(section, at[cracked])
    return SlipStrength(cohesion, tension), pore_pressure


def _weaker_layer(
    ground: BlockGround, friction: float, points: ComplexArray, steps: ComplexArray, sense: FloatArray, demand: Demand
) -> IntArray:
    """Return the layer at points of lines in soil of one `friction`: on a boundary, the weaker of the two."""
    section, aside = ground.section, 10j * ground.touch * np.sign(steps)
    left, right = (section.layer_at(as_points(points + side * aside)) for side in (1, -1))
    differ = np.flatnonzero(left != right)
    if not differ.size:
        return left
    at, along = as_points(points[differ]), as_points(np.sign(steps[differ]))
    on_left, on_right = (
        section.slip_strength(at, side, along, sense[differ], demand.reduction).cohesion
        - friction * section.pore_pressure(at, side)
        + np.where(section.slip_frictions[side] == friction, 0.0, np.inf)
        for side in (left[differ], right[differ])
    )
    left[differ] = np.where(on_left <= on_right, left[differ], right[differ])
    return left


def _row_pulls(ground: BlockGround, lines: Lines, whose: IntArray, chords: Segments, demand: Demand) -> Iterator[Pulls]:
    """Yield the force of each row where a line cuts it."""
    rows = ground.rows
    if not rows.bars:
        yield Pulls.fixed(whose[:0], chords.start[:0], chords.start[:0], rows.are_nails)
        return
    cut = crossings(chords, rows.paths)
    distances = rows.distances(cut.other, cut.other_share)
    capacity = rows.limits(cut.other, distances, demand).min(axis=0)
    along = rows.along[cut.other]
    tail_on_left = np.sign(((chords.end - chords.start)[cut.segment].conj() * along).imag)
    points = chords.at(cut.segment, cut.share)
    places = ground.stations.places(cut.other, distances)
    yield Pulls(whose[cut.segment], points, capacity * tail_on_left * along, rows.are_nails[cut.other], places)


def _facing_pulls(ground: BlockGround, lines: Lines, demand: Demand) -> Iterator[Pulls]:
    """Yield the force of each row where a line comes out through its facing, and pushes that aside."""
    rows, panels = ground.rows, ground.panel_pulls
    if not len(panels.row):
        return
    at_head = rows.limits(panels.row, np.zeros(len(panels.row)), demand).min(axis=0) * rows.along[panels.row]
    at_marks = np.abs(np.array([lines.start, lines.end])[..., None] - panels.mark) < ground.hair
    end, line, mark = np.nonzero(at_marks & ~lines.on_outline[:, None])
    leaving = lines.take(line)
    velocity, spin = leaving.jumps(ground.frictions(leaving, demand), ground.size)
    points, forces = panels.points[mark], np.where(end, -1, 1)[:, None] * (panels.shares * at_head[:, None])[mark]
    jumps = velocity[:, None] + 1j * spin[:, None] * (points - leaving.start[:, None])
    furthest = np.arange(len(line)), (forces.conj() * jumps).real.argmax(axis=1)
    yield Pulls.fixed(line, points[furthest], forces[furthest], rows.are_nails[panels.row[mark]])


def _smeared_pulls(
    ground: BlockGround, line: IntArray, material: IntArray, points: ComplexArray, steps: ComplexArray, demand: Demand
) -> Iterator[Pulls]:
    """Yield the force of the width of each smeared family that each step cuts."""
    for family, bare in zip(smeared_families(ground.section, demand), ground.bare, strict=True):
        buried = [*(contact.kind == "sheet" for contact in ground.contacts), True]
        inside = np.array([True] * len(ground.regions) + buried)[material]
        on_contacts = np.flatnonzero(inside & (material >= len(ground.regions)))
        inside[on_contacts] = within(family.zone, points[on_contacts])
        for index, shape in enumerate(bare):
            if not shape.is_empty:
                ours = np.flatnonzero(material == index)
                inside[ours] = ~within(shape, points[ours])
        along = complex(as_complex(family.direction))
        force = family.capacity(as_points(points[inside])) * (steps[inside].conj() * along).imag * along
        of_nails = np.full(len(force), family.kind == "nail")
        yield Pulls.fixed(line[inside], points[inside], force, of_nails)
        if family.compression_ratio:
            yield Pulls.fixed(line[inside], points[inside], -family.compression_ratio * force, of_nails)


def _add_surface_loads(
    ground: BlockGround, lines: Lines, driving: tuple[ComplexArray, FloatArray]
) -> tuple[ComplexArray, FloatArray]:
    """Add the loads of the free outline to `driving`, and return that of the footing, which is the last stretch."""
    for index, stretch in enumerate(ground.free):
        ours = np.flatnonzero(lines.on_outline & (lines.material == index))
        driving[0][ours], driving[1][ours] = stretch.between(lines.start[ours], lines.end[ours])
    if ground.footing is None:
        return np.zeros(len(lines), dtype=complex), np.zeros(len(lines))
    load, (_, left, right) = ground.section.footing_load, ground.footing
    force = (lines.on_outline & (lines.material == len(ground.free))) * abs(right - left) * as_complex(load.force)
    return force, (((left + right) / 2 + load.eccentricity - lines.start).conj() * force).imag


def columns(ground: BlockGround, lines: Lines, forces: LineForces, demand: Demand) -> LineColumns:
    """Return the work on each line, and its part in the closure of the jumps round each node and each hole."""
    friction = ground.frictions(lines, demand)
    velocity, spin = lines.jumps(friction, ground.size)

    def work(force: ComplexArray, moment: FloatArray) -> FloatArray:
        return np.asarray((force.conj() * velocity).real + moment * spin)

    def jump(line: IntArray | slice, points: ComplexArray) -> ComplexArray:
        return np.asarray(velocity[line] + 1j * spin[line] * (points - lines.start[line]))

    pulls = forces.pulls
    shares = demand.reinforcement(ground.section) * np.where(pulls.of_nails, demand.nails, 1.0)
    stretching, at_stations, stretches = _on_rows(ground, pulls, shares * jump(pulls.line, pulls.point), len(lines))
    cohesion = work(*forces.cohesion) / np.where(lines.mode == SLIP, demand.reduction, 1.0)
    loads = work(*forces.driving) + demand.pressure * work(*forces.footing)
    cost = cohesion + np.bincount(pulls.line, stretching, len(lines)) - loads
    # A trace of resistance on every line, so that two slips which cancel on a smooth one are not a mechanism.
    trace = _TRACE * forces.pressing
    cost, scale = cost + trace, np.maximum(cohesion, 0.0) + forces.pressing * friction + trace
    if ground.footing:
        scale = demand.pressure * work(*forces.footing) + _BESIDE_A_FOOTING * scale
    # Three equations for each hole, which keep the air in it at rest, and then three for each node.
    holes = (ground.floors.start + ground.floors.end) / 2 + 1j * ground.hair
    signs: list[FloatArray | float] = [*(_passes_under(lines, hole) for hole in holes), 1.0, -1.0]
    places = [
        *(np.full(len(lines), hole) for hole in range(len(holes))),
        lines.first + len(holes),
        lines.last + len(holes),
    ]
    entries = []
    for sign, points in zip(signs, [*holes, lines.start, lines.end], strict=True):
        there = sign * jump(slice(None), points)
        entries += [there.real, there.imag, sign * spin * ground.size]
    rows = [ground.stations.count + 3 * place + equation for place in places for equation in range(3)]
    unit = ground.stress * ground.size
    return LineColumns(
        np.array([*at_stations.T, *rows]).T, np.array([*stretches.T, *entries]).T, cost / unit, scale / unit
    )


def _on_rows(
    ground: BlockGround, pulls: Pulls, jumps: ComplexArray, lines: int
) -> tuple[FloatArray, IntArray, FloatArray]:
    """Return the work of each pull that the stations leave to its line; and each line's equations and entries there."""
    work, placed = np.maximum((pulls.force.conj() * jumps).real, 0.0), np.flatnonzero(pulls.place >= 0)
    if not placed.size:
        return work, np.zeros((lines, 0), dtype=np.int64), np.zeros((lines, 0))
    stretch = (np.sign(pulls.force[placed]).conj() * jumps[placed]).real
    work[placed] -= ground.stations.capacities(pulls.place[placed]) * np.maximum(stretch, 0.0)
    return work, *ground.stations.shared_out(pulls.line[placed], pulls.place[placed], stretch, lines)


def _passes_under(lines: Lines, point: complex) -> FloatArray:
    """Return 1 for each line that passes under `point` to the right, -1 for one to the left, and else 0."""
    way = (lines.end.real > point.real).astype(float) - (lines.start.real > point.real)
    return np.asarray(way * (way * ((lines.end - lines.start).conj() * (point - lines.start)).imag > 0))
