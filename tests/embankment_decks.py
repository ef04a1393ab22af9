"""An embankment's consolidation deck, run by the real OpenGeoSys, beside our columns."""

from dataclasses import replace
from xml.etree import ElementTree

import meshio
import numpy as np
from scipy.interpolate import LinearNDInterpolator

from collapse_decks import run_solver


def run_deck(deck, model, offsets):
    """Return the settlement and the mean excess pressure over the depth, each as (times, offsets)."""
    done, folder = run_solver(deck), deck.main.parent
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr
    written = list(ElementTree.parse(folder / "result.pvd").iter("DataSet"))[1:]
    np.testing.assert_allclose([float(entry.get("timestep")) for entry in written], model.times, rtol=1e-9)
    fields = [meshio.read(folder / entry.get("file")).point_data for entry in written]
    pressures = np.column_stack([each["pressure_interpolated"].ravel() for each in fields])
    settlements = np.column_stack([-each["displacement"][:, 1] for each in fields])
    x, y = np.meshgrid(offsets, -model.site.depth * (np.arange(400) + 0.5) / 400)
    at = LinearNDInterpolator(model.points, np.stack([settlements, pressures], axis=1))
    return at(x[0], 0 * x[0])[:, 0].T, at(x, y)[:, :, 1].mean(axis=0).T


def without_flow_between_columns(model):
    sealed = 1e-6 * model.cell_fields["horizontal_permeability"]
    return replace(model, cell_fields={**model.cell_fields, "horizontal_permeability": sealed})


def by_columns(foundation, times, offsets):
    """Return the same two from our analysis."""
    depths = foundation.site.depth * (np.arange(400) + 0.5) / 400
    columns = [foundation.column(x) for x in offsets]
    settlements = [column.layer_settlements(times).sum(axis=1) for column in columns]
    return np.transpose(settlements), np.transpose([c.excess_pressure(times, depths).mean(axis=1) for c in columns])
