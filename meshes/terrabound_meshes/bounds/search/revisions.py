"""What a search may change in its problem on the way: the size of the domain, the fans, and the help at the surface."""

from __future__ import annotations

from dataclasses import replace

import shapely

from terrabound_mechanisms.ground.symmetry import right_half
from terrabound_meshes.bounds.adaptivity.meshes import hidden_corner
from terrabound_meshes.bounds.problem.facings import panels
from terrabound_meshes.bounds.problem.fields import StressField
from terrabound_meshes.bounds.problem.level_ground import level_sides
from terrabound_meshes.bounds.problem.skin import Skin
from terrabound_meshes.bounds.problem.statement import Problem
from terrabound_meshes.bounds.search.task import Task

_GROWTH, _MOST_GROWTH = 1.6, 4.0  # of the domain, in one step and in all
_WEAKENING, _WEAKEST = 0.7, 0.2  # of the skin, in the same way
_USUAL_FACTOR = 1.5  # of safety, where no mechanism gives one


class Revisions:
    """The problem of `task`, as it stands."""

    def __init__(self, task: Task) -> None:
        self._task, self._growth, self._skin_share = task, 1.0, 1.0
        self._corners: tuple[tuple[float, float], ...] = ()
        given, self._facing_reach = task.problem, task.problem.facing_reach
        self._joins_bands = given.joins_bands
        factors = {"factor_of_safety": given.guess or _USUAL_FACTOR, "required_density": given.section.required_factor}
        self._factor_of_safety = factors.get(given.quantity, 1.0)
        self._cut()

    def _cut(self) -> None:
        task = self._task
        self.section = task.problem.section if self._growth == 1 else task.grown(self._growth)
        self.level_sides = level_sides(task.whole, self.section, self._factor_of_safety) if task.whole else ()
        self._half = right_half(self.section, cuts_rows=True) if task.problem.quantity == "bearing_pressure" else None
        self._skin = Skin.of(self._half or self.section, task.skin_factor or self._factor_of_safety)

    def problem(self) -> Problem:
        """Return the problem to mesh."""
        section = self._half or self.section
        return replace(
            self._task.problem,
            section=replace(section, corners=(*self._corners, *section.corners)),
            skin=self._skin.weakened(self._skin_share) if self._skin_share else Skin(),
            facing_reach=self._facing_reach,
            joins_bands=self._joins_bands,
            level_sides=self.level_sides,
            is_half=self._half is not None,
        )

    @property
    def may_grow(self) -> bool:
        """Whether the domain is still short of its largest."""
        return self._growth < _MOST_GROWTH

    def grow(self) -> None:
        """Move the cut edges out."""
        self._growth *= _GROWTH
        self._cut()

    def weaken_help(self) -> bool:
        """Take away help that holds a mechanism which does fail. Say if there was any.

        First the skin loses cohesion, step by step. Then the facing ceases to push on the soil behind the face, and
        then to carry a moment from one band to the next.
        Last the skin goes altogether, since a slip that lies within a patch is held by any cohesion there.
        """
        if self._skin.patches and self._skin_share >= _WEAKEST:
            self._skin_share *= _WEAKENING
        elif any(not shapely.is_empty(panel.zone) for panel in panels(self.section, self._facing_reach)):
            self._facing_reach = 0.0
        elif any(len(panel.rows) > 1 for panel in panels(self.section, joins=self._joins_bands)):
            self._joins_bands = False
        elif self._skin.patches and self._skin_share:
            self._skin_share = 0.0
        else:
            return False
        return True

    def add_fan(self, stress: StressField) -> None:
        """Put a fan at any point that holds `stress` back for want of one."""
        if corner := hidden_corner(stress):
            self._corners += (corner,)
