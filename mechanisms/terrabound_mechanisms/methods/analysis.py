"""All methods on one section, under one combination of partial factors."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.domain import Domain, domain_of
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.mechanism import SlipLine
from terrabound_mechanisms.methods.answer import TIE, Answer, Answers, CriticalMechanism
from terrabound_mechanisms.methods.blocks.analysis import blocks_from_shear
from terrabound_mechanisms.methods.blocks.critical_blocks import NAME as BLOCKS
from terrabound_mechanisms.methods.method import Method
from terrabound_mechanisms.methods.rigid_bodies.crack_wedges import CRACK_WEDGES
from terrabound_mechanisms.methods.rigid_bodies.edge_strip import LOAD_EDGE
from terrabound_mechanisms.methods.table import methods_for
from terrabound_mechanisms.safety.factors import NO_FACTORS, Factors, combinations
from terrabound_mechanisms.safety.inputs import Safety

DEEP = 0.25
"""The least depth of a deep slip, over the height of the face."""

_SHALLOW = 0.05  # the greatest depth of a slide of the surface, likewise
_ENDLESS_GROUND = ("prandtl", "characteristics")  # they take no heed of a drawing's supports
_UNASKED = "is not listed in slope.mechanisms"


@dataclass(frozen=True, eq=False)
class Analysis:
    """A section with its design values, the answer of each method on it, and the reason for each that gave none."""

    factors: Factors
    section: Section
    methods: Mapping[str, Method]
    answers: Mapping[str, Answer]
    skipped: Mapping[str, str]

    @property
    def contenders(self) -> list[str]:
        """The methods that may give the headline: the rigorous ones, or the estimates if those are all there is."""
        return [name for name in self.answers if self.methods[name].rigorous] or list(self.answers)

    @property
    def value(self) -> float:
        """The least factor of safety or bearing pressure; infinite if nothing fails."""
        return min((self.answers[name].value for name in self.contenders), default=math.inf)

    @property
    def governing(self) -> str | None:
        """The simplest method that gives that value."""
        least = self.value + TIE * abs(self.value)
        return next((name for name in self.contenders if self.answers[name].value <= least), None)

    @property
    def density_multiple(self) -> float:
        """The multiple of the nails' whole resistance that is needed."""
        return max((self.answers[name].density_multiple or 0.0 for name in self.contenders), default=0.0)

    @property
    def density_governing(self) -> str | None:
        """The simplest method that needs the most of the nails, if any needs them."""
        most = self.density_multiple * (1 - TIE)
        return next((n for n in self.contenders if (self.answers[n].density_multiple or 0.0) >= most > 0), None)

    @property
    def bond_multiple(self) -> float:
        """The multiple of their bond that is needed."""
        return max((self.answers[name].bond_multiple or 0.0 for name in self.contenders), default=0.0)

    @property
    def critical(self) -> list[CriticalMechanism]:
        """The governing mechanism at failure, and the one that needs the most of the nails."""
        found = [self.answers[self.governing].at_failure] if self.governing else []
        if self.density_governing and (needing := self.answers[self.density_governing].at_required_density):
            found.append(needing)
        return found

    @cached_property
    def deep(self) -> Analysis | None:
        """Where a shallow slip governs, the rigorous methods on slips at least `DEEP` heights deep."""
        if self.governing is None or self.section.face is None or not 0 < self.value < math.inf:
            return None
        lines = [line.points for line in self.answers[self.governing].at_failure.slip_lines]
        points = shapely.get_coordinates(shapely.segmentize(shapely.MultiLineString(lines), self.section.size / 50))
        if self.section.minimum_depth or self.section.depth_below_surface(points).max() > _SHALLOW * self.section.size:
            return None
        deeper = replace(self.section, minimum_depth=DEEP * self.section.size, sizes_nails=False)
        names = [
            name for name, method in self.methods.items() if method.rigorous and self.skipped.get(name) != _UNASKED
        ]
        return replace(analyse(deeper, NO_FACTORS, names), factors=self.factors)

    @property
    def deep_slip(self) -> list[SlipLine]:
        """The outer lines of the critical deep slip, where a shallow one governs."""
        found = self.deep.critical[:1] if self.deep else []
        return [line for mechanism in found for line in mechanism.slip_lines if not line.inner]

    @property
    def surface_slides(self) -> bool:
        """Whether a thin slide of the surface governs. The edge of a load that sinks is as shallow, but is no slide."""
        return self.deep is not None and self.governing not in (CRACK_WEDGES, LOAD_EDGE)

    def domain(self, growth: float = 1.0) -> Domain:
        """Return the domain of the section, grown if need be to hold the critical mechanisms."""
        lines = [line.points for mechanism in self.critical for line in mechanism.slip_lines]
        return domain_of(self.section, np.concatenate([np.empty((0, 2)), *lines]), growth)

    def with_blocks_near(self, points: FloatArray, intensity: FloatArray, crack: float | None) -> Analysis:
        """Return this analysis with blocks that start from a velocity field, if they govern; else itself.

        That field shears with an `intensity` at (n, 2) `points`, and may have a tension crack at x = `crack`.
        """
        if self.skipped.get(BLOCKS) == _UNASKED or self.methods[BLOCKS].reason_to_skip(self.section):
            return self
        found = blocks_from_shear(self.section, points, intensity, crack, self.value)
        return self.with_blocks(found) if isinstance(found, Answer) and found.value < self.value * (1 - TIE) else self

    def with_blocks(self, found: Answer) -> Analysis:
        """Return this analysis with the blocks that were `found` at failure, unless its own are worse."""
        own = self.answers.get(BLOCKS, found)
        blocks = own if own.value < found.value else replace(own, value=found.value, at_failure=found.at_failure)
        answers = {**self.answers, BLOCKS: blocks}
        return replace(
            self,
            answers={name: answers[name] for name in self.methods if name in answers},
            skipped={name: reason for name, reason in self.skipped.items() if name != BLOCKS},
        )

    def by_direction(self) -> list[Analysis]:
        """Return this analysis for each way that the earthquake may act, with the mechanisms that move that way."""
        if not self.section.seismic_reverses:
            return [self]

        def towards(seismic: float) -> Analysis:
            moving = {name: found for name, found in self.answers.items() if found.at_failure.facing * seismic <= 0}
            return replace(self, section=replace(self.section, seismic=seismic, seismic_reverses=False), answers=moving)

        return sorted(map(towards, (self.section.seismic, -self.section.seismic)), key=lambda each: each.value)


def analyse(section: Section, factors: Factors = NO_FACTORS, names: Collection[str] | None = None) -> Analysis:
    """Solve the design values of `section` by every method that applies, or by those among `names`."""
    design = factors.applied_to(section)
    methods = methods_for("bearing_pressure" if design.footing else "factor_of_safety")
    found: Answers = {}
    for name, method in methods.items():
        asked = names is None or name in names
        if reason := method.reason_to_skip(design) if asked else _UNASKED:
            found[name] = reason
    for solve in dict.fromkeys(method.solve for name, method in methods.items() if name not in found):
        rows = [name for name, method in methods.items() if method.solve is solve and name not in found]
        found |= solve(design, rows, {name: each for name, each in found.items() if isinstance(each, Answer)})
    answers = {name: each for name in methods if isinstance(each := found[name], Answer)}
    reasons = {name: each for name in methods if isinstance(each := found[name], str)}
    return Analysis(factors, design, methods, answers, reasons)


def analyse_combinations(
    section: Section, safety: Safety, names: Collection[str] | None = None, in_stage: bool = False
) -> list[Analysis]:
    """Return one analysis of `section` for each combination of partial factors that `safety` asks for, in its order."""
    has_earthquake = bool(section.seismic or section.seismic_vertical)
    section = replace(section, required_factor=safety.required or 1.0)
    return [analyse(section, factors, names) for factors in combinations(safety, has_earthquake, section, in_stage)]


def worst_first(analyses: Iterable[Analysis]) -> tuple[Analysis, ...]:
    """Return `analyses` from the least factor of safety to the greatest."""
    return tuple(sorted(analyses, key=lambda each: each.value))


def analyse_footing(section: Section, factors: Factors) -> Analysis:
    """Return the analysis of a footing. In a drawing, the methods for ground without end are skipped."""
    if section.is_open:
        return analyse(section, factors)
    found = analyse(section, factors, [name for name in methods_for("bearing_pressure") if name not in _ENDLESS_GROUND])
    reasons = dict.fromkeys(_ENDLESS_GROUND, "needs level ground that goes on to both sides and downwards")
    return replace(found, skipped={**found.skipped, **reasons})
