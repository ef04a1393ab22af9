"""The main job."""

import os
from pathlib import Path

from terrabound.cases.case import Case
from terrabound.jobs.solving import solve, title_of
from terrabound.jobs.staging import staged
from terrabound.kinds import kind_named
from terrabound.report.html import render_report
from terrabound.result import Result, as_json
from terrabound_meshes.cards.neutral import neutral_card
from terrabound_meshes.files.msh import write_msh
from terrabound_meshes.files.vtk import write_vtu
from terrabound_meshes.model import Model

# Not every run writes these, and one left from another case would pass for this one's.
_OPTIONAL_FILES = ("mechanism.vtp",)


def run(case: Case, folder: str | os.PathLike[str]) -> Result:
    """Solve and mesh a case, and write its result, meshes, card, overlay and report into `folder`.

    If anything fails, what `folder` held before is left whole.
    """
    kind = kind_named(case.kind)
    result = solve(case)
    with staged(Path(folder), _OPTIONAL_FILES) as scratch:
        (_, build), *others = kind.meshes(result).items()
        model = build()
        _write_mesh(model, scratch, "")
        for name, build_other in others:
            _write_mesh(build_other(), scratch, f"-{name}")
        kind.write_files(result, scratch)
        kind.draw(result, model, scratch / "overlay.png")
        report = render_report(result, title_of(case), (scratch / "overlay.png").read_bytes(), kind.chapters(result))
        (scratch / "report.html").write_text(report, encoding="utf-8")
        (scratch / "result.json").write_text(as_json(result.document()), encoding="utf-8")
    return result


def _write_mesh(model: Model, folder: Path, suffix: str) -> None:
    write_msh(model, folder / f"mesh{suffix}.msh")
    write_vtu(model, folder / f"mesh{suffix}.vtu")
    (folder / f"materials{suffix}.json").write_text(as_json(neutral_card(model)), encoding="utf-8")
