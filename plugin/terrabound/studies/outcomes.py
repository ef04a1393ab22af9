"""Solving one variant of a case, and naming each of its scalar results."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from terrabound.cases.case import Case, SectionCase
from terrabound.cases.keys import steps
from terrabound.jobs.loading import changed
from terrabound.jobs.solving import solve
from terrabound.result import Finding, Result, strict
from terrabound_mechanisms.errors import InputError, TerraboundError
from terrabound_mechanisms.ground.names import misspelt_key
from terrabound_mechanisms.notices import Notice

Scalar = float | int | bool | str | None
Changes = Mapping[str, Any]

BRACKET = ("bounds.lower", "bounds.upper")
RELIABILITY = ("reliability.index", "reliability.failure_probability")
_STANDINGS = {"bounds.lower": "lower bound", "bounds.upper": "upper bound"}
_STANDINGS |= {"verdict.lower_ratio": "lower bound", "verdict.upper_ratio": "upper bound"}
_STANDINGS |= dict.fromkeys(RELIABILITY, "estimate")


@dataclass(frozen=True)
class Outcome:
    """The scalar results of one variant by dotted name, or else why there are none."""

    values: dict[str, Scalar] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()
    error: str = ""

    def number(self, name: str) -> float | None:
        """Return the result `name` if this variant has it as a number."""
        value = self.values.get(name)
        return None if value is None or isinstance(value, str | bool) else float(value)


@dataclass(frozen=True)
class Study:
    """A case, and what is wanted of each variant besides the analytical answer."""

    case: Case
    bounds: bool = False
    reliability: Callable[[Case], Outcome] | None = None  # gives the values `RELIABILITY`

    @classmethod
    def giving(cls, case: Case, names: Iterable[str], reliability: Callable[[Case], Outcome] | None = None) -> "Study":
        """Return the cheapest study that gives the results `names`. It calls `reliability` only if they need it."""
        # Only the bounds give a lower bound to set against what is required.
        groups = {"bounds" if steps(name)[-1] == "lower_ratio" else steps(name)[0] for name in names}
        if "bounds" in groups and not isinstance(case, SectionCase):
            raise InputError.at("bounds", f"need a plane section, which a {case.kind} case is not. Leave them out")
        return cls(case, bounds="bounds" in groups, reliability=reliability if "reliability" in groups else None)

    def outcome(self, changes: Changes) -> Outcome:
        """Solve the case with `changes`. A failure of any sort is this variant's alone."""
        try:
            return self._outcome(changed(self.case, changes))
        except TerraboundError as error:
            return Outcome(error=str(error).replace("\n", " | "))
        except Exception as error:
            return Outcome(error=f"Unexpected {type(error).__name__}: {error}")

    def _outcome(self, case: Case) -> Outcome:
        if self.bounds:
            from terrabound.jobs.bracketing import bounds

            result = bounds(case, workers=1)  # the rows already share out the cores
            bracket = {key: value for key, value in result.document()["bounds"].items() if not isinstance(value, dict)}
            values = scalars(result) | dict(_flattened(bracket, "bounds."))
        else:
            result = solve(case)
            values = scalars(result)
        if not self.reliability:
            return Outcome(values, result.warnings)
        found = self.reliability(case)
        return Outcome(values | found.values, tuple(dict.fromkeys(result.warnings + found.warnings)))


@dataclass(frozen=True)
class Catalogue:
    """The results that a study is known to give, learnt by solving its case as it stands."""

    values: dict[str, Scalar]
    headline: tuple[Finding, ...]
    bracketed: str  # the quantity of the bounds

    @classmethod
    def of(cls, study: Study) -> "Catalogue":
        """Solve the case once, without its bounds."""
        result = solve(study.case)
        costly = (*(BRACKET if study.bounds else ()), *(RELIABILITY if study.reliability else ()))
        asked = study.case.bounds.quantity if isinstance(study.case, SectionCase) else None
        bracketed = asked or ("bearing_pressure" if "bearing_pressure" in result.results else "factor_of_safety")
        return cls(scalars(result) | dict.fromkeys(costly), result.headline, bracketed)

    def number_named(self, given: str, option: str) -> str:
        """Return the name of the numerical result that `given` means, or refuse it under the name `option`."""
        name = ".".join(steps(given)).removeprefix("results.")
        numbers = [known for known, value in self.values.items() if not isinstance(value, str | bool)]
        if name in numbers:
            return name
        meant = misspelt_key(name, numbers)
        listed = ", ".join(known for known in numbers if not known.startswith("mechanisms."))
        cure = f"Did you mean {meant}?" if meant else f"Its results are: {listed}"
        raise InputError.at(option, f"is not a numerical result of this case. {cure}", given)

    def finding(self, name: str) -> Finding:
        """Return the label, unit and standing of a result, as far as the headline tells them."""
        own = next((finding for finding in self.headline if finding.key == name), None)
        if own is not None:
            return own
        last = name.rpartition(".")[2]
        meaning = self.bracketed if name in BRACKET else last
        unit = next((finding.unit for finding in self.headline if finding.key.rpartition(".")[2] == meaning), "")
        return Finding(name, name, self.values.get(name), unit, _STANDINGS.get(name, ""))


def scalars(result: Result) -> dict[str, Scalar]:
    """Return each result that is one value: under its own name, or as `mechanisms.NAME.KEY`.

    `standing.KEY` says what kind of number the main result is, as that can change from one variant to the next.
    """
    found = dict(_flattened(result.results, ""))
    analytical = [line for line in (*result.superseded, *result.headline) if line.key not in ("verdict", "bounds")]
    found.update({f"standing.{finding.key}": finding.standing for finding in analytical[:1]})
    if (verdict := result.verdict) is not None:
        found["verdict.status"] = verdict.status
        found |= {"verdict.lower_ratio": verdict.ratio("lower"), "verdict.upper_ratio": verdict.ratio("upper")}
    for name, mechanism in result.mechanisms.items():
        found.update(_flattened(mechanism.values, f"mechanisms.{name}."))
    return found


def _flattened(table: Mapping[Any, Any], prefix: str) -> Iterator[tuple[str, Scalar]]:
    for name, value in table.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        elif name == "stages" and isinstance(value, list | tuple):
            yield from _flattened(dict(enumerate(value)), f"{prefix}stages.")
        elif not isinstance(value, list | tuple | np.ndarray):
            yield f"{prefix}{name}", strict(value, f"{prefix}{name}")
