"""Cards and decks for other programs."""

import os
from dataclasses import replace
from pathlib import Path

from terrabound.cases.case import Case
from terrabound.jobs.solving import solve
from terrabound.jobs.staging import staged
from terrabound.kinds import kind_named
from terrabound.kinds.base import SectionKind
from terrabound.result import Result, SectionResult
from terrabound_mechanisms.errors import InputError
from terrabound_meshes.cards.deck import Deck
from terrabound_meshes.cards.formats import FORMATS, SOLVERS, require_support, writer_for
from terrabound_meshes.cards.meshing import mesh_footing, slope_options
from terrabound_meshes.model import Model

_EARLIER_RESULTS = ("result.pvd", "model.frd", "model.odb")


def export(case: Case | Result, to: str, folder: str | os.PathLike[str], mesh: str | None = None) -> Deck:
    """Write the deck, the cards or the mesh of a case into `folder`, in the format `to`.

    The formats are ogs, abaqus, calculix, plaxis, vtu, msh, xdmf and med. Where the kind of case has several meshes,
    `mesh` picks one. If anything fails, what `folder` held before is left whole.
    """
    name, folder = to.strip().lower(), Path(folder)
    if name not in FORMATS:
        raise InputError.at("to", f"is not a format. Use one of: {', '.join(FORMATS)}", to)
    result = case if isinstance(case, Result) else solve(case)
    if isinstance(result, SectionResult):
        require_support(name, result.analyses[0].section)
    model = _model(result, name, mesh)
    write = writer_for(name, model.analysis)
    expected = {key: result.results.get(key) for key in ("bearing_pressure", "factor_of_safety")}
    known = {"case": result.case.document(), **({"results": expected} if name in SOLVERS else {})}
    with staged(folder) as scratch:
        deck = write(replace(model, properties=model.properties | known), scratch)
        files = tuple(folder / file.name for file in sorted(scratch.iterdir()))
    earlier = [folder / file for file in _EARLIER_RESULTS if name in SOLVERS and (folder / file).exists()]
    warnings = (
        *deck.warnings,
        *(f"{file} is the result of an earlier deck. Run the solver again." for file in earlier),
    )
    return replace(deck, main=folder / deck.main.name, files=files, warnings=warnings)


def _model(result: Result, to: str, name: str | None) -> Model:
    kind = kind_named(result.case.kind)
    builders = kind.meshes(result)
    if name is not None and name not in builders:
        raise InputError.at("mesh", f"is not a mesh of this case. It has: {', '.join(builders)}", name)
    if to in SOLVERS and isinstance(kind, SectionKind):
        section, case = kind.section(result), kind.case(result)
        if section.footing:
            return mesh_footing(section, result.governing, case.mesh)
        options = slope_options(section, result.governing, case.mesh)
        builders = kind.meshes(replace(result, case=case.model_copy(update={"mesh": options})))
    # PLAXIS gets no mesh, so it needs the permeabilities that stand for drains and smear, not a unit cell's.
    default = "smeared" if to == "plaxis" and "smeared" in builders else next(iter(builders))
    return builders[name or default]()
