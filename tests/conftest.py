import os

# Test workers already fill the cores, and the subprocesses that they start inherit this.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The trial for OpenGL costs seconds in every process. The tests of PyVista's path remove this.
os.environ.setdefault("TERRABOUND_RENDERER", "matplotlib")

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture
def without_blocks(monkeypatch):
    """Skip the searches for rigid blocks, in `solve` and after the bounds, where a test is of something else."""
    monkeypatch.setattr("terrabound_mechanisms.methods.blocks.analysis.already_exact", lambda *_: "is left out")
    monkeypatch.setattr("terrabound_mechanisms.methods.analysis.blocks_from_shear", lambda *_: "is left out")
