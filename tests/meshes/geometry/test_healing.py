import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from terrabound_meshes.geometry.healing import heal


@settings(max_examples=40)
@given(st.floats(0.1, 0.9), st.floats(-4e-5, 4e-5), st.floats(0, 6.28), st.sampled_from([0, 5e6]))
def test_a_corner_that_misses_a_side_by_a_hair_leaves_no_crack(share, miss, angle, far):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    rings = [
        [(0, 0), (10, 0), (10, -3), (0, -3)],
        [(0, miss), (10 * share, miss), (10 * share, 2), (0, 2)],
        [(10 * share + miss, miss), (10, 0), (10, 2), (10 * share, 2)],
    ]
    healed = heal([shapely.Polygon(np.array(ring) @ turn + far) for ring in rings], 1e-4)
    whole = shapely.union_all(healed)
    assert whole.geom_type == "Polygon"
    assert not whole.interiors
    assert whole.length == pytest.approx(30, abs=1e-3)
    assert sum(piece.area for piece in healed) == pytest.approx(whole.area, rel=1e-9)


def test_the_nodes_of_a_fine_mesh_are_not_corners():
    (healed,) = heal([shapely.segmentize(shapely.box(0, 0, 7, 3), 0.01)], 1e-4)
    assert shapely.get_num_coordinates(healed) == 5


def test_a_gap_wider_than_the_tolerance_stays():
    left, right = heal([shapely.box(0, 0, 1, 1), shapely.box(1.001, 0, 2, 1)], 1e-4)
    assert left.distance(right) == pytest.approx(0.001)
