"""The material cards of a collapse deck. Where the strength is reduced, the temperature is the share that is left."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from terrabound_mechanisms.arrays import Document
from terrabound_meshes.cards.inp.keywords import Keywords
from terrabound_meshes.cards.materials import TRANSVERSE_STIFFNESS, DeckSoil
from terrabound_meshes.cards.plan import Reduction


@dataclass(frozen=True)
class Materials:
    """Writes materials into `deck`. Without a `reduction` their strength is constant."""

    deck: Keywords
    reduction: Reduction | None

    def _yield_rows(self, stress: float, reduced: bool = True) -> list[list[float]]:
        if self.reduction is None or not reduced:
            return [[stress, 0.0]]
        return [[stress / factor, 0.0, 1 / factor] for factor in (self.reduction.end, self.reduction.start)]

    def _elastic_soil(self, name: str, soil: DeckSoil) -> None:
        self.deck.card("MATERIAL", name=name)
        self.deck.card("ELASTIC", [soil.youngs_modulus, soil.poissons_ratio])
        if soil.unit_weight:
            self.deck.card("DENSITY", [soil.unit_weight])

    def mohr_coulomb(self, name: str, soil: DeckSoil) -> None:
        """Write Mohr-Coulomb soil, with the dilation angle equal to the friction angle.

        CalculiX needs both of its cards on one grid of temperatures.
        """
        self._elastic_soil(name, soil)
        angles, cohesions = [[soil.friction_angle] * 2], [[soil.cohesion, 0.0]]
        if self.reduction:
            shares = 1 / np.geomspace(self.reduction.end, self.reduction.start, 60 if soil.friction else 2)
            angles = [[*[math.degrees(math.atan(share * soil.friction))] * 2, share] for share in shares]
            cohesions = [[share * soil.cohesion, 0.0, share] for share in shares]
        self.deck.card("MOHR COULOMB", *angles)
        self.deck.card("MOHR COULOMB HARDENING", *cohesions)

    def von_mises(self, name: str, soil: DeckSoil) -> None:
        """Write a clay. With a yield stress of √3 c, von Mises's criterion is Tresca's at collapse in plane strain."""
        self._elastic_soil(name, soil)
        self.deck.card("PLASTIC", *self._yield_rows(math.sqrt(3) * soil.cohesion))

    def fibre(self, name: str, modulus: float, stress: float, *, reduced: bool) -> None:
        """Write a material that is stiff along its first axis only, and yields there at ± `stress`."""
        soft = TRANSVERSE_STIFFNESS * modulus
        self.deck.card("MATERIAL", name=name)
        self.deck.card(
            "ELASTIC", [modulus, soft, soft, 0.0, 0.0, 0.0, soft, soft], [soft], type="ENGINEERING CONSTANTS"
        )
        self.deck.card("PLASTIC", *self._yield_rows(stress, reduced))

    def bar(self, name: str, stiffness: float, force: float, *, reduced: bool) -> None:
        """Write the material of a truss of unit area."""
        self.deck.card("MATERIAL", name=name)
        self.deck.card("ELASTIC", [stiffness, 0.0])
        self.deck.card("PLASTIC", *self._yield_rows(force, reduced))


def permeability(deck: Keywords, horizontal: float, vertical: float, water: float, void_ratio: float) -> None:
    """Write an orthotropic permeability. The second axis is the vertical one, in plane strain and in axisymmetry."""
    deck.card("PERMEABILITY", [horizontal, vertical, horizontal, void_ratio], type="ORTHOTROPIC", specific=water)


def void_ratio_of(properties: Document) -> float:
    """Return a region's void ratio. A linear soil does not depend on it."""
    return float(properties.get("void_ratio") or 1.0)
