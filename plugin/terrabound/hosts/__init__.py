"""Terrabound inside other programs: the Gmsh window, a live Gmsh model, and PyVista."""
