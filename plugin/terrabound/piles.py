"""The tables of a pile case, for `terrabound.PileCase`."""

from terrabound.kinds.pile.case import PileMeshOptions
from terrabound_mechanisms.piles.pile import Pile, PileLayer, Taper

__all__ = ["Pile", "PileLayer", "PileMeshOptions", "Taper"]
