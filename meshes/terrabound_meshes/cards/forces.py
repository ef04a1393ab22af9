"""Loads as consistent nodal forces, in kN/m, for those that FE codes have no common way to apply."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.ground.section import Section
from terrabound_meshes.model import Model

_GAUSS = 1 / np.sqrt(3)
_ALONG = (0.5 - _GAUSS / 2, 0.5 + _GAUSS / 2)  # Gauss points along a facet
_TRIANGLE = np.array([[0, 0], [1, 0], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5]])
_SQUARE = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1], [0, -1], [1, 0], [0, 1], [-1, 0]])
# For each number of corners: the nodes, the powers of ξ and η in the shape functions, Gauss points and their weight.
_PARENTS = {
    3: (_TRIANGLE, [(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2)], _TRIANGLE[:3] / 2 + 1 / 6, 1 / 6),
    4: (_SQUARE, [(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (2, 1), (1, 2)], _SQUARE[:4] * _GAUSS, 1.0),
}


def _gauss_points(model: Model, cells: IntArray) -> Iterator[tuple[FloatArray, FloatArray, FloatArray]]:
    """Yield, for each Gauss point of `cells`: its places, N dA as (cells, nodes), and ∇N dA as (cells, nodes, 2)."""
    nodes, all_powers, points, weight = _PARENTS[model.shape.corners]
    powers = np.array(all_powers[: model.shape.nodes])
    coefficients = np.linalg.inv((nodes[: len(powers), None] ** powers).prod(axis=2))
    corners = model.points[cells]
    local = corners - corners[:, :1]
    for point in points:
        terms = (point**powers).prod(axis=1)
        shape, slope = terms @ coefficients, (terms[:, None] * powers / point).T @ coefficients
        (dx_dxi, dx_deta), (dy_dxi, dy_deta) = (slope @ local[:, :, axis].T for axis in (0, 1))
        by_x = np.outer(dy_deta, slope[0]) - np.outer(dy_dxi, slope[1])
        by_y = np.outer(dx_dxi, slope[1]) - np.outer(dx_deta, slope[0])
        area = weight * (dx_dxi * dy_deta - dx_deta * dy_dxi)
        yield shape @ corners, np.outer(area, shape), weight * np.stack([by_x, by_y], axis=2)


def _gathered(model: Model, nodes: IntArray, forces: FloatArray) -> FloatArray:
    totals = [np.bincount(nodes.ravel(), forces[..., axis].ravel(), len(model.points)) for axis in (0, 1)]
    return np.column_stack(totals).astype(float)


def _lumped_weights(model: Model) -> FloatArray:
    weights = np.array([region.soil.unit_weight if region.soil else 0.0 for region in model.regions])
    shares = sum(share for _, share, _ in _gauss_points(model, model.cells))
    return np.bincount(model.cells.ravel(), (weights[model.region, None] * shares).ravel(), len(model.points)).astype(
        float
    )


def weight_on(model: Model, nodes: IntArray) -> float:
    """Return the part of the soil's weight that the cells lump on `nodes`."""
    near = np.isin(model.cells, nodes).any(axis=1)
    return float(_lumped_weights(replace(model, cells=model.cells[near], region=model.region[near]))[nodes].sum())


def weight_forces(model: Model, section: Section) -> FloatArray:
    """Return the weight of the soil, and the earthquake that acts on it."""
    return np.outer(_lumped_weights(model), section.acceleration)


def fibre_forces(model: Model, cells: IntArray, direction: FloatArray, tension: FloatArray) -> FloatArray:
    """Return the pull on the nodes of a stress `tension e⊗e` in the cells numbered `cells`: `-∫ s e (e·∇N) dA`."""
    nodes = model.cells[cells]
    stretch = np.sum([gradient @ direction for _, _, gradient in _gauss_points(model, nodes)], axis=0)
    return _gathered(model, nodes, -(tension[:, None] * stretch)[:, :, None] * direction)


def _facet_shapes(facets: IntArray, share: float) -> list[float]:
    """Return the shape functions of a facet's start, end and any middle node, `share` of the way along it."""
    if facets.shape[1] == 2:
        return [1 - share, share]
    return [(1 - share) * (1 - 2 * share), share * (2 * share - 1), 4 * share * (1 - share)]


def surcharge_forces(model: Model, section: Section) -> FloatArray:
    """Return the loads on the boundaries, which are given for each horizontal metre."""
    forces = np.zeros_like(model.points)
    for load in section.loads:
        if (facets := model.boundaries.get(load.name)) is None:
            continue
        start, end = model.points[facets[:, :2], 0].T
        for share in _ALONG:
            force = load.traction(start + share * (end - start)) * np.abs(end - start)[:, None] / 2
            np.add.at(forces, facets, force[:, None] * np.array(_facet_shapes(facets, share))[:, None])
    return forces


def water_forces(model: Model, section: Section) -> FloatArray:
    """Return what turns an analysis in total stress into one in effective stress, and the load of any free water.

    They are `∫ u ∇N dA` over the soil and `-∫ u N n ds` over its free boundary, for the pore pressure u.
    """
    if not section.is_wet:
        return np.zeros_like(model.points)
    inside = np.zeros((*model.cells.shape, 2))
    for places, _, gradient in _gauss_points(model, model.cells):
        inside += section.pore_pressure(places, model.layers)[:, None, None] * gradient
    facets = _free_facets(model, section)
    start, side = model.points[facets[:, 0]], model.points[facets[:, 1]] - model.points[facets[:, 0]]
    inward = np.column_stack([-side[:, 1], side[:, 0]])
    outside = np.zeros((*facets.shape, 2))
    for s in _ALONG:
        shape = _facet_shapes(facets, s)
        outside += np.outer(section.water_pressure(start + s * side) / 2, shape)[:, :, None] * inward[:, None]
    return _gathered(model, model.cells, inside) + _gathered(model, facets, outside)


def _free_facets(model: Model, section: Section) -> IntArray:
    """Return the edges of the outline that have no support, named or not, with the soil on their left."""
    count, corners = len(model.points), model.shape.corners
    first = np.arange(corners)
    sides = np.column_stack([first, (first + 1) % corners, first + corners])[:, : 1 + model.shape.nodes // corners]
    edges = model.cells[:, sides].reshape(-1, sides.shape[1])
    held = [model.boundaries[b.name] for b in section.boundaries if b.support != "free" and b.name in model.boundaries]
    listed = np.concatenate([edges, *held])
    keys = listed[:, :2].min(axis=1) * count + listed[:, :2].max(axis=1)
    _, places, times = np.unique(keys, return_index=True, return_counts=True)
    return np.asarray(listed[places[times == 1]])
