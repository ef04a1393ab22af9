"""One candidate in full, in the case's coordinates: its lines, its blocks, and the forces that hold them."""

from __future__ import annotations

import cmath
import math

import numpy as np

from terrabound_mechanisms.arrays import ComplexArray, Document, FloatArray
from terrabound_mechanisms.ground.reinforcement import LIMITS
from terrabound_mechanisms.kinematics.mechanism import Block, BlockForce, RigidMotion, SlipLine
from terrabound_mechanisms.kinematics.profile import Profile
from terrabound_mechanisms.kinematics.reinforcement_forces import BARS
from terrabound_mechanisms.kinematics.spirals import STRAIGHT
from terrabound_mechanisms.kinematics.work import Body, Trial
from terrabound_mechanisms.methods.answer import CriticalMechanism, Limit
from terrabound_mechanisms.methods.rigid_bodies.critical_search import Optimum
from terrabound_mechanisms.methods.rigid_bodies.search_spaces import SearchSpace

Forces = dict[str, tuple[complex, float]]  # each with its moment about the toe
_FAR = 1e4  # heights; a pole further off than this is as good as none


def critical_mechanism(
    space: SearchSpace, trial: Trial, place: int, optimum: Optimum, nails: float | None
) -> CriticalMechanism:
    """Return candidate `place` of a trial. It is in equilibrium with `nails` times the bars' force, unless None."""
    profile, count = space.loading.profile, len(trial.balance.unresisted)
    lines = [trial.slip.paths.points(line) for line in range(place, trial.slip.paths.count, count)]
    surfaces = [_surface(profile, body, place) for body in trial.bodies]
    if len(lines) == 1:
        outlines, names = [np.concatenate([lines[0], surfaces[0]])], ["block"]
    else:
        outlines = [
            np.concatenate([lines[0], lines[2][1:], surfaces[0]]),
            np.concatenate([lines[1], surfaces[1], lines[2][:0:-1]]),
        ]
        names = ["front", "rear"]
    forces = [{} for _ in names] if nails is None else _forces(trial, place, nails)
    speed = abs(trial.bodies[0].motion.take(slice(place, place + 1)).at(lines[0][0])[0])
    blocks = tuple(
        Block(name, profile.outward(outline), _motion(profile, body, place, speed), _placed(profile, held, outline))
        for name, outline, body, held in zip(names, outlines, trial.bodies, forces, strict=True)
    )
    values = _shape(profile, trial, place, lines)
    if "inner_friction" in forces[-1]:
        push = forces[-1]["inner_friction"][0]
        values["inner_force"] = math.copysign(abs(push), (push / (lines[2][-1] - lines[2][0]) * 1j).real)
    if space.loading.rows is not None and nails is not None:
        values |= _bar_forces(space, trial, place, nails, optimum.trial)
    return CriticalMechanism(
        found_as=space.name,
        facing=profile.face.facing,
        values=values,
        slip_lines=tuple(SlipLine(profile.outward(line), inner=index == 2) for index, line in enumerate(lines)),
        blocks=blocks,
        limit=_limit(profile, trial.bodies[-1], place, lines[len(trial.bodies) - 1]) or _edge(space, optimum),
    )


def _surface(profile: Profile, body: Body, place: int) -> ComplexArray:
    """Return the corners of the surface over a body, from its upper end down."""
    first, last = (stations[place] for stations in body.stations)
    return np.asarray(profile.surface[(profile.stations > first) & (profile.stations < last)][::-1])


def _motion(profile: Profile, body: Body, place: int, speed: float) -> RigidMotion:
    """Return a body's motion, scaled so that the lower end of the mechanism moves at 1."""
    velocity, spin, side = body.motion.velocity[place] / speed, body.motion.spin[place] / speed, profile.face.facing
    turning = abs(spin) * profile.height > 1e3 * STRAIGHT
    return RigidMotion(np.array([side * velocity.real, velocity.imag]), profile.face.toe, side * spin * turning)


def _forces(trial: Trial, place: int, nails: float) -> list[Forces]:
    """Return all forces on each body. The friction of its outer line is whatever closes its polygon."""
    bodies: list[Forces] = []
    for body in trial.bodies:
        scales = {name: nails if name == BARS else 1.0 for name in body.forces}
        bodies.append({n: (f.force[place] * scales[n], f.moment[place] * scales[n]) for n, f in body.forces.items()})
    if trial.inner is not None:
        # The inner friction does no work on the jump across it. With spirals its place is statically indeterminate,
        # and we put it at mid-arc. Its size follows from the work on the rear body.
        point, rear = trial.inner[place], trial.bodies[1].motion
        jump = trial.slip.jump.take(slice(place + 2 * len(trial.inner), None)).at(point)[0]
        chord = trial.bodies[1].chord[place]
        push = -1j * jump / abs(jump) if abs(jump) > 1e-12 * abs(chord) else chord / abs(chord)
        unit = push, (point.conjugate() * push).imag

        def work(force: complex, moment: float) -> float:
            return float((force.conjugate() * rear.velocity[place]).real + moment * rear.spin[place])

        size = -sum(work(*force) for force in bodies[1].values()) / work(*unit)
        for held, sign in zip(bodies, (-size, size), strict=True):
            held["inner_friction"] = sign * unit[0], sign * unit[1]
    for held in bodies:
        held["friction"] = -sum(force for force, _ in held.values()), -sum(moment for _, moment in held.values())
    return bodies


def _placed(profile: Profile, forces: Forces, outline: ComplexArray) -> tuple[BlockForce, ...]:
    """Return the forces that are not nil, each at the point of its line of action that is nearest the block."""
    if not forces:
        return ()
    centre = complex(outline.real.min() + outline.real.max(), outline.imag.min() + outline.imag.max()) / 2
    side = profile.face.facing
    largest = max(abs(force) for force, _ in forces.values())
    placed = []
    for name, (force, moment) in forces.items():
        if abs(force) > 1e-10 * largest:
            point = centre - 1j * force * (moment - (centre.conjugate() * force).imag) / abs(force) ** 2
            at = profile.face.toe + np.array([side * point.real, point.imag])
            placed.append(BlockForce(name, np.array([side * force.real, force.imag]) + 0.0, at))
    return tuple(placed)


def _shape(profile: Profile, trial: Trial, place: int, lines: list[ComplexArray]) -> Document:
    """Return the ends of the outer line, the chord and opening angle of each line, and the pole of each body."""
    paths, poles = trial.slip.paths, []
    turns = paths.arcs.turn.imag
    openings = (turns if paths.owner is None else np.bincount(paths.owner, turns, paths.count))[
        place :: len(trial.balance.unresisted)
    ]
    for body in trial.bodies:
        velocity, spin = body.motion.velocity[place], body.motion.spin[place]
        near = abs(velocity) < _FAR * profile.height * abs(spin)
        poles.append(profile.outward(np.array(1j * velocity / spin)).tolist() if near else None)
    lower, upper = profile.outward(np.array([lines[0][0], lines[len(trial.bodies) - 1][-1]])).tolist()
    return {
        "lower_end": lower,
        "upper_end": upper,
        "chord_angles": [math.degrees(cmath.phase(line[-1] - line[0])) for line in lines],
        "opening_angles": [round(math.degrees(opening), 9) + 0.0 for opening in openings],
        "poles": poles,
    }


def _bar_forces(space: SearchSpace, trial: Trial, place: int, nails: float, reduction: float) -> Document:
    """Return the force of all bars, and that of each row with what limits it. Smeared nails stand for their rows."""
    rows, count = space.loading.rows, len(space.loading.profile.section.bars)
    assert rows is not None
    cuts = rows.cuts(trial.slip)
    ours = np.flatnonzero(cuts.line == place)
    capacities = cuts.capacities[:, ours]
    share = float(space.loading.share(np.array(reduction)))
    scales = [share * (nails if bar.kind == "nail" else 1.0) for bar in space.loading.profile.section.bars]
    forces: FloatArray = np.zeros(count)
    behind, limits = np.zeros(count), dict.fromkeys(range(count), "none")
    for cut, capacity in zip(ours, capacities.T, strict=True):
        bar = int(cuts.bar[cut])
        if scales[bar] * capacity.min() >= forces[bar]:
            forces[bar], behind[bar], limits[bar] = (
                scales[bar] * capacity.min(),
                cuts.behind[cut],
                LIMITS[capacity.argmin()],
            )
    return {
        "reinforcement_force": nails * float(abs(trial.bodies[0].forces[BARS].force[place])),
        "row_forces": forces.tolist(),
        "row_lengths_behind": behind.tolist(),
        "row_limits": list(limits.values()),
    }


def _limit(profile: Profile, body: Body, place: int, line: ComplexArray) -> Limit | None:
    first, last = (stations[place] for stations in body.stations)
    front, back = profile.reach
    if first < 0.98 * front or last > profile.face_length + 0.98 * (back - profile.face_length):
        return "reach" if profile.section.is_open else "support"
    velocity = body.motion.take(slice(place, place + 1)).at(line[-1])[0]
    return "pole" if velocity.real > -2e-3 * abs(velocity) else None


def _edge(space: SearchSpace, optimum: Optimum) -> Limit | None:
    """Return the limit of the search space, if any, on which an optimum sits."""
    at_most = [value >= axis[-1] - 1e-6 for value, axis in zip(optimum.candidate, space.axes, strict=True)]
    if space.name == "two_spiral" and (any(at_most[2:]) or optimum.candidate[2] <= space.axes[2][0] + 1e-6):
        return "opening"
    return "toe" if space.name == "deep_spiral" and not space.grazes and at_most[0] else None
