"""The meshes of the bounds: a coarse first one, and then each from the gap on the one before."""

from __future__ import annotations

import math

import numpy as np
import shapely

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_meshes.bounds.adaptivity.bisection import bisected
from terrabound_meshes.bounds.adaptivity.cell_sizes import adapted_sizing, largest_size
from terrabound_meshes.bounds.adaptivity.mesh_constraints import Fans, fan_lines, fan_reach, guide_lines
from terrabound_meshes.bounds.adaptivity.rough_ground import uprights
from terrabound_meshes.bounds.problem.discretisation import Discretisation
from terrabound_meshes.bounds.problem.edges import INNER
from terrabound_meshes.bounds.problem.fields import StressField
from terrabound_meshes.bounds.problem.statement import Problem
from terrabound_meshes.domains.options import MeshOptions
from terrabound_meshes.domains.plane import mesh_section
from terrabound_meshes.domains.sizing import GradedSizing, Sizing

_BINDING = 0.4  # share of all that holds a stress field back
_IDLE = 0.2  # of the mean share of the gap: a cell that has less takes no part in the collapse
_FIRST_SIZE, _FINEST = 0.2, 0.005  # of the section's size
# The size at the corners, likewise, and its growth with distance. Cells beside a known mechanism add little.
_WITHOUT_A_MECHANISM, _BESIDE_A_MECHANISM = (0.25, 1.0), (0.5, 2.0)
_FEWEST_ALONG, _MOST_ALONG = 8, 24  # cells along the known slip lines
_MOST_BY_HALVING = 2.5  # times the cells. For a longer step, a mesh made afresh is the better one
_FREE = 0.7  # the share of the cells that the sizes account for. The rest are there to follow lines and rays
_FIRST_STEP, _FAN_CELLS = math.radians(20), 100  # between rays, until each fan has that many cells to itself


def first_mesh(problem: Problem, slip_lines: list[FloatArray]) -> Discretisation:
    """Return a coarse mesh, finer at the corners and along the `slip_lines` of an analytical mechanism."""
    section = problem.section
    largest = largest_size(shapely.area(section.outline), section.size)
    length = sum(shapely.LineString(line).length for line in slip_lines)
    along = max(_FIRST_SIZE * section.size, length / _MOST_ALONG)
    along = min(along, max(length / _FEWEST_ALONG, _FINEST * section.size))
    slips = shapely.MultiLineString([line for line in slip_lines if len(line) > 1])
    at_corners, growth = _WITHOUT_A_MECHANISM if slips.is_empty else _BESIDE_A_MECHANISM
    sizing = GradedSizing(slip_lines, along, section.corners, at_corners * section.size, growth, largest)
    active = section.outline if slips.is_empty else slips
    return _mesh(problem, sizing, Fans(np.full(len(section.corners), _FIRST_STEP), active))


def next_mesh(
    problem: Problem, last: Discretisation, shares: FloatArray, cells: float, is_on_the_way: bool
) -> Discretisation:
    """Return a mesh of about `cells` triangles that spreads evenly the `shares` of the gap on the `last` one.

    Halving the edges gains most in a short step. But it keeps the idle cells, which would burden a much finer mesh,
    so one that `is_on_the_way` to that is made afresh.
    """
    section, before = problem.section, last.problem.section
    is_same_drawing = section.layers is before.layers and section.corners == before.corners
    if is_same_drawing and not is_on_the_way and cells < _MOST_BY_HALVING * len(last.cells):
        corners = np.reshape(section.corners, (-1, 2))
        return Discretisation(problem, bisected(last.model, shares, cells, corners, section.size))
    return _afresh(problem, last, shares, cells)


def _afresh(problem: Problem, last: Discretisation, shares: FloatArray, cells: float) -> Discretisation:
    """Return such a mesh that owes no node to the `last` one, and so may also be coarser where nothing happens."""
    wanted, fans = _FREE * cells, Fans(_fan_steps(problem, last, shares, cells), _active(last, shares))
    for _ in range(3):
        mesh = _mesh(problem, adapted_sizing(last.model, shares, wanted, problem.section.size), fans)
        if 0.87 < len(mesh.cells) / cells < 1.1:
            break
        wanted *= (cells / len(mesh.cells)) ** 1.2
    return mesh


def _fan_steps(problem: Problem, last: Discretisation, shares: FloatArray, cells: float) -> FloatArray:
    """Return the angle between the rays at each corner. A fan gets cells as far as the gap lies within it."""
    corners = np.reshape(problem.section.corners, (-1, 1, 2))
    within = np.linalg.norm(last.model.centres() - corners, axis=-1) < fan_reach(problem.section)
    own = np.minimum(within @ shares / (shares.sum() or 1.0), 1 / max(len(corners), 1))
    return np.asarray(_FIRST_STEP / np.sqrt(np.maximum(own * cells / _FAN_CELLS, 1.0)))


def _active(last: Discretisation, shares: FloatArray) -> shapely.Geometry:
    """Return the nodes of the cells that hold nearly all of the gap."""
    return shapely.MultiPoint(last.model.points[np.unique(last.model.corners[shares > _IDLE * shares.mean()])])


def _mesh(problem: Problem, sizing: Sizing, fans: Fans) -> Discretisation:
    lines = guide_lines(problem)
    lines += fan_lines(problem, lines, fans)
    lines += uprights(problem.section, lines)
    return Discretisation(problem, mesh_section(problem.section, sizing, MeshOptions(order=1), lines))


def slip_edges(mesh: Discretisation) -> IntArray:
    """Return the inner edges on which the velocity may jump: at singular corners and tails, and between materials."""
    edges, model, section = mesh.edges, mesh.model, mesh.problem.section
    inner = edges.having(INNER)
    points = np.reshape([*section.corners, *(bar.tail for bar in section.lines)], (-1, 2))
    apart = np.linalg.norm(model.points[:, None] - points, axis=-1)
    singular = np.any(apart < 1e-6 * section.size, axis=1)
    between = model.region[edges.cell[inner]] != model.region[edges.other[inner]]
    return np.asarray(inner[singular[edges.nodes[inner]].any(axis=1) | between])


def hidden_corner(stress: StressField) -> tuple[float, float] | None:
    """Return a point of the outline that has no fan, though the cells around it are what holds `stress` back.

    At a kink in the surface of sand the stress has no scale, so smaller cells do not help: only more of them around it.
    """
    mesh, section = stress.mesh, stress.mesh.problem.section
    around = np.bincount(mesh.model.corners.ravel(), np.repeat(stress.binding, 3))
    outline = np.unique(mesh.edges.nodes[mesh.edges.support != INNER])
    node = outline[around[outline].argmax()]
    # The node is rounded. Rays that started a hair inside the outline would leave a flat cell there.
    on_outline = shapely.shortest_line(shapely.boundary(section.outline), shapely.Point(mesh.model.points[node]))
    x, y = shapely.get_coordinates(on_outline)[0]
    has_fan = shapely.dwithin(shapely.MultiPoint(section.corners), shapely.Point(x, y), 0.01 * section.size)
    return None if has_fan or not around[node] > _BINDING * stress.binding.sum() else (float(x), float(y))
