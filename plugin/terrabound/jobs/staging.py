"""Writing a folder of results so that a failure leaves the earlier ones whole."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from terrabound_mechanisms.errors import AnalysisError


@contextlib.contextmanager
def staged(folder: Path, outdated: Sequence[str] = ()) -> Iterator[Path]:
    """Yield a scratch folder, whose files replace those in `folder` only if the block succeeds.

    The files named in `outdated` belong to an earlier run and are removed then. Others are left alone.
    """
    created = not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".unfinished-", dir=folder))
    except OSError as error:
        raise AnalysisError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from error
    try:
        yield scratch
        files = sorted(scratch.iterdir())
        if blocked := [file.name for file in files if (folder / file.name).is_dir()]:
            raise AnalysisError(f"Cannot write {folder / blocked[0]}: a folder has that name.")
        stale = {folder / name for name in outdated} - {folder / file.name for file in files}
        for file in files:
            file.replace(folder / file.name)
        for path in stale:
            path.unlink(missing_ok=True)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if created and not any(folder.iterdir()):
            folder.rmdir()
