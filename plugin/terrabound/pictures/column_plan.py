"""The plan of a group of columns, with one cell marked."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
import shapely

from terrabound.pictures.charts import COLUMNS, INK, RED, SOILS, chart
from terrabound_mechanisms.materials.columns import Columns

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN = 1.6  # spacings, to each side of the cell's centre


def cell_plan(columns: Columns) -> Figure:
    """Return the plan to scale: in metres, or in spacings where only the area ratio is known."""
    diameter, spacing = columns.cell or (columns.width_over_spacing, 1.0)
    unit = "m" if columns.cell else "spacings"
    figure, axes = chart(f"In the section ({unit})", f"Along the structure ({unit})", 4.6, 4.6)
    shapes, cell = _grid(columns.pattern, diameter, spacing) if columns.are_separate else _walls(diameter, spacing)
    order = [1, 0] if columns.pattern == "panels" else [0, 1]
    for place, shape in enumerate(shapes):
        label = None if place else f"η = {columns.share:.3g}"
        axes.fill(*shapely.get_coordinates(shape)[:, order].T, facecolor=COLUMNS, edgecolor=INK, lw=0.6, label=label)
    axes.plot(*shapely.get_coordinates(cell)[:, order].T, color=RED, linewidth=1.6, label="One cell")
    limits = (-_SHOWN * spacing, _SHOWN * spacing)
    axes.set(xlim=limits, ylim=limits, aspect="equal", facecolor=SOILS[0])
    axes.grid(visible=False)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def _grid(pattern: str, diameter: float, spacing: float) -> tuple[list[shapely.Polygon], shapely.Polygon]:
    """Return the columns, and the ground that is nearest to the middle one."""
    skew, rise = (0.5, math.sqrt(3) / 2) if pattern == "triangular" else (0.0, 1.0)
    centres = [shapely.Point(spacing * (i + skew * j), spacing * rise * j) for i in range(-3, 4) for j in range(-2, 3)]
    corners = 6 if pattern == "triangular" else 4
    turns = np.pi * (1 + 2 * np.arange(corners)) / corners
    cell = np.column_stack([np.cos(turns), np.sin(turns)]) * spacing / 2 / np.cos(np.pi / corners)
    return list(shapely.buffer(centres, diameter / 2, quad_segs=16)), shapely.Polygon(cell)


def _walls(thickness: float, spacing: float) -> tuple[list[shapely.Polygon], shapely.Polygon]:
    middles, far = spacing * np.arange(-2, 3), 2 * spacing
    walls = [shapely.box(x - thickness / 2, -far, x + thickness / 2, far) for x in middles]
    return walls, shapely.box(-spacing / 2, -spacing / 2, spacing / 2, spacing / 2)
