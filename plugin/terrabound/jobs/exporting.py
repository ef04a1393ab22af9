"""Cards and decks for other programs."""

import math
import os
from dataclasses import asdict, replace
from pathlib import Path

from terrabound.cases.case import Case
from terrabound.jobs.loading import changed
from terrabound.jobs.solving import solve
from terrabound.jobs.staging import staged
from terrabound.kinds import kind_named
from terrabound.kinds.base import SectionKind
from terrabound.kinds.model.case import ModelCase
from terrabound.kinds.model.solving import ground_behind
from terrabound.result import Result, SectionResult
from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.ground.features import unsupported
from terrabound_mechanisms.ground.homogenisation import MANY_ROWS
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.inputs.tables import fold
from terrabound_mechanisms.materials.material import Material
from terrabound_mechanisms.safety.factors import NO_FACTORS
from terrabound_meshes.cards.deck import Deck
from terrabound_meshes.cards.formats import (
    FORMATS,
    ONLY_CARDS,
    SOLVERS,
    SUPPORTS,
    require_mesh,
    require_support,
    task_for,
    unheld_warnings,
    writer_for,
)
from terrabound_meshes.cards.kept_files import write_kept_names
from terrabound_meshes.cards.limitations import takes_sleeves
from terrabound_meshes.cards.meshing import mesh_footing, slope_options
from terrabound_meshes.domains.options import MeshOptions
from terrabound_meshes.domains.plane import mesh_along
from terrabound_meshes.domains.specimen import specimen_of
from terrabound_meshes.kept.consolidation import draining
from terrabound_meshes.model import Model

_CONSOLIDATION = "consolidation"  # the mesh of a model, for a deck of that
_EARLIER_RESULTS = ("result.pvd", "model.frd", "model.odb")


def export(
    case: Case | Result | Material,
    to: str,
    folder: str | os.PathLike[str],
    mesh: str | None = None,
    *,
    user_material: bool = False,
    cards: bool = False,
) -> Deck:
    """Write the deck, the cards or the mesh of a `case`, solved or not, into `folder`, in the format `to`.

    The formats are ogs, abaqus, calculix, plaxis, opensees, kratos, code_aster, json, vtu, msh, xdmf and med. Where the
    kind of case has several meshes, `mesh` picks one. With `user_material`, a deck has one layer of cells, and our own
    law in it. With `cards`, only the materials of the regions are written, as they are for a `Material`.

    If anything fails, what `folder` held before is left whole.
    """
    name, folder = fold(to), Path(folder)
    if name not in FORMATS:
        raise InputError.at("to", f"is not a format. Use one of: {', '.join(FORMATS)}", to)
    only_cards = cards or name in ONLY_CARDS
    if isinstance(case, Material):
        model: Model = specimen_of(case)
    else:
        model = _described(case if isinstance(case, Result) else solve(case), name, mesh, user_material, only_cards)
    write = writer_for(name, task_for(name, model.analysis, user_material=user_material, cards=cards))
    if not only_cards:
        require_mesh(name, model, user_material)
    if model.section is not None and not only_cards:
        require_support(name, model.section, user_material)
    with staged(folder) as scratch:
        deck = write(model, scratch)
        if model.kept and name in SOLVERS and not only_cards:
            write_kept_names(model, scratch)
        files = tuple(folder / file.name for file in sorted(scratch.iterdir()))
    earlier = [folder / file for file in _EARLIER_RESULTS if name in SOLVERS and (folder / file).exists()]
    warnings = (
        *deck.warnings,
        *(() if only_cards else (*model.remarks, *unheld_warnings(name, model))),
        *(f"{file} is the result of an earlier deck. Run the solver again." for file in earlier),
    )
    return replace(deck, main=folder / deck.main.name, files=files, warnings=warnings)


def _described(result: Result, to: str, mesh: str | None, user_material: bool, only_cards: bool) -> Model:
    """Return the model to write, with the case, the analytical answer and the partial factors among its properties."""
    factors = _partial_factors(result, to_apply=to == "plaxis" and not (user_material or only_cards))
    analysed = result
    if "partial_factors_to_apply" in factors:
        # PLAXIS applies partial factors itself. Its user would mix design values with the case's own.
        analysed = solve(changed(result.case, {"safety.factors": "none", "safety.own": None}))
    model = _model(analysed, "json" if only_cards else to, mesh, user_material)
    expected = {key: analysed.results.get(key) for key in ("bearing_pressure", "factor_of_safety")}
    expected["slip_along_sheets"] = _slip_along_sheets(analysed)
    known = {"case": result.case.document(), **({"results": expected} if to in SUPPORTS else {})}
    return replace(model, properties=model.properties | known | factors)


def _slip_along_sheets(result: Result) -> float:
    """Return the length, in m, over which the governing mechanism slides on sheets."""
    lines = result.governing.values.get("lines", []) if result.governing else []
    return math.fsum(line["length"] for line in lines if line["material"] == "sheet")


def _partial_factors(result: Result, to_apply: bool) -> Document:
    """Return the combination that the model's values hold or, with `to_apply`, all those yet to be applied."""
    if not isinstance(result, SectionResult) or all(each.factors == NO_FACTORS for each in result.analyses):
        return {}
    if to_apply:
        return {"partial_factors_to_apply": [asdict(analysis.factors) for analysis in result.analyses]}
    return {"partial_factors": asdict(result.situations[0].factors)}


def _cells_for(to: str, section: Section, options: MeshOptions) -> MeshOptions:
    """Return `options`, with eight-node quadrilaterals for the codes that do better with them.

    Abaqus advises against its six-node triangles in plasticity. In OpenGeoSys they halve the error of a slope at the
    same cost, but gain little under a footing, and cost more.
    """
    unasked = options.size is None and "element" not in options.model_fields_set
    better = to == "abaqus" or (to == "ogs" and unasked and not section.footing)
    return options.model_copy(update={"element": "quadrilateral"}) if better and options.order == 2 else options


def _sheets_for(to: str, section: Section, options: MeshOptions, slides: bool, user_material: bool) -> MeshOptions:
    """Return `options`, with sheets as near to the real ones as the code takes, unless the case says otherwise.

    Interfaces double the time of a run, so they are drawn only if the governing mechanism `slides` on one.
    """
    if to == "plaxis":  # it has interfaces of its own
        return options.model_copy(update={"interfaces": False})
    faces = [bar.interface for bar in section.bars if bar.interface]
    if to not in SOLVERS or not 0 < len(faces) < MANY_ROWS:
        return options
    brings_friction = any(face.friction for face in faces) and not section.frictions.any()  # which some codes lack
    changes: Document = {"interfaces": slides and not brings_friction} if options.interfaces is None else {}
    is_unasked = "reinforcement" not in options.model_fields_set and (options.element, options.order) == ("triangle", 2)
    if to == "ogs" and is_unasked and not user_material and takes_sleeves(section):
        changes["reinforcement"] = "lines"
    return options.model_copy(update=changes)


def _model(result: Result, to: str, name: str | None, user_material: bool) -> Model:
    kind = kind_named(result.case.kind)
    builders, drawn = kind.meshes(result), result.case if isinstance(result.case, ModelCase) else None
    names = [*builders, *[_CONSOLIDATION] * bool(drawn)]
    if name is not None and name not in names:
        raise InputError.at("mesh", f"is not a mesh of this case. It has: {', '.join(names)}", name)
    if drawn and (name == _CONSOLIDATION or (name is None and drawn.consolidation and to in SUPPORTS)):
        return draining(next(iter(builders.values()))(), drawn)
    is_given = drawn and (ground_behind(result).kept or not isinstance(result, SectionResult))
    if isinstance(kind, SectionKind) and not is_given:
        section, case = kind.section(result), kind.case(result)
        options = _cells_for(to, section, case.mesh.suited_to(section))
        options = _sheets_for(to, section, options, _slip_along_sheets(result) > 0, user_material)
        if to in SUPPORTS and not user_material and "soil with inclusions" in unsupported(section, SUPPORTS[to]):
            options = options.model_copy(update={"columns": "trenches"})
        # OpenSees takes friction only in steps that are small for its most strained cell, which is one at a corner.
        blunt = to == "opensees" and bool(section.slip_frictions.any())
        if to in SOLVERS and section.footing:
            return mesh_footing(section, result.governing, options, blunt=blunt)
        if to in SOLVERS:
            options = slope_options(section, result.governing, options)
        if blunt and name in (None, "section"):
            return mesh_along(replace(section, corners=()), result.governing, options)
        builders = kind.meshes(replace(result, case=case.model_copy(update={"mesh": options})))
    # PLAXIS and cards get no mesh, so they need the permeabilities that stand for drains and smear, not a unit cell's.
    default = "smeared" if to in ("plaxis", "json") and "smeared" in builders else next(iter(builders))
    return builders[name or default]()
