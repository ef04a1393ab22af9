"""The tables of a case on the user's own geometry, for `terrabound.ModelCase`."""

from terrabound.kinds.model.row_tables import ModelAnchors, ModelNails, ModelSheets
from terrabound.kinds.model.tables import (
    Curve,
    Layout,
    ModelDrains,
    ModelFooting,
    ModelLineLoad,
    ModelSafety,
    ModelSoil,
    ModelStrips,
    ModelSurcharge,
    ModelWater,
    Surface,
)

__all__ = [
    "Curve",
    "Layout",
    "ModelAnchors",
    "ModelDrains",
    "ModelFooting",
    "ModelLineLoad",
    "ModelNails",
    "ModelSafety",
    "ModelSheets",
    "ModelSoil",
    "ModelStrips",
    "ModelSurcharge",
    "ModelWater",
    "Surface",
]
