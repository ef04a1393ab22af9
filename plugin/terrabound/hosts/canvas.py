"""What the Gmsh window draws: the geometry or the mesh, with results as views over it."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from terrabound.hosts.views import Views
from terrabound.jobs.notebook import overlay_png
from terrabound.jobs.solving import title_of
from terrabound.kinds import kind_named
from terrabound.kinds.base import SectionKind
from terrabound.pictures.charts import GREY, INK, ORANGE, RED
from terrabound.result import Result
from terrabound_mechanisms.ground.section import Section
from terrabound_meshes.domains.drawing import Frame, draw
from terrabound_meshes.domains.plane import add_drawing
from terrabound_meshes.files.msh import write_msh
from terrabound_meshes.model import Model

_MOST_LINES, _LETTER = 9, 7.8  # lines of warnings on the canvas; the width of a letter in pixels
_TEXTS = ("Results", "Warnings", "Message")


class Canvas:
    """Gmsh draws in single precision, so ground that lies far from the origin is shown shifted to it."""

    def __init__(self, gmsh: Any, scratch: Path) -> None:
        self._gmsh, self._scratch, self._pictures = gmsh, scratch, 0
        self.views = Views(gmsh)

    def show_result(self, result: Result, mesh: Model | None = None) -> None:
        """Draw the geometry of a result, or else `mesh`, with its mechanisms over the dissipation of its bounds."""
        kind = kind_named(result.case.kind)
        meshed = mesh or (result.bounds.model if result.bounds else None)  # the bounds may have widened the section
        section = (meshed and meshed.section) or (kind.section(result) if isinstance(kind, SectionKind) else None)
        self._clear(Frame.around(section).origin if section else np.zeros(2))
        if mesh:
            self._add_mesh(mesh)
        elif section:
            self._add_geometry(section)
            if not self.views.add_bounds(result):
                self.views.add_soils(section)
        if section:
            self.views.add_result(result, section)

    def show_picture(self, result: Result) -> None:
        """Show the overlay of a kind that has no plane section, and so no mechanism to draw as a view."""
        self._pictures += 1  # Gmsh keeps a picture by its name
        path = self._scratch / f"overlay-{self._pictures}.png"
        path.write_bytes(overlay_png(result))
        self._gmsh.option.setString("General.BackgroundImageFileName", str(path))
        width, height = self._size()
        columns, rows = np.frombuffer(path.read_bytes(), ">u4", 2, offset=16)
        factor = min(width / columns, 0.72 * height / rows)
        box = {
            "PositionX": (width - factor * columns) / 2,
            "PositionY": height - factor * rows,
            "Width": factor * columns,
        }
        for name, value in (box | {"Height": factor * rows}).items():
            self._gmsh.option.setNumber(f"General.BackgroundImage{name}", value)

    def write(self, result: Result | None, message: str, failed: bool, current: bool) -> None:
        """Write the headline, the warnings and a message over the drawing. A result of earlier inputs is grey."""
        for name, tag in self.views.tags().items():
            if name.endswith(_TEXTS):
                self._gmsh.view.remove(tag)
        headline = [title_of(result.case) + " (before the last change)" * (not current)] if result else []
        for finding in result.headline if result else ():
            headline += self._wrapped([f"{finding.label}: {finding.text}   {finding.standing.partition(':')[0]}"])
        if self.views.origin.any():
            headline.append("Drawn from the origin x = {:.10g} m, y = {:.10g} m".format(*self.views.origin))
        said = self._wrapped(message.splitlines())
        self.views.add_text("Results", headline, INK if current else GREY)
        self.views.add_text("Message", said, RED if failed else INK, len(headline))
        warnings = self._wrapped(result.warnings if result and current else ())
        self.views.add_text("Warnings", warnings, ORANGE, len(headline) + len(said))

    def _size(self) -> tuple[float, float]:
        """Return the width and the height of the canvas. Gmsh counts the tree in its width."""
        width, menu, height = (
            self._gmsh.option.getNumber(f"General.{name}") for name in ("GraphicsWidth", "MenuWidth", "GraphicsHeight")
        )
        return max(width - menu, 100), height

    def _wrapped(self, paragraphs: Sequence[str]) -> list[str]:
        width = max(int(self._size()[0] / _LETTER), 30)
        lines = [line for paragraph in paragraphs for line in textwrap.wrap(paragraph, width)]
        return lines if len(lines) <= _MOST_LINES else [*lines[:_MOST_LINES], "... The rest is in the message console."]

    def _clear(self, origin: Any) -> None:
        gmsh = self._gmsh
        for tag in gmsh.view.getTags():
            if gmsh.view.option.getString(tag, "FileName").startswith(str(self._scratch)):
                gmsh.view.remove(tag)
        self.views.clear()
        gmsh.model.remove()
        gmsh.model.add("Terrabound")
        gmsh.option.setString("General.BackgroundImageFileName", "")
        self.views = Views(gmsh, origin)

    def _add_geometry(self, section: Section) -> None:
        drawing = draw(section, (), ())
        add_drawing(self._gmsh, replace(drawing, corners=drawing.corners * drawing.frame.scale))
        for index, layer in enumerate(section.layers):
            faces = [tag for tag, face in enumerate(drawing.faces, start=1) if face.layer == index]
            self._gmsh.model.addPhysicalGroup(2, faces, name=layer.name)

    def _add_mesh(self, model: Model) -> None:
        shift = np.pad(self.views.origin, (0, model.points.shape[1] - 2))
        known = set(self._gmsh.view.getTags())
        write_msh(replace(model, points=model.points - shift), self._scratch / "mesh.msh")
        self._gmsh.merge(str(self._scratch / "mesh.msh"))
        for tag in set(self._gmsh.view.getTags()) - known:
            self._gmsh.view.option.setNumber(tag, "Visible", 0)  # the fields are a tick away, in the tree
