"""The tables of a staged embankment's case."""

from terrabound_mechanisms.drains.history import DrainageConditions
from terrabound_mechanisms.ground.embankment import BasalSheets, Embankment, EmbankmentFill, Stage
from terrabound_mechanisms.staging.inputs import EmbankmentDrains, FoundationSoil

__all__ = [
    "BasalSheets",
    "DrainageConditions",
    "Embankment",
    "EmbankmentDrains",
    "EmbankmentFill",
    "FoundationSoil",
    "Stage",
]
