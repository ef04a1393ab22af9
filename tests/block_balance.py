"""The work balance of any rigid blocks, from their outlines and motions alone. It shares no code with the solver."""

import numpy as np
import shapely
from scipy.optimize import linprog

_PIECES = 12_000  # of the outline of one block
_BESIDE = 1e-7  # of the section's size: how far from a side the neighbour is looked for


def velocity_of(mechanism, points):
    velocity = np.zeros_like(points)
    for block in mechanism.blocks:
        inside = shapely.contains_xy(shapely.Polygon(block.outline), *points.T)
        velocity[inside] = block.motion.at(points[inside])
    return velocity


def unbalanced_work(section, mechanism, factor):
    """Return the work of the loads less the dissipation, over the work of the weight at the speed of each block."""
    total = scale = 0.0
    for block in mechanism.blocks:
        polygon = shapely.orient_polygons(shapely.Polygon(block.outline))
        for layer in section.layers:
            if (part := polygon.intersection(layer.polygon)).area:
                velocity = block.motion.at(shapely.get_coordinates(part.centroid))[0]
                weight = layer.soil.unit_weight * part.area
                total += weight * (section.seismic * velocity[0] - velocity[1])
                scale += weight * np.linalg.norm(velocity)
        total += _work_on_sides(section, mechanism, block, polygon, factor)
    rows = [bar for bar in section.bars if not (bar.kind == "nail" and section.nails_are_smeared)]
    return (total - sum(_work_of_row(mechanism, bar) for bar in rows) / _divisor(section, factor)) / scale


def _divisor(section, factor):
    return factor if section.reduces_reinforcement else 1.0


def _work_on_sides(section, mechanism, block, polygon, factor):
    ring = shapely.get_coordinates(shapely.segmentize(polygon.exterior, polygon.length / _PIECES))
    middles, steps = (ring[1:] + ring[:-1]) / 2, np.diff(ring, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    outward = np.column_stack([steps[:, 1], -steps[:, 0]]) / lengths[:, None]
    beside, own = _BESIDE * section.size * outward, block.motion.at(middles)
    free = shapely.dwithin(shapely.LineString(section.surface), shapely.points(middles), 1e-6 * section.size)
    work = -np.sum((section.water_pressure(middles) * np.sum(own * outward, axis=1) * lengths)[free])
    for load in section.loads:
        loaded = free & shapely.dwithin(load.line, shapely.points(middles), 1e-6 * section.size)
        work -= load.pressure * np.sum((np.abs(steps[:, 0]) * own[:, 1])[loaded])
    other = velocity_of(mechanism, middles + beside)
    opening, slip = np.sum((other - own) * outward, axis=1), np.abs(np.sum((other - own) * steps, axis=1)) / lengths
    # A side on a boundary may shear in either soil. Each must open by slip × tan φ at least, and takes c cot φ for it.
    costs = [_cost(section, middles + side * beside, slip, opening, factor) for side in (-1, 1)]
    cost = np.min(costs, axis=0)
    # Near each corner the probe lands in the wrong neighbour, which matters only on a block of a few millimetres.
    unseen = 10 * _BESIDE * section.size
    assert lengths[~free & np.isinf(cost)].sum() < 2e-3 * polygon.length + unseen, "a side breaks the flow rule"
    cost += _smeared_cost(section, middles, other - own, outward) / _divisor(section, factor)
    share = np.where(np.any(other, axis=1), 0.5, 1.0)  # a side between two blocks is met twice
    counted = ~free & np.isfinite(cost)
    return work - np.sum((share * lengths)[counted] * cost[counted])


def _cost(section, points, slip, opening, factor):
    """Return the dissipation for each metre, less the work of the pore water; infinite against the flow rule."""
    cost, slack = np.full(len(points), np.inf), 5e-3 * np.hypot(slip, opening) + 1e-4 * slip.max()
    for layer in section.layers:
        cohesion, friction = layer.soil.cohesion / factor, np.tan(np.radians(layer.soil.friction_angle)) / factor
        flows = opening >= slip * friction - slack if friction else np.abs(opening) <= slack
        parted = np.where(opening > slip * friction + slack, opening / (friction or 1.0), slip)
        chosen = flows & shapely.contains_xy(layer.polygon, *points.T)
        cost[chosen] = (cohesion * parted - section.pore_pressure(points) * opening)[chosen]
    return cost


def _smeared_cost(section, points, jump, normal):
    cost = np.zeros(len(points))
    for family in section.families:
        if family.kind == "strips" or (family.kind == "nail" and section.nails_are_smeared):
            inside = shapely.contains_xy(family.zone, *points.T)
            stretch = ((jump @ family.direction) * (normal @ family.direction))[inside]
            cost[inside] += family.capacity(points[inside]) * np.maximum(stretch, -family.compression_ratio * stretch)
    return cost


def _work_of_row(mechanism, bar):
    """Return the most work that any tension within the row's limits does on the stretch of the ground along it."""
    points = bar.head + np.linspace(1e-4, 1, 801)[:, None] * (bar.tail - bar.head)
    stretch = np.diff(velocity_of(mechanism, points) @ bar.direction)
    cut = np.flatnonzero(np.abs(stretch) > 1e-9)
    if not cut.size:
        return 0.0
    places = np.r_[bar.head @ bar.direction, ((points[cut] + points[cut + 1]) / 2) @ bar.direction]
    bonds = bar.bond.between(places, np.r_[places[1:], bar.tail @ bar.direction])
    change = np.diff(np.eye(len(places) + 1)[:, :-1], axis=0)  # from the head, through each cut, to nothing at the tail
    limits = [(0, min(bar.head_strength, bar.strength, 1e9)), *[(0, min(bar.strength, 1e9))] * len(cut)]
    return -linprog(-np.r_[0, stretch[cut]], np.vstack([change, -change]), np.r_[bonds, bonds], bounds=limits).fun
