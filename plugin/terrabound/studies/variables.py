"""One input of a case, found by its dotted key: its unit, its range and its present value."""

import math
import types
import typing
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any

from terrabound.cases.keys import steps
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.ground.names import misspelt_key
from terrabound_mechanisms.inputs.tables import Input, Unit, describe
from terrabound_mechanisms.notices import Measure

_TRUTH = {"true": True, "yes": True, "false": False, "no": False}
_Member = tuple[Any, tuple[Any, ...]]  # a type, and the units and limits that mark it


@dataclass(frozen=True)
class Variable:
    """An input that holds one value. `name` is the key as the user wrote it; `key` has every index spelt out."""

    name: str
    key: str
    value: Any
    kind: type  # float, int, bool or str
    unit: str = ""
    low: float = -math.inf
    high: float = math.inf

    @property
    def numeric(self) -> bool:
        """Whether it holds a number."""
        return self.kind in (float, int)

    def read(self, given: Any) -> Any:
        """Return `given`, which may be text with a unit, in this input's type and unit. Its range is not checked."""
        if self.kind is bool:
            if (truth := _TRUTH.get(str(given).strip().casefold())) is None:
                raise InputError.at(self.name, "must be true or false", given)
            return truth
        if not self.numeric:
            return str(given).strip()
        try:
            number = Unit(self.unit).read(given)
        except ValueError as error:
            raise InputError.at(self.name, str(error), given) from None
        if isinstance(given, str) and given.strip()[-1:].isalpha():
            number = float(f"{number:.15g}")  # 3 ft is 0.9144 m, not 0.9143999999999999
        return round(number) if self.kind is int and number.is_integer() else number

    def write(self, value: Any) -> Any:
        """Return a value in this input's unit as a case file needs it."""
        return Unit(self.unit).write(value) if self.kind is float else value

    def measure(self, value: float) -> Measure:
        """Return a number with this input's unit."""
        return Measure(value, self.unit, ".6g")

    def text(self, value: Any) -> str:
        """Return a value and its unit, as a person reads them."""
        return str(self.measure(value) if self.numeric else value)


def variable(case: Input, name: str) -> Variable:
    """Return the input of `case` that `name` means, or refuse it with the nearest right key."""
    members: list[_Member] = [(type(case), ())]
    value: Any = case
    path: list[str] = []
    for step in steps(name):
        if not step.isdecimal() and not _tables(members) and _lists(members) and len(value or ()) <= 1:
            members, value = _entry(members, value, "0", name)  # with one layer, soil.cohesion means soil.0.cohesion
            path.append("0")
        if step.isdecimal() and _lists(members):
            members, value = _entry(members, value, step, name)
        else:
            members, value = _field(members, value, step, name, path)
        path.append(step)
    leaves = [member for member in members if member not in _lists(members) and member[0] not in _tables(members)]
    if not leaves:
        inside = "an entry's place, such as" if _lists(members) else "one of its keys, such as"
        first = "0" if _lists(members) else next(iter(_tables(members)[0].model_fields))
        raise InputError.at(name, f"holds more than one value. Add {inside} {name}.{first}")
    kind, marks = next((leaf for leaf in leaves if leaf[0] in (float, int)), leaves[0])
    return Variable(
        name=".".join(steps(name)),
        key=".".join(path),
        value=None if isinstance(value, tuple) else value,
        kind=kind if kind in (float, int, bool) else str,
        unit=next((mark.name for mark in marks if isinstance(mark, Unit)), ""),
        low=max(_limits(marks, "ge", "gt"), default=-math.inf),
        high=min(_limits(marks, "le", "lt"), default=math.inf),
    )


def number_variable(case: Input, name: str) -> Variable:
    """Return the input that `name` means, which must hold a number."""
    found = variable(case, name)
    if not found.numeric:
        raise InputError.at(name, "is not a number. Name an input that is")
    return found


def keys_of(table: Input, prefix: str = "") -> Iterator[str]:
    """Yield the dotted key of each field of `table`, and of the tables that it holds."""
    for name, key in describe(type(table)).items():
        value = getattr(table, name)
        if isinstance(value, Input):
            yield from keys_of(value, f"{prefix}{name}.")
        elif key.table is None:
            yield f"{prefix}{name}"
        elif isinstance(value, tuple):
            for index, item in enumerate(value):
                yield from keys_of(item, f"{prefix}{name}.{index}.") if isinstance(item, Input) else ()


def _members(annotation: Any, marks: tuple[Any, ...] = ()) -> Iterator[_Member]:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        unpacked = [part for mark in arguments[1:] for part in getattr(mark, "metadata", [mark])]
        yield from _members(arguments[0], (*marks, *unpacked))
    elif origin in (typing.Union, types.UnionType):
        for argument in arguments:
            yield from _members(argument, marks)
    elif annotation is not types.NoneType:
        yield annotation, marks


def _tables(members: list[_Member]) -> list[type[Input]]:
    return [kind for kind, _ in members if type(kind) is type(Input) and issubclass(kind, Input)]


def _lists(members: list[_Member]) -> list[_Member]:
    return [member for member in members if getattr(member[0], "__origin__", None) is tuple]


def _entry(members: list[_Member], value: Any, step: str, name: str) -> tuple[list[_Member], Any]:
    entries = value if isinstance(value, tuple) else ()
    kinds = typing.get_args(_lists(members)[0][0])
    last = len(entries) if kinds[-1] is Ellipsis else len(kinds) - 1  # one past the end adds an entry
    if len(step) > 9 or int(step) > last:
        raise InputError.at(name, f"needs a place in a list of {len(entries)}, counted from 0, where it has {step!r}")
    index = int(step)
    return list(_members(kinds[0 if kinds[-1] is Ellipsis else index])), entries[index] if entries[index:] else None


def _field(members: list[_Member], value: Any, step: str, name: str, path: list[str]) -> tuple[list[_Member], Any]:
    if not _tables(members):
        if _lists(members):
            cure = f"Say which, as in {'.'.join([*path, '0', step])}"
            raise InputError.at(name, f"needs a place in a list of {len(value or ())}, counted from 0. {cure}")
        raise InputError.at(name, f"is not a known key: {'.'.join(path)} is a value, not a table")
    fields = {key: field for table in _tables(members) for key, field in table.model_fields.items()}
    if step not in fields:
        meant = misspelt_key(step, list(fields))
        cure = f"Did you mean {'.'.join([*path, meant])}?" if meant else f"The keys here are: {', '.join(fields)}"
        raise InputError.at(name, f"is not a known key. {cure}")
    return list(_members(fields[step].annotation, tuple(fields[step].metadata))), getattr(value, step, None)


def _limits(marks: tuple[Any, ...], *names: str) -> list[float]:
    return [float(getattr(mark, name)) for mark in marks for name in names if getattr(mark, name, None) is not None]
