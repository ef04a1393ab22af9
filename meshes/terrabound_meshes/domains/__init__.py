"""Gmsh builders that turn a geometry into a `Model`."""
