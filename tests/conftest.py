import os

# Test workers already fill the cores, and the subprocesses that they start inherit this.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The trial for OpenGL costs seconds in every process. The tests of PyVista's path remove this.
os.environ.setdefault("TERRABOUND_RENDERER", "matplotlib")

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
