"""A scene on a page: title, axes, scale bar, colour bars and legend around the painted marks."""

import logging
import textwrap
import warnings
from pathlib import Path
from typing import BinaryIO

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from terrabound.pictures.charts import GREY, INK, blank_figure, plain
from terrabound.pictures.opengl import WITHOUT_OPENGL, can_render
from terrabound.pictures.painters import paint_with_matplotlib, paint_with_pyvista
from terrabound.pictures.scene import Fill, Scene, Stroke

_WIDTH, _DOTS_PER_INCH, _OVERSAMPLING = 10.0, 160, 2
_INSET_HEIGHT = 1.7
_LEGEND_COLUMNS, _LEGEND_ENTRIES = 3, 24


def save_scene(scene: Scene, target: Path | BinaryIO) -> None:
    """Write a scene as a PNG, painted by PyVista where OpenGL works and by matplotlib elsewhere."""
    figure, axes = _page(scene)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a box stands for the letter; the report has the name
        if renders := can_render():
            figure.draw_without_rendering()
            box = axes.get_window_extent()
            size = (round(_OVERSAMPLING * box.width), round(_OVERSAMPLING * box.height))
            left, bottom, right, top = scene.window
            image = paint_with_pyvista(scene, size, _OVERSAMPLING * _DOTS_PER_INCH)
            axes.imshow(image, extent=(left, right, bottom, top), aspect=axes.get_aspect())
        else:
            logging.getLogger("terrabound").warning(WITHOUT_OPENGL)
            paint_with_matplotlib(scene, axes)
        software = f"Terrabound with {'PyVista' if renders else 'matplotlib'}"
        figure.savefig(
            target,
            format="png",
            dpi=_DOTS_PER_INCH,
            metadata={"Software": software},
            bbox_inches="tight",
            pad_inches=0.15,
        )


def _page(scene: Scene) -> tuple[Figure, Axes]:
    left, bottom, right, top = scene.window
    aspect = scene.aspect or (top - bottom) / (right - left)
    entries = _legend_entries(scene)
    under = scene.inset is not None and scene.aspect is None and aspect < 0.6  # beside a wide scene it would shrink it
    across = (_WIDTH - 0.9 - len(scene.scales)) * (0.72 if scene.inset and not under else 1)
    drawn = min(max(aspect * across, 1.8), 6.5)
    height = drawn + 1.3 + 0.22 * -(-len(entries) // _LEGEND_COLUMNS) + (_INSET_HEIGHT + 1) * under
    figure = blank_figure(_WIDTH, height)
    figure.set_dpi(_DOTS_PER_INCH)
    figure.set_layout_engine("constrained" if under else "compressed")
    if under:
        grid = figure.add_gridspec(2, 1, height_ratios=[drawn, _INSET_HEIGHT])
    else:
        grid = figure.add_gridspec(1, 2, width_ratios=[3, 1]) if scene.inset else figure.add_gridspec(1, 1)
    axes = figure.add_subplot(grid[0], xlim=(left, right), ylim=(bottom, top))
    axes.set(xlabel=scene.axis_labels[0], ylabel=scene.axis_labels[1], aspect=aspect * (right - left) / (top - bottom))
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.tick_params(labelsize=9)
    axes.set_title(plain(textwrap.fill(scene.subtitle, 115)), fontsize=10, color=INK)
    figure.suptitle(plain(textwrap.fill(scene.title, 80)), fontsize=13, fontweight="bold", color=INK)
    for x, y, text in scene.notes:
        axes.annotate(
            plain(text), (x, y), xytext=(0, 2), textcoords="offset points", ha="center", va="bottom", fontsize=9
        )
    for scale in scene.scales:
        figure.colorbar(
            ScalarMappable(scale.norm, scale.colour_map), ax=axes, label=plain(scale.label), pad=0.015, aspect=25
        )
    if scene.inset:
        scene.inset(figure.add_subplot(grid[1]))
    if scene.aspect is None:
        _add_scale_bar(axes, right - left, top - bottom)
    if entries:
        figure.legend(handles=entries, loc="outside lower center", ncols=_LEGEND_COLUMNS, frameon=False, fontsize=9)
    return figure, axes


def _add_scale_bar(axes: Axes, width: float, height: float) -> None:
    first, second, *_ = MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(0, width)
    bar = AnchoredSizeBar(
        axes.transData, second - first, f"{second - first:g} m", "lower right", 0.4, 0.6, size_vertical=height / 150
    )
    bar.patch.set(alpha=0.8, linewidth=0)
    axes.add_artist(bar)


def _legend_entries(scene: Scene) -> list[Artist]:
    entries: dict[str, Artist] = {}
    for mark in scene.marks:
        if isinstance(mark, Fill | Stroke) and mark.label:
            label = plain(mark.label if len(mark.label) <= 48 else mark.label[:47] + "…")
            if isinstance(mark, Fill):
                entries[label] = Patch(
                    facecolor=(mark.colour, mark.opacity), edgecolor=GREY, linewidth=0.5, label=label
                )
            else:
                style = (
                    {"marker": mark.marker, "markersize": 11, "linestyle": "", "markeredgewidth": 0}
                    if mark.marker
                    else {}
                )
                entries[label] = Line2D(
                    [], [], color=mark.colour, linewidth=mark.width, alpha=mark.opacity, label=label
                )
                entries[label].set(**style)
    return list(entries.values())[-_LEGEND_ENTRIES:]
