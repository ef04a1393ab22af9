"""The forces of the soil and the water on the body that lies to the left of a slip line.

By Green's theorem each is an integral along the line alone. So the forces on a body between two lines are a difference.
"""

from __future__ import annotations

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.kinematics.plane import as_complex, as_points
from terrabound_mechanisms.kinematics.spirals import cross, dot
from terrabound_mechanisms.kinematics.wrenches import Antiderivatives, Wrench
from terrabound_mechanisms.slopes.paths import Paths
from terrabound_mechanisms.slopes.profile import Profile

_MOST_CREASES = 32  # past this many, the kinks in the pore pressure are mild, and even panels serve


def soil_forces(profile: Profile, paths: Paths) -> dict[str, Wrench]:
    """Return weight, surcharge, earthquake, and the full cohesion, which acts along the line towards its upper end."""
    arcs, unit_weight = paths.arcs, profile.unit_weight[paths.layer]
    (x0, y0), (x1, y1) = (arcs.start.real, arcs.start.imag), (arcs.end.real, arcs.end.imag)
    area, moment = arcs.segment()
    column, column_x, column_y, load, load_x = profile.columns.between(x0, x1, paths.layer)
    run, x, y = x1 - x0, x0 + x1, y0 + y1
    weight = column + unit_weight * (area - run * y / 2)
    weight_x = column_x + unit_weight * (moment.real - run * (x * y + x0 * y0 + x1 * y1) / 6)
    cohesion = profile.cohesion[paths.layer]
    forces = {
        "weight": Wrench(-1j * weight, -weight_x),
        "cohesion": Wrench(cohesion * (arcs.end - arcs.start), cohesion * (cross(arcs.start, arcs.end) + 2 * area)),
    }
    if profile.ground.loads:
        forces["surcharge"] = Wrench(-1j * load, -load_x)
    if shaking := profile.ground.seismic:
        weight_y = column_y + unit_weight * (moment.imag - run * (y * y - y0 * y1) / 6)
        forces["earthquake"] = Wrench(-shaking * weight + 0j, shaking * weight_y)
    return {name: force.gathered(paths.owner, paths.count) for name, force in forces.items()}


class Wetness:
    """Pore pressure on slip lines, and free water on the ground."""

    def __init__(self, profile: Profile) -> None:
        self._ground = ground = profile.ground
        table = None if ground.water is None or ground.water.table is None else np.array(ground.water.table)
        line = np.empty(0, dtype=complex) if table is None else as_complex(table)
        bends = profile.knots[1:-1] if table is None else np.unique(line.real[1:-1])
        steps = np.concatenate(
            [top[1:, 0][np.diff(top[:, 0]) == 0] for top in (ground.tops if table is None else [table])]
        )
        self._even = [] if len(bends) <= _MOST_CREASES else list(np.arange(1, 16) / 16)
        upright = np.unique(steps) if self._even else bends
        # The lines along which the pressure has a kink: the water table itself, and uprights through corners.
        normals = 1j * np.diff(line[:0] if self._even else line)
        self._normals = np.concatenate([normals, np.ones(len(upright))], dtype=complex)[:, None]
        self._offsets = np.concatenate([dot(normals, line[: len(normals)]), upright])[:, None]
        self._pond = None if table is None else self._free_water(profile, table)

    def in_pores(self, paths: Paths) -> Wrench:
        """Return the force of the pore water along each line."""
        arcs = paths.arcs
        even = [np.array(share) for share in self._even]
        arc, points, steps = arcs.quadrature(arcs.breaks(arcs.crossings(self._normals, self._offsets), *even))
        pushes = self._ground.pore_pressure(as_points(points.ravel())).reshape(points.shape) * steps
        wrench = Wrench(1j * pushes.sum(axis=0), dot(points, pushes).sum(axis=0))
        return wrench.gathered(arc if paths.owner is None else paths.owner[arc], paths.count)

    def on_ground(self, first: FloatArray, last: FloatArray) -> dict[str, Wrench]:
        """Return the force of free water between two stations, where any stands on the ground."""
        if self._pond is None:
            return {}
        x, y, moment = self._pond.between(first, last)
        return {"free_water": Wrench(x + 1j * y, moment)}

    def _free_water(self, profile: Profile, table: FloatArray) -> Antiderivatives | None:
        surface = self._ground.surface
        shores = shapely.get_coordinates(shapely.LineString(surface).intersection(shapely.LineString(table)))
        under_bends = np.interp(table[:, 0], surface[:, 0], profile.stations)
        knots = np.unique(np.concatenate([profile.stations, profile.station_of(as_complex(shores)), under_bends]))
        directions = np.diff(profile.surface) / np.diff(profile.stations)

        def integrands(stations: FloatArray) -> FloatArray:
            points, along = profile.point_at(stations), directions[np.searchsorted(profile.stations[1:-1], stations)]
            push = -1j * along * self._ground.pore_pressure(as_points(points))
            return np.array([[push.real, push.imag, cross(points, push)]])

        return Antiderivatives(knots, integrands) if integrands((knots[:-1] + knots[1:]) / 2).any() else None
