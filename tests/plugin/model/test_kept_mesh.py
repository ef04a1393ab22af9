"""The user's nodes, cells, numbers and groups, before and after each export. Other libraries do the reading."""

import medcoupling
import meshio
import numpy as np
import pytest
import pyvista

import terrabound as tb
from collapse_decks import cards
from own_meshes import CLAY, EVERY_SHAPE, QUADRATIC, TWO_SOILS, as_gmsh_reads, case_on
from terrabound_meshes.geometry.files import read_geometry

pytestmark = pytest.mark.usefixtures("without_blocks")

MIXED_PLANE = """
Point(1) = {0, 0, 0}; Point(2) = {6, 0, 0}; Point(3) = {6, 2, 0}; Point(4) = {3, 2, 0}; Point(5) = {0, 2, 0};
Point(6) = {6, 4, 0}; Point(7) = {3, 4, 0};
For i In {1:5}
  Line(i) = {i, i % 5 + 1};
EndFor
Line(6) = {3, 6}; Line(7) = {6, 7}; Line(8) = {7, 4};
Curve Loop(1) = {1:5}; Plane Surface(1) = {1}; Curve Loop(2) = {3, -8, -7, -6}; Plane Surface(2) = {2};
Transfinite Curve{3, 6, 7, 8} = 3; Transfinite Surface{2}; Recombine Surface{2};
Mesh.MeshSizeMax = 1.5; Mesh.FirstNodeTag = 101; Mesh.FirstElementTag = 501;
Physical Surface("clay", 11) = {1}; Physical Surface("fill", 12) = {2}; Physical Surface("grid zone", 13) = {2};
Physical Curve("base", 21) = {1}; Physical Curve("sides", 22) = {2, 5, 6}; Physical Curve("edge", 31) = {3};
Physical Point("marker", 41) = {7};
"""
SCRIPTS = {"plane": MIXED_PLANE + QUADRATIC, "linear": EVERY_SHAPE, "quadratic": EVERY_SHAPE + QUADRATIC}
STRIPS = [{"region": "grid zone", "strength": 40, "inclination": 10}]


@pytest.fixture(scope="module", params=SCRIPTS)
def given(request, tmp_path_factory):
    """The folder of a user's mesh, the mesh as Gmsh saved it, and the solved case on the script."""
    folder = tmp_path_factory.mktemp("own")
    model = {"axisymmetric": True} if request.param == "plane" else {}
    case = case_on(folder / "own.geo", SCRIPTS[request.param], model, soil=TWO_SOILS, strips=STRIPS)
    old = {"MshFileVersion": 2.2}
    as_gmsh_reads(folder / "own.geo", {folder / "own.msh": {"Binary": 1}, folder / "old.msh": old})
    return folder, *as_gmsh_reads(folder / "own.msh"), tb.solve(case)


def of_ground(groups):
    top = max(dimension for dimension, *_ in groups)
    return {number: cell for key, cells in groups.items() if key[0] == top for number, cell in cells.items()}


def as_sets(source):
    """Return the places of the nodes of each cell of each group, in order, whatever their numbers."""
    return {
        group.label.replace("_", " "): {
            tuple(source.points[cell[cell >= 0]].round(9).ravel() + 0.0) for cell in source.table_of(group)
        }
        for group in source.groups
    }


def test_gmsh_reads_back_the_same_mesh(given, tmp_path):
    _, nodes, groups, result = given
    assert as_gmsh_reads(tb.export(result, "msh", tmp_path).main) == (nodes, groups)
    assert (result.results["mesh"]["nodes"], result.results["mesh"]["cells"]) == (len(nodes), len(of_ground(groups)))
    assert len(result.results["mesh"]["types"]) == (2 if result.case.model.axisymmetric else 4)


def test_vtk_has_the_numbers_the_groups_and_the_fields(given, tmp_path):
    _, nodes, groups, result = given
    grid, cells = pyvista.read(tb.export(result, "vtu", tmp_path).main), of_ground(groups)
    assert dict(zip(grid["node_number"], map(tuple, grid.points), strict=True)) == nodes
    for number, cell in zip(grid["cell_number"], grid.cell, strict=True):
        assert sorted(grid["node_number"][cell.point_ids]) == sorted(cells[number][1:])
    assert {(d, tag, name) for d, tag, name in groups} == {(*grid.field_data[n][::-1], n) for *_, n in groups}
    (zone,) = (own for key, own in groups.items() if key[2] == "grid zone")
    assert set(grid["cell_number"][grid["reinforcement_strength"] == 40]) == set(zone)
    up = 1 if result.case.model.axisymmetric else 2
    assert grid["reinforcement_direction"][:, up].max() == pytest.approx(np.sin(np.radians(10)))
    assert np.diag(grid["permeability"][0].reshape(3, 3)) == pytest.approx(np.where(np.arange(3) == up, 1e-3, 2e-3))
    sizes = grid.compute_cell_sizes()["Area" if up == 1 else "Volume"]
    assert np.abs(sizes).sum() == pytest.approx(18 if up == 1 else 24)


def test_med_has_the_numbers_and_the_groups_and_its_cells_are_the_right_way_round(given, tmp_path):
    _, nodes, groups, result = given
    path = str(tb.export(result, "med", tmp_path).main)
    mesh, top = medcoupling.MEDFileUMesh(path), max(dimension for dimension, *_ in groups)
    assert mesh.getNumberFieldAtLevel(1).getValues() == list(nodes)
    for (dimension, _, name), cells in groups.items():
        level = dimension - top
        assert sorted(mesh.getNumberFieldAtLevel(level)[mesh.getGroupArr(level, name)].getValues()) == sorted(cells)
    assert top == 2 or mesh[0].getMeasureField(False).getArray().toNumPyArray().min() > 0
    assert set(medcoupling.ReadFieldCell(path, "mesh", 0, "cohesion", 1, 1).getArray().getValues()) == {5, 10}


@pytest.mark.parametrize("to", ["vtu", "xdmf", "med"])
def test_what_we_write_is_read_as_the_same_mesh(given, to, tmp_path):
    folder, *_, result = given
    before, after = read_geometry(folder / "own.msh", True), read_geometry(tb.export(result, to, tmp_path).main)
    assert as_sets(after) == as_sets(before)
    assert after.node_numbers.tolist() == before.node_numbers.tolist()
    assert sorted(after.cells.numbers) == sorted(before.cells.numbers)
    assert to == "med" or {(g.tag, g.name) for g in after.groups} == {(g.tag, g.name) for g in before.groups}


def test_version_2_has_each_cell_once(given):
    folder, *_ = given
    assert as_sets(read_geometry(folder / "old.msh", True)) == as_sets(read_geometry(folder / "own.msh", True))
    assert len(read_geometry(folder / "old.msh", True).cells.nodes) == given[-1].results["mesh"]["cells"]


def test_a_keyword_deck_keeps_the_mesh_or_names_the_type_that_it_lacks(given, tmp_path):
    _, nodes, groups, result = given
    if "pyramid13" in result.results["mesh"]["types"]:
        with pytest.raises(tb.InputError, match="has no cell of the type pyramid13"):
            tb.export(result, "abaqus", tmp_path / "deck")
        assert not (tmp_path / "deck").exists()
        return
    found = cards(tb.export(result, "abaqus", tmp_path).main)
    rows = {
        start: [row for line, rows in found if line.startswith(start) for row in rows] for start in ("*NODE,", "*EL")
    }
    for number, *place in rows["*NODE,"]:
        assert list(map(float, place)) == pytest.approx(nodes[int(number)][: len(place)])
    soil = [list(map(int, row)) for line, own in found if "ELSET=TB_SOIL" in line and "*ELEMENT" in line for row in own]
    assert {row[0]: sorted(row[1:]) for row in soil} == {n: sorted(cell[1:]) for n, cell in of_ground(groups).items()}
    sets = {line: {int(x) for row in own for x in row} for line, own in found if line.startswith(("*NSET", "*ELSET"))}
    for (dimension, _, name), cells in groups.items():
        if f"*ELSET, ELSET={name.replace(' ', '_')}" not in sets:
            assert sets[f"*NSET, NSET={name}"] == {node for cell in cells.values() for node in cell[1:]}, dimension
    assert sets["*ELSET, ELSET=grid_zone"] == next(set(own) for key, own in groups.items() if key[2] == "grid zone")
    keywords = {line.partition(",")[0] for line, _ in cards(tmp_path / "materials.inp")}
    assert {"*ELSET", "*ORIENTATION", "*SOLID SECTION", "*MATERIAL"} <= keywords
    assert not keywords & {"*NODE", "*ELEMENT", "*STEP", "*BOUNDARY"}


def test_opengeosys_gets_the_numbers_and_a_file_for_each_group(given, tmp_path):
    _, nodes, groups, result = given
    tb.export(result, "ogs", tmp_path)
    domain = pyvista.read(tmp_path / "domain.vtu")
    assert domain["node_number"].tolist() == list(nodes)
    assert [number for number in domain["cell_number"] if number] == sorted(of_ground(groups))
    for (*_, name), cells in groups.items():
        part = pyvista.read(tmp_path / f"group_{name.replace(' ', '_')}.vtu")
        assert set(domain["node_number"][part["bulk_node_ids"]]) == {n for cell in cells.values() for n in cell[1:]}


KEYWORDS = """*Heading
** Two bricks, as Abaqus/CAE writes them
*Part, name=Ground
*Node
{nodes}
*Element, type=C3D8R
70, 10, 20, 50, 40, 110, 120, 150, 140
90, 20, 30, 60, 50,
    120, 130, 160, 150
*Elset, elset=Clay, generate
70, 90, 20
*End Part
*Assembly, name=Assembly
*Instance, name=Ground-1, part=Ground
*End Instance
*Nset, nset=Base, instance=Ground-1, generate
10, 60, 10
*Elset, elset=_Road_S2, internal, instance=Ground-1
90,
*Surface, type=ELEMENT, name=Road
_Road_S2, S2
*End Assembly
"""
BRICK_NODES = [(x, y, z) for z in (0, 1) for y in (0, 1) for x in (0, 1, 3)]
BRICKS = [[0, 1, 4, 3, 6, 7, 10, 9], [1, 2, 5, 4, 7, 8, 11, 10]]


def keyword_file():
    numbers = [*range(10, 70, 10), *range(110, 170, 10)]
    return KEYWORDS.format(
        nodes="\n".join(f"{n}, {x}., {y}., {z}." for n, (x, y, z) in zip(numbers, BRICK_NODES, strict=True))
    )


def test_an_abaqus_file_gives_its_sets_and_surfaces(tmp_path):
    case = case_on(tmp_path / "own.inp", keyword_file(), surcharge=[{"curve": "road", "pressure": 12}])
    found = cards(tb.export(case, "calculix", tmp_path).main)
    loads = [row for line, rows in found if line == "*CLOAD" for row in rows]
    assert sorted(loads) == [[node, "3", "-6"] for node in ("120", "130", "150", "160")]
    assert next(rows for line, rows in found if line.startswith("*ELEMENT"))[1][0] == "90"


@pytest.mark.parametrize("ending", ["vtu", "xdmf", "med"])
def test_the_sets_that_meshio_writes_are_read(ending, tmp_path):
    mesh = meshio.Mesh(np.array(BRICK_NODES, dtype=float), [("hexahedron", BRICKS)])
    if ending == "med":
        mesh.cell_data["cell_tags"], mesh.cell_tags = [np.array([-1, -2])], {-1: ["clay"], -2: ["fill"]}
    else:
        mesh.cell_sets = {"clay": [np.array([0])], "fill": [np.array([1])]}
        mesh.cell_sets_to_data()
    mesh.write(tmp_path / f"own.{ending}")
    regions = tb.solve(case_on(tmp_path / f"own.{ending}", soil=TWO_SOILS)).results["regions"]
    assert [(region["name"], region["volume"]) for region in regions] == [
        ("clay", pytest.approx(1)),
        ("fill", pytest.approx(2)),
    ]


def test_a_new_mesh_is_announced_and_other_codes_are_refused(tmp_path):
    kept = case_on(tmp_path / "own.geo", MIXED_PLANE, {"rollers": "sides"}, soil=TWO_SOILS)
    result = tb.solve(kept)
    assert not any("mesh.keep" in warning for warning in tb.export(result, "vtu", tmp_path).warnings)
    assert any("clockwise" in warning for warning in tb.export(result, "ogs", tmp_path).warnings)
    for to in ("opensees", "plaxis"):
        with pytest.raises(tb.InputError, match="has no deck on your own mesh"):
            tb.export(result, to, tmp_path)
    anew = tb.solve(tb.changed(kept, {"mesh.keep": False}))
    assert any("mesh.keep" in warning for warning in tb.export(anew, "vtu", tmp_path).warnings)
    assert anew.factor_of_safety == pytest.approx(result.factor_of_safety, rel=2e-3)


@pytest.mark.verify
def test_a_drawing_along_a_map_line_is_read_and_keeps_its_place(tmp_path):
    stand = "Rotate {{1, 0, 0}, {0, 0, 0}, Pi / 2} {Surface{1, 2};}\n"
    stand += "Rotate {{0, 0, 1}, {0, 0, 0}, 0.6} {Surface{1, 2};}\n"
    script = f"{MIXED_PLANE}{stand}Translate {{5000, 7000, 0}} {{Surface{{1, 2}};}}\n"
    tables = {"model": {"rollers": "sides"}, "soil": TWO_SOILS, "strips": STRIPS}
    flat = tb.solve(case_on(tmp_path / "flat.geo", MIXED_PLANE, **tables))
    standing = tb.solve(case_on(tmp_path / "map.geo", script, **tables))
    assert standing.factor_of_safety == pytest.approx(flat.factor_of_safety, rel=2e-3)
    grid = tb.mesh(standing).to_pyvista()
    dip = np.radians(10)
    along = [np.cos(dip) * np.cos(0.6), np.cos(dip) * np.sin(0.6), np.sin(dip)]
    assert grid["reinforcement_direction"].max(axis=0) == pytest.approx(along)
    assert grid.points.min(axis=0) == pytest.approx([5000, 7000, 0])


@pytest.mark.parametrize(
    ("change", "tables", "said"),
    [
        (("*Elset, elset=Clay, generate\n70, 90", "*Elset, elset=Clay, generate\n70, 70"), {}, "soil: is missing for"),
        ((), {"soil": [CLAY, CLAY | {"name": "_Road_S2"}]}, "soil.1.name = '_Road_S2': overlaps 'clay'"),
        ((), {"strips": [{"region": "grids", "strength": 5}]}, "strips.0.region = 'grids': is not a physical volume"),
        ((), {"model": {"rollers": "ends"}}, "model.rollers.0 = 'ends': is not a physical surface"),
        (("10, 20, 50, 40, 110, 120, 150, 140", "110, 120, 150, 140, 10, 20, 50, 40"), {}, "inside out.*number 70"),
        ((), {"model": {"cut": [[0, 2], [3, 2]]}}, "model.cut.*misses the ground, which spans x 0 to 3 and y 0 to 1"),
        ((), {"line_load": [{"x": 1, "force": 5}]}, "line_load: does not apply to a 3D model"),
        ((), {"drains": [{"region": "clay", "radius": 0.03, "spacing": 1}]}, "soil.0.horizontal_permeability"),
        (("C3D8R", "COH3D8"), {}, "type 'COH3D8'"),
        (("160, 150", "160, 155"), {}, "refers to the node 155"),
        (("*End Instance", "0., 0., 5.\n*End Instance"), {}, "one that is moved"),
        (("10, 0., 0., 0.", "10, 0., zero, 0."), {}, "cannot be read as a mesh"),
    ],
)
def test_bad_input_is_refused_by_name_and_nothing_is_written(change, tables, said, tmp_path):
    case = case_on(tmp_path / "own.inp", keyword_file().replace(*change or ("", "")), **tables)
    with pytest.raises(tb.InputError, match=said):
        tb.export(case, "vtu", tmp_path / "out")
    assert [file.name for file in tmp_path.iterdir()] == ["own.inp"]


def test_a_radius_below_zero_is_refused(tmp_path):
    script = MIXED_PLANE + "Translate {-1, 0, 0} {Surface{1, 2};}\n"
    with pytest.raises(tb.InputError, match=r"model\.axisymmetric.*radius below zero, -1 m"):
        tb.solve(case_on(tmp_path / "own.geo", script, {"axisymmetric": True}, soil=TWO_SOILS))


def test_about_an_axis_there_are_hoops_and_no_drain_walls(tmp_path):
    strips = [{"region": "fill", "strength": 30}, {"region": "fill", "strength": 20, "azimuth": 90}]
    drains = [{"region": "clay", "radius": 0.03, "spacing": 1}]
    tables = {"soil": TWO_SOILS, "strips": strips, "drains": drains}
    case = case_on(tmp_path / "own.geo", MIXED_PLANE, {"axisymmetric": True}, **tables)
    for keep in (True, False):
        result = tb.solve(tb.changed(case, {"mesh.keep": keep}))
        fields = tb.mesh(result).cell_fields
        assert fields["reinforcement_direction_2"].max(axis=0).tolist() == [0, 0, 1]
        assert not any("plane_strain" in key for key in (*fields, *result.results["drains"][0]))
        assert fields["permeability"][:, 4].max() == result.results["drains"][0]["equivalent_vertical_permeability"]
        assert result.results["regions"][0]["volume"] == pytest.approx(np.pi * 36 * 2)
    with pytest.raises(tb.InputError, match=r"model\.axisymmetric"):
        tb.bounds(result)
