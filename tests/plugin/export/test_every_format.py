"""Each packaged example, in each format: a deck or a refusal, never a traceback."""

from dataclasses import replace

import pytest

import terrabound as tb
from support import example_cases
from terrabound.kinds import kind_named
from terrabound.result import SectionResult
from terrabound_meshes.cards.formats import FORMATS, SUPPORTS

pytestmark = pytest.mark.usefixtures("without_blocks")


@pytest.mark.parametrize("path", example_cases())
def test_an_example_is_written_or_refused_by_name_in_every_format(path, tmp_path):
    result = tb.solve(tb.load(path))
    if isinstance(result, SectionResult):
        coarse = result.case.mesh.model_copy(update={"size": result.analyses[0].section.size / 2})
        result = replace(result, case=result.case.model_copy(update={"mesh": coarse}))
    written = []
    for to in FORMATS:
        # The meshes of one case differ only in what the decks make of them, so the plain formats take the first.
        for mesh in kind_named(result.case.kind).meshes(result) if to in SUPPORTS else [None]:
            try:
                written.append(tb.export(result, to, tmp_path / f"{to} {mesh}", mesh).main)
            except tb.InputError as refusal:
                assert all(fault.key and fault.problem for fault in refusal.faults), (to, mesh)
    assert len(written) > 4, "no solver takes it"
    assert all(main.stat().st_size for main in written)
