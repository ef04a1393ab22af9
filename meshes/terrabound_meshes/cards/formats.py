"""Which module writes which format. A new FE code is one module with a `write(model, folder)`, and a line here."""

import pkgutil
from collections.abc import Callable, Iterator
from pathlib import Path

from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.ground.features import features, unsupported
from terrabound_mechanisms.ground.homogenisation import reason_for_lines
from terrabound_mechanisms.ground.section import Section
from terrabound_meshes.cards.deck import Deck
from terrabound_meshes.cards.limitations import takes_sleeves
from terrabound_meshes.domains.draining import DrainingModel
from terrabound_meshes.model import Model

Writer = Callable[[Model, Path], Deck]

ANY_ANALYSIS, DRAINING = "any", DrainingModel.analysis
ONE_LAYER, CARDS, FLOW_CARDS = "collapse with the user material", "material", "permeability"
"""What may be asked in place of a model's own analysis."""
WRITERS = {
    ("ogs", "collapse"): "ogs.collapse:write",
    ("ogs", "consolidation"): "ogs.consolidation:write",
    ("abaqus", "collapse"): "inp.collapse:write_abaqus",
    ("abaqus", "consolidation"): "inp.consolidation:write",
    ("ogs", DRAINING): "ogs.draining:write",
    ("abaqus", DRAINING): "inp.draining:write",
    ("abaqus", "buckling"): "inp.pile:write_abaqus",
    ("calculix", "collapse"): "inp.collapse:write_calculix",
    ("calculix", "buckling"): "inp.pile:write_calculix",
    ("plaxis", "collapse"): "plaxis.collapse:write",
    ("plaxis", "consolidation"): "plaxis.consolidation:write",
    ("opensees", "collapse"): "opensees.collapse:write",
    ("kratos", "collapse"): "kratos.collapse:write",
    ("kratos", ONE_LAYER): "kratos.collapse:write",
    ("ogs", ONE_LAYER): "ogs.collapse:write_with_user_material",
    ("abaqus", ONE_LAYER): "inp.collapse:write_with_user_material",
    ("plaxis", ONE_LAYER): "plaxis.collapse:write_with_user_material",
    ("ogs", CARDS): "ogs.card:write",
    ("abaqus", CARDS): "inp.card:write",
    ("abaqus", FLOW_CARDS): "inp.card:write_permeabilities",
    ("plaxis", CARDS): "plaxis.card:write",
    ("plaxis", FLOW_CARDS): "plaxis.consolidation:write",
    ("kratos", CARDS): "kratos.card:write",
    ("code_aster", CARDS): "aster.card:write",
    ("json", CARDS): "json_card:write",
    ("json", ANY_ANALYSIS): "json_card:write_neutral",
    ("vtu", ANY_ANALYSIS): "mesh_only:write_vtu",
    ("msh", ANY_ANALYSIS): "mesh_only:write_msh",
    ("xdmf", ANY_ANALYSIS): "mesh_only:write_xdmf",
    ("med", ANY_ANALYSIS): "mesh_only:write_med",
}
FORMATS = tuple(dict.fromkeys(name for name, _ in WRITERS))
SOLVERS = ("ogs", "abaqus", "calculix", "opensees", "kratos")  # the formats that are decks to run
ONLY_CARDS = ("code_aster", "json")
_NO_USER_MATERIAL = {
    "calculix": "CalculiX cannot load a user material unless it is rebuilt, and would run an elastic law in its place",
    "opensees": "OpenSees cannot load the user material",
}
_REFUSALS = {
    **{(to, task): reason for to, reason in _NO_USER_MATERIAL.items() for task in (ONE_LAYER, CARDS)},
    ("kratos", "consolidation"): "has collapse decks only",
    ("kratos", "buckling"): "has collapse decks only",
    ("ogs", "buckling"): "OpenGeoSys has no beam elements and no buckling analysis",
    ("calculix", "consolidation"): "CalculiX has no pore pressure elements",
    ("calculix", DRAINING): "CalculiX has no pore pressure elements",
    **{(to, DRAINING): "has collapse decks only for a model" for to in ("opensees", "kratos", "plaxis")},
    ("opensees", "consolidation"): "has collapse decks only",
    ("opensees", "buckling"): "has collapse decks only",
    ("plaxis", "buckling"): "PLAXIS has no eigenvalue buckling analysis",
}
_IN_EVERY_DECK = features(
    "ground that is not in level layers",
    "an overhang, a hole or a broken surface",
    "a tension cut-off",  # a deck that cannot hold one says so in its warnings
    "a minimum depth of slip",  # likewise
    "a sloping water table",
    "cohesion that changes with depth",
    "a load that varies",
    "an inclined load",
    "an earthquake",
    "a vertical earthquake",
    "strips",
    "strips over a limited zone",
    "nails",
    "sheets",
    "an embedded footing",
)
# A deck with a mesh of ours takes strength and pore pressure at points, however they vary.
_ON_OUR_MESH = _IN_EVERY_DECK | features(
    "a layer's own water", "a field of pore pressures", "excess pore pressure", "strength gained by consolidation"
)
# These need a facing, or a footing that is free to move.
_WITH_STRUCTURES = features("anchors", "an eccentric load on the footing", "an inclined load on the footing")
_IN_USER_MATERIAL = features("soil with inclusions")
SUPPORTS = {
    "ogs": _ON_OUR_MESH,
    "abaqus": _ON_OUR_MESH,
    "calculix": _ON_OUR_MESH,
    "opensees": _ON_OUR_MESH | _WITH_STRUCTURES,
    "plaxis": _IN_EVERY_DECK | _WITH_STRUCTURES,
    "kratos": _ON_OUR_MESH | _IN_USER_MATERIAL,
}
"""The features of a section that each deck carries. A mesh alone claims none."""
_ON_ANY_MESH = ("ogs", "abaqus", "calculix", "kratos")
_WITH_LINES = ("opensees", "abaqus", "plaxis")


def require_support(to: str, section: Section, user_material: bool = False) -> None:
    """Refuse a section that holds anything which the deck `to` would leave out, or rows that it could only smear."""
    if to not in SUPPORTS:
        return
    reason = reason_for_lines(section)
    carried = SUPPORTS | ({to: SUPPORTS[to] | _IN_USER_MATERIAL} if user_material else {})
    with_lines = [*_WITH_LINES, *["ogs"] * (takes_sleeves(section) and not user_material)]
    able = [name for name in carried if not unsupported(section, carried[name]) and (not reason or name in with_lines)]
    cure = f"Use {' or '.join(able)}" if able else "No deck has. Use vtu or msh, for the mesh and materials.json"
    if missing := unsupported(section, carried[to]):
        raise InputError.at("to", f"has no deck for {' or '.join(missing)}. {cure}", to)
    if to not in able:
        raise InputError.at("to", f"can only smear rows, which would be unsafe here: {reason}. {cure}", to)


def require_mesh(to: str, model: Model, user_material: bool) -> None:
    """Refuse a deck that would not keep the user's mesh, that is for plane strain alone, or that would drop columns."""
    if to in SUPPORTS and to not in _ON_ANY_MESH:
        cure = f"Use {', '.join(_ON_ANY_MESH)}, or --cards for the materials alone"
        if model.space != "plane_strain":
            raise InputError.at("to", f"has a deck for plane strain only. {cure}", to)
        if model.kept:
            raise InputError.at("to", f"has no deck on your own mesh. {cure}; or set mesh.keep = false", to)
    has_columns, has_law = any(region.inclusion for region in model.regions), user_material or to == "kratos"
    if to in SUPPORTS and has_columns and (model.kept or model.space != "plane_strain") and not has_law:
        raise InputError.at(
            "to",
            "has no law for columns, nor trenches on this mesh. Use kratos; or ogs or abaqus, with --user-material",
            to,
        )


def unheld_warnings(to: str, model: Model) -> Iterator[str]:
    """Warn of the keys for decks that the deck `to` has no place for."""
    soils = [region.soil for region in model.regions if region.soil]
    if to in SUPPORTS and to not in _ON_ANY_MESH and any(soil.k0 for soil in soils):
        yield f"k0 is left out: in {to} the stresses start from gravity. {', '.join(_ON_ANY_MESH)} take it."
    if to == "opensees" and any(soil.dilatancy < soil.friction_angle for soil in soils):
        yield "dilatancy_angle is left out: in opensees the soil dilates at its friction angle, on the unsafe side."


def task_for(to: str, analysis: str, *, user_material: bool, cards: bool) -> str:
    """Return what to write of a model with this `analysis`: its deck, one with the user material, or its cards."""
    if (cards or user_material) and to != "json" and (to, ANY_ANALYSIS) in WRITERS:
        problem = "is for FE codes, and this format is a mesh. Its materials are in materials.json"
        raise InputError.at("cards" if cards else "user_material", problem, to)
    if user_material and analysis not in ("collapse", CARDS):
        raise InputError.at("user_material", f"is a law of strength, which has no place in a {analysis} deck", True)
    if cards or to in ONLY_CARDS:
        return {"collapse": CARDS, CARDS: CARDS, "consolidation": FLOW_CARDS}.get(analysis, f"cards for {analysis}")
    return ONE_LAYER if user_material and analysis == "collapse" else analysis


def writer_for(to: str, analysis: str) -> Writer:
    """Return the writer of the format `to` for one `Model.analysis`, or refuse with the reason."""
    entry = WRITERS.get((to, analysis)) or WRITERS.get((to, ANY_ANALYSIS))
    if entry is None:
        able = ", ".join(name for name, kind in WRITERS if kind in (analysis, ANY_ANALYSIS))
        reason = _REFUSALS.get(
            (to, analysis), "has nothing for this kind of case" if to in FORMATS else "is not a format"
        )
        raise InputError.at("to", f"{reason}. Use one of: {able}", to)
    writer: Writer = pkgutil.resolve_name(f"{__package__}.{entry}")
    return writer
