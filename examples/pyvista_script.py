"""A mechanism held against a displacement field in PyVista. The plugin loads itself when it is first used."""

from pathlib import Path

import numpy as np
import pyvista

case = Path(__file__).with_name("reinforced-footing.toml")

# A stand-in for pyvista.read("your-result.vtu"): a block that turns about one edge of the footing.
grid = pyvista.ImageData(dimensions=(121, 41, 1), spacing=(0.1, 0.1, 1), origin=(-6, -4, 0))
x, y, z = (grid.points - [1, 0, 0]).T
grid["displacement"] = 0.01 * np.column_stack([-y, x, z]) * (np.hypot(x, y) < 2)[:, None]

comparison = grid.terrabound.compare(case)
print(f"The shear band lies {comparison.mean_offset:.2f} m from the mechanism, on average")

grid["shear strain"] = grid.terrabound.shear_strain()
plotter = pyvista.Plotter(off_screen=True, window_size=(900, 450))
plotter.add_mesh(grid, scalars="shear strain", cmap="Blues", lighting=False)
plotter.terrabound.add_mechanism(comparison.result)
plotter.view_xy()
plotter.camera.zoom(2.6)
plotter.screenshot("footing-in-pyvista.png")
