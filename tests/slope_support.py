"""Slopes for the tests, and a second route to a mechanism's balance that shares no code with the solver."""

import math

import numpy as np
import shapely

import terrabound as tb

RIGID_BODIES = ["wedge", "spiral", "two_wedge", "two_spiral", "face_spiral", "deep_spiral", "back_spiral", "circle"]


def slope(geometry, soil, **tables):
    """Return a case. `geometry` is (height, angle) or a table; `soil` is (γ, c, φ) or a list of tables."""
    if isinstance(geometry, tuple):
        geometry = {"height": geometry[0], "angle": geometry[1]}
    if isinstance(soil, tuple):
        soil = [layer(*soil)]
    extras = {key: tables.pop(key) for key in ("firm_depth", "backslope", "mechanisms", "face") if key in tables}
    return tb.SlopeCase(slope=geometry | extras, soil=soil, **tables)


def layer(unit_weight, cohesion, friction_angle, **place):
    return {"unit_weight": unit_weight, "cohesion": cohesion, "friction_angle": friction_angle, **place}


def nails(**changes):
    """Return the nails of Gässler's first example, with changes."""
    table = {"length": 6, "inclination": 10, "rear_boundary": 0, "vertical_spacing": 1.1, "horizontal_spacing": 1.2}
    return table | {"bond": 18.5} | changes


def factors(case):
    """Return the factor of safety of each mechanism."""
    return {name: found.values["factor_of_safety"] for name, found in tb.solve(case).mechanisms.items()}


def rigid_bodies(case):
    """Return a case that searches the rigid bodies alone, each of which converges on its optimum.

    Blocks end near theirs, wherever their nodes lead them, and have their own tests.
    """
    return case if case.slope.mechanisms else tb.changed(case, {"slope.mechanisms": RIGID_BODIES})


def random_slope(seed):
    """Return a section with a random choice of bench, layers, water, loads, earthquake and reinforcement."""
    rng = np.random.default_rng(seed)

    def pick(low, high):
        return round(float(rng.uniform(low, high)), 2)

    def chance(share):
        return rng.random() < share

    kind, height = rng.choice(["none", "smeared", "rows", "strips"]), pick(6, 14)
    run = height / math.tan(math.radians(pick(20, 60) if kind == "none" else pick(60, 90)))
    face = [[0, 0], [run, height]]
    if kind != "smeared" and chance(0.4):
        share, bench = pick(0.35, 0.65), pick(1, 5)
        face = [[0, 0], [run * share, height * share], [run * share + bench, height * share], [run + bench, height]]
    crest = face[-1][0]
    surface = [[-30, 0], *face, [crest + 25, height + pick(0, 5) * chance(0.4)]]
    soil = [layer(pick(17, 21), pick(3, 20), pick(18, 38))]
    for top in sorted((pick(-3, height - 1) for _ in range(rng.choice([0, 0, 1, 2]))), reverse=True):
        friction = soil[0]["friction_angle"] if chance(0.3) else pick(12, 38)
        soil.append(layer(pick(17, 21), pick(3, 30), friction, top=[[-20, top - pick(0, 1)], [30, top + pick(0, 2)]]))
    tables = {"firm_depth": pick(0, 8) * chance(0.7)} if chance(0.6) else {}
    if chance(0.5):
        tables["surcharge"] = [{"pressure": pick(10, 150), "offset": pick(0.5, 8), "width": pick(1, 6)}]
    if chance(0.4):
        table = [[-2, pick(-2, 2)], [crest + 8, pick(2, height - 1)]]
        tables["water"] = {"table": table} if chance(0.7) else {"pore_pressure_ratio": pick(0.1, 0.4)}
    if chance(0.3):
        tables["seismic"] = {"horizontal": pick(0.05, 0.2)}
    if kind == "strips":
        length = {"length": pick(0.5, 1.0) * height} if chance(0.7) else {}
        tables["strips"] = [{"strength": pick(10, 80), "inclination": pick(0, 15), "compression_ratio": pick(0, 1)}]
        tables["strips"][0] |= length
    elif kind != "none":
        tables["nails"] = nails(length=pick(0.6, 1.1) * height, inclination=pick(0, 20), bond=pick(15, 50))
        tables["nails"] |= {"rear_boundary": pick(5, 15) if chance(0.5) and len(face) == 2 else None}
        if chance(0.4):
            tables["nails"] |= {"bar_strength": pick(80, 200), "head_strength": pick(30, 120)}
        if kind == "rows":
            heights = np.arange(0.6, height - 0.2, pick(1.0, 2.5))
            tables["nails"]["rows"] = [{"height": z, "length": pick(5, 10) if chance(0.3) else None} for z in heights]
    return slope({"surface": surface}, soil, safety={"reduce": "all" if chance(0.3) else "soil"}, **tables)


def unbalanced_work(result, mechanism):
    """Return the work of the loads less the dissipation, over the work of the weight, at a mechanism's own factor.

    It integrates over the drawn blocks and lines, on the Section that is meshed. It also asserts the flow rule.
    """
    section, factor = result.analyses[0].section, mechanism.values["factor_of_safety"]
    external = weight = 0.0
    for block in mechanism.blocks:
        outline = shapely.make_valid(shapely.Polygon(block.outline))
        assert outline.difference(section.outline).area < 1e-3 * outline.area
        for stratum in section.layers:
            part = outline.intersection(stratum.polygon)
            if part.area:
                velocity = block.motion.at(shapely.get_coordinates(part.centroid))[0]
                external += stratum.soil.unit_weight * part.area * (section.seismic * velocity[0] - velocity[1])
                weight += stratum.soil.unit_weight * part.area * np.linalg.norm(velocity)
        external += _surface_work(section, block)
    lines, blocks = mechanism.slip_lines, mechanism.blocks
    jumps = [block.motion.at for block in blocks] + [lambda p: blocks[0].motion.at(p) - blocks[1].motion.at(p)]
    smeared = mechanism.values["reinforcement"] != "rows"
    facing = np.sign(lines[0].points[-1, 0] - lines[0].points[0, 0])
    for line, jump in zip(lines, jumps, strict=False):
        external -= _soil_dissipation(section, line.points, jump, facing, factor)
        held = _reinforcement_dissipation(section, line.points, jump, facing, smeared)
        external -= held / (factor if section.reduces_reinforcement else 1)
    return external / weight


def _pieces(points, count=4000):
    """Return the middles and the steps of short pieces of a polyline."""
    length = shapely.LineString(points).length
    fine = shapely.get_coordinates(shapely.segmentize(shapely.LineString(points), length / count))
    return (fine[1:] + fine[:-1]) / 2, np.diff(fine, axis=0)


def _surface_work(section, block):
    ring = shapely.get_coordinates(shapely.orient_polygons(shapely.Polygon(block.outline)))
    middles, steps = _pieces(ring, 12000)
    velocity, work = block.motion.at(middles), 0.0
    for load in section.loads:
        on = shapely.dwithin(load.line, shapely.points(middles), 1e-7)
        work -= load.pressure * np.sum(np.abs(steps[on, 0]) * velocity[on, 1])
    on = shapely.dwithin(shapely.LineString(section.surface), shapely.points(middles), 1e-7)
    inwards = steps[on, 0] * velocity[on, 1] - steps[on, 1] * velocity[on, 0]
    return work + section.water_pressure(middles[on]) @ inwards


def _opening(steps, facing):
    """Return the normals, as long as the pieces, that point into the body above a line."""
    return facing * np.column_stack([-steps[:, 1], steps[:, 0]])


def _soil_dissipation(section, points, jump, facing, factor):
    corners, chords = (points[1:] + points[:-1]) / 2, np.diff(points, axis=0)
    long = np.linalg.norm(chords, axis=1) > 1e-4 * section.size
    angle = np.arctan2(
        np.sum(jump(corners) * _opening(chords, facing), axis=1), np.abs(np.sum(jump(corners) * chords, 1))
    )
    wanted = np.arctan(np.tan(np.radians(_soils(section, corners)[1])) / factor)
    moving = np.linalg.norm(jump(corners), axis=1) > 1e-9
    assert np.abs(angle - wanted)[long & moving].max(initial=0) < 2e-3
    middles, steps = _pieces(points)
    sliding = _soils(section, middles)[0] / factor * np.abs(np.sum(jump(middles) * steps, axis=1))
    return np.sum(sliding - section.pore_pressure(middles) * np.sum(jump(middles) * _opening(steps, facing), axis=1))


def _soils(section, points):
    places = shapely.points(points)
    nearest = np.argmin([shapely.distance(stratum.polygon, places) for stratum in section.layers], axis=0)
    return np.array([(stratum.soil.cohesion, stratum.soil.friction_angle) for stratum in section.layers])[nearest].T


def _reinforcement_dissipation(section, points, jump, facing, smeared):
    middles, steps = _pieces(points)
    total = 0.0
    for family in section.families:
        if smeared or family.kind == "strips":
            inside = shapely.contains_xy(family.zone, *middles.T)
            at, along = middles[inside], family.direction
            stretch = (jump(at) @ along) * (_opening(steps[inside], facing) @ along)
            total += family.capacity(at) @ np.maximum(stretch, -family.compression_ratio * stretch)
    for bar in () if smeared else section.bars:
        for cut in shapely.get_coordinates(
            shapely.LineString([bar.head, bar.tail]).intersection(shapely.LineString(points))
        ):
            normal = _opening(steps, facing)[np.argmin(np.linalg.norm(middles - cut, axis=1))]
            stretch = (jump(cut[None])[0] @ bar.direction) * np.sign(normal @ bar.direction)
            head, here, tail = (np.array([point @ bar.direction]) for point in (bar.head, cut, bar.tail))
            force = min(
                bar.strength, bar.bond.between(here, tail)[0], bar.head_strength + bar.bond.between(head, here)[0]
            )
            total += force * max(stretch, 0.0)
    return total
