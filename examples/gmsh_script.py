"""A slope built with the Gmsh API, solved in place. The results join the model as views."""

import gmsh

import terrabound

gmsh.initialize()
gmsh.option.setNumber("General.Terminal", 0)
geo = gmsh.model.geo
corners = [geo.addPoint(x, y, 0) for x, y in [(-8, -4), (25, -4), (25, 10), (10, 10), (0, 0), (-8, 0)]]
lines = [geo.addLine(start, end) for start, end in zip(corners, corners[1:] + corners[:1], strict=True)]
slope = geo.addPlaneSurface([geo.addCurveLoop(lines)])
geo.synchronize()
gmsh.model.addPhysicalGroup(2, [slope], name="till")
gmsh.model.addPhysicalGroup(1, [lines[0], lines[1], lines[5]], name="held")

till = terrabound.Soil(name="till", unit_weight=20, cohesion=12.38, friction_angle=20)
result = terrabound.attach(soil=[till], fixed=["held"])  # bounds=True adds the bracket and its shear band
print(f"Factor of safety at most {result.results['factor_of_safety']:.3f}, by the {result.results['governing']}")

for view in gmsh.view.getTags():
    gmsh.view.write(view, "slope-views.pos", append=view != gmsh.view.getTags()[0])
# gmsh.fltk.run() would show them.
gmsh.finalize()
