"""A result, the value that it must reach, and which side of that value is safe."""

import re
from dataclasses import dataclass

from terrabound.result import Finding
from terrabound.studies.outcomes import BRACKET, Catalogue, Outcome
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.inputs import units
from terrabound_mechanisms.inputs.numbers import split_number
from terrabound_mechanisms.inputs.tables import Unit
from terrabound_mechanisms.notices import Measure, Notice, phrase

_WRITTEN = re.compile(r"\s*([^<>=≤≥]+?)\s*(>=|<=|≥|≤|==?|<|>)\s*([^<>=≤≥]+?)\s*")
# What a plain = means, by the words of a result's name. The first that matches decides.
_SENSES = (
    (
        r"^time|settlement|displacement|required(?!_spacing)|probability|utilisation|tension|strain|smear|excess|volume",
        False,
    ),
    (r"safety|bearing|load|ratio|degree|index|lower_bound|gain|spacing|available", True),
)


@dataclass(frozen=True)
class Target:
    """The result of `finding` must be at least `value`, or else at most."""

    finding: Finding
    value: float
    at_least: bool
    warnings: tuple[Notice, ...] = ()

    @property
    def name(self) -> str:
        """The result's dotted name."""
        return self.finding.key

    def margin(self, outcome: Outcome) -> float | None:
        """Return by how much the target is met, negative if it is missed, or None if there is no such result."""
        found = outcome.number(self.name)
        return None if found is None else (found - self.value) * (1 if self.at_least else -1)

    def with_margin(self, margin: float) -> Measure:
        """Return the value of the result that meets the target by this `margin`."""
        return Measure(self.value + margin * (1 if self.at_least else -1), self.finding.unit, ".6g")

    @property
    def text(self) -> Notice:
        """The target as it is written."""
        sign = ">=" if self.at_least else "<="
        return phrase("{name} {sign} {value}", name=self.name, sign=sign, value=self.with_margin(0.0))

    def __str__(self) -> str:
        return str(self.text)


def split_target(text: str, option: str) -> tuple[str, str, str]:
    """Return the name, the sign and the value of `RESULT=VALUE`, `RESULT>=VALUE` or `RESULT<=VALUE`."""
    written = _WRITTEN.fullmatch(text) if len(text) < 300 else None
    if not written:
        raise InputError.at(option, "must be written RESULT=VALUE, or with >= or <=, as in factor_of_safety>=1.3", text)
    return written[1], written[2], written[3].strip("\"'")


def read_target(text: str, catalogue: Catalogue, option: str) -> Target:
    """Return the target that `text` states. Faults are put down to `option`."""
    given, sign, amount = split_target(text, option)
    name = catalogue.number_named(given, option)
    finding, warnings = catalogue.finding(name), []
    unit = {"days": "day", "°": units.ANGLE}.get(finding.unit, finding.unit)
    try:
        number, suffix = split_number(amount)
        value = Unit(unit).read(amount) if suffix else Unit("").read(number)
    except ValueError as error:
        raise InputError.at(option, str(error), text) from None
    if not suffix and units.involves_time(unit):
        template = 'The target has no unit, so it is taken as {value}. Write, say, "6 months".'
        warnings.append(Notice("target_without_unit", template, value=Measure(value, finding.unit, "g")))
    if sign[0] != "=":
        return Target(finding, value, sign[0] in ">≥", tuple(warnings))
    meaning = (catalogue.bracketed if name in BRACKET else name).rpartition(".")[2]
    senses = [at_least for words, at_least in _SENSES if re.search(words, meaning)]
    if not senses:
        template = "A larger {name} is taken to be safer. If it is not, write the target with <=."
        warnings.append(Notice("safe_side_assumed", template, name=name))
    return Target(finding, value, senses[0] if senses else True, tuple(warnings))
