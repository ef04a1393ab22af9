"""The `[mesh]` table."""

from typing import Literal, Self

from pydantic import Field

from terrabound_mechanisms.ground.homogenisation import reason_for_lines
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.inputs.tables import Input, Length, Ratio


class MeshOptions(Input):
    """The mesh that is written for FE codes. The numerical bounds make their own."""

    keep: bool | None = Field(
        default=None, description="In a model: use the nodes and cells of its geometry as they are. In 3D always so."
    )
    element: Literal["triangle", "quadrilateral"] = Field(
        default="triangle", description="Shape of the cells. Abaqus gets quadrilaterals for quadratic triangles."
    )
    order: Literal[1, 2] = Field(default=2, description="1 for linear cells, which lock at collapse; 2 for quadratic.")
    size: Length | None = Field(
        default=None, gt=0, description="Size of the cells along the mechanism. By default it follows the section."
    )
    growth: Ratio = Field(default=0.25, ge=0, le=2, description="Growth of the cell size with distance from there.")
    reinforcement: Literal["smeared", "lines"] = Field(
        default="smeared",
        description="Rows as a homogenised region, or as lines. A lone row or an anchor always makes them lines.",
    )
    columns: Literal["homogenised", "trenches"] = Field(
        default="homogenised",
        description="Columns as one material, or as trenches. A deck without the user material always gets trenches.",
    )
    interfaces: bool | None = Field(
        default=None,
        description="Draw a thin layer on each sheet, in which soil can slide. By default a deck has them if its "
        "mechanism slides on a sheet, unless there are 25 sheets or more, or nothing else has friction.",
    )

    def suited_to(self, section: Section) -> Self:
        """Return these options, with rows as lines if those of `section` may not be smeared."""
        return self.model_copy(update={"reinforcement": "lines"}) if reason_for_lines(section) else self
