"""Wrote the files of this folder, in DOLFINx 0.11: `python write.py`."""

import numpy as np
from dolfinx import fem, io, mesh
from mpi4py import MPI

square = mesh.create_unit_square(MPI.COMM_WORLD, 2, 2, mesh.CellType.quadrilateral)
moved = fem.Function(fem.functionspace(square, ("Lagrange", 1, (2,))), name="displacement")
pressure = fem.Function(fem.functionspace(square, ("Lagrange", 1)), name="pressure")
edges = mesh.locate_entities_boundary(square, 1, lambda x: np.isfinite(x[0]))
square.topology.create_connectivity(1, 2)
with io.XDMFFile(square.comm, "result.xdmf", "w") as xdmf, io.VTKFile(square.comm, "result.pvd", "w") as vtk:
    xdmf.write_mesh(square)
    xdmf.write_meshtags(mesh.meshtags(square, 1, edges, np.ones_like(edges)), square.geometry)
    for time in (1.0, 3.0):
        moved.interpolate(lambda x, t=time: t * np.array([2 * x[0] - 5 * x[1], 9 * x[0] - x[1]]))
        pressure.interpolate(lambda x, t=time: t * (x[0] + 10 * x[1]))
        xdmf.write_function(pressure, time)
        xdmf.write_function(moved, time)
        vtk.write_function([moved, pressure], time)
