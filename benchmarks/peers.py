"""Other programs' times, taken in their own environment."""

import functools

from harness import PEERS, in_fresh_python

_PYSLOPE = """
import os, time
os.environ["TQDM_DISABLE"] = "1"
from pyslope import Material, Slope

times = []
for _ in range(3):
    slope = Slope(height=10, angle=45, length=None)
    slope.set_materials(Material(unit_weight=20, friction_angle=20, cohesion=12.38, depth_to_bottom=30))
    slope.update_analysis_options(slices=50, iterations=10_000)
    start = time.perf_counter()
    slope.analyse_slope()
    times.append(time.perf_counter() - start)
assert abs(slope.get_min_FOS() - 1) < 0.02, slope.get_min_FOS()
print(min(times))
"""


@functools.cache
def pyslope_seconds():
    """Return the best of three times of pyslope on Dawson's slope: Bishop's method, 10,000 circles, 50 slices."""
    return float(in_fresh_python(_PYSLOPE, PEERS)[0])
