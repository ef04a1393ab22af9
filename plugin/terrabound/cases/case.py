"""What all cases have in common."""

from pydantic import Field

from terrabound.cases.randomness import Randomness
from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.ground.inputs import Input, Name
from terrabound_meshes.bounds.options import BoundsOptions
from terrabound_meshes.domains.options import MeshOptions


class Case(Input):
    """A whole case file. Each kind of case has its own subclass."""

    kind: str
    title: Name | None = Field(default=None, description="Heading of the report and the pictures.")
    reliability: Randomness | None = Field(default=None, description="Random inputs, for `terrabound reliability`.")

    def document(self) -> Document:
        """Return the inputs after unit conversion, in a form that loads again."""
        return self.model_dump(mode="json", exclude_none=True)


class SectionCase(Case):
    """A case that is a plane section, and so has a mesh and numerical bounds."""

    mesh: MeshOptions = Field(default_factory=MeshOptions, description="The mesh that is written for FE codes.")
    bounds: BoundsOptions = Field(default_factory=BoundsOptions, description="The numerical bounds.")
