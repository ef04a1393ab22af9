"""The mechanisms of a result over a mesh."""

from collections.abc import Iterator

import numpy as np
import shapely

from terrabound.pictures.charts import INK, ORANGE, PURPLE, RED
from terrabound.pictures.ground import band_scale, field_cells, section_marks, soil_marks
from terrabound.pictures.scene import Cells, Fill, Scene, Stroke, arrows
from terrabound.result import Result
from terrabound_mechanisms.kinematics.mechanism import Mechanism
from terrabound_meshes.model import Model


def overlay_scene(result: Result, model: Model, title: str, field: str | None = None) -> Scene:
    """Return the governing mechanism, with the others faint behind it, over the soils or over a cell field."""
    tails = [bar.tail for bar in model.section.bars] if model.section else []  # some grip in firm ground
    seen = np.vstack([model.points.min(axis=0), model.points.max(axis=0), *tails])
    (left, bottom), (right, top) = seen.min(axis=0), seen.max(axis=0)
    unit = max(right - left, 1.5 * (top - bottom)) / 42
    scales = [band_scale(model.areas(), f"{field.capitalize()} (relative)", model.cell_fields[field])] if field else []
    marks: list[Cells | Fill | Stroke] = [
        *([field_cells(model, scales[0], model.cell_fields[field])] if field else soil_marks(model))
    ]
    if result.governing and not field:
        marks += block_marks(result.governing)
    if model.section:
        marks += section_marks(model.section, unit)
    others = [m for m in result.mechanisms.values() if m is not result.governing]
    if lines := [line.points for mechanism in others for line in mechanism.slip_lines]:
        marks.append(Stroke(lines, PURPLE, 0.9, 0.5, "Other mechanisms"))
    if result.governing:
        marks += mechanism_marks(result.governing, unit)
    shown = [finding for finding in result.headline if finding.standing][:2]
    subtitle = ";  ".join(f"{finding.label} {finding.text} ({finding.standing.partition(':')[0]})" for finding in shown)
    return Scene(
        title, subtitle, (left - unit / 2, bottom - unit / 2, right + unit / 2, top + 2.8 * unit), marks, scales
    )


def block_marks(mechanism: Mechanism) -> Iterator[Fill]:
    """Yield the rigid blocks and the fans."""
    for rigid, colour, label in ((True, RED, "Rigid block"), (False, ORANGE, "Shearing fan")):
        if outlines := [block.outline for block in mechanism.blocks if block.rigid == rigid]:
            yield Fill(outlines, colour, 0.16 if rigid else 0.3, label)


def mechanism_marks(mechanism: Mechanism, unit: float) -> Iterator[Stroke]:
    """Yield the slip lines, and arrows of velocity on a grid inside the blocks."""
    yield Stroke([line.points for line in mechanism.slip_lines if line.inner], RED, 1.2)
    outer = [line.points for line in mechanism.slip_lines if not line.inner]
    yield Stroke(outer, RED, 2.0, label=f"Slip line: {mechanism.name}")
    tails, velocities = [], []
    for block in mechanism.blocks:
        shape = shapely.make_valid(shapely.Polygon(block.outline))
        if shape.is_empty:
            continue
        low, high = np.reshape(shape.bounds, (2, 2)) / (1.6 * unit)
        grid = np.mgrid[np.ceil(low[0]) : high[0], np.ceil(low[1] - 0.5) + 0.5 : high[1]].reshape(2, -1).T * 1.6 * unit
        inside = grid[shapely.contains_xy(shape.buffer(-0.2 * unit), *grid.T)]
        tails.append(inside if len(inside) else shapely.get_coordinates(shape.point_on_surface()))
        velocities.append(block.motion.at(tails[-1]))
    if tails and (fastest := np.linalg.norm(np.concatenate(velocities), axis=1).max()) > 0:
        vectors = np.concatenate(velocities) * 1.25 * unit / fastest
        yield Stroke(
            arrows(np.concatenate(tails) - vectors / 2, vectors, 0.3 * unit), INK, 0.9, label="Velocity", marker="$→$"
        )
