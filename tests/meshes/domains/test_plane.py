import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import shapely

import terrabound as tb
from support import EXAMPLES
from terrabound_mechanisms.ground.boundaries import Boundary
from terrabound_mechanisms.ground.reinforcement import Bar, Bond
from terrabound_mechanisms.ground.row_groups import RowBand, RowGroup
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.soil_layer import Layer
from terrabound_meshes.domains.plane import mesh_along

pytestmark = pytest.mark.usefixtures("without_blocks")

FOOTING = EXAMPLES / "reinforced-footing.toml"


@pytest.mark.parametrize(
    ("element", "order", "cell_type"),
    [
        ("triangle", 1, "triangle"),
        ("triangle", 2, "triangle6"),
        ("quadrilateral", 1, "quad"),
        ("quadrilateral", 2, "quad8"),
    ],
)
def test_cells_fill_the_ground_anticlockwise(element, order, cell_type):
    model = tb.mesh(tb.load(FOOTING, {"mesh.element": element, "mesh.order": order, "strips.0.inclination": 30}))
    assert model.cell_type == cell_type
    cells = shapely.polygons(model.points[model.corners])
    assert shapely.is_ccw(shapely.get_exterior_ring(cells)).all()
    assert shapely.area(cells).sum() == pytest.approx(np.prod(np.ptp(model.points, axis=0)))
    if order == 2:
        middles = (model.points[model.corners] + model.points[np.roll(model.corners, -1, axis=1)]) / 2
        assert model.points[model.cells[:, model.shape.corners :]] == pytest.approx(middles, abs=1e-9)
    footing = model.points[model.boundaries["footing"]]
    assert (footing[:, 1] - footing[:, 0]).sum(axis=0) == pytest.approx([-2, 0])  # leftwards, with the soil on its left
    assert model.cell_fields["reinforcement_strength"] == pytest.approx(30)
    assert np.allclose(model.cell_fields["reinforcement_direction"], [3**0.5 / 2, 0.5, 0])


def test_cells_are_small_along_the_mechanism():
    result = tb.solve(tb.load(FOOTING))
    model = tb.mesh(result)
    lines = shapely.MultiLineString([line.points for line in result.governing.slip_lines])
    distance = shapely.distance(lines, shapely.points(model.centres()))
    assert model.areas()[distance < 0.1].mean() < model.areas()[distance > 2].mean() / 10


def test_the_same_case_gives_the_same_mesh_from_any_thread():
    case = tb.load(FOOTING)
    with ThreadPoolExecutor() as pool:
        first, second = tb.mesh(case), pool.submit(tb.mesh, case).result()
    assert np.array_equal(first.points, second.points)
    assert np.array_equal(first.cells, second.cells)


HOST = """
import signal, sys, gmsh, terrabound as tb
case = tb.load(sys.argv[1])
signal.signal(signal.SIGINT, handler := lambda *_: print("caught"))
alone = tb.mesh(case)
assert not gmsh.isInitialized()
signal.raise_signal(signal.SIGINT)
signal.raise_signal(signal.SIGPIPE)  # fatal unless Python still ignores it
gmsh.initialize(interruptible=False)
gmsh.model.add("host")
gmsh.model.occ.addDisk(0, 0, 0, 1, 1)
gmsh.model.occ.synchronize()
gmsh.option.setNumber("Mesh.MeshSizeFactor", 0.37)
factor = lambda: gmsh.option.getNumber("Mesh.MeshSizeFactor")
state = lambda: (gmsh.model.list(), gmsh.model.getCurrent(), gmsh.model.getEntities(), factor())
before = state()
assert (tb.mesh(case).points == alone.points).all()
assert state() == before and signal.getsignal(signal.SIGINT) is handler
"""


def test_a_host_keeps_its_session_and_its_signals():
    done = subprocess.run([sys.executable, "-c", HOST, FOOTING], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout.strip()) == (0, "caught"), done.stderr


def test_too_many_cells_are_refused_before_meshing():
    with pytest.raises(tb.InputError, match=r"mesh\.size"):
        tb.mesh(tb.load(FOOTING, {"mesh.size": "0.01 mm"}))


@pytest.mark.parametrize("origin", [(0, 0), (512_345.67, 5_412_345.89)])
def test_bars_as_lines_or_smeared_around_a_hole(origin):
    def at(*points):
        return np.array(points, dtype=float) + origin

    soil = tb.Soil(unit_weight=20, cohesion=5, friction_angle=30)
    ground = shapely.Polygon(at((0, 0), (0, 6), (9, 6), (9, 0)), [at((6, 1), (8, 1), (7, 2))])
    zone = shapely.Polygon(at((0, 2), (4, 2), (4, 5), (0, 5)))
    nail = Bar("row", "nail", *at((0, 4), (4, 3)), Bond.uniform(10))
    group = RowGroup((nail,))
    section = Section(
        layers=(Layer("soil", soil, ground),),
        boundaries=(Boundary("base", shapely.LineString(at((0, 0), (9, 0))), "fixed"),),
        size=6,
        groups=(group,),
    )
    lined = mesh_along(section, None, tb.MeshOptions(reinforcement="lines"))
    row = lined.points[lined.lines["row"]]
    assert row[[0, -1], [0, 1]] == pytest.approx(at((0, 4), (4, 3)), abs=1e-6, rel=0)
    assert np.array_equal(row[1:, 0], row[:-1, 1])
    assert lined.areas().sum() == pytest.approx(53)
    assert list(mesh_along(section, None, tb.MeshOptions()).lines) == ["row"]  # a lone row is never smeared
    level = Bar("row", "nail", *at((0, 4), (4, 4)), Bond.uniform(30), strength=75, head_strength=15)
    density = RowGroup((level,), (RowBand(0, zone, 3.0, "nails"),), is_density=True)
    smeared = mesh_along(replace(section, groups=(density,)), None, tb.MeshOptions())
    assert [region.name for region in smeared.regions] == ["soil", "soil + nails"]
    x = smeared.centres()[:, 0] - origin[0]
    expected = np.where(smeared.region == 1, np.minimum(25, np.minimum(5 + 10 * x, 10 * (4 - x))), 0)
    assert smeared.cell_fields["reinforcement_strength"] == pytest.approx(expected, abs=1e-6)
    assert smeared.section.overburden(at((1, 2), (7, 0.5))) == pytest.approx([80, 90])
