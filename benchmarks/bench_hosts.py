"""The PyVista plugin costs nothing until it is used."""

from harness import Measure, in_fresh_python

_IMPORT = """
import importlib.metadata, time
if {hidden}:
    found = importlib.metadata.entry_points
    importlib.metadata.entry_points = lambda **query: [e for e in found(**query) if e.name != "terrabound"]
start = time.process_time()
import pyvista
pyvista.Sphere()
print(time.process_time() - start)
"""


def measure():
    runs = [[float(in_fresh_python(_IMPORT.format(hidden=hidden))[0]) for hidden in (False, True)] for _ in range(11)]
    installed, hidden = (min(times) for times in zip(*runs, strict=True))
    detail = f"{installed:.2f} s against {hidden:.2f} s with the entry points hidden"
    yield Measure("Importing PyVista, with the plugin over without", installed / hidden, at_most=1.1, detail=detail)
