"""The numbered groups of a mesh file: its regions from 1, then its boundaries, then its lines."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from terrabound_mechanisms.arrays import IntArray
from terrabound_meshes.model import Model


@dataclass(frozen=True, eq=False)
class FacetGroup:
    """A boundary, or a line in the mesh."""

    number: int
    kind: str
    name: str
    facets: IntArray


def facet_groups(model: Model) -> list[FacetGroup]:
    """Return the boundaries and the lines, which may overlap: a surcharge lies on the ground."""
    kinds = (("boundary", model.boundaries), ("line", model.lines))
    named = [(kind, name, facets) for kind, groups in kinds for name, facets in groups.items() if len(facets)]
    return [FacetGroup(number, *group) for number, group in enumerate(named, start=len(model.regions) + 1)]


def exclusive_groups(model: Model) -> list[FacetGroup]:
    """Return the groups with each facet in one only: the smallest that holds it, or the last of equals.

    Readers that give a facet one tag, as DOLFINx does, would otherwise keep the ground and lose its surcharge.
    """
    taken: set[frozenset[int]] = set()
    kept = []
    for group in sorted(facet_groups(model), key=lambda group: (len(group.facets), -group.number)):
        keys = [frozenset(facet) for facet in group.facets.tolist()]
        kept.append(replace(group, facets=group.facets[np.array([key not in taken for key in keys])]))
        taken.update(keys)
    return sorted(kept, key=lambda group: group.number)


def overlap_warnings(model: Model) -> Iterator[str]:
    """Warn of each load, support or row that gives up facets to a smaller group."""
    section = model.section
    free = {part.name for part in section.boundaries if part.support == "free"} if section else set()
    free -= {load.name for load in section.loads} if section else set()
    for whole, kept in zip(facet_groups(model), exclusive_groups(model), strict=True):
        if (lost := len(whole.facets) - len(kept.facets)) and whole.name not in free:
            yield (
                f"{lost} of the {len(whole.facets)} facets of {whole.name!r} carry the number of a smaller group that "
                "overlaps it. Apply it to them too, or export to med or vtu, which keep both."
            )
