"""What each layer of a drawing is to a case, and the drawing in metres in the plane of its section."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import Fault, InputError, refuse
from terrabound_mechanisms.ground.names import nearest
from terrabound_mechanisms.notices import Measure, Notice, phrase
from terrabound_meshes.cells.plane import SectionPlane
from terrabound_meshes.drawings.case import DrawnCase
from terrabound_meshes.drawings.names import Named, inner_names, load_names, support_names, zone_names
from terrabound_meshes.drawings.refusals import also_ignored, listed
from terrabound_meshes.drawings.regions import TOLERANCE
from terrabound_meshes.drawings.rounded import corner_reach
from terrabound_meshes.geometry.joining import joins, note_of
from terrabound_meshes.geometry.linework import Item, Linework, enclosed_by, paths_on
from terrabound_meshes.geometry.noding import extent_of
from terrabound_meshes.geometry.planes import KEY, plane_of
from terrabound_meshes.geometry.spelling import matches, plain, readings

_LIKELY_EXTENT = (5.0, 2000.0)  # m
_DECIMALS = 7  # of a metre: ends that differ by rounding alone become one


@dataclass(frozen=True)
class Roles:
    """The layers that hold lines or hatches, by what the case says of them. `soils` gives the soil of each."""

    soils: dict[str, int]
    supports: list[str]
    loads: list[str]
    zones: list[str]
    inner: list[str]
    others: list[str]

    @property
    def named(self) -> list[str]:
        """All that the case names."""
        return list(dict.fromkeys([*self.soils, *self.supports, *self.loads, *self.zones, *self.inner]))


def layer_named(name: str, layers: Collection[str]) -> str | None:
    """Return the layer that a name in the case means."""
    return name if name in layers else next((layer for layer in layers if plain(name) in readings(layer)), None)


def hint(name: str, layers: Sequence[str]) -> str:
    """Return the layers that there are, for a message about one that there is not."""
    meant = nearest(name, list(layers))
    return f"{f'Did you mean {meant!r}? ' if meant else ''}Its layers are: {listed(layers, 40) or 'none'}"


def as_shown(case: DrawnCase, linework: Linework) -> Linework:
    """Return a drawing without the blocks on frozen layers, unless the case names those layers.

    In CAD programs a frozen layer hides all of a block. One that is only off leaves what is on other layers showing.
    """
    names = [name for _, name in (*support_names(case), *load_names(case), *inner_names(case))]
    names += [*(soil.name for soil in case.soil), *(name for _, zone, _ in zone_names(case) for name in zone)]
    named = {layer_named(name, linework.layers) for name in names}
    frozen, off = linework.frozen - named, linework.hidden - linework.frozen - named
    shown = tuple(item for item in linework.items if frozen.isdisjoint(item.placed_on))
    in_doubt = dict.fromkeys(x for item in shown if item.layer in named for x in item.placed_on if x in off)
    warnings = [
        Notice(
            "block_on_layer_that_is_off",
            "A block on layer {layer!r}, which is off, has lines on other layers. CAD programs still show those, so "
            "they are read. To leave them out, freeze that layer or list it in model.ignore.",
            layer=layer,
        )
        for layer in in_doubt
    ]
    return replace(linework, items=shown, warnings=(*linework.warnings, *warnings))


def roles_of(case: DrawnCase, linework: Linework) -> Roles:
    """Sort the layers. One that is switched off, and that the case does not name, has no role."""
    drawn = list(dict.fromkeys(item.layer for item in linework.items if item.kind != "text"))
    refuse(list(_ignoring_faults(case, linework)))

    def layers(named: Named) -> list[str]:
        return list(dict.fromkeys(layer for _, name in named if (layer := layer_named(name, drawn))))

    soils = {layer: i for i, soil in reversed(list(enumerate(case.soil))) if (layer := layer_named(soil.name, drawn))}
    zones = layers([(key, name) for key, names, _ in zone_names(case) for name in names])
    roles = Roles(
        dict(reversed(soils.items())),
        supports=layers(support_names(case)),
        loads=layers(load_names(case)),
        zones=[layer for layer in zones if layer not in soils],
        inner=layers(inner_names(case)),
        others=[],
    )
    passed_over = {*roles.named, *linework.hidden}
    return replace(roles, others=[name for name in drawn if name not in passed_over and plain(name) != "defpoints"])


def _ignoring_faults(case: DrawnCase, linework: Linework) -> Iterator[Fault]:
    for pattern in case.model.ignore:
        if not any(matches(pattern, layer) for layer in linework.layers):
            yield Fault("model.ignore", f"is not a layer of the drawing. {hint(pattern, linework.layers)}", pattern)
    for index, soil in enumerate(case.soil):
        if not soil.at and any(matches(pattern, soil.name) for pattern in case.model.ignore):
            yield also_ignored(index, soil.name)


def unread_faults(linework: Linework, layers: Collection[str]) -> list[Fault]:
    """Refuse what cannot be read on `layers`."""
    cure = "Explode it into lines, or move it to an ignored layer"
    found = dict.fromkeys((i.layer, i.words) for i in linework.items if i.kind == "unread" and i.layer in layers)
    return [Fault(KEY, f"has {what} on layer {layer!r}, which cannot be read. {cure}") for layer, what in found]


@dataclass(frozen=True, eq=False)
class CadSheet:
    """The items of a drawing in metres, in the plane of its section. `extent` is the size of its ground."""

    items: tuple[Item, ...]
    extent: float
    scale: float
    warnings: tuple[Notice, ...]


def sheet_of(case: DrawnCase, linework: Linework, ground: Sequence[str]) -> CadSheet:
    """Return the drawing as seen square to the lines on the layers `ground`, which must all be in one plane."""
    if not (paths := paths_on(linework.items, ground)):
        raise InputError.at(KEY, "has no lines or hatches in its model space, or all are ignored or switched off")
    plane = _plane(linework, ground)
    extent = extent_of([plane.to_section(path)[:, :2] for path in paths])
    if not extent:
        raise InputError.at(KEY, "has only lines of no length")
    scale, warnings = _scale(case.model.scale, linework.unit, extent)
    finite = [item for item in linework.items if all(np.all(np.abs(path) < 1e15) for path in item.paths)]
    items = [
        replace(i, paths=tuple((scale * plane.to_section(path)[:, :2]).round(_DECIMALS) for path in i.paths))
        for i in finite
    ]
    return CadSheet(tuple(items), scale * extent, scale, (*linework.warnings, *warnings))


def with_outlines_joined(case: DrawnCase, sheet: CadSheet, soils: Collection[str]) -> CadSheet:
    """Return `sheet` with the rounded corners of its soils' closed outlines joined, before any face is made of them."""
    closed = [item for item in sheet.items if item.layer in soils and (item.is_closed or item.kind == "hatch")]
    areas = [area for item in closed for ring in item.paths if (area := enclosed_by(ring))]
    tolerance = TOLERANCE * sheet.extent
    moves = list(joins(areas, corner_reach(case, sheet.extent), tolerance)) if areas else []
    if not moves:
        return sheet

    def moved(path: FloatArray) -> FloatArray:
        for move in moves:
            path = move.of_points(path, tolerance)
        return path

    items = tuple(replace(item, paths=tuple(map(moved, item.paths))) for item in sheet.items)
    return replace(sheet, items=items, warnings=(*sheet.warnings, note_of(moves)))


def _plane(linework: Linework, ground: Sequence[str]) -> SectionPlane:
    """Add the layers one by one, so that a refusal names the first that leaves the plane."""
    points = np.empty((0, 3))
    for layer in ground:
        points = np.concatenate([points, *paths_on(linework.items, [layer])])
        if len(points):
            plane = plane_of(points, f"layer {layer!r}, which you may flatten or list in model.ignore")
            points = points[np.append(points.argmin(axis=0), points.argmax(axis=0))]  # these settle the plane
    return plane


def _scale(given: float | None, declared: float | None, extent: float) -> tuple[float, list[Notice]]:
    """Return the length of the drawing's unit. Many a drawing in metres has kept the unit of its template."""
    if given is not None or declared in (None, 1.0):
        return given or 1.0, []
    low, high = _LIKELY_EXTENT
    if not low <= extent <= high:
        return declared, []
    scale, other = (declared, 1.0) if low <= declared * extent <= high else (1.0, declared)
    said = phrase(
        "The drawing says that its unit is {declared}. It was read {how}",
        declared=Measure(declared, "m", ".7g"),
        how="so" if other == 1 else "in metres",
    )
    sizes = phrase(
        "which makes it {read} across and not {other}",
        read=Measure(scale * extent, "m", ".4g"),
        other=Measure(other * extent, "m", ".4g"),
    )
    return scale, [
        Notice("drawing_unit_in_doubt", "{said}, {sizes}. Set model.scale to settle it.", said=said, sizes=sizes)
    ]
