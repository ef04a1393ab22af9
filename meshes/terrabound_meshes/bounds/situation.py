"""The bracket on one design situation: which problem is solved, and what may be shown of its answer."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import AnalysisError
from terrabound_mechanisms.ground.domain import cut_to
from terrabound_mechanisms.ground.features import features, unsupported
from terrabound_mechanisms.ground.homogenisation import Form, viewed
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.methods.analysis import Analysis
from terrabound_mechanisms.methods.rigid_bodies.edge_strip import LOAD_EDGE
from terrabound_mechanisms.methods.rigid_bodies.goals import GREATEST_FACTOR
from terrabound_meshes.bounds.adaptivity.mesh_constraints import with_singular_corners
from terrabound_meshes.bounds.options import BoundsOptions, Quantity
from terrabound_meshes.bounds.outcome import Bounds, Round
from terrabound_meshes.bounds.problem.pooling import pooled
from terrabound_meshes.bounds.problem.statement import Crack, Problem
from terrabound_meshes.bounds.search.best_bounds import MechanismBound
from terrabound_meshes.bounds.search.crack import crack_behind, crack_of
from terrabound_meshes.bounds.search.rounds import bracket
from terrabound_meshes.bounds.search.task import Task

SUPPORTED = features(
    "ground that is not in level layers",
    "an overhang, a hole or a broken surface",
    "a tension cut-off",
    "a sloping water table",
    "a layer's own water",
    "a field of pore pressures",
    "excess pore pressure",
    "cohesion that changes with depth",
    "strength gained by consolidation",
    "a tension crack",
    "a minimum depth of slip",
    "a load that varies",
    "an inclined load",
    "a vertical earthquake",
    "an earthquake",
    "soil with inclusions",
    "strips",
    "strips over a limited zone",
    "nails",
    "sheets",
    "anchors",
    "an embedded footing",
    "an eccentric load on the footing",
    "an inclined load on the footing",
)

_FORMS: dict[str | None, Form] = {None: "smeared if many", "smeared": "smeared", "rows": "lines", "both": "lines"}
_LEAST_FACTOR = 0.01  # the mechanisms give any factor below this as 0
_ENDLESS = "endless_slope"  # a mechanism of infinite depth, which no mesh can see
_ROUGH_GAP = 0.15  # is enough to see where the ground slides


@dataclass(frozen=True, eq=False)
class Situation:
    """A section with its design values and its mechanisms, and what is asked of the bounds on it."""

    analysis: Analysis
    quantity: Quantity
    options: BoundsOptions
    density: float = 1.0  # of the nails as they are
    hidden: frozenset[str] = frozenset()  # the mechanisms that are not to count as rigorous
    required: float | None = None  # these three are those of `Task`
    sufficient: float | None = None
    picture: bool = False

    def bounds(self, progress: Callable[[Round], None] | None = None, workers: int = 2) -> Bounds:
        """Return the bracket. Its safe side never passes a rigorous mechanism."""
        section, asked = self.analysis.section, self.options.reinforcement
        if missing := unsupported(section, SUPPORTED):
            raise AnalysisError(f"The bounds do not cover {' or '.join(missing)}.")
        form = _FORMS[asked]
        crack = self._crack(form, workers) if section.crack else None
        found = bracket(self._task(form, crack), progress, workers)
        if asked is None and found.smeared and not section.nails_are_smeared and self._passes_mechanism(found):
            found = bracket(self._task("lines", crack), progress, workers)
        if asked == "both" and len(viewed(section, "smeared").lines) < len(section.bars):
            smeared = replace(self._task("smeared", crack), required=None, sufficient=None, picture=False)
            smeared = smeared if section.nails_are_smeared else replace(smeared, known=None)
            found = replace(found, homogenised=bracket(smeared, progress, workers))
        if found._collapse:
            found = replace(found, _collapse=found._collapse.of_section(cut_to(section, found.domain)))
        return self._within_mechanisms(found)

    @property
    def _values(self) -> Mapping[str, float]:
        """What each method gives for the quantity, where that is finite."""
        if self.quantity == "load_factor":
            return {}
        values = {
            name: self.density * (answer.density_multiple or 0.0)
            if self.quantity == "required_density"
            else answer.value
            for name, answer in self.analysis.answers.items()
        }
        return {name: value for name, value in values.items() if math.isfinite(value) and name != _ENDLESS}

    @property
    def _best_mechanism(self) -> MechanismBound | None:
        least = _LEAST_FACTOR if self.quantity == "factor_of_safety" else -math.inf
        rigorous = [
            MechanismBound(name, max(value, least))
            for name, value in self._values.items()
            if self.analysis.methods[name].rigorous and name not in self.hidden
        ]
        best = max if self.quantity == "required_density" else min
        return best(rigorous, key=lambda known: known.value, default=None)

    @property
    def _skin_factor(self) -> float | None:
        """Where the edge of a load sinks, the factor of the other mechanisms: by that it was found not to ravel."""
        if self.quantity != "factor_of_safety" or self.analysis.governing != LOAD_EDGE:
            return None
        others = [name for name in self.analysis.contenders if name != LOAD_EDGE]
        return min([GREATEST_FACTOR, *(self.analysis.answers[name].value for name in others)])

    @property
    def _slip_lines(self) -> list[FloatArray]:
        return [line.points for mechanism in self.analysis.critical[:1] for line in mechanism.slip_lines]

    def _task(self, form: Form, crack: Crack | None) -> Task:
        analysis, whole = self.analysis, viewed(self.analysis.section, form)

        def section(growth: float) -> Section:
            return with_singular_corners(pooled(cut_to(whole, analysis.domain(growth))))

        governing = analysis.density_governing if self.quantity == "required_density" else analysis.governing
        known = self._best_mechanism
        guess = self._values.get(governing or "", known.value if known else None)
        problem = Problem(section(1.0), self.quantity, guess or None, self.density, crack=crack)
        # Mechanisms through a density of nails say nothing of the rows that stand for it.
        known = known if whole.nails_are_smeared == analysis.section.nails_are_smeared else None
        marks = self.required, self.sufficient, self.picture
        return Task(problem, self.options, section, known, self._slip_lines, whole, *marks, self._skin_factor)

    def _crack(self, form: Form, workers: int) -> Crack | None:
        """Return the crack of the worst mechanism that can have one, or else one at the back of the slide."""
        analysis = self.analysis
        near = cut_to(analysis.section, analysis.domain())
        others = sorted((analysis.answers[name] for name in analysis.contenders), key=lambda answer: answer.value)
        if crack := crack_of(near, [*analysis.critical[:1], *(answer.at_failure for answer in others)]):
            return crack
        rough = self.options.model_copy(update={"gap": _ROUGH_GAP})
        task = replace(self._task(form, None), options=rough, known=None, required=None, sufficient=None)
        collapse = bracket(task, workers=workers)._collapse
        return crack_behind(task.problem.section, collapse) if collapse else None

    def _passes_mechanism(self, found: Bounds) -> bool:
        known = self._best_mechanism
        if known is None or found.safe_side is None:
            return False
        return found.safe_side < known.value if self.quantity == "required_density" else found.safe_side > known.value

    def _within_mechanisms(self, found: Bounds) -> Bounds:
        """Return `found`, without a safe side that a mechanism or the other side contradicts."""
        known = self._best_mechanism
        safe, unsafe = ("upper", "lower") if self.quantity == "required_density" else ("lower", "upper")
        changes: dict[str, Any] = {}
        if found.outcome == "contradicted":
            changes = {safe: None}
        if known and self._passes_mechanism(found):
            if self.analysis.section.nails_are_smeared and not found.smeared:
                changes |= {safe: known.value}  # what holds for the rows holds all the more for less
            else:
                smearing = found.smeared and not self.analysis.section.nails_are_smeared
                outcome = "smearing_unsafe" if smearing else "contradicted"
                changes = {safe: None, unsafe: known.value, "kinematic_source": known.name, "outcome": outcome}
        return replace(found, **changes)
