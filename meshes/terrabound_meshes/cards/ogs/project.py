"""The XML of an OpenGeoSys project."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np


def tag(name: str, /, *children: Element, **leaves: Any) -> Element:
    """Return an element with one child for each of `leaves`, and then `children`.

    A leaf is text, a number, a truth value or a list of numbers. One that is None is left out.
    """
    element = Element(name)
    element.extend([*(leaf(key, value) for key, value in leaves.items() if value is not None), *children])
    return element


def leaf(name: str, value: Any = None, /, **attributes: Any) -> Element:
    """Return an element that holds only `value` and has `attributes`."""
    element = Element(name, {key: _text(item) for key, item in attributes.items()})
    element.text = None if value is None else _text(value)
    return element


def having(element: Element, /, **attributes: Any) -> Element:
    """Return `element` with `attributes` set."""
    element.attrib |= {key: _text(value) for key, value in attributes.items()}
    return element


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else " ".join(f"{number:.15g}" for number in np.ravel(value))


def meshes(names: Iterable[str], *, axisymmetric: bool = False) -> Element:
    """Return the list of meshes, the bulk first. Each must say that it is axisymmetric, or the answer is wrong."""
    attributes = {"axially_symmetric": True} if axisymmetric else {}
    return tag("meshes", *(leaf("mesh", f"{name}.vtu", **attributes) for name in names))


def constant(name: str, values: Any) -> Element:
    """Return a parameter that is the same everywhere, always."""
    return tag("parameter", name=name, type="Constant", values=values)


def cell_field(name: str, field: str | None = None) -> Element:
    """Return a parameter that is a cell field of the bulk mesh."""
    return tag("parameter", name=name, type="MeshElement", field_name=field or name)


def node_field(name: str, field: str | None = None, mesh: str | None = None) -> Element:
    """Return a parameter that is a point field of `mesh`, by default the bulk."""
    return tag("parameter", name=name, type="MeshNode", mesh=mesh, field_name=field or name)


def scaled(name: str, parameter: str, curve_name: str, mesh: str | None = None) -> Element:
    """Return a parameter that is another one times a curve of time."""
    return tag("parameter", name=name, type="CurveScaled", mesh=mesh, curve=curve_name, parameter=parameter)


def curve(name: str, times: Any, values: Any) -> Element:
    """Return a curve that is linear between `times`."""
    return tag("curve", name=name, coords=times, values=values)


def condition(kind: str, mesh: str, parameter: str, component: int | None = None) -> Element:
    """Return a boundary condition of the type `kind`, such as Dirichlet or Neumann."""
    return tag("boundary_condition", mesh=mesh, type=kind, component=component, parameter=parameter)


def medium_property(name: str, value: float | str) -> Element:
    """Return a property of a medium or a phase: a constant, or the parameter that `value` names."""
    if isinstance(value, str):
        return tag("property", name=name, type="Parameter", parameter_name=value)
    return tag("property", name=name, type="Constant", value=value)


def solvers(iterations: int = 50, kind: str = "Newton", **options: float) -> list[Element]:
    """Return a nonlinear solver named `nonlinear`, over a direct linear one."""
    nonlinear = tag(
        "nonlinear_solver", name="nonlinear", type=kind, max_iter=iterations, linear_solver="direct", **options
    )
    direct = tag("linear_solver", tag("eigen", solver_type="SparseLU", scaling=True), name="direct")
    return [tag("nonlinear_solvers", nonlinear), tag("linear_solvers", direct)]


def write_project(path: Path, header: Sequence[str], parts: Iterable[Element]) -> None:
    """Write a project that starts with the lines of `deck.header` as a comment."""
    root = tag("OpenGeoSysProject", *parts)
    ElementTree.indent(root)
    # Two hyphens would end the comment, and the reader looks for its <include> tags even inside one.
    comment = "\n".join(header).replace("--", "-\\x2d").replace("<", "\\x3c")
    body = ElementTree.tostring(root, encoding="unicode")
    path.write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n<!--\n{comment}\n-->\n{body}\n', encoding="utf-8")
