"""The two ways in which Terrabound declines to answer."""

from __future__ import annotations

import reprlib
from dataclasses import dataclass, replace

_SHORT = reprlib.Repr()
_SHORT.maxstring = 60


class TerraboundError(Exception):
    """A failure whose message is meant for the user."""


class AnalysisError(TerraboundError):
    """The input is valid, but the work could not be done."""


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: its dotted key, what is wrong and how to cure it, and the value given."""

    key: str
    problem: str
    value: object = None

    def under(self, parent: str) -> Fault:
        """Return this fault as seen from the table that holds `parent`."""
        return replace(self, key=".".join(part for part in (parent, self.key) if part))

    def __str__(self) -> str:
        given = "" if self.value is None else f" = {_SHORT.repr(self.value)}"
        return f"{self.key}{given}: {self.problem}" if self.key else self.problem


class InputError(TerraboundError, ValueError):
    """The input is refused. `faults` lists all that is wrong with it; `source` is the file it came from."""

    def __init__(self, *faults: Fault, source: str = "") -> None:
        super().__init__(*faults)
        self.faults = faults
        self.source = source

    @classmethod
    def at(cls, key: str, problem: str, value: object = None) -> InputError:
        """Refuse one key. Inside a model's validator, `key` is relative to that model."""
        return cls(Fault(key, problem, value))

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        return "\n".join(f"{prefix}{fault}" for fault in self.faults)


def refuse(faults: list[Fault]) -> None:
    """Raise all of `faults` together, if there are any."""
    if faults:
        raise InputError(*faults)
