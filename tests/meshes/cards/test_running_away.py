"""Whether a run of strength reduction has ended in a collapse, or its solver has only stalled."""

import numpy as np
import pytest

from terrabound_meshes.cards.collapse import _factor_of_safety, _Run
from terrabound_meshes.cards.manifest import Manifest

# The factor and the greatest displacement of the deck of `road-cut`, which OpenGeoSys left with an error at 1.6195.
FACTORS = np.array([0.482, 0.97, 1.295, 1.425, 1.503, 1.581, 1.6091, 1.6164, 1.6195])
METRES = np.array([0.0327, 0.0328, 0.0364, 0.0468, 0.0592, 0.0757, 0.0843, 0.0952, 0.117])


@pytest.mark.parametrize("steps", [*range(1, 8), 9])  # after 8 the ground is just beginning to go, and either is right
def test_only_the_steps_that_run_away_are_a_collapse_even_after_a_long_one(steps):
    manifest = Manifest(quantity="factor_of_safety", loaded=0.48, start=0.48, end=8, warnings=[])
    value, doubt = _factor_of_safety(_Run(manifest, FACTORS[:steps], lambda step: METRES[[step]], lambda _: 0.0))
    assert value == pytest.approx(FACTORS[steps - 1])
    assert (doubt is None) == (steps == len(FACTORS))
