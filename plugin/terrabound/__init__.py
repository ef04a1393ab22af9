"""Terrabound: mechanisms, rigorous bounds, meshes and material cards for reinforced ground.

The public API is what `__init__.pyi` lists. Each name loads on first use, so that `solve` never waits for Gmsh or VTK.
"""

import lazy_loader

from terrabound_mechanisms import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
