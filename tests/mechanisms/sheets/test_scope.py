import pytest

import terrabound as tb
from support import EXAMPLES
from terrabound.kinds.slope.section import section_of
from terrabound_mechanisms.methods.displacement.scope import uncovered

ANCHOR = {"height": 3, "inclination": 15, "free_length": 5, "bond_length": 5, "bond": 30, "strength": 200}


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"soil.0.cohesion_gradient": 1}, "cohesion that changes with depth"),
        ({"soil.0.pore_pressure_ratio": 0.2}, "pore pressure above the toe"),
        ({"water": {"level": 2}}, "pore pressure above the toe"),
        ({"tension_crack": {"depth": 1}}, "a tension crack"),
        ({"slope.minimum_depth": 1}, "a minimum depth of slip"),
        ({"seismic": {"horizontal": 0, "vertical": 0.1}}, "a vertical earthquake"),
        ({"surcharge.0.width": 30, "surcharge.0.end_pressure": 40}, "a load that varies"),
        ({"line_load": [{"force": 50, "x": 5}]}, "a surcharge that does not start at the crest"),
        ({"anchors": [ANCHOR | {"horizontal_spacing": 2}]}, "anchors"),
    ],
)
def test_what_the_displacement_method_does_not_cover_is_named(changes, named):
    section = section_of(tb.load(EXAMPLES / "geosynthetic-wall.toml", changes))
    assert named in uncovered(section, section.face)
