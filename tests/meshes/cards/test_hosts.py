"""The user material in the FE codes that load it: Kratos in `make test`; code_aster and OpenGeoSys in `make verify`."""

import json
import math
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
import pyvista

import terrabound as tb
from collapse_decks import DAWSON, footing, slope
from hosts import from_conda, lend_library, run_in, run_kratos
from support import long_if
from terrabound_mechanisms.materials.fibres import Fibres
from terrabound_meshes.cards.ogs import project as xml
from terrabound_meshes.cards.ogs.meshes import write_bulk
from terrabound_meshes.cards.ogs.project import tag
from terrabound_meshes.cards.user_material import mfront
from terrabound_meshes.cards.user_material.law import BUILD, LIBRARY
from user_material import PAIRS, tensor

CUBE = np.array([[x, y, z] for z in (0.0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])
SKEW = np.array([2, 3, 6]) / 7
STRAIN = tensor(np.array([1, -2, 1, 2, 5, 1]) * 1e-3)  # it stretches the family by 0.51 %; with yz and xz swapped, 0.41


def skew_material():
    """Return soil that stays elastic, with a family that leaves the xy plane and yields at a stretch of 0.45 %."""
    soil = tb.Soil(unit_weight=0, cohesion=1000, friction_angle=0, youngs_modulus=2600, poissons_ratio=0.3)
    return tb.Material(soil, (Fibres(tuple(SKEW), 45, 0, 1e4),), up="z")


def expected_stress(strain):
    """Hooke's law with λ = 1500 and G = 1000 kPa, and the family at its cap."""
    family = np.clip(1e4 * SKEW @ strain @ SKEW, 0, 45)
    return 1500 * np.trace(strain) * np.eye(3) + 2000 * strain + family * np.outer(SKEW, SKEW)


def last_step(folder):
    return pyvista.read(max(folder.glob("result_*.vtu"), key=lambda path: int(path.stem[7:])))


@pytest.mark.parametrize(
    "flags", [pytest.param((), id="UMAT"), pytest.param(("--udsm",), id="UDSM", marks=pytest.mark.verify)]
)
def test_kratos_runs_the_reinforced_footing(flags, tmp_path):
    """De Buhan and Salençon (1990): (π + 2) c + (1 + k) σ0. As a user would, the UMAT run builds the library."""
    result = tb.solve(footing({"strength": 30, "compression_ratio": 0.5}))
    assert tb.export(result, "kratos", tmp_path).command == "python model.py"
    printed, iterations = run_kratos(tmp_path, *flags, rebuild=not flags)
    found = tb.compare(result, tmp_path / "result.pvd").document()["comparison"]["bearing_pressure"]
    assert found == pytest.approx(printed, rel=1e-4)
    assert found == pytest.approx((math.pi + 2) * 20 + 1.5 * 30, rel=0.015)
    assert iterations <= 6
    last = last_step(tmp_path)
    assert (last["family_1_stress"].min(), last["family_1_stress"].max()) == pytest.approx((-15, 30))


@pytest.mark.verify
def test_kratos_runs_the_footing_on_soil_mix_columns(tmp_path):
    """Half the perimeter of the yield locus plus its width is 248.566 kPa. The average strength would give 287.9."""
    soil = {"unit_weight": 0, "cohesion": 20, "friction_angle": 0}
    columns = [{"area_ratio": 0.2, "cohesion": 200, "friction_angle": 0}]
    case = footing(soil=soil, columns=columns, footing={"width": 2, "base": "smooth"})
    tb.export(case, "kratos", tmp_path)
    run_kratos(tmp_path)
    found = tb.compare(case, tmp_path / "result.pvd").document()["comparison"]
    assert found["bearing_pressure"] == pytest.approx(248.566, rel=0.02)


@pytest.mark.verify
def test_kratos_weakens_a_slope_to_collapse(tmp_path):
    """Dawson, Roth and Drescher's slope has a factor of safety of 1."""
    case = slope(10, 45, DAWSON)
    tb.export(case, "kratos", tmp_path)
    run_kratos(tmp_path)
    found = tb.compare(case, tmp_path / "result.pvd").document()["comparison"]
    assert found["factor_of_safety"] == pytest.approx(1.0, rel=0.025)


BLOCK = """
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 2};
Physical Volume("soil") = {1};
Physical Surface("top") = {6};
Physical Surface("walls") = {1, 3, 4, 5};
Mesh.MeshSizeMax = 2;
"""
CYLINDER = """
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 2};
Physical Surface("soil") = {1};
Physical Curve("top") = {3};
Physical Curve("walls") = {1};
Mesh.MeshSizeMax = 1;
"""


@pytest.mark.verify
@pytest.mark.parametrize(
    ("geometry", "tables", "expected"),
    [
        (BLOCK, {"strips": [{"strength": 30, "azimuth": 60}]}, 2 * 20 + 30 / 4),
        (BLOCK, {"columns": [{"area_ratio": 0.2, "cohesion": 200, "friction_angle": 0}]}, 2 * 56),
        (CYLINDER, {"strips": [{"strength": 30, "azimuth": turn} for turn in (0, 90)]}, 2 * 20 + 30),
    ],
    ids=["skew strips in 3D", "columns in 3D", "sheets about an axis"],
)
def test_kratos_crushes_a_block_on_the_user_s_mesh(geometry, tables, expected, tmp_path):
    """With one side free the stress is uniform, and the strength that of the material along the vertical."""
    (tmp_path / "block.geo").write_text(geometry)
    model = {"geometry": str(tmp_path / "block.geo"), "rollers": ["walls"]}
    model |= {"axisymmetric": True} if geometry == CYLINDER else {}
    soil = {"name": "soil", "unit_weight": 0, "cohesion": 20, "friction_angle": 0}
    tb.export(
        tb.ModelCase(model=model, soil=[soil], footing={"curve": "top", "base": "smooth"}, **tables), "kratos", tmp_path
    )
    assert run_kratos(tmp_path)[0] == pytest.approx(expected, rel=2e-3)


def test_kratos_starts_from_the_stress_that_k0_gives(tmp_path):
    """Level ground under its own weight then hardly moves, and keeps that ratio of stresses far from the footing."""
    soil = {"unit_weight": 18, "cohesion": 200, "friction_angle": 0, "poissons_ratio": 0.2, "k0": 1.5}
    tb.export(footing({"strength": 30}, soil=soil, mesh={"size": 2}), "kratos", tmp_path)
    document = json.loads((tmp_path / "model.json").read_text())
    document["footing"] |= {"seating": 0, "settlement": 0}
    (tmp_path / "model.json").write_text(json.dumps(document))
    run_kratos(tmp_path)
    last = last_step(tmp_path)
    depth = -last.cell_centers().points[:, 1]
    assert last["stress"][depth > 2, 0] == pytest.approx(-1.5 * 18 * depth[depth > 2], rel=0.05)


@pytest.mark.parametrize("up", ["y", long_if(True, "z")])
def test_the_card_for_kratos_runs_its_own_biaxial_test(up, tmp_path):
    """Level strips in sand: the radius at 100 kPa is p sin φ + σ0 (1 + sin φ) / 2 = 95 kPa."""
    sand = tb.Soil(unit_weight=18, cohesion=0, friction_angle=30)
    tb.export(tb.Material.of(sand, strips=tb.Strips(strength=60), up=up), "kratos", tmp_path)
    assert run_kratos(tmp_path)[0] == pytest.approx(195, rel=1e-4)


KRATOS_CELL = """
import json, sys
import numpy as np
import model as program

program.MODEL["held"] = [list(range(8))] * 3
displacement = program.POINTS @ np.array(json.loads(sys.argv[1]))
for entry_point in ("UMAT", "UDSM"):
    analysis = program.KratosAnalysis(program.build_ground(kept := program.Kratos.Model(), entry_point))
    analysis.residual(displacement)
    analysis.scheme.FinalizeSolutionStep(analysis.ground, *analysis.system)
    print(json.dumps(analysis.on_cells(program.Kratos.CAUCHY_STRESS_VECTOR)[0].tolist()), flush=True)
"""


def test_kratos_in_three_dimensions_with_a_family_that_leaves_the_plane(tmp_path):
    tb.export(skew_material(), "kratos", tmp_path)
    lend_library(tmp_path)
    line = [sys.executable, "-c", KRATOS_CELL, json.dumps(STRAIN.tolist())]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    as_umat, as_udsm = (json.loads(line) for line in done.stdout.splitlines() if line.startswith("["))
    assert as_umat == as_udsm == pytest.approx(expected_stress(STRAIN)[PAIRS], abs=1e-8)


def cell_of(space):
    """Return the nodes of one cell, the strain to give it, and the displacements that do."""
    if space == "solid":
        return CUBE, STRAIN, CUBE @ STRAIN
    points = CUBE[:4, :2] + [1, 0]
    # Round an axis, a displacement in proportion to the radius stretches the hoop as much as the radius.
    strain = tensor([4e-3, 9e-3, 4e-3, 0, 0, 0] if space == "axisymmetric" else [4e-3, 9e-3, 0, 2e-3, 0, 0])
    return points, strain, points @ strain[:2, :2]


SPACES = pytest.mark.parametrize("space", ["solid", "plane_strain", "axisymmetric"])
ASTER_RUN = """
mesh = LIRE_MAILLAGE(FORMAT="ASTER", UNITE=20)
model = AFFE_MODELE(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", PHENOMENE="MECANIQUE", MODELISATION={kind!r}))
field = AFFE_MATERIAU(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", MATER=material_soil))
load = AFFE_CHAR_MECA(MODELE=model, DDL_IMPO=[_F(**values) for values in {held!r}])
ramp = DEFI_FONCTION(NOM_PARA="INST", VALE=(0, 0, 1, 1))
result = STAT_NON_LINE(MODELE=model, CHAM_MATER=field, EXCIT=_F(CHARGE=load, FONC_MULT=ramp), COMPORTEMENT=BEHAVIOUR,
                       INCREMENT=_F(LIST_INST=DEFI_LIST_REEL(VALE=(0, 0.5, 1))))
stress = result.getField("SIEF_ELGA", 2).getValues()
open({answer!r}, "w").write(repr(list(stress)))
FIN()
"""


@pytest.mark.verify
@SPACES
def test_code_aster_runs_the_umat_from_its_card(space, tmp_path):
    prefix = from_conda("run_aster", "code-aster")
    points, strain, displacements = cell_of(space)
    card = tb.export(skew_material(), "code_aster", tmp_path).main.read_text()
    assert run_in(prefix, BUILD, tmp_path)[0] == 0
    names, solid = [f"N{n}" for n in range(len(points))], space == "solid"
    mesh = [f"COOR_{points.shape[1]}D", *(" ".join(map(str, [n, *p])) for n, p in zip(names, points, strict=True))]
    mesh += ["FINSF", "HEXA8" if solid else "QUAD4", " ".join(["M1", *names]), "FINSF"]
    mesh += [line for name in names for line in ("GROUP_NO", f"G{name} {name}", "FINSF")]
    (tmp_path / "cell.mail").write_text("\n".join([*mesh, "FIN", ""]))
    held = [
        {"GROUP_NO": f"G{name}", **dict(zip(("DX", "DY", "DZ"), values, strict=False))}
        for name, values in zip(names, displacements.tolist(), strict=True)
    ]
    kind = {"solid": "3D", "plane_strain": "D_PLAN", "axisymmetric": "AXIS"}[space]
    run = ASTER_RUN.format(kind=kind, held=held, answer=str(tmp_path / "stress.json"))
    (tmp_path / "cell.comm").write_text("DEBUT()\n" + card.replace(LIBRARY, str(tmp_path / LIBRARY)) + run)
    files = f"F comm {tmp_path}/cell.comm D 1\nF mail {tmp_path}/cell.mail D 20\n"
    (tmp_path / "cell.export").write_text(f"P time_limit 300\nP memory_limit 2000\n{files}")
    status, log = run_in(prefix, f'PATH="{prefix}/bin:$PATH" run_aster cell.export', tmp_path)
    assert status == 0, log
    order = [0, 1, 2, 3, 5, 4] if solid else [0, 1, 2, 3]
    found = json.loads((tmp_path / "stress.json").read_text())[: len(order)]
    assert found == pytest.approx(expected_stress(strain)[PAIRS][order], abs=1e-6)


def write_ogs_cell(folder, space):
    """Write a project of one cell round the card's own pieces. Its middle holds no node, so all of them are moved."""
    points, _, displacements = cell_of(space)
    fields = {f"u{axis}": values for axis, values in enumerate(displacements.T)}
    cell, shape = np.arange(len(points))[None], "hexahedron" if space == "solid" else "quad"
    write_bulk(folder / "cell.vtu", points, cell, shape, np.zeros(1), point_fields=fields)
    card, size = ElementTree.parse(folder / "material.xml"), points.shape[1]
    wanted = xml.leaf("secondary_variable", internal_name="sigma", output_name="sigma")
    parts = tag("process_variables", process_variable="displacement"), tag("secondary_variables", wanted)
    keys = {"name": "cell", "type": "SMALL_DEFORMATION", "integration_order": 2, "specific_body_force": [0] * size}
    solid = tag("phase", tag("properties", xml.medium_property("density", "soil.density")), type="Solid")
    steps = tag("timesteps", tag("pair", repeat=1, delta_t=1))
    loop = tag(
        "process",
        tag("convergence_criterion", type="DeltaX", norm_type="NORM2", abstol=1e-12),
        tag("time_discretization", type="BackwardEuler"),
        tag("time_stepping", steps, type="FixedTimeStepping", t_initial=0, t_end=1),
        nonlinear_solver="nonlinear",
    )
    output = tag("output", tag("variables", variable="sigma"), type="VTK", prefix="result", suffix="_{:timestep}")
    held = tag("boundary_conditions", *(xml.condition("Dirichlet", "cell", f"u{n}", n) for n in range(size)))
    moved = tag("process_variable", held, name="displacement", components=size, order=1, initial_condition="rest")
    project = [
        xml.meshes(["cell"], axisymmetric=space == "axisymmetric"),
        tag("processes", tag("process", *card.iter("constitutive_relation"), *parts, **keys)),
        tag("media", tag("medium", tag("phases", solid))),
        tag("time_loop", tag("processes", xml.having(loop, ref="cell")), output),
        tag("parameters", *card.iter("parameter"), xml.constant("rest", [0] * size), *map(xml.node_field, fields)),
        tag("process_variables", moved),
        *xml.solvers(),
    ]
    xml.write_project(folder / "cell.prj", [], project)


@pytest.mark.verify
def test_opengeosys_runs_the_mfront_law_from_its_card(tmp_path):
    prefix = from_conda("mfront", "mfront")
    tb.export(skew_material(), "ogs", tmp_path)
    status, log = run_in(prefix, mfront.BUILD, tmp_path)
    assert status == 0, log
    for space in ("solid", "plane_strain", "axisymmetric"):
        write_ogs_cell(tmp_path, space)
        status, log = run_in(prefix, "ogs cell.prj", tmp_path)
        assert status == 0, log
        found = pyvista.read(tmp_path / "result_1.vtu")["sigma"][0]
        assert found == pytest.approx(expected_stress(cell_of(space)[1])[PAIRS][: len(found)], abs=1e-6)


@pytest.mark.verify
def test_opengeosys_runs_the_reinforced_footing_on_one_layer_of_cells(tmp_path):
    prefix = from_conda("mfront", "mfront")
    case = footing({"strength": 30}, mesh={"size": 0.6})
    status, log = run_in(prefix, tb.export(case, "ogs", tmp_path, user_material=True).command, tmp_path)
    assert status == 0, log
    found = tb.compare(case, tmp_path / "result.pvd").document()["comparison"]
    assert found["bearing_pressure"] == pytest.approx((math.pi + 2) * 20 + 30, rel=0.015)
