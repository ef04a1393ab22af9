"""One row of the table of methods."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from terrabound_mechanisms.ground.features import unsupported
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.methods.answer import Answer, Answers

Quantity = Literal["factor_of_safety", "bearing_pressure"]


Solver = Callable[[Section, Sequence[str], Mapping[str, Answer]], Answers]
"""Takes a section, the names of those of its rows that apply, and the answers of the rows above them."""


@dataclass(frozen=True)
class Method:
    """One way to find how a section fails."""

    name: str
    quantity: Quantity
    rigorous: bool  # an upper bound by the kinematic theorem; an estimate never governs beside one
    supports: frozenset[str]  # the features that it takes into account; with any other it is skipped
    objection: Callable[[Section], str | None]  # why it does not apply otherwise, completing its name to a sentence
    solve: Solver  # rows that share one are solved in one call

    def reason_to_skip(self, section: Section) -> str | None:
        """Return why the method does not apply to `section`, or None if it does."""
        if missing := unsupported(section, self.supports):
            return f"does not cover {' or '.join(missing)}"
        return self.objection(section)


def no_objection(section: Section) -> None:
    """Stand as the objection of a method that applies to any section whose features it supports."""
