import pytest

import terrabound as tb


@pytest.fixture
def clay():
    """A footing whose bearing pressure is (π + 2) c + q."""
    return tb.FootingCase(footing=tb.Footing(width=2), soil=[tb.Soil(unit_weight=18, cohesion=20, friction_angle=0)])


@pytest.fixture
def clay_file(tmp_path):
    path = tmp_path / "clay.toml"
    path.write_text('kind = "footing"\nfooting.width = 2\nsoil = [{unit_weight=18, cohesion=20, friction_angle=0}]\n')
    return path
