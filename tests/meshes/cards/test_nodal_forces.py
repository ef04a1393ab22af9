"""Nodal forces against statics, on every type of cell."""

import numpy as np
import pytest

import terrabound as tb
from collapse_decks import CLAY, footing, slope
from terrabound_meshes.cards.forces import fibre_forces, surcharge_forces, water_forces, weight_on

pytestmark = pytest.mark.usefixtures("without_blocks")

CELLS = [{"element": shape, "order": order, "size": 1.5} for shape in ("triangle", "quadrilateral") for order in (1, 2)]


@pytest.mark.parametrize("mesh", CELLS)
def test_water_buoys_a_drowned_slope_and_pushes_it_no_way(mesh):
    model = tb.mesh(slope(5, 40, CLAY, 2, water={"table": [[0, 9], [1, 9]], "unit_weight": 10}, mesh=mesh))
    forces = water_forces(model, model.section)
    held = np.unique(np.concatenate([model.boundaries["sides"], model.boundaries["base"]]))
    free = np.setdiff1d(np.arange(len(forces)), held)
    # Archimedes, node by node: the buoyancy is the weight with 10 kN/m3 in place of 18.
    assert np.abs(forces[free, 0]).max() < 1e-9
    for nodes in (free, free[::3], np.setdiff1d(model.boundaries["ground"], held)):
        assert forces[nodes, 1].sum() == pytest.approx(weight_on(model, nodes) * 10 / 18, abs=1e-8)


@pytest.mark.parametrize("mesh", CELLS)
def test_fibres_do_the_work_of_their_stress_and_the_weight_adds_up(mesh):
    model = tb.mesh(footing(mesh=mesh))
    cells = np.flatnonzero(model.centres()[:, 0] > 1)
    along, gradient = np.array([0.8, 0.6]), np.array([[1.0, 2.0], [-0.5, 3.0]])
    forces = fibre_forces(model, cells, along, np.full(len(cells), 7.0))
    work = (forces * (model.points @ gradient.T)).sum()
    assert work == pytest.approx(-7 * (along @ gradient @ along) * model.areas()[cells].sum())
    assert weight_on(model, np.arange(len(model.points))) == pytest.approx(18 * model.section.outline.area)


def test_a_surcharge_is_for_each_horizontal_metre():
    model = tb.mesh(slope(5, 45, CLAY, 0, surcharge=[{"pressure": 10, "x": [2, 7]}], mesh={"size": 1.5}))
    forces = surcharge_forces(model, model.section)
    assert forces.sum(axis=0) == pytest.approx([0, -50])
    assert forces[:, 1] @ model.points[:, 0] == pytest.approx(-50 * 4.5)
