"""What a section may hold. Each method and each deck writer lists what it supports, and so drops nothing unasked."""

from collections.abc import Callable, Collection

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.shapes import edges


def _not_level(points: FloatArray) -> bool:
    return bool(np.ptp(points[:, 1]) > 0)


def _has_sloping_layers(section: Section) -> bool:
    steps = np.concatenate([np.diff(edges(layer.polygon), axis=1)[:, 0] for layer in section.layers])
    left, _, right, _ = shapely.bounds(section.outline)
    x = section.layer_corners[:, 0]
    return bool(np.any(np.abs(steps).min(axis=1) > 1e-9 * section.size) or np.any((x > left) & (x < right)))


def _has_rows(kind: str) -> Callable[[Section], bool]:
    return lambda section: kind in {bar.kind for bar in section.bars} | {family.kind for family in section.families}


FEATURES: dict[str, Callable[[Section], bool]] = {
    "ground that is not in level layers": _has_sloping_layers,
    "an overhang, a hole or a broken surface": lambda section: section.surface is None,
    "a tension cut-off": lambda section: any(layer.soil.tension_cutoff is not None for layer in section.layers),
    "a sloping water table": lambda s: bool(s.water and s.water.table and _not_level(np.array(s.water.table))),
    "an earthquake": lambda section: bool(section.seismic),
    "strips": lambda section: bool(section.strips),
    "strips over a limited zone": lambda section: not all(map(section.fills, section.strips)),
    "nails": _has_rows("nail"),
    "sheets": _has_rows("sheet"),
}
"""The test for each feature, by the name that a user reads. All take level layers, surcharge and level water."""


def features(*names: str) -> frozenset[str]:
    """Return a set of features, to declare what a solver supports."""
    if unknown := set(names) - set(FEATURES):
        raise KeyError(f"Not in FEATURES: {', '.join(sorted(unknown))}")
    return frozenset(names)


def unsupported(section: Section, supported: Collection[str]) -> list[str]:
    """Name each feature of `section` that is not among those `supported`."""
    return [name for name, present in FEATURES.items() if name not in supported and present(section)]
