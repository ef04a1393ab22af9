"""Whether a window can open."""

import os
import subprocess
import sys

from terrabound_mechanisms.errors import AnalysisError

_PROBE = """
import vtkmodules.vtkRenderingOpenGL2
from vtkmodules.vtkRenderingCore import vtkRenderWindow
window = vtkRenderWindow()
window.SetOffScreenRendering(True)
window.Render()
raise SystemExit(any(unseen in window.GetClassName() for unseen in ("EGL", "vtkOSOpenGL")))
"""


def no_display(instead: str) -> AnalysisError:
    """Return the one line that says a window cannot open, and what to do `instead`."""
    return AnalysisError(f"There is no display to open a window on. {instead}")


def require_display(instead: str) -> None:
    """Fail at once where no display is even named."""
    if sys.platform not in ("win32", "darwin") and not os.environ.get("DISPLAY"):
        raise no_display(instead)


def require_window(instead: str) -> None:
    """Fail where PyVista cannot open a window. Without one VTK kills its process, or draws unseen, so another tries."""
    try:
        done = subprocess.run([sys.executable, "-P", "-c", _PROBE], capture_output=True, timeout=120, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise no_display(instead) from error
    if done.returncode:
        raise AnalysisError(f"There is no display with OpenGL to open a window on. {instead}")
