"""The mesh of a collapse deck: as few cells as keep the collapse value within about 1 %."""

import math
from dataclasses import replace

import shapely

from terrabound_mechanisms.ground.homogenisation import viewed
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.symmetry import right_half
from terrabound_meshes.cards.limitations import is_bare_sand, turns_on_friction
from terrabound_meshes.domains.options import MeshOptions
from terrabound_meshes.domains.plane import mesh_section
from terrabound_meshes.domains.sizing import GradedSizing
from terrabound_meshes.mechanism import Mechanism
from terrabound_meshes.model import Model


def slope_options(section: Section, mechanism: Mechanism | None, options: MeshOptions) -> MeshOptions:
    """Return `options`, with a narrow band of small cells along the mechanism unless they set a size."""
    if options.size:
        return options
    extent = math.sqrt(shapely.area(section.outline))
    size = max(section.size / 22, extent / 120) if mechanism else extent / 25
    return options.model_copy(update={"size": size, "growth": min(1.8 * options.growth, 2.0)})


def mesh_footing(section: Section, mechanism: Mechanism | None, options: MeshOptions, *, blunt: bool = False) -> Model:
    """Mesh the ground under a footing, very finely at its edges. If it is symmetric, mesh only the half with x > 0.

    With `blunt`, the cells at the edges are larger, for a solver that fails on the strains of the smallest.
    """
    section = viewed(section, options.reinforcement)
    extent = math.sqrt(shapely.area(section.outline))
    size = options.size or max(section.size / 8, extent / 50)
    growth = options.growth if options.size else 1.4 * options.growth
    lines = [line.points for line in mechanism.slip_lines] if mechanism else []
    largest = extent / (4 if lines else 12)
    sizing = GradedSizing(lines, size, section.corners, min(size / 6, _edge_cell(section, blunt)), growth, largest)
    sizing.require_within_limit(section)
    if (half := right_half(section)) is None:
        return mesh_section(section, sizing, options)
    # A mechanism may lie on one side only.
    both = replace(sizing, lines=[*lines, *(line * [-1, 1] for line in lines if line[:, 0].min() < 0)])
    return mesh_section(half, both, options)


def _edge_cell(section: Section, blunt: bool) -> float:
    """The collapse load is too high by about this size over the width.

    On bare sand, though, the stress vanishes at the edge, and small cells there only hinder the solver. So they
    do in soil with friction where the footing would turn: its run then takes ten times the steps.
    """
    hindering = is_bare_sand(section) or turns_on_friction(section)
    return section.size / (40 if blunt or hindering else 250)
