"""The forces that have no closed form along a slip line: pore pressure, and a cohesion that varies."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from terrabound_mechanisms.arrays import ComplexArray, FloatArray, IntArray
from terrabound_mechanisms.geometry.shapes import segments
from terrabound_mechanisms.kinematics.fixed_segments import FixedSegments
from terrabound_mechanisms.kinematics.profile import Profile
from terrabound_mechanisms.kinematics.slip_lines import SlipPaths
from terrabound_mechanisms.kinematics.spirals import Arcs
from terrabound_mechanisms.kinematics.wrenches import Wrench

Field = Callable[[FloatArray, IntArray | None], FloatArray]
"""Gives a stress at (n, 2) points of the section, in given layers."""

_MOST_KINKS = 64  # past this many, the kinks of a field are mild: even panels serve, with its steps
_EVEN_PANELS = 8


class _Panels(NamedTuple):
    """Pieces of slip lines, with their Gauss points and the steps dp of those as (order, panels)."""

    line: IntArray
    layer: IntArray
    points: ComplexArray
    steps: ComplexArray

    def take(self, which: IntArray) -> _Panels:
        points, steps = self.points.take(which, axis=1), self.steps.take(which, axis=1)
        return _Panels(self.line[which], self.layer[which], points, steps)


class FieldForces:
    """Integrates both fields on one set of panels, which end where the lines cross a kink of either."""

    def __init__(self, profile: Profile) -> None:
        self._profile, section = profile, profile.section
        self._is_wet = section.is_wet
        strength, water = segments(section.strength_kinks), segments(section.pore_pressure_kinks)
        is_even = max(len(strength), len(water)) > _MOST_KINKS or section.has_curved_fields
        self._even = [np.array(share) for share in np.arange(1, _EVEN_PANELS) / _EVEN_PANELS] if is_even else []
        kinks = self._sharp(strength, section.cohesion), self._sharp(water, section.pore_pressure)
        self._kinks = FixedSegments(profile.inward(np.concatenate(kinks)).T)

    def _sharp(self, kinks: FloatArray, field: Field) -> FloatArray:
        """Return the (n, 2, 2) `kinks` of a field, or where there are many, only its steps."""
        if len(kinks) <= _MOST_KINKS:
            return kinks
        middles, aside = kinks.mean(axis=1), np.array([1e-9 * self._profile.height, 0.0])
        left, right = field(middles - aside, None), field(middles + aside, None)
        return np.asarray(kinks[np.abs(left - right) > 1e-5 * np.abs(left + right)])

    def along(self, paths: SlipPaths, rough: bool) -> dict[str, Wrench]:
        """Return ∫ c dp in the layers whose cohesion varies, and ∫ u n ds, for each line.

        `rough` ones pass over the kinks. They are good enough to rank the lines of a grid, and prove nothing.
        """
        profile, forces = self._profile, {}
        panels = self._panels(paths, rough)
        if profile.cohesion_varies.any():
            varying = panels.take(profile.cohesion_varies[panels.layer].nonzero()[0]) if self._is_wet else panels
            forces["cohesion"] = self._summed(profile.section.cohesion, varying, 1.0, paths.count)
        if self._is_wet:
            forces["pore_water"] = self._summed(profile.section.pore_pressure, panels, 1j, paths.count)
        return forces

    def _panels(self, paths: SlipPaths, rough: bool) -> _Panels:
        """Return the panels of the arcs on which either field acts."""
        loaded = paths.in_contact if self._is_wet else paths.in_contact & self._profile.cohesion_varies[paths.layer]
        paths = paths.only(loaded)
        arc, points, steps = paths.arcs.quadrature(self._breaks(paths.arcs, rough))
        return _Panels(arc if paths.owner is None else paths.owner[arc], paths.layer[arc], points, steps)

    def _breaks(self, arcs: Arcs, rough: bool) -> FloatArray:
        if rough:
            return np.tile([0.0, 1.0] if self._profile.layered else [0.0, 0.5, 1.0], (len(arcs.start), 1))
        return arcs.breaks(self._kinks.lines_crossed(arcs), *self._even)

    def _summed(self, field: Field, panels: _Panels, turn: complex, count: int) -> Wrench:
        """Return the force of a field on each line, with dp multiplied by `turn`: 1 along it, and i to its left."""
        profile, points = self._profile, panels.points
        layers = np.concatenate([profile.layers[panels.layer]] * len(points))
        pulls = field(profile.outward(points.ravel()), layers).reshape(points.shape) * panels.steps
        force, about_origin = np.add.reduce(pulls), np.add.reduce(points.conjugate() * pulls)
        return Wrench(turn * force, (turn * about_origin).imag).gathered(panels.line, count)
