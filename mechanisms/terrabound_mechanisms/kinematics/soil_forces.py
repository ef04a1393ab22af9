"""The forces of the soil and the water on the body that lies to the left of a slip line.

By Green's theorem each is an integral along the line alone. So the forces on a body between two lines are a difference.
"""

from __future__ import annotations

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.kinematics.profile import Profile
from terrabound_mechanisms.kinematics.slip_lines import SlipPaths
from terrabound_mechanisms.kinematics.spirals import cross
from terrabound_mechanisms.kinematics.wrenches import Wrench
from terrabound_mechanisms.numerics.quadrature import Antiderivatives

_POND_PANELS = 2000


def soil_forces(profile: Profile, paths: SlipPaths) -> dict[str, Wrench]:
    """Return weight, surcharge, earthquake, and the cohesion of uniform layers, which acts up along the line."""
    arcs, unit_weight = paths.arcs, profile.unit_weight[paths.layer]
    (x0, y0), (x1, y1) = (arcs.start.real, arcs.start.imag), (arcs.end.real, arcs.end.imag)
    area, moment = arcs.segment()
    column, column_x, *others = profile.column_integrals.between(x0, x1, paths.layer)
    run, x, y = x1 - x0, x0 + x1, y0 + y1
    weight = column + unit_weight * (area - run * y / 2)
    weight_x = column_x + unit_weight * (moment.real - run * (x * y + x0 * y0 + x1 * y1) / 6)
    cohesion = np.where(profile.cohesion_varies, 0.0, profile.cohesion)[paths.layer] * paths.in_contact
    along = Wrench(cohesion * (arcs.end - arcs.start), cohesion * (cross(arcs.start, arcs.end) + 2 * area))
    forces = {"weight": Wrench(-1j * weight, -weight_x), "cohesion": along}
    if profile.section.loads:
        push, lift, load_moment = others[-3:]
        forces["surcharge"] = Wrench(push + 1j * lift, load_moment)
    if profile.shakes:
        sideways, upwards = profile.acceleration + np.array([0.0, 1.0])
        weight_y = others[0] + unit_weight * (moment.imag - run * (y * y - y0 * y1) / 6)
        forces["earthquake"] = Wrench((sideways + 1j * upwards) * weight, upwards * weight_x - sideways * weight_y)
    return {name: force.gathered(paths.owner, paths.count) for name, force in forces.items()}


class FreeWater:
    """Water that stands on the ground."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._pond = self._free_water()

    def on_ground(self, first: FloatArray, last: FloatArray) -> dict[str, Wrench]:
        """Return the force of free water between two stations, where any stands on the ground."""
        if self._pond is None:
            return {}
        x, y, moment = self._pond.between(first, last)
        return {"free_water": Wrench(x + 1j * y, moment)}

    def _free_water(self) -> Antiderivatives | None:
        profile, section = self._profile, self._profile.section
        kinks = shapely.MultiLineString(section.pore_pressure_kinks)
        crossed = shapely.get_coordinates(shapely.LineString(profile.outward(profile.surface)).intersection(kinks))
        sampled = np.linspace(*profile.reach, _POND_PANELS if section.pore_field else 0)
        knots = np.unique(np.concatenate([profile.stations, profile.station_of(profile.inward(crossed)), sampled]))
        directions = np.diff(profile.surface) / np.diff(profile.stations)

        def integrands(stations: FloatArray) -> FloatArray:
            points, along = profile.point_at(stations), directions[np.searchsorted(profile.stations[1:-1], stations)]
            push = -1j * along * section.water_pressure(profile.outward(points))
            return np.array([[push.real, push.imag, cross(points, push)]])

        return Antiderivatives(knots, integrands) if integrands((knots[:-1] + knots[1:]) / 2).any() else None


def crack_water(profile: Profile, paths: SlipPaths) -> Wrench:
    """Return the thrust of the water in each line's crack: its own, or that of a pond which covers it."""
    section, cracks = profile.section, paths.arcs.take(~paths.in_contact)
    assert section.crack is not None
    depth, standing = section.crack.depth, section.crack.water_depth
    pond = section.water_pressure(profile.outward(cracks.end))
    head = np.where(pond > 0, depth, standing)
    triangle, rectangle = section.water_unit_weight * head**2 / 2, pond * depth
    moment = triangle * (cracks.start.imag + head / 3) + rectangle * (cracks.start.imag + depth / 2)
    owner = paths.each(np.arange(paths.count))[~paths.in_contact]
    return Wrench(-(triangle + rectangle) + 0j, moment).gathered(owner, paths.count)
