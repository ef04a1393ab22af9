"""`dataset.terrabound` on every PyVista dataset. PyVista imports this module when that name is first used."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

import pyvista

if TYPE_CHECKING:
    from terrabound.cases.case import Case
    from terrabound.jobs.comparing import Comparison
    from terrabound.result import Result
    from terrabound_mechanisms.arrays import FloatArray


class Accessor:
    """Terrabound's view of the result of an FE code."""

    def __init__(self, dataset: Any) -> None:
        self._dataset = dataset

    def compare(
        self,
        case: Case | Result | str | os.PathLike[str],
        *,
        field: str | None = None,
        origin: tuple[float, float] = (0.0, 0.0),
        mirror: bool = False,
        scale: float = 1.0,
    ) -> Comparison:
        """Measure how far the mechanism of a case, or of a case file, lies from the shear band in this dataset.

        `origin` is where the case's origin lies in the dataset, and `scale` is the dataset's units in one metre.
        """
        from terrabound.jobs.comparing import compare
        from terrabound.jobs.loading import load

        loaded = load(case) if isinstance(case, str | os.PathLike) else case
        return compare(loaded, self._dataset, field=field, origin=origin, mirror=mirror, scale=scale)

    def shear_strain(self, field: str | None = None) -> FloatArray:
        """Return `ε1 - ε2` for each cell, from a displacement, a velocity or a strain. The dataset is not changed."""
        from terrabound_meshes.results.strain import shear_strain

        return shear_strain(self._dataset, field)


for _target in (pyvista.DataSet, pyvista.MultiBlock):
    pyvista.register_dataset_accessor("terrabound", _target)(Accessor)
