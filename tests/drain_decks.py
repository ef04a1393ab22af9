"""Consolidation decks, run by the real OpenGeoSys."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np

import terrabound as tb
from support import EXAMPLES

INDICES = ("compression_index", "recompression_index", "initial_stress", "preconsolidation_stress")


def consolidometer(changes=None):
    """The paper's cell as a linear soil under one sudden load, on a mesh that is coarse in depth."""
    sudden = {
        "consolidation.load": [["0 days", 30]],
        "consolidation.times": [f"{time} days" for time in (0.2, 1, 2, 5, 10, 20, 30, 40, 60)],
        "mesh.size": 1,
        "mesh.radial_cells": 12,
    }
    return tb.load(
        EXAMPLES / "consolidometer.toml", {f"soil.0.{key}": None for key in INDICES} | sudden | (changes or {})
    )


def run_deck(case, folder, mesh=None):
    """Return the mean excess pressure and the settlement by the axis, at each time of the case."""
    deck, model = tb.export(case, "ogs", folder, mesh), tb.mesh(case, mesh)
    line = [str(Path(sys.executable).with_name("ogs")), deck.main.name, "-l", "error"]
    done = subprocess.run(line, cwd=folder, capture_output=True, text=True, timeout=900, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    written = list(ElementTree.parse(Path(folder) / "result.pvd").iter("DataSet"))[1:]
    np.testing.assert_allclose([float(entry.get("timestep")) for entry in written], model.times, rtol=1e-9)
    fields = [meshio.read(Path(folder) / entry.get("file")).point_data for entry in written]
    volumes = model.areas() * (model.centres()[:, 0] if model.space == "axisymmetric" else 1)
    pressures = [
        np.average(f["pressure_interpolated"].ravel()[model.corners].mean(axis=1), weights=volumes) for f in fields
    ]
    return np.array(pressures), np.array([-f["displacement"][model.boundaries["top"][0, 0], 1] for f in fields])
