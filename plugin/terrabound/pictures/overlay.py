"""The failure that governs, over the soils and the mesh."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from terrabound.cases.method_names import method_label
from terrabound.cases.unit_systems import Units
from terrabound.pictures.charts import INK, ORANGE, PURPLE, RED
from terrabound.pictures.framing import Window, frame, unit_of
from terrabound.pictures.ground import layer_marks, section_marks, soil_marks
from terrabound.pictures.scene import DASHES, Cells, ColourScale, Fill, Scene, Stroke, arrows, dashed
from terrabound.result import Finding, Result, SectionResult
from terrabound_mechanisms.arrays import BoolArray, FloatArray
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.mechanism import SlipLine
from terrabound_meshes.mechanism import Mechanism
from terrabound_meshes.model import Model

_SHEAR, _SHEAR_RANGE = "#f59e0b", 30.0  # the least shear that shows is this many times less than the most
_MOST_OF_THE_WORK = 0.97  # the cells that do this share of it are the numerical failure
_FEW_BLOCKS = 6


def overlay_scene(result: Result, model: Model, title: str, field: str | None = None) -> Scene:
    """Return the failure over the soils of `model`. Its cell field `field`, the work of the bounds, glows on them."""
    section = model.section
    assert section is not None
    cells, *legend = soil_marks(model)
    assert isinstance(cells, Cells)
    ground: list[Cells | Fill | Stroke] = [cells, *legend]
    if not field:
        return _failure_scene(result, section, title, ground)
    work = model.cell_fields[field]
    ground = [_glowing(cells, model.areas(), work), *legend, Fill([], _SHEAR, label="Shear in the numerical mechanism")]
    scene = _failure_scene(result, section, title, ground, numerical=True)
    if result.mechanism_governs:
        return scene
    return replace(scene, marks=[*scene.marks, *_velocity_marks(model, unit_of(scene.window))])


def mechanism_scene(result: Result, section: Section, title: str) -> Scene:
    """Return the governing mechanism over the soils of `section`, which needs no mesh."""
    return _failure_scene(result, section, title, list(layer_marks(section)))


def failure_window(result: Result, section: Section, numerical: bool = True) -> Window:
    """Return a window on the governing mechanism and any deep slip, and on the failure that the bounds have found."""
    mechanism, model = result.governing, result.bounds.model if result.bounds and numerical else None
    failure = [line.points for line in (*(mechanism.slip_lines if mechanism else ()), *deep_slip(result))]
    if model is not None:
        failure.append(model.centres()[_doing_the_work(model.areas(), model.cell_fields["dissipation"])])
    return frame(section, failure)


def _failure_scene(
    result: Result, section: Section, title: str, ground: list[Cells | Fill | Stroke], numerical: bool = False
) -> Scene:
    mechanism, deep, window = result.governing, deep_slip(result), failure_window(result, section, numerical)
    unit, governs = unit_of(window), not numerical or result.mechanism_governs
    marks = [*ground, *(block_marks(mechanism) if mechanism and not numerical else ()), *section_marks(section, unit)]
    marks += _skin_marks(result, unit)
    if deep:
        marks.append(
            Stroke(dashed([line.points for line in deep], 0.9 * unit), RED, 2.0, label="Deep slip", marker=DASHES)
        )
    if spencer := result.mechanisms.get("spencer"):
        outer = [line.points for line in spencer.slip_lines if not line.inner]
        marks.append(
            Stroke(dashed(outer, 0.4 * unit), PURPLE, 1.0, label="Spencer's surface, for comparison", marker=DASHES)
        )
    if mechanism and governs:
        marks += [*mechanism_marks(mechanism, unit), *_ring(mechanism, unit)]
    elif mechanism:
        label = f"Best mechanism ({method_label(mechanism.name)}): less critical"
        marks.append(Stroke([line.points for line in mechanism.slip_lines], RED, 0.9, 0.7, label))
    units = Units.of(result.case)
    subtitle = ";  ".join(brief(line.in_units(units)) for line in _main_lines(result))
    return Scene(title, subtitle, window, marks, verdict=result.verdict.status if result.verdict else "")


def _skin_marks(result: Result, unit: float) -> Iterator[Stroke]:
    """Yield a ring round each patch of cohesion that the bounds have added, large enough to see."""
    patches = [patch for patch in result.bounds.skin if patch.cause != "minimum depth"] if result.bounds else []
    rings = [shapely.Point(patch.x, patch.y).buffer(max(patch.size, 0.4 * unit)) for patch in patches]
    if rings:
        lines = [shapely.get_coordinates(ring) for ring in rings]
        yield Stroke(lines, PURPLE, 1.2, label="Cohesion added by the bounds", marker="○")


def _ring(mechanism: Mechanism, unit: float) -> Iterator[Stroke]:
    """Yield a ring round a mechanism that is too small to find."""
    points = np.concatenate([np.empty((0, 2)), *(line.points for line in mechanism.slip_lines)])
    if len(points) and np.ptp(points, axis=0).max() < 1.5 * unit:
        ring = shapely.Point(points.mean(axis=0)).buffer(1.3 * unit)
        yield Stroke([shapely.get_coordinates(ring)], RED, 1.2, label="The governing slip is in the ring", marker="○")


def _main_lines(result: Result) -> list[Finding]:
    lines = [line for line in result.headline if line.key != "verdict" and line.standing]
    return [
        *lines[:1],
        *(line for line in lines[1:] if line.key in ("deep_factor_of_safety", "stage_factor_of_safety")),
    ]


def brief(finding: Finding) -> str:
    """Return a line of the headline as a picture gives it."""
    kind = finding.standing.partition(":")[0]
    return f"{finding.label} {finding.text} ({'proved bounds' if kind == 'bracket' else kind})"


def deep_slip(result: Result) -> Sequence[SlipLine]:
    """Return the lines of the critical deep slip, where a shallow one governs."""
    return result.analyses[0].deep_slip if isinstance(result, SectionResult) else ()


def _doing_the_work(areas: FloatArray, work: FloatArray) -> BoolArray:
    order = np.argsort(-work)
    done = np.cumsum((work * areas)[order])
    return np.asarray(work >= work[order][min(np.searchsorted(done, _MOST_OF_THE_WORK * done[-1]), len(work) - 1)])


def _glowing(cells: Cells, areas: FloatArray, work: FloatArray) -> Cells:
    """Return the soils with the shear laid over them, ever more opaque. The top is set by weight, not by a peak."""
    order = np.argsort(work)
    done = np.cumsum((work * areas)[order])
    if not done[-1] > 0:
        return cells
    high = float(work[order][np.searchsorted(done, 0.85 * done[-1])])
    strength = np.log(np.clip(work / high, 1 / _SHEAR_RANGE, 1.0) * _SHEAR_RANGE) / np.log(_SHEAR_RANGE)
    hot = ColourScale("", 0.0, 1.0, "YlOrBr").colours(0.3 + 0.4 * strength)
    opacity = np.minimum(1.5 * strength, 0.95)[:, None]
    return replace(cells, colours=(1 - opacity) * cells.colours + opacity * hot)


def block_marks(mechanism: Mechanism) -> Iterator[Fill]:
    """Yield the rigid blocks and the fans."""
    for rigid, colour, label in ((True, RED, "Rigid block"), (False, ORANGE, "Shearing fan")):
        if outlines := [block.outline for block in mechanism.blocks if block.rigid == rigid]:
            yield Fill(outlines, colour, 0.16 if rigid else 0.3, label)


def mechanism_marks(mechanism: Mechanism, unit: float) -> Iterator[Stroke]:
    """Yield the slip lines, and arrows of velocity on a grid inside the blocks."""
    inner = [line.points for line in mechanism.slip_lines if line.inner]
    yield Stroke(inner, RED, 1.2 if len(inner) < 2 * _FEW_BLOCKS else 0.7)
    outer = [line.points for line in mechanism.slip_lines if not line.inner]
    yield Stroke(outer, RED, 2.0, label=f"Slip line: {method_label(mechanism.name)}")
    tails, velocities = [], []
    for block in mechanism.blocks:
        shape = shapely.make_valid(shapely.Polygon(block.outline)) if len(block.outline) > 2 else shapely.Polygon()
        if shape.is_empty:
            continue
        grid = _grid(shape, unit)
        inside = grid[shapely.contains_xy(shape.buffer(-0.2 * unit), *grid.T)]
        if not len(inside) and len(mechanism.blocks) <= _FEW_BLOCKS:
            inside = shapely.get_coordinates(shape.point_on_surface())
        if len(inside):
            tails.append(inside)
            velocities.append(block.motion.at(inside))
    if tails:
        yield from _pointers(np.concatenate(tails), np.concatenate(velocities), unit)


def _grid(shape: shapely.Geometry, unit: float) -> FloatArray:
    gap = 2.0 * unit
    low, high = np.reshape(shapely.bounds(shape), (2, 2)) / gap
    return np.asarray(np.mgrid[np.ceil(low[0]) : high[0], np.ceil(low[1] - 0.5) + 0.5 : high[1]].reshape(2, -1).T * gap)


def _velocity_marks(model: Model, unit: float) -> Iterator[Stroke]:
    """Yield the velocity of the numerical mechanism on a grid."""
    cells = np.asarray(shapely.polygons(model.points[model.corners]))
    grid = _grid(shapely.MultiPoint(model.points), unit)
    inside, holder = shapely.STRtree(cells).query(np.asarray(shapely.points(grid)), predicate="within")
    yield from _pointers(grid[inside], model.cell_fields["velocity"][holder], unit)


def _pointers(middles: FloatArray, velocities: FloatArray, unit: float) -> Iterator[Stroke]:
    speeds = np.linalg.norm(velocities, axis=1)
    if speeds.size and speeds.max() > 0:
        # One small block that races would leave all other arrows too short to see.
        usual = np.quantile(speeds[speeds > 0.02 * speeds.max()], 0.9)
        vectors = velocities * 1.3 * unit / np.maximum(speeds, usual)[:, None]
        yield Stroke(arrows(middles - vectors / 2, vectors, 0.3 * unit), INK, 0.9, label="Velocity", marker="→")
