"""Array types that every package shares."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from terrabound_mechanisms.errors import InputError

FloatArray: TypeAlias = NDArray[np.float64]
ComplexArray: TypeAlias = NDArray[np.complex128]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]

Document: TypeAlias = dict[str, Any]
"""A JSON object, or a table of a case file."""


def finite(values: ArrayLike, name: str) -> FloatArray:
    """Return the argument `name` of a public function as an array, refusing NaN and infinity."""
    array = np.asarray(values, dtype=float)
    if not np.isfinite(array).all():
        raise InputError.at(name, "must hold finite numbers only")
    return array


def pairs(marks: BoolArray) -> tuple[IntArray, IntArray]:
    """Return the row and the column of each mark in a table, as `nonzero` does, in a fraction of its time."""
    places = marks.ravel().nonzero()[0]
    rows = places // max(marks.shape[1], 1)
    return rows, places - rows * marks.shape[1]
