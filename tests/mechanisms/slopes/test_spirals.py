"""The closed forms of arcs, against sums over many points."""

import numpy as np
import pytest
import shapely

from terrabound_mechanisms.kinematics.fixed_segments import FixedSegments
from terrabound_mechanisms.kinematics.plane import as_points, expm1
from terrabound_mechanisms.kinematics.spirals import Arcs, cross
from terrabound_mechanisms.numerics.evolution_strategy import Populations, peaks
from terrabound_mechanisms.numerics.quadrature import Antiderivatives

OPENINGS = np.array([0.0, 1e-6, 2.9e-4, 3.1e-4, 0.02, 0.8, 2.6, -0.7, 1.3])
FRICTIONS = np.array([0.6, 0.6, 0.3, 0.3, 0.0, 0.6, 1.2, 0.5, -0.6])
ARCS = Arcs.between(np.full(9, 1 + 2j), np.full(9, 9 + 7j), OPENINGS, FRICTIONS)
POINTS = ARCS.at(np.linspace(0, 1, 20001)[:, None])


def test_the_segment_has_the_area_and_the_moment_of_its_polygon():
    here, following = POINTS - ARCS.start, np.roll(POINTS, -1, axis=0) - ARCS.start
    areas = cross(here, following) / 2
    area, moment = ARCS.segment()
    assert area == pytest.approx(areas.sum(axis=0), rel=1e-6, abs=1e-9)
    assert moment == pytest.approx((areas * (ARCS.start + (here + following) / 3)).sum(axis=0), rel=1e-6, abs=1e-5)


def test_the_velocity_keeps_the_friction_angle_to_the_arc():
    velocity = ARCS.motion().at((POINTS[1:] + POINTS[:-1]) / 2)
    assert np.abs(np.angle(np.diff(POINTS, axis=0) / -velocity) - np.arctan(FRICTIONS)).max() < 1e-6


def test_every_crossing_of_a_line_is_found_once():
    rng = np.random.default_rng(3)
    normals = np.exp(2j * np.pi * rng.random(60))
    offsets = (normals.conjugate() * (5 + 4j)).real + rng.uniform(-5, 5, 60)
    found = ARCS.crossings(normals[:, None], offsets[:, None])
    sides = (normals.conjugate()[:, None, None] * POINTS[::10]).real > offsets[:, None, None]
    counts = np.zeros((60, 9), dtype=int)
    np.add.at(counts, (found.line, found.arc), 1)
    assert counts.tolist() == np.count_nonzero(np.diff(sides, axis=1), axis=1).tolist()
    assert counts.max() == 2
    reached = (normals[found.line].conjugate() * ARCS.take(found.arc).at(found.share)).real
    assert reached == pytest.approx(offsets[found.line], abs=1e-11)


def test_the_box_of_an_arc_is_that_of_its_points():
    extremes = np.array([POINTS.real, POINTS.imag, -POINTS.real, -POINTS.imag]).min(axis=1)
    assert np.all(extremes >= ARCS.box)
    assert extremes == pytest.approx(ARCS.box, abs=1e-5)


@pytest.mark.parametrize("count", [7, 131])
def test_each_arc_crosses_the_segments_of_its_own_column_where_its_polyline_does(count):
    """With many segments, they are looked for by runs, of which the last is short."""
    rng = np.random.default_rng(6)
    corners = np.linspace(0, 8.7, count + 1)[:, None] * (1 + 0.6j) + 1j * rng.uniform(-1, 4, (count + 1, 2))
    column = np.arange(9) % 2
    found, points = FixedSegments(np.array([corners[:-1], corners[1:]])).crossed(ARCS, column)
    assert len(points) > 9
    for arc in range(9):
        ours, theirs = (shapely.LineString(as_points(line)) for line in (POINTS[:, arc], corners[:, column[arc]]))
        expected = shapely.get_coordinates(shapely.intersection(ours, theirs))[:, 0]
        assert np.sort(points[found.arc == arc].real) == pytest.approx(np.sort(expected), abs=1e-6)


def test_points_between_chord_and_arc_are_on_its_left():
    rng = np.random.default_rng(4)
    probes = rng.uniform(1, 9, 500) + 1j * rng.uniform(-1, 2, 500) + 1j * np.linspace(0, 2, 500)
    arc = ARCS.take(slice(5, 6))
    inside = shapely.contains_xy(shapely.Polygon(np.c_[POINTS[:, 5].real, POINTS[:, 5].imag]), probes.real, probes.imag)
    under = cross(arc.end - arc.start, probes - arc.start) < 0
    assert inside.sum() > 10
    assert np.array_equal(arc.has_on_left(probes[:, None])[under, 0], inside[under])


def test_no_disc_that_an_arc_meets_is_ruled_out_and_most_others_are():
    rng = np.random.default_rng(5)
    centres, radii = rng.uniform(-3, 13, (300, 1)) + 1j * rng.uniform(-3, 11, (300, 1)), rng.uniform(0, 2, (300, 1))
    meets = np.abs(POINTS[::20, None] - centres).min(axis=0) < radii
    kept = ARCS.may_meet(centres, radii)
    assert kept[meets].all()
    assert meets.sum() > 200
    assert kept[~meets].mean() < 0.1


def test_antiderivatives_are_exact_across_steps():
    table = Antiderivatives(np.array([-2.0, 0, 1, 4]), lambda x: np.where(x < 1, x**2, 5 - x)[None, None])
    assert table.between(np.array([-1.0]), np.array([3.0]))[0, 0] == pytest.approx(2 / 3 + 6, rel=1e-13)


def test_a_cloud_follows_a_sharp_curved_ridge_to_the_edge_of_what_is_admissible():
    swarm = Populations(
        np.zeros(1, int), np.array([[0.1, 0.5]]), 0.01 * np.eye(2)[None], np.zeros((1, 2)), np.ones((1, 2))
    )
    for generation in range(60):
        x, y = (candidates := swarm.candidates(generation, 40)).transpose(2, 0, 1)
        swarm.advance(candidates, np.where(x + y < 1.19, x - 5 * np.abs(y - x**2), -np.inf))
    assert swarm.centre[0] == pytest.approx([0.7, 0.49], abs=1e-5)


def test_peaks_are_local_and_in_order():
    assert peaks(np.array([[1, 0, 3], [0, -np.inf, 2], [2, 0, 0]]), 5).tolist() == [2, 6, 0]


@pytest.mark.parametrize("size", [1e-14, 1e-6, 1.0, 3.1])
def test_the_quick_exponential_has_the_digits_of_numpys(size):
    random = np.random.default_rng(3)
    powers = size * (random.uniform(-2, 1, 1000) + 1j * random.uniform(-1, 1, 1000))
    assert np.abs(expm1(powers) / np.expm1(powers) - 1).max() < 1e-14
