"""The user's own geometry, from a file or from a live Gmsh model, as named shapes in the plane."""
