"""The tables of a case on the user's own geometry, for `terrabound.ModelCase`."""

from terrabound.kinds.model.tables import (
    Curve,
    Layout,
    ModelDrains,
    ModelNails,
    ModelSafety,
    ModelSoil,
    ModelStrips,
    ModelSurcharge,
    Surface,
)

__all__ = [
    "Curve",
    "Layout",
    "ModelDrains",
    "ModelNails",
    "ModelSafety",
    "ModelSoil",
    "ModelStrips",
    "ModelSurcharge",
    "Surface",
]
