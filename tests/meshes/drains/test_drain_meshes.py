import math

import numpy as np
import pytest

import terrabound as tb
from support import EXAMPLES
from terrabound_meshes.domains.drain_grid import graded


def solved(name, changes=None):
    return tb.solve(tb.load(EXAMPLES / f"{name}.toml", changes))


def length(model, edges):
    return np.linalg.norm(model.points[edges[:, 1]] - model.points[edges[:, 0]], axis=1).sum()


@pytest.mark.parametrize("order", [1, 2])
def test_the_cell_is_graded_and_carries_the_parabola(order):
    model = tb.mesh(solved("consolidometer", {"mesh.order": order}))
    radii, centres = np.unique(model.points[model.corners, 0]), model.centres()[:, 0]
    assert (model.space, model.shape.nodes) == ("axisymmetric", 4 * order)
    assert model.areas().min() > 0
    assert 2 * model.areas() @ centres == pytest.approx((0.225**2 - 0.02**2) * 0.95)
    assert np.diff(radii)[0] < np.diff(radii).max() / 5
    assert np.abs(radii - 0.168).min() < 1e-12
    parabola = 3.6e-10 * 86400 * (1 - 0.375 * np.maximum((0.168 - centres) / 0.148, 0) ** 2)
    assert model.cell_fields["horizontal_permeability"] == pytest.approx(parabola, rel=5e-3)
    assert model.drained == ("top", "drain")


def test_the_cell_carries_the_analytical_pressure():
    result = solved("consolidometer", {"consolidation.load": [["0 day", 30]], "mesh.radial_cells": 40})
    model = tb.mesh(result)
    pressure = model.point_fields["excess_pressure"]
    mean = np.average(pressure[model.corners].mean(axis=1), weights=model.areas() * model.centres()[:, 0])
    assert mean == pytest.approx(15, rel=5e-3)
    assert model.properties["consolidation"]["excess_pressure_time"] == result.results["time_to_50_percent"]
    assert np.abs(pressure[np.r_[model.boundaries["drain"], model.boundaries["top"]]]).max() < 1e-9


def test_a_thin_column_carries_the_discharge_capacity_down_to_the_tips():
    model = tb.mesh(solved("drained-site"))
    core = np.array([region.name.endswith(" drain") for region in model.regions])[model.region]
    flow = (2 * math.pi * model.centres()[:, 0] * model.areas() * model.cell_fields["vertical_permeability"])[core]
    assert flow.sum() / 13 == pytest.approx(100 / 365.25, rel=1e-6)
    assert length(model, model.boundaries["drain"]) == pytest.approx(13)
    assert model.drained == ("top", "base", "heads")


@pytest.mark.parametrize(
    ("name", "field", "key"),
    [
        ("smeared", "vertical_permeability", "equivalent_vertical_permeability"),
        ("walls", "horizontal_permeability", "plane_strain_permeability"),
    ],
)
def test_sections_have_the_equivalent_permeability_in_the_improved_zone_only(name, field, key):
    result = solved("drained-site", {"mesh.improved_width": 9, "mesh.margin": 5, "drains.discharge_capacity": None})
    model, layers = tb.mesh(result, name), result.results["layers"]
    x, y = model.centres().T
    layer = np.searchsorted([each["top"] for each in layers], -y) - 1
    own, equivalent = (np.array([each[which] for each in layers])[layer] for which in (field, key))
    assert model.cell_fields[field] == pytest.approx(np.where(x < 4.5, equivalent, own))
    assert model.cell_fields[key] == pytest.approx(equivalent)
    assert model.areas().sum() == pytest.approx(9.5 * 15)
    assert length(model, model.boundaries["top"]) == pytest.approx(9.5)
    if name == "walls":
        assert np.unique(model.points[model.lines["drains"], 0]) == pytest.approx([0.75, 2.25, 3.75])
        assert length(model, model.lines["drains"]) == pytest.approx(3 * 13)


def test_boundaries_have_the_body_on_their_left():
    model = tb.mesh(solved("consolidometer", {"drains": None}))
    edges = np.concatenate(list(model.boundaries.values()))
    start, end, middle = model.points[edges.T]
    assert np.sum(start[:, 0] * end[:, 1] - start[:, 1] * end[:, 0]) / 2 == pytest.approx(model.areas().sum())
    assert middle == pytest.approx((start + end) / 2)


@pytest.mark.parametrize("size", [1e-3, 0.1, 1, 30])
def test_graded_stations_fill_any_length(size):
    stations = graded(size, 0.01, 0.05, 1.0)
    assert stations[[0, -1]] == pytest.approx([0, size])
    assert 0 < np.diff(stations).min() <= 0.01
    assert np.diff(stations).max() <= 1


@pytest.mark.parametrize(("changes", "name"), [({"mesh.size": 1e-6}, "cell"), ({"mesh.improved_width": 1e5}, "walls")])
def test_too_many_cells_are_refused(changes, name):
    with pytest.raises(tb.InputError, match=next(iter(changes))):
        tb.mesh(solved("consolidometer", changes), name)
