"""Run `terrabound` as a user does."""

import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

_LIBRARIES = ["scipy.optimize", "scipy.sparse", "shapely", "pint", "pydantic", "matplotlib.figure", "pyvista", "meshio"]


def command(*arguments, cwd=None, env=None, timeout=600):
    """Run it in a new Python. In `env`, None removes a variable."""
    merged = {name: value for name, value in (os.environ | (env or {})).items() if value is not None}
    line = [sys.executable, "-m", "terrabound", *map(str, arguments)]
    return subprocess.run(line, cwd=cwd, env=merged, capture_output=True, text=True, timeout=timeout, check=False)


def quick_command(*arguments, cwd=None):
    """Run it in a copy of a Python that has loaded the large libraries, and nothing of ours. That saves a second."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return command(*arguments, cwd=cwd)
    context, line = multiprocessing.get_context("forkserver"), ["terrabound", *map(str, arguments)]
    context.set_forkserver_preload(_LIBRARIES)
    with tempfile.TemporaryDirectory() as folder:
        outputs = Path(folder) / "stdout", Path(folder) / "stderr"
        process = context.Process(target=_run, args=(line, cwd or Path.cwd(), outputs))
        process.start()
        process.join()
        return subprocess.CompletedProcess(line, process.exitcode, *(x.read_text(encoding="utf-8") for x in outputs))


def _run(line, folder, outputs):
    for descriptor, path in enumerate(outputs, start=1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), descriptor)
    os.chdir(folder)
    sys.argv = line
    runpy.run_module("terrabound", run_name="__main__")
