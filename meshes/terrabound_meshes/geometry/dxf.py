"""DXF drawings: a closed line is a surface and an open one is a curve, named by its layer."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import AnalysisError, InputError
from terrabound_meshes.geometry.entities import KEY, MOST_ENTITIES
from terrabound_meshes.geometry.shapes import CURVED, Geometry, Part, check_plane

_LINES = ("LWPOLYLINE", "POLYLINE", "LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_SOLIDS = ("3DSOLID", "MESH", "BODY", "3DFACE")
_METRES = {1: 0.0254, 2: 0.3048, 4: 0.001, 5: 0.01, 6: 1.0}  # by the code in $INSUNITS
_PIECES = 16  # chords for each Bézier piece, of which a quarter circle is one


def read_dxf(path: Path) -> Geometry:
    """Return the lines of a drawing's model space. Text, hatches and dimensions are passed over."""
    drawing = _opened(path)
    space = drawing.modelspace()
    if len(space) > MOST_ENTITIES:
        raise InputError.at(KEY, f"has {len(space):,} entities, and the limit is {MOST_ENTITIES:,}", path.name)
    traced = []
    for entity in space:
        kind = entity.dxftype()
        if kind in _SOLIDS or (kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)):
            raise InputError.at(KEY, f"is 3D: layer {entity.dxf.layer!r} has a {kind}. Give a plane section")
        if kind in _LINES:
            traced.append((_layer(entity), *_trace(entity)))
    closed = [(layer, points, bent) for layer, points, bent in traced if _is_closed(points)]
    if not closed:
        raise InputError.at(KEY, "has no closed polylines. Draw each region as one, on a layer of its name", path.name)
    check_plane(np.concatenate([points for _, points, _ in closed]))
    curves = [
        Part(f"a line on layer {layer!r}", (layer,), shapely.LineString(points[:, :2]))
        for layer, points, _ in traced
        if len(points) > 1 and not _is_closed(points) and np.isfinite(points).all()
    ]
    warnings = [CURVED] if any(bent for _, _, bent in closed) else []
    if space.query("INSERT"):
        warnings.append(f"The blocks in {path.name} are not read. Explode any that are part of the ground.")
    surfaces = tuple(_surface(layer, points) for layer, points, _ in closed)
    return Geometry(surfaces, tuple(curves), tuple(warnings), _METRES.get(drawing.units))


def _opened(path: Path) -> Any:
    try:
        import ezdxf
    except ImportError as error:
        raise AnalysisError("Reading DXF needs the extra `dxf`. Run: pip install ezdxf") from error
    try:
        return ezdxf.readfile(path)
    except Exception as error:  # a file that is cut short raises anything from StopIteration to ValueError
        raise InputError.at(KEY, "is not a DXF drawing, or is damaged. Save it again as DXF", path.name) from error


def _layer(entity: Any) -> str:
    from ezdxf import decode_dxf_unicode

    return str(decode_dxf_unicode(entity.dxf.layer))  # before 2007, letters outside the code page are escaped


def _trace(entity: Any) -> tuple[FloatArray, bool]:
    """Return the (n, 3) points of a line in the world's axes, and whether it is curved."""
    from ezdxf.path import make_path

    path = make_path(entity)
    # Equal steps give two regions the same points on an arc that they share, whichever way each runs.
    return np.array([point.xyz for point in path.approximate(_PIECES)]).reshape(-1, 3), bool(path.has_curves)


def _is_closed(points: FloatArray) -> bool:
    return len(points) > 3 and bool(np.abs(points[0] - points[-1]).max() <= 1e-6 * np.ptp(points, axis=0).max())


def _surface(layer: str, points: FloatArray) -> Part:
    shape = shapely.Polygon(points[:-1, :2])
    if not shape.is_valid:
        problem = f"has a polyline on layer {layer!r} that crosses itself ({shapely.is_valid_reason(shape)}). Mend it"
        raise InputError.at(KEY, problem)
    return Part(f"a polyline on layer {layer!r}", (layer,), shape)
