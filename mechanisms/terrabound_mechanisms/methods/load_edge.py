"""The edge of a heavy load sinks. A load is flexible, so a strip at its edge can fail by itself.

The narrower the strip, the less its weight helps. In cohesive soil the narrowest fails first, on Prandtl's mechanism.
In sand the ground at the very edge only ravels, and the slip that counts passes round that. It is wide enough to meet
a sheet, a face or another soil, so rigid blocks then search on from Prandtl's mechanism.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.ravelling import Ravelling, load_steps, pressures_beside, ravelling_at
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
    worst: Answer | str = "finds no edge of a load that sinks before the other mechanisms fail"
    for strip, ravelling in (each for point in load_steps(section) for each in _strips_at(section, point, rival)):
        for found in (sinking(strip, least), ravelling and _by_blocks(strip, ravelling, least)):
            if isinstance(found, Answer) and found.value < least:
                worst, least = found, found.value
            elif isinstance(found, Notice) and not isinstance(worst, Answer):
                worst = found  # the blocks could not be checked, which the result warns of
    return {LOAD_EDGE: worst}


def _strips_at(section: Section, point: FloatArray, rival: float) -> Iterator[tuple[EdgeStrip, Ravelling | None]]:
    """Yield the strips beside a `point`, from the narrowest that counts; none if the edge there only ravels."""
    left, right = pressures_beside(section, point)
    ravelling = ravelling_at(section, point, rival)
    if left == right or (ravelling and not ravelling.is_cut_short):
        return
    side, edge = 1 if right > left else -1, complex(*point)
    layer = layer_beside(section, edge, side)
    widths = [_ROUND_WHAT_RAVELS * ravelling.radius] if ravelling else (_NARROWEST * section.size * _WIDER).tolist()
    if layer >= 0:
        yield from ((EdgeStrip(section, edge, side, width, layer), ravelling) for width in widths)


def _by_blocks(strip: EdgeStrip, ravelling: Ravelling, rival: float) -> Answer | str | None:
    """Return the worst blocks that pass round what ravels, if Prandtl's mechanism shows that they may govern."""
    if (guess := in_free_ground(strip, _IN_THE_RUNNING * rival)) is None:
        return None
    found = blocks_round(strip.section, strip.edge, ravelling.radius, guess)
    if isinstance(found, str):
        return found
    mechanism = replace(found.at_failure, values=found.at_failure.values | {"edge_x": strip.edge.real})
    return Answer(found.value, mechanism)
