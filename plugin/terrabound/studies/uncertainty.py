"""The reliability of a case."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from terrabound.cases.case import Case
from terrabound.jobs.loading import changed
from terrabound.number_text import readable
from terrabound.result import FORMAT, Finding, strict
from terrabound.studies import limits
from terrabound.studies.outcomes import RELIABILITY, Catalogue, Changes, Outcome, Study
from terrabound.studies.runner import Progress, Runner
from terrabound.studies.scatter import joint_distribution
from terrabound.studies.targets import Target, read_target, split_target
from terrabound.studies.variables import Variable
from terrabound_mechanisms import __version__
from terrabound_mechanisms.arrays import Document, FloatArray
from terrabound_mechanisms.errors import AnalysisError, InputError
from terrabound_mechanisms.inputs.tables import slips
from terrabound_mechanisms.notices import Notice
from terrabound_mechanisms.reliability.distributions import Distribution, Joint
from terrabound_mechanisms.reliability.form import DesignPoint, NoDesignPointError, design_point
from terrabound_mechanisms.reliability.sampling import Sampling, importance_sampling

SAMPLES = 1000
_FEWEST_SAMPLES = 50  # below this the interval, which rests on the normal law, means little
_NOTABLE = 0.05  # a difference of indices
_UNFACTORED = Notice(
    "factors_left_out", "The factors and variations of [safety] are left out: the limit is on real values."
)


@dataclass(frozen=True)
class DesignValue:
    """One random input at the design point.

    `sensitivity` is positive where more of the input is safer. `partial_factor` is `characteristic / design` for such
    an input, and `design / characteristic` for a load; it is None unless both are above zero.
    """

    unit: str
    mean: float
    deviation: float
    characteristic: float
    design: float
    sensitivity: float
    partial_factor: float | None


@dataclass(frozen=True, eq=False)
class Reliability:
    """The Hasofer-Lind `index` against `limit`, each of the `inputs` by key, and the check by `sampling`."""

    case: Case
    limit: str
    index: float
    failure_probability: float
    inputs: Mapping[str, DesignValue]
    sampling: Sampling | None
    at_mean: Finding  # the limit's result; if it is an upper bound, the index is too high
    warnings: tuple[Notice, ...]

    @property
    def headline(self) -> tuple[Finding, ...]:
        """The main results, and what kind of number each is."""
        first = "estimate, first order"
        found = (
            self.at_mean,
            Finding("reliability.index", "Reliability index", self.index, "", first),
            Finding("reliability.failure_probability", "Failure probability", self.failure_probability, "", first),
        )
        if self.sampling is None:
            return found
        check, prefix = self.sampling, "reliability.sampling"
        within = [f"estimate; 95 %: {' to '.join(map(readable, e))}" for e in (check.index_interval, check.interval)]
        return (
            *found,
            Finding(f"{prefix}.index", f"Index by {check.samples:,} samples", check.index, "", within[0]),
            Finding(f"{prefix}.failure_probability", "Their probability", check.failure_probability, "", within[1]),
        )

    def document(self) -> Document:
        """Return the results as plain JSON types, with the case, which runs again."""
        found = {
            "limit": self.limit,
            "at_mean": self.at_mean.value,
            "index": self.index,
            "failure_probability": self.failure_probability,
            "inputs": {key: asdict(value) for key, value in self.inputs.items()},
            "sampling": self.sampling and asdict(self.sampling),
        }
        opening = {"format": FORMAT, "terrabound": __version__, "kind": self.case.kind, "case": self.case.document()}
        standing = {finding.key: finding.standing for finding in self.headline}
        document: Document = strict(opening | {"reliability": found, "standing": standing, "warnings": self.warnings})
        return document


@dataclass
class _LimitState:
    """The margin of a case as a function of standard normal variables."""

    variables: Sequence[Variable]
    joint: Joint
    target: Target
    runner: Runner
    progress: Progress | None = None
    blank: str = ""  # why the last point without a value has none

    def changes(self, values: FloatArray) -> Changes:
        return {key.key: key.write(value) for key, value in zip(self.variables, values.tolist(), strict=True)}

    def __call__(self, points: FloatArray) -> FloatArray:
        margins, blanks = np.full(len(points), math.nan), (-1, self.blank)
        jobs = enumerate(map(self.changes, self.joint.at(points)))
        for done, (index, outcome) in enumerate(self.runner.outcomes(jobs, len(points)), start=1):
            if (margin := self.target.margin(outcome)) is not None:
                margins[index] = margin
            else:
                blanks = max(blanks, (index, outcome.error or " ".join(outcome.warnings)))
            if self.progress:
                self.progress(done, len(points))
        self.blank = blanks[1]
        return margins


def reliability(
    case: Case,
    *,
    samples: int = SAMPLES,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Reliability:
    """Return the reliability of a `case` that has a `[reliability]` table, by the first-order method.

    Importance sampling with `samples` draws checks it; the same `seed` gives the same draws, and 0 samples skip the
    check. `workers`, `scheduler` and `progress` are as for `sweep`. Raises `AnalysisError` if there is no design point.
    """
    if case.reliability is None:
        raise InputError.at(
            "reliability", "is missing. Add a [[reliability.random]] table for each input that scatters"
        )
    if samples and not _FEWEST_SAMPLES <= samples <= limits.SAMPLES:
        raise InputError.at("--samples", f"must be 0, or from {_FEWEST_SAMPLES} to {limits.SAMPLES:,}", samples)
    if seed < 0:
        raise InputError.at("--seed", "must be at least 0", seed)
    table = case.reliability
    variables, joint = joint_distribution(case, table)
    means = {key.key: key.write(marginal.mean) for key, marginal in zip(variables, joint.marginals, strict=True)}
    unfactored = _without_factors(case)
    at_means = changed(case, {"reliability": None} | unfactored | means)
    study = Study.giving(at_means, split_target(table.limit, "reliability.limit")[:1], reliability_outcome)
    if study.reliability:
        raise InputError.at("reliability.limit", "must be on a result of the case itself", table.limit)
    target = read_target(table.limit, Catalogue.of(study), "reliability.limit")
    with Runner(study, workers, scheduler) as runner:
        state = _LimitState(variables, joint, target, runner)
        found = _design_point(state)
        state.progress = progress
        check = importance_sampling(state, found, samples, seed) if samples else None
    values = joint.at(found.point[None])[0]
    parts = zip(variables, joint.marginals, table.random, values, joint.sensitivities(found.normal), strict=True)
    inputs = {key.name: _design_value(key, law, entry.fractile, x, share) for key, law, entry, x, share in parts}
    at_design = [
        Notice(warning.code, "At the design point: {warning}", warning=warning)
        for warning in study.outcome(state.changes(values)).warnings
    ]
    warnings = (
        *slips(table, "reliability."),
        *[_UNFACTORED] * bool(unfactored),
        *target.warnings,
        *_doubts(found, check, state.blank),
        *at_design,
    )
    at_mean = replace(target.finding, key="reliability.at_mean", label=f"{target.finding.label}, mean inputs")
    return Reliability(case, target.text, found.index, found.probability, inputs, check, at_mean, warnings)


def _without_factors(case: Case) -> Document:
    """Return the changes that take partial factors out of a case. With them the scatter would count twice."""
    asked = case.model_dump(exclude_defaults=True).get("safety", {})
    return {f"safety.{name}": None for name in asked if name != "reduce"}


def _design_point(state: _LimitState) -> DesignPoint:
    try:
        return design_point(state, len(state.variables))
    except NoDesignPointError as error:
        values = state.joint.at(error.point[None])[0]
        where = ", ".join(f"{key.name} = {key.text(value)}" for key, value in zip(state.variables, values, strict=True))
        blank = f" Some points have no {state.target.name}: {state.blank}" if state.blank else ""
        raise AnalysisError(f"No design point for {state.target}: {error}. It stopped at {where}.{blank}") from None


def _design_value(key: Variable, law: Distribution, fractile: float | None, value: float, share: float) -> DesignValue:
    characteristic = law.mean if fractile is None else law.fractile(fractile)
    factor = None
    if min(characteristic, value) > 0:
        factor = float(characteristic / value if share >= 0 else value / characteristic)
    return DesignValue(key.unit, law.mean, law.deviation, characteristic, float(value), float(share), factor)


def _doubts(found: DesignPoint, check: Sampling | None, blank: str) -> Iterator[Notice]:
    if found.index < 0:
        yield Notice("negative_index", "The limit is passed already at the median inputs, so the index is negative.")
    if check is None:
        return
    if check.undefined:
        template = "{count} of {samples} samples gave no result, and count as failures. One says: {reason}"
        yield Notice("samples_without_result", template, count=check.undefined, samples=check.samples, reason=blank)
    low, high = check.index_interval
    if check.index is None:
        template = "The samples give no index: they do not lie on both sides of the limit. Take more."
        yield Notice("samples_on_one_side", template)
    elif (low is not None and found.index < low - _NOTABLE) or (high is not None and found.index > high + _NOTABLE):
        yield Notice(
            "sampling_disagrees",
            "Sampling gives an index of {sampled:.2f}, not {first_order:.2f}: the limit state is far from a plane, or "
            "there is a second way of failing. Trust the sampling.",
            sampled=check.index,
            first_order=found.index,
        )


def reliability_outcome(case: Case) -> Outcome:
    """Return the reliability index and the probability of failure of one variant in a design or a chart."""
    found = reliability(case, samples=0, workers=1)
    return Outcome(dict(zip(RELIABILITY, (found.index, found.failure_probability), strict=True)), found.warnings)
