"""The mesh of a case."""

from terrabound.cases.case import Case
from terrabound.jobs.solving import solve
from terrabound.kinds import kind_named
from terrabound.result import Result
from terrabound_mechanisms.errors import InputError
from terrabound_meshes.model import Model


def mesh(case: Case | Result, name: str | None = None) -> Model:
    """Return the mesh of a `case`, or of one already solved. Where its kind has several, `name` picks one.

    The same case gives the same mesh, and a Gmsh session that the caller has open is left as it was.
    """
    result = case if isinstance(case, Result) else solve(case)
    builders = kind_named(result.case.kind).meshes(result)
    if name is not None and name not in builders:
        raise InputError.at("name", f"is not a mesh of this case. It has: {', '.join(builders)}", name)
    return builders[name or next(iter(builders))]()
