"""Mesh files that Gmsh, meshio and PyVista all read back."""
