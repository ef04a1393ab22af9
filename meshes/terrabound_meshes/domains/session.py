"""A clean Gmsh session for each job, which leaves a host program's own session alone.

Gmsh has one global state. Where the host is using it, or we are off the main thread and could not put the signal
handlers back, the job runs in a fresh process instead. No option of the host's can then change our mesh either.
"""

import contextlib
import locale
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

from terrabound_mechanisms.errors import AnalysisError, TerraboundError

Outcome = TypeVar("Outcome")


def load_gmsh() -> Any:
    """Import Gmsh, or say what it lacks."""
    try:
        import gmsh
    except (ImportError, OSError) as error:
        raise AnalysisError(
            f"Gmsh cannot load ({error}). On Debian or Ubuntu run: "
            "sudo apt-get install libgl1 libglu1-mesa libxcursor1 libxft2 libxinerama1 libgomp1"
        ) from error
    return gmsh


def in_gmsh(job: Callable[..., Outcome], *arguments: Any) -> Outcome:
    """Return `job(gmsh, *arguments)`, run in an empty session. The job, its arguments and its outcome must pickle."""
    gmsh = load_gmsh()
    if gmsh.isInitialized() or threading.current_thread() is not threading.main_thread():
        return in_own_process(job, *arguments)
    with _session(gmsh):
        try:
            return job(gmsh, *arguments)
        except Exception as error:
            if type(error) is Exception:  # all that Gmsh raises
                raise AnalysisError(f"Gmsh failed: {error}") from error
            raise


@contextlib.contextmanager
def _session(gmsh: Any) -> Iterator[None]:
    # Starting Gmsh resets signals behind Python's back, and changes the locale and the search paths.
    handlers = {number: signal.getsignal(number) for number in signal.valid_signals()}
    language = locale.setlocale(locale.LC_ALL)
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        for number, handler in handlers.items():
            if handler not in (None, signal.SIG_DFL):
                signal.signal(number, handler)
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("General.NumThreads", 1)  # two threads do not always give the same mesh
        yield
    finally:
        gmsh.finalize()
        locale.setlocale(locale.LC_ALL, language)
        for name in ("PATH", "PYTHONPATH"):
            os.putenv(name, os.environ[name]) if name in os.environ else os.unsetenv(name)


def in_own_process(job: Callable[..., Outcome], *arguments: Any) -> Outcome:
    """Do as `in_gmsh`, but always in a fresh process: for a job that may crash Gmsh or make it exit."""
    with tempfile.TemporaryDirectory() as folder:
        exchange, answer = Path(folder) / "job.pickle", Path(folder) / "job.answer"
        exchange.write_bytes(pickle.dumps((job, arguments)))
        done = subprocess.run(
            [sys.executable, "-P", "-m", __name__, str(exchange)],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
        )
        if done.returncode or not answer.exists():
            raise AnalysisError(
                f"Gmsh stopped with status {done.returncode}: {done.stderr.decode(errors='replace')[-500:]}"
            )
        outcome = pickle.loads(answer.read_bytes())
    if isinstance(outcome, TerraboundError):
        raise outcome
    return cast(Outcome, outcome)


def _serve(exchange: Path) -> None:
    job, arguments = pickle.loads(exchange.read_bytes())
    try:
        outcome = in_gmsh(job, *arguments)
    except TerraboundError as error:
        outcome = error
    exchange.with_suffix(".answer").write_bytes(pickle.dumps(outcome))


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
