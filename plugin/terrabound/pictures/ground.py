"""The marks of a section: cells, layers, reinforcement, water and loads."""

from collections.abc import Iterator

import numpy as np
import shapely
from matplotlib.colors import to_rgb

from terrabound.pictures.charts import BLUE, GREEN, GREY, INK, ORANGE, SOILS
from terrabound.pictures.scene import Cells, ColourScale, Fill, Stroke, arrows
from terrabound.result import readable
from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.reinforcement import Family
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.shapes import edges
from terrabound_meshes.model import Model

_MOST_EDGED_CELLS = 30_000  # past this the edges are all that one would see


def lines_of(shape: shapely.Geometry) -> list[FloatArray]:
    """Return the polylines in a shape."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [shapely.get_coordinates(part) for part in parts if shapely.length(part) > 0]


def soil_marks(model: Model) -> list[Cells | Fill]:
    """Return the cells coloured by soil, with a legend entry for each."""
    soils = list(dict.fromkeys(region.soil or region.name for region in model.regions))
    colours = {soil: SOILS[index % len(SOILS)] for index, soil in enumerate(soils)}
    palette = np.array([to_rgb(colours[region.soil or region.name]) for region in model.regions])
    labels = [
        s if isinstance(s, str) else f"{s.name[:22]}: c {readable(s.cohesion)} kPa, φ {readable(s.friction_angle)}°"
        for s in soils
    ]
    cells = Cells(model.points, model.corners, palette[model.region], len(model.cells) < _MOST_EDGED_CELLS)
    return [cells, *(Fill([], colour, label=label) for colour, label in zip(colours.values(), labels, strict=True))]


def field_cells(model: Model, scale: ColourScale, values: FloatArray) -> Cells:
    """Return the cells coloured by one value each."""
    return Cells(model.points, model.corners, scale.colours(values), len(model.cells) < _MOST_EDGED_CELLS)


def band_scale(areas: FloatArray, label: str, values: FloatArray) -> ColourScale:
    """Return a scale that shows a shear band. Its top is set by weight, since the peak sits in one tiny cell."""
    order = np.argsort(values)
    share = np.cumsum((values * areas)[order])
    high = float(values[order][np.searchsorted(share, 0.9 * share[-1])]) if share[-1] > 0 else 1.0
    return ColourScale(label, high / 300, high, logarithmic=True)


def section_marks(section: Section, unit: float) -> Iterator[Fill | Stroke]:
    """Yield what lies on the cells. `unit` is a length that looks small on the page."""
    for layer in section.layers:
        yield Stroke(list(edges(layer.polygon)), GREY, 0.7)
    for family in section.families:
        if family.kind == "strips":
            label = f"{family.name[:22]}: {readable(family.strength)} kPa, homogenised"
            yield Stroke(_hatching(family, section, unit), GREEN, 0.7, 0.75, label)
    for kind in ("nail", "sheet"):
        if bars := [np.array([bar.head, bar.tail]) for bar in section.bars if bar.kind == kind]:
            yield Stroke(bars, GREEN, 1.5, label=f"{kind}s".capitalize())
        elif smeared := [family for family in section.families if family.kind == kind]:
            hatched = [line for family in smeared for line in _hatching(family, section, unit)]
            yield Stroke(hatched, GREEN, 0.7, label=f"{kind}s, smeared".capitalize())
    yield Stroke(list(edges(section.outline)), INK, 1.0)
    if firm := [
        line for part in section.boundaries if part.support == "fixed" and not part.cut for line in lines_of(part.line)
    ]:
        yield Stroke(firm, INK, 3.0, label="Firm boundary")
    if section.water and (table := section.water.line) is not None:
        left, _, right, _ = shapely.bounds(section.outline)
        ends = [(min(left, table[0, 0]), table[0, 1]), (max(right, table[-1, 0]), table[-1, 1])]
        yield Stroke([np.array([ends[0], *table, ends[1]])], BLUE, 1.4, label="Water table")
    yield from _load_marks(section, unit)


def _hatching(family: Family, section: Section, unit: float) -> list[FloatArray]:
    zone = shapely.intersection(family.zone, section.outline)
    if shapely.is_empty(zone):
        return []
    box = shapely.bounds(zone).reshape(2, 2)
    reach, normal = float(np.linalg.norm(box[1] - box[0])), family.direction[::-1] * [-1, 1]
    middles = box.mean(axis=0) + np.arange(-reach, reach, 0.9 * unit)[:, None] * normal
    rulings = shapely.linestrings(
        np.stack([middles - reach * family.direction, middles + reach * family.direction], axis=1)
    )
    return [line for cut in np.atleast_1d(np.asarray(shapely.intersection(rulings, zone))) for line in lines_of(cut)]


def _load_marks(section: Section, unit: float) -> Iterator[Fill | Stroke]:
    for part in section.boundaries:
        lines = lines_of(shapely.line_merge(part.line))
        if part.support.endswith("footing"):
            rise = np.array([0.0, 0.7 * unit])
            label = part.support.replace("_", " ").capitalize()
            yield Fill([np.concatenate([line, line[::-1] + rise]) for line in lines], "#616e7c", label=label)
            centres = np.array([(line[0] + line[-1]) / 2 for line in lines])
            yield Stroke(arrows(centres + 3.2 * rise, np.tile(-2.2 * rise, (len(centres), 1)), 0.5 * unit), INK, 2.0)
    heaviest = max((load.pressure for load in section.loads), default=0.0)
    for load in section.loads:
        lines = lines_of(shapely.line_merge(load.line))
        if load.pressure:
            rise = np.array([0.0, unit * (0.7 + 0.9 * load.pressure / heaviest)])
            feet = np.concatenate([_spaced(line, unit) for line in lines])
            comb = [*arrows(feet + rise, np.tile(-rise, (len(feet), 1)), 0.3 * unit), *(line + rise for line in lines)]
            yield Stroke(comb, ORANGE, 0.9, label=f"Surcharge {readable(load.pressure)} kPa", marker="$↓$")


def _spaced(points: FloatArray, gap: float) -> FloatArray:
    line = shapely.LineString(points)
    stations = np.linspace(0, line.length, max(round(line.length / gap), 1) + 1)
    return shapely.get_coordinates(shapely.line_interpolate_point(line, stations))
