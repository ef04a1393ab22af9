"""Cards and decks for other programs."""

import os
from dataclasses import replace
from pathlib import Path

from terrabound.cases.case import Case
from terrabound.jobs.meshing import mesh as build_mesh
from terrabound.jobs.solving import solve
from terrabound.jobs.staging import staged
from terrabound_meshes.cards.deck import Deck
from terrabound_meshes.cards.formats import writer_for


def export(case: Case, to: str, folder: str | os.PathLike[str], mesh: str | None = None) -> Deck:
    """Write the deck, the cards or the mesh of a case into `folder`, in the format `to`."""
    model = build_mesh(solve(case), mesh)
    model = replace(model, properties={**model.properties, "case": case.document()})
    with staged(Path(folder)) as scratch:
        deck = writer_for(to, model.analysis)(model, scratch)
        files = tuple(Path(folder) / file.name for file in sorted(scratch.iterdir()))
    return replace(deck, main=Path(folder) / deck.main.name, files=files)
