"""The grids under a footing reach its deck."""

import numpy as np
import pytest
import pyvista

import terrabound as tb
from support import EXAMPLES

pytestmark = pytest.mark.usefixtures("without_blocks")


def test_smeared_grids_carry_their_strength_in_the_deck(tmp_path):
    deck = tb.export(tb.load(EXAMPLES / "footing-on-grids.toml", {"mesh.size": 0.5}), "ogs", tmp_path)
    mesh = pyvista.read(tmp_path / "domain.vtu")
    # Under the middle of the footing the lowest grid has bond enough for its 30 kN/m, over a band of 0.3 m.
    assert 2 * np.max(mesh["fibre_middle"]) == pytest.approx(30 / 0.3, rel=0.05)
    assert not any("straight down" in line for line in deck.warnings)
