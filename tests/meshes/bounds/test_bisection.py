"""A mesh whose edges are halved is the same ground, and can only narrow the bracket."""

import numpy as np
import pytest
import shapely

import terrabound as tb
from terrabound.kinds import kind_named
from terrabound_meshes.bounds.adaptivity.meshes import first_mesh, next_mesh
from terrabound_meshes.bounds.problem.edges import INNER
from terrabound_meshes.bounds.problem.statement import Problem
from terrabound_meshes.bounds.search.solve_and_verify import kinematic_side, static_side

CASE = tb.SlopeCase(
    slope={"height": 6, "angle": 50},
    soil=[
        {"unit_weight": 19, "cohesion": 12, "friction_angle": 20, "thickness": 4},
        {"unit_weight": 18, "cohesion": 25, "friction_angle": 0},
    ],
)


@pytest.fixture(scope="module")
def meshes():
    """A first mesh, and one that is finer towards the toe."""
    coarse = first_mesh(Problem(kind_named("slope").section(tb.solve(CASE)), "load_factor"), [])
    shares = coarse.area / (1 + np.linalg.norm(coarse.model.centres(), axis=1)) ** 4
    return coarse, next_mesh(coarse.problem, coarse, shares, 2 * len(coarse.cells), is_on_the_way=False)


def test_it_has_the_cells_that_were_asked_for(meshes):
    coarse, fine = meshes
    assert len(fine.cells) == pytest.approx(2 * len(coarse.cells), abs=1)


def test_each_cell_lies_in_one_of_the_same_soil(meshes):
    coarse, fine = meshes
    parents = shapely.buffer(shapely.polygons(coarse.corners), 1e-9)
    cell, parent = shapely.STRtree(parents).query(shapely.polygons(fine.corners), predicate="within")
    assert np.array_equal(cell, fine.cells)
    assert np.array_equal(fine.model.region, coarse.model.region[parent])
    assert fine.area.min() > 0
    assert np.bincount(parent, fine.area) == pytest.approx(coarse.area)


def test_no_node_hangs_and_the_supports_stay(meshes):
    """A hanging node would leave free edges inside the ground."""
    before, after = (np.bincount(mesh.edges.support, mesh.edges.length)[INNER + 1 :] for mesh in meshes)
    assert after == pytest.approx(before)


def test_both_sides_gain(meshes):
    static, kinematic = (
        [side(mesh, 1.0, lambda: False).proof.resistance_multiplier for mesh in meshes]
        for side in (static_side, kinematic_side)
    )
    assert kinematic[0] < kinematic[1] < static[1] < static[0]
