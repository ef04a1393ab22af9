import numpy as np
import pytest

import terrabound as tb
from ordinary import ordinary_cases
from terrabound_meshes.domains.flat_cells import swap_flat_triangles
from terrabound_meshes.model import signed_areas


def flat_on_a_triangle():
    points = np.array([[0, 0], [1, 0], [3, 0], [1, 2], [0.5, 0], [2, 0], [1.5, 0], [2, 1], [0.5, 1]])
    return points, np.array([[0, 1, 2, 4, 5, 6], [0, 2, 3, 6, 7, 8]])


@pytest.mark.parametrize("nodes", [3, 6])
def test_a_flat_triangle_takes_a_part_of_its_neighbour(nodes):
    points, cells = flat_on_a_triangle()
    cells = cells[:, :nodes]
    swap_flat_triangles(points, cells, np.zeros(2, dtype=int))
    assert sorted(signed_areas(points, cells[:, :3])) == [1, 2]
    if nodes == 6:
        assert points[cells[:, 3:]] == pytest.approx((points[cells[:, :3]] + points[cells[:, [1, 2, 0]]]) / 2)


def test_no_side_between_two_materials_is_swapped():
    with pytest.raises(tb.AnalysisError, match="without area"):
        swap_flat_triangles(*flat_on_a_triangle(), np.arange(2))


def test_a_wall_whose_face_got_a_flat_triangle_has_its_bracket():
    case = tb.changed(ordinary_cases(each=4)["sheet wall 1"], {"bounds.gap": 0.15})
    assert tb.bounds(case).bounds.outcome == "gap_met"
