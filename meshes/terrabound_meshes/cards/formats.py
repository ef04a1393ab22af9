"""Which module writes which format. A new FE code is one module with a `write(model, folder)`, and a line here."""

import pkgutil
from collections.abc import Callable
from pathlib import Path

from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.ground.features import features, unsupported
from terrabound_mechanisms.ground.section import Section
from terrabound_meshes.cards.deck import Deck
from terrabound_meshes.model import Model

Writer = Callable[[Model, Path], Deck]

ANY_ANALYSIS = "any"
WRITERS = {
    ("ogs", "collapse"): "ogs.collapse:write",
    ("ogs", "consolidation"): "ogs.consolidation:write",
    ("abaqus", "collapse"): "inp.collapse:write_abaqus",
    ("abaqus", "consolidation"): "inp.consolidation:write",
    ("abaqus", "buckling"): "inp.pile:write_abaqus",
    ("calculix", "collapse"): "inp.collapse:write_calculix",
    ("calculix", "buckling"): "inp.pile:write_calculix",
    ("plaxis", "collapse"): "plaxis:write_strength",
    ("plaxis", "consolidation"): "plaxis:write_permeability",
    ("vtu", ANY_ANALYSIS): "mesh_only:write_vtu",
    ("msh", ANY_ANALYSIS): "mesh_only:write_msh",
    ("xdmf", ANY_ANALYSIS): "mesh_only:write_xdmf",
    ("med", ANY_ANALYSIS): "mesh_only:write_med",
}
FORMATS = tuple(dict.fromkeys(name for name, _ in WRITERS))
SOLVERS = ("ogs", "abaqus", "calculix")  # the formats that are decks to run
_REFUSALS = {
    ("ogs", "buckling"): "OpenGeoSys has no beam elements and no buckling analysis",
    ("calculix", "consolidation"): "CalculiX has no pore pressure elements",
    ("plaxis", "buckling"): "PLAXIS has no eigenvalue buckling analysis",
}
_PLANE = (
    "ground that is not in level layers",
    "an overhang, a hole or a broken surface",
    "a tension cut-off",  # a deck that cannot hold one says so in its warnings
    "a sloping water table",
    "an earthquake",
    "strips",
    "strips over a limited zone",
    "nails",
    "sheets",
)
SUPPORTS = dict.fromkeys(("ogs", "abaqus", "calculix", "plaxis"), features(*_PLANE))
"""The features of a section that each deck carries. A mesh alone claims none."""


def require_support(to: str, section: Section) -> None:
    """Refuse a section that holds anything which the deck `to` would leave out."""
    if to in SUPPORTS and (missing := unsupported(section, SUPPORTS[to])):
        raise InputError.at(
            "to", f"has no deck for {' or '.join(missing)}. Use another format, or vtu for the mesh", to
        )


def writer_for(to: str, analysis: str) -> Writer:
    """Return the writer of the format `to` for one `Model.analysis`, or refuse with the reason."""
    entry = WRITERS.get((to, analysis)) or WRITERS.get((to, ANY_ANALYSIS))
    if entry is None:
        able = ", ".join(name for name, kind in WRITERS if kind in (analysis, ANY_ANALYSIS))
        raise InputError.at("to", f"{_REFUSALS.get((to, analysis), 'is not a format')}. Use one of: {able}", to)
    writer: Writer = pkgutil.resolve_name(f"{__package__}.{entry}")
    return writer
