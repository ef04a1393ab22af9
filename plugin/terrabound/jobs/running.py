"""The main job."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from terrabound.cases.case import Case
from terrabound.jobs.solving import solve, title_of
from terrabound.jobs.staging import staged
from terrabound.kinds import kind_named
from terrabound.kinds.base import SectionKind
from terrabound.pictures.page import save_scene
from terrabound.report.bounds import bounds_chapters
from terrabound.report.html import render_report
from terrabound.result import Result, as_json
from terrabound_mechanisms.errors import AnalysisError, InputError
from terrabound_meshes.bounds.outcome import Round
from terrabound_meshes.cards.neutral import neutral_card
from terrabound_meshes.files.msh import write_msh
from terrabound_meshes.files.vtk import write_vtu
from terrabound_meshes.model import Model

_OPTIONAL_FILES = ("mechanism.vtp", "bounds.vtu", "series.csv", "profiles.csv")


def run(
    case: Case,
    folder: str | os.PathLike[str],
    *,
    bounds: bool = True,
    progress: Callable[[Round], None] | None = None,
) -> Result:
    """Solve, mesh and bracket a case, and write its result, meshes, card, overlay and report into `folder`.

    A case without a plane section has no `bounds`; `progress` is called after each of their rounds. If they fail, the
    rest is written with a warning. If anything else fails, what `folder` held before is left whole.
    """
    kind = kind_named(case.kind)
    result = solve(case)
    with staged(Path(folder), _earlier_files(Path(folder))) as scratch:
        (_, build), *others = kind.meshes(result).items()
        model = build()
        if bounds and isinstance(kind, SectionKind):
            result = _bracketed(result, progress)
        collapse = result.bounds._collapse if result.bounds else None
        _write_mesh(collapse.sampled_on(model) if collapse else model, scratch, "")
        for name, build_other in others:
            _write_mesh(build_other(), scratch, f"-{name}")
        kind.write_files(result, scratch)
        if collapse and isinstance(kind, SectionKind):
            collapse.write(scratch / "bounds.vtu")
            save_scene(kind.scene(result, collapse.on_own_mesh(), "dissipation"), scratch / "overlay.png")
        else:
            kind.draw(result, model, scratch / "overlay.png")
        chapters = [*kind.chapters(result), *bounds_chapters(result.bounds)]
        report = render_report(result, title_of(case), (scratch / "overlay.png").read_bytes(), chapters)
        (scratch / "report.html").write_text(report, encoding="utf-8")
        (scratch / "result.json").write_text(as_json(result.document()), encoding="utf-8")
    return result


def _earlier_files(folder: Path) -> list[str]:
    """Name what an earlier run wrote that this one may not: left there, it would pass for this one's."""
    if not _is_ours(folder / "result.json"):
        return []
    meshes = [card.stem.removeprefix("materials") for card in folder.glob("materials-*.json") if _is_ours(card)]
    patterns = ("materials{}.json", "mesh{}.msh", "mesh{}.vtu")
    return [*_OPTIONAL_FILES, *(pattern.format(suffix) for suffix in meshes for pattern in patterns)]


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return b'"terrabound":' in file.read(60)


def _bracketed(result: Result, progress: Callable[[Round], None] | None) -> Result:
    from terrabound.jobs.bracketing import bounds

    try:
        return bounds(result, progress)
    except InputError:
        raise
    except Exception as error:  # whatever it was, the analytical answer and the mesh are still good
        reason = error if isinstance(error, AnalysisError) else f"Unexpected {type(error).__name__}: {error}."
        return replace(result, warnings=(f"The bounds failed, and are left out. {reason}", *result.warnings))


def _write_mesh(model: Model, folder: Path, suffix: str) -> None:
    write_msh(model, folder / f"mesh{suffix}.msh")
    write_vtu(model, folder / f"mesh{suffix}.vtu")
    (folder / f"materials{suffix}.json").write_text(as_json(neutral_card(model)), encoding="utf-8")
