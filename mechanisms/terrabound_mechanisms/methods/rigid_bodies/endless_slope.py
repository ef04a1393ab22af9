"""A backslope without end, sliding on a plane parallel to its surface, so deep that cohesion counts for nothing.

F = (k + γ (n − ru) tan φ) / (γ t), with n and t the normal and the shear stress on the plane over γ z, and k the rise
of the cohesion with depth z. Dry and at rest this is tan φ / tan β. It is the limit of ever larger rigid slabs, and so
an upper bound that no search or mesh of finite size reaches.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.mechanism import Block, RigidMotion, SlipLine
from terrabound_mechanisms.methods.answer import Answer, Answers, CriticalMechanism

ENDLESS_SLOPE = "endless_slope"
_SKETCH = np.array([[0.0, 0.0], [0.5, -0.4], [1.5, -0.4], [2.0, 0.0]])  # along x and under the surface, in heights


def needs_endless_backslope(section: Section) -> str | None:
    """Only `slope.backslope` leaves the ground rising where the section is cut off."""
    surface = section.surface
    if not section.is_open or surface is None or section.face is None or surface[-1, 1] <= surface[-2, 1]:
        return "is for a backslope without end, and there is none"
    return None


def solve_endless_slope(section: Section, names: Sequence[str], earlier: Mapping[str, Answer]) -> Answers:
    """Return the factor of safety of the soil that the backslope is made of, far above any water table."""
    assert section.surface is not None
    run, rise = section.surface[-1] - section.surface[-2]
    angle = math.atan2(rise, run)
    uphill, inward = np.array([math.cos(angle), math.sin(angle)]), np.array([math.sin(angle), -math.cos(angle)])
    layer = section.layers[int(section.layer_at(section.surface[-1:] - section.size / 10)[0])]
    soil, water = layer.soil, layer.water or section.water
    if not soil.unit_weight:
        return {ENDLESS_SLOPE: "needs soil with weight"}
    # The earthquake is taken down the slope.
    acceleration = np.array([-abs(section.seismic), section.acceleration[1]])
    shear, normal = (math.cos(angle) * float(acceleration @ way) for way in (-uphill, inward))
    effective = max(normal - ((water and water.pore_pressure_ratio) or 0.0), 0.0)
    gradient = (soil.cohesion_gradient or 0.0) if soil.cohesion_datum is None else 0.0
    friction = math.tan(math.radians(soil.friction_angle))
    factor = (gradient / soil.unit_weight + effective * friction) / shear
    return {ENDLESS_SLOPE: Answer(factor, _sketch(section, angle, math.atan2(friction, factor)))}


def _sketch(section: Section, angle: float, dilation: float) -> CriticalMechanism:
    """Return a slab that shows where and how it slides. The real one has no end."""
    along, under = section.size * _SKETCH.T
    points = section.main_face.crest + np.column_stack([along, along * math.tan(angle) + under])
    velocity = -np.array([math.cos(angle - dilation), math.sin(angle - dilation)])
    values = {"lower_end": points[0].tolist(), "upper_end": points[-1].tolist()}
    slab = Block("slab", points, RigidMotion(velocity))
    return CriticalMechanism(ENDLESS_SLOPE, 1, values, (SlipLine(points),), (slab,))
