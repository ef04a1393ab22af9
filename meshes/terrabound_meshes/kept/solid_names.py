"""The names by which a case refers to a solid, and the faults in them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.errors import Fault
from terrabound_meshes.cells.faces import faces_at, skin_of, without
from terrabound_meshes.cells.quadrature import facet_areas
from terrabound_meshes.cells.rays import Shell
from terrabound_meshes.cells.source import MeshSource
from terrabound_meshes.cells.types import centres_of, nodes_in, stacked, trimmed
from terrabound_meshes.drawings.case import DrawnCase
from terrabound_meshes.drawings.groups import Groups
from terrabound_meshes.drawings.names import zone_names
from terrabound_meshes.drawings.refusals import also_ignored
from terrabound_meshes.geometry.mesh_outlines import entity_parts, facets_of
from terrabound_meshes.geometry.shapes import Part
from terrabound_meshes.geometry.spelling import plain

_SKIN_PARTS = ("base", "sides", "ground")
_PLUMB = 1e-6


class Volumes:
    """The entities of each soil and of each zone. `faults` lists the groups that are missing, and bare regions."""

    def __init__(self, case: DrawnCase, source: MeshSource) -> None:
        self.parts = entity_parts(source)
        entities, groups = np.array(list(self.parts)), Groups("volume", list(self.parts.values()))
        self.ignored = set(entities[groups.find("model.ignore", case.model.ignore)].tolist())
        fills_all = len(case.soil) == 1 and not groups.named and groups.spelling(case.soil[0].name) is None
        self.soils = [
            set((entities if fills_all else entities[groups.find(f"soil.{index}.name", [soil.name])]).tolist())
            for index, soil in enumerate(case.soil)
        ]
        self._zones = {
            key.rpartition(".")[0]: set(entities[groups.find(key, names)].tolist())
            for key, names, needed in zone_names(case)
            if needed or groups.spelling(names[0])
        }
        self.faults = groups.faults or list(self._misfits(case))
        self.soils = [members - self.ignored for members in self.soils]

    def zone(self, table: str, index: int) -> set[int]:
        """Return the entities that one entry of a table fills."""
        return self._zones.get(f"{table}.{index}", set(self.parts)) - self.ignored

    def _misfits(self, case: DrawnCase) -> Iterator[Fault]:
        for index, (soil, members) in enumerate(zip(case.soil, self.soils, strict=True)):
            if members <= self.ignored:
                yield also_ignored(index, soil.name)
            for earlier, taken in zip(case.soil[:index], self.soils, strict=False):
                if shared := (members & taken) - self.ignored:
                    where = self.parts[min(shared)].label
                    problem = f"overlaps {earlier.name!r} in {where}. Each cell must be in one soil"
                    yield Fault(f"soil.{index}.name", problem, soil.name)
        bare = set(self.parts).difference(self.ignored, *self.soils)
        for name in dict.fromkeys(str(self.parts[entity]) for entity in sorted(bare)):
            cure = "Add a [[soil]] with the name of its physical volume, or list that name in model.ignore"
            yield Fault("soil", f"is missing for the region {name}. {cure}")
        for key in self._zones:
            if self._zones[key] <= self.ignored:
                yield Fault(key, "fills only what model.ignore leaves out. Remove one of the two")


class NamedSkin:
    """Finds named parts of the skin of `cells`. Without groups of those names, it has `base`, `sides` and `ground`."""

    def __init__(self, source: MeshSource, points: FloatArray, cells: IntArray, up: int) -> None:
        self._source, self._points, self._cells, self._up = source, points, cells, up
        self._groups = [*source.groups_of(2), *source.groups_of(0)]
        names = [group.label for group in self._groups]
        names += [name for name in _SKIN_PARTS if name not in map(plain, names)]
        self._names = Groups("surface", [Part("", (name,), shapely.Polygon()) for name in names])
        self.faults = self._names.faults
        self.found: dict[str, IntArray] = {}

    def find(self, key: str, names: Sequence[str]) -> list[str]:
        """Return `names` as the mesh spells them, and put their facets in `found`."""
        spelt = []
        for index, name in enumerate(names):
            for place in self._names.find(f"{key}.{index}", [name])[:1]:
                spelt.append(self._names.names[place][0])
                if spelt[-1] not in self.found:
                    self.found[spelt[-1]] = self._facets(f"{key}.{index}", spelt[-1], place)
        return list(dict.fromkeys(spelt))

    def _facets(self, key: str, name: str, place: int) -> IntArray:
        if place >= len(self._groups):
            return self._skin_parts[name]
        facets = facets_of(self._source, self._groups[place], self._cells)
        if not len(facets):
            self.faults.append(Fault(key, "holds no face of the outside of the ground. Name a surface", name))
            return facets
        faces, neighbours = faces_at(self._cells, 3, facets)
        if np.any(neighbours != 1):
            near = ", ".join(f"{value:.6g}" for value in self._points[facets[neighbours != 1][0, 0]])
            self.faults.append(Fault(key, f"leaves the outside of the ground near ({near}), where it must lie", name))
        return faces.nodes

    @cached_property
    def _skin_parts(self) -> dict[str, IntArray]:
        """The base looks down on no ground. A side is upright, and lies on the outline of the model in plan."""
        skin = skin_of(self._cells, 3).nodes
        areas, centres = facet_areas(self._points, skin), centres_of(self._points, skin, 2)
        rise = areas[:, self._up] / np.linalg.norm(areas, axis=1)
        plan = np.delete(self._points[nodes_in(skin)], self._up, axis=1)
        rim, hair = shapely.MultiPoint(plan).convex_hull.boundary, _PLUMB * np.ptp(plan, axis=0).max()
        sides = (np.abs(rise) <= _PLUMB) & shapely.dwithin(
            rim, shapely.points(np.delete(centres, self._up, axis=1)), hair
        )
        base, down = rise < -_PLUMB, -np.eye(3)[self._up]
        hits = Shell(self._points, skin).crossings(centres[base], down)
        base[np.flatnonzero(base)[hits.rays[hits.senses < 0]]] = False
        return {"base": trimmed(skin[base]), "sides": trimmed(skin[sides]), "ground": trimmed(skin[~base & ~sides])}

    def together(self, names: Sequence[str]) -> IntArray:
        """Return the facets of several surfaces that were found."""
        return stacked([self.found[name] for name in names])

    def overlap(self, first: Sequence[str], second: Sequence[str]) -> bool:
        """Return whether two lists of surfaces share a facet."""
        one, other = self.together(first), self.together(second)
        return bool(len(one) and len(other) and not without(one, other, 2).all())

    def plan_area(self, name: str) -> tuple[float, float]:
        """Return the area of a surface in plan, and its true area."""
        areas = facet_areas(self._points, self.found[name])
        return float(np.abs(areas[:, self._up]).sum()), float(np.linalg.norm(areas, axis=1).sum())
