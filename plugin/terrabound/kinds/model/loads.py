"""Supports and surcharges, of a drawing."""

from collections.abc import Iterator

import numpy as np
import shapely

from terrabound.kinds.model.case import ModelCase
from terrabound.kinds.model.outline import Outline, clipped_in_x, open_to_the_sky
from terrabound.kinds.model.refusals import PlacedFault, place
from terrabound.kinds.model.regions import Regions
from terrabound.kinds.model.tables import ModelSurcharge
from terrabound_mechanisms.errors import Fault, InputError
from terrabound_mechanisms.ground.loads import Load
from terrabound_mechanisms.ground.names import distinct
from terrabound_mechanisms.ground.section import Boundary, Support
from terrabound_mechanisms.ground.shapes import polygons


def named_boundaries(case: ModelCase, regions: Regions) -> list[Boundary]:
    """Return each physical curve of the outline, with its support."""
    supports: dict[str, Support] = {regions.spelling[name]: "roller" for name in case.model.rollers}
    supports |= {regions.spelling[name]: "fixed" for name in case.model.fixed}
    return [Boundary(name, line, supports.get(name, "free")) for name, line in regions.curves.items()]


def support_faults(case: ModelCase, regions: Regions, outline: Outline) -> Iterator[Fault]:
    """Check that each piece of ground is held, and that each load has somewhere to act."""
    if (both := shapely.intersection(regions.along(case.model.fixed), regions.along(case.model.rollers))).length:
        yield Fault("model.rollers", f"shares a line with model.fixed, near {place(both)}. Keep one of the two")
    holds = outline.fixed | (outline.rolling & (outline.steps[:, 0] > regions.tolerance))
    for piece in polygons(regions.outline):
        if not np.any(holds & outline.on([piece])):
            cure = "Fix a curve of it, or close the gap to the ground beside it"
            problem = f"leaves the ground near {place(piece)} with nothing to stand on. {cure}"
            rest = shapely.difference(regions.outline, piece)
            gap = piece if rest.is_empty else shapely.shortest_line(piece, rest)
            width = "" if rest.is_empty else f", {gap.length:.3g} m wide near {place(gap)}"
            yield PlacedFault("model.fixed", problem + width, where=gap)
    for index, load in enumerate(case.surcharge):
        lines = [regions.along([name]) for name in load.curve]
        if sum(map(shapely.length, lines)) > shapely.length(regions.along(load.curve)) + regions.tolerance:
            problem = "names curves that share a line, which would be loaded twice. Keep one"
            yield Fault(f"surcharge.{index}.curve", problem, list(load.curve))
        for name, line in zip(load.curve, lines, strict=True):
            loaded = outline.on([line])
            if np.any(loaded & ~outline.free):
                yield Fault(f"surcharge.{index}.curve", "is held by a support, which would take the load", name)
            elif np.abs(outline.steps[loaded, 0]).sum() <= regions.tolerance:
                yield Fault(f"surcharge.{index}.curve", "is vertical, and the load is for each horizontal metre", name)


def facing(case: ModelCase, outline: Outline, key: str, within: shapely.Geometry | None = None) -> int:
    """Return -1 if the slope faces left and 1 if right. `key` is what needs to know."""
    given = {"left": -1, "right": 1, None: 0}[case.model.facing]
    side = (outline.facing(within) if within else 0) or given or outline.facing()
    if not side:
        problem = f'is missing. {key} needs it, since the ground does not clearly face one way. Write "left" or "right"'
        raise InputError.at("model.facing", problem)
    return side


def placed_loads(case: ModelCase, regions: Regions, outline: Outline) -> Iterator[Load]:
    """Yield the surcharges: on their curves, or else by x or from the crest on free sides that are open to the sky."""
    for index, load in enumerate(case.surcharge):
        for name in dict.fromkeys(regions.spelling[name] for name in load.curve):
            yield Load(name, regions.curves[name], load.pressure)
        if not load.curve:
            key = f"surcharge.{index}"
            low, high = sorted(load.x or _behind_crest(load, outline, facing(case, outline, f"{key}, with no curve,")))
            sides = open_to_the_sky(outline.sides[outline.free], outline.shape, outline.tolerance)
            pieces = clipped_in_x(sides, low, high, outline.tolerance)
            if not pieces:
                raise InputError.at(key, "lies on no free ground. Place it by x in metres, or name its curve")
            name = distinct([*regions.curves, f"surcharge {index + 1}"])[-1]
            yield Load(name, shapely.MultiLineString(pieces), load.pressure)


def _behind_crest(load: ModelSurcharge, outline: Outline, side: int) -> tuple[float, float]:
    """The crest is that of a slope or, where the ground is none, its highest free point nearest the face."""
    points = outline.sides[outline.free].reshape(-1, 2)
    if not len(points):
        return 0.0, 0.0
    crest = side * np.max(side * points[points[:, 1] >= points[:, 1].max() - outline.tolerance, 0])
    if (face := outline.face(side)) is not None:
        crest = face.crest[0]
    return load.edges(float(crest), -side)
