"""The files of the main job: meshes, cards, overlay, report and result."""

from dataclasses import replace
from pathlib import Path

from terrabound.jobs.notebook import overlay_png
from terrabound.kinds import kind_named, title_of
from terrabound.kinds.stability.chapters import failure_caption, section_chapters, working_chapters
from terrabound.report.bounds import bounds_chapters
from terrabound.report.html import render_report
from terrabound.report.parts import Picture
from terrabound.result import Result, SectionResult, as_json
from terrabound_meshes.cards.neutral import neutral_card
from terrabound_meshes.files.msh import write_msh
from terrabound_meshes.files.vtk import write_vtu
from terrabound_meshes.model import Model


def write_results(result: Result, model: Model, folder: Path) -> None:
    """Write all files of a `result`, whose first mesh is `model`, into an empty `folder`."""
    kind = kind_named(result.case.kind)
    collapse = result.bounds._collapse if result.bounds else None
    _write_mesh(collapse.sampled_on(model) if collapse and not model.solid else model, folder, "")
    for name, build in list(kind.meshes(result).items())[1:]:
        _write_mesh(build(), folder, f"-{name}")
    kind.write_files(result, folder)
    if collapse:
        collapse.to_pyvista().save(folder / "bounds.vtu")
    overlay = overlay_png(result, model)
    (folder / "overlay.png").write_bytes(overlay)
    (folder / "report.html").write_text(report_html(result, overlay), encoding="utf-8")
    (folder / "result.json").write_text(as_json(result.document()), encoding="utf-8")


def report_html(result: Result, overlay: bytes) -> str:
    """Return the report on a result, with the PNG of its `overlay`."""
    chapters, caption = kind_named(result.case.kind).chapters(result), "The analytical solution over the mesh"
    if isinstance(result, SectionResult):
        numerical = [replace(chapter, place="method") for chapter in bounds_chapters(result.bounds)]
        chapters = [*section_chapters(result), *chapters, *working_chapters(result), *numerical]
        caption = failure_caption(result)
    return render_report(result, title_of(result.case), Picture(caption, overlay, wide=True), chapters)


def _write_mesh(model: Model, folder: Path, suffix: str) -> None:
    write_msh(model, folder / f"mesh{suffix}.msh")
    if all(block.shape.vtk for block in model.blocks):  # VTK has no pyramid of 14 nodes
        write_vtu(model, folder / f"mesh{suffix}.vtu")
    (folder / f"materials{suffix}.json").write_text(as_json(neutral_card(model)), encoding="utf-8")
