"""The edge of a heavy load sinks. A load is flexible, so a strip at its edge can fail by itself.

The narrower the strip, the less its weight helps. In cohesive soil the narrowest fails first, on Prandtl's mechanism.
In sand the ground at the very edge only ravels, and the slip that counts passes round that. It is wide enough to meet
a sheet, a face or another soil, so rigid blocks then search on from Prandtl's mechanism.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from terrabound_mechanisms.ground.ravelling import (
    Ravelling,
    distance_to_weaker_soil,
    load_steps,
    pressures_beside,
    ravelling_at,
)
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.methods.answer import Answer, Answers
from terrabound_mechanisms.methods.blocks.analysis import blocks_round
from terrabound_mechanisms.methods.rigid_bodies.edge_strip import LOAD_EDGE, EdgeStrip, in_free_ground, sinking
from terrabound_mechanisms.methods.rigid_bodies.goals import GREATEST_FACTOR, LEAST_FACTOR
from terrabound_mechanisms.methods.rigid_bodies.plain_ground import layer_beside
from terrabound_mechanisms.notices import Notice

_NARROWEST = 1e-3  # of the section's size: the strip that stands for one of no width
_WIDER = 3.0 ** np.arange(5)  # than the narrowest: such a strip may take in the edge of another load
_ROUND_WHAT_RAVELS = 2.5  # the width of a strip whose slip passes outside the ground that ravels, over its radius
_IN_THE_RUNNING = 1.1  # times the least factor so far: blocks gain less than this on Prandtl's mechanism


def needs_load(section: Section) -> str | None:
    """It is tried on a surface that is one line."""
    return None if section.loads and section.surface is not None else "is for the edge of a load, and there is none"


def solve_load_edge(section: Section, names: Sequence[str], earlier: Mapping[str, Answer]) -> Answers:
    """Return the least factor of safety at which the edge of a load sinks, if that is below the `earlier` ones."""
    rival = min((each.value for name, each in earlier.items() if name != "circle"), default=math.inf)
    least = rival = min(max(rival, LEAST_FACTOR), GREATEST_FACTOR)
    ravelling = {complex(*point): ravelling_at(section, point, rival) for point in load_steps(section)}
    worst: Answer | str = "finds no edge of a load that sinks before the other mechanisms fail"
    for edge in ravelling:
        strips = _strips_at(section, edge, ravelling[edge])
        for found in (*(sinking(strip, least) for strip in strips), _by_blocks(strips, ravelling, least)):
            if isinstance(found, Answer) and found.value < least:
                worst, least = found, found.value
            elif isinstance(found, Notice) and not isinstance(worst, Answer):
                worst = found  # the blocks could not be checked, which the result warns of
    return {LOAD_EDGE: worst}


def _strips_at(section: Section, edge: complex, ravelling: Ravelling | None) -> list[EdgeStrip]:
    """Return the strips beside an `edge`, from the narrowest that counts; none if it only ravels."""
    left, right = pressures_beside(section, np.array([edge.real, edge.imag]))
    side = 1 if right > left else -1
    layer = layer_beside(section, edge, side)
    if left == right or layer < 0 or (ravelling and not ravelling.is_cut_short):
        return []
    widths = [_ROUND_WHAT_RAVELS * ravelling.radius] if ravelling else (_NARROWEST * section.size * _WIDER).tolist()
    return [EdgeStrip(section, edge, side, width, layer) for width in widths]


def _by_blocks(
    strips: Sequence[EdgeStrip], ravelling: Mapping[complex, Ravelling | None], rival: float
) -> Answer | str | None:
    """Return the worst blocks that pass round all that ravels, if one of the `strips` at an edge may govern."""
    guesses = [(guess, strip) for strip in strips if (guess := in_free_ground(strip, _IN_THE_RUNNING * rival))]
    if not guesses:
        return None
    guess, strip = min(guesses, key=lambda each: each[0].value)
    if strip is strips[0] and not ravelling[strip.edge]:
        # It has no size, and Prandtl's mechanism is then exact. But a wider strip may push up a weaker soil beside it.
        edge, soil = np.array([strip.edge.real, strip.edge.imag]), strip.section.layers[strip.layer].soil
        width = max(distance_to_weaker_soil(strip.section, edge, soil.cohesion), strip.width)
        wider = in_free_ground(replace(strip, width=width), GREATEST_FACTOR) if width <= strips[-1].width else None
        if wider is None:
            return None
        guess = wider
    # Twelve sides, to hold the hexagon that the skin of the bounds has there.
    discs = [shapely.Point(at.real, at.imag).buffer(each.radius, quad_segs=3) for at, each in ravelling.items() if each]
    # A crack goes where a slip of the whole ends, and not into what ravels.
    found = blocks_round(replace(strip.section, crack=None), strip.edge, shapely.union_all(discs), guess)
    if isinstance(found, str):
        return found
    return Answer(found.value, replace(found.at_failure, values=found.at_failure.values | {"edge_x": strip.edge.real}))
