"""Each format gives the ground that was drawn, and only a .geo file is ever run."""

import json
import math
import unicodedata

import ezdxf
import numpy as np
import pytest
import shapely

import terrabound as tb
from command_line import quick_command
from drawings import CLAY, CUT, box, from_file, script, section_of
from support import EXAMPLES
from terrabound.kinds.model.solving import drawn_ground
from terrabound_meshes.domains.session import in_gmsh
from terrabound_meshes.files.msh import write_msh

MESHES = {"1": (1, 0, 1), "2.2": (2.2, 0, 2), "2.2-binary": (2.2, 1, 1), "4.0": (4, 0, 1), "4.1-binary": (4.1, 1, 2)}


def _save_all(gmsh, folder):
    (folder / "cut.geo").write_text(script(kernel="OpenCASCADE") + 'Physical Surface("all") = {1};\n')
    gmsh.merge(str(folder / "cut.geo"))
    for name in ("cut.step", "cut.brep"):
        gmsh.write(str(folder / name))
    gmsh.model.mesh.generate(2)
    for name, (version, binary, order) in MESHES.items():
        gmsh.model.mesh.setOrder(order)
        gmsh.option.setNumber("Mesh.MshFileVersion", version)
        gmsh.option.setNumber("Mesh.Binary", binary)
        gmsh.write(str(folder / f"{name}.msh"))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    in_gmsh(_save_all, folder)
    return folder


def assert_is_the_cut(section, shift=(0, 0)):
    expected = shapely.Polygon(np.add(CUT, shift))
    assert shapely.hausdorff_distance(section.outline, expected) < 1e-6
    assert shapely.get_num_coordinates(section.outline) == 7
    assert sum(part.line.length for part in section.boundaries if part.support == "fixed") == pytest.approx(27)
    assert np.array(section.corners) == pytest.approx(np.array([shift]), abs=1e-6)
    assert section.size == pytest.approx(5)


@pytest.mark.parametrize("name", ["2.2.msh", "2.2-binary.msh", "4.0.msh", "4.1-binary.msh", "cut.step", "cut.brep"])
def test_each_format_gives_the_cut(saved, name):
    assert_is_the_cut(section_of(from_file(saved / name)))


def test_groups_without_names_go_by_number(saved):
    assert_is_the_cut(
        section_of(from_file(saved / "1.msh", {"fixed": [2, 3], "ignore": []}, soil=[CLAY | {"name": 1}]))
    )


def test_our_own_mesh_is_a_geometry(saved, tmp_path):
    write_msh(tb.mesh(from_file(saved / "cut.brep", mesh={"element": "quadrilateral", "size": 1})), tmp_path / "m.msh")
    assert_is_the_cut(section_of(from_file(tmp_path / "m.msh")))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_clockwise_millimetres_far_away_with_accents(tmp_path, encoding):
    shift = (612_345.678, 5_432_109.876)
    points = [(1000 * (x + shift[0]), 1000 * (y + shift[1])) for x, y in CUT]
    text = script(points, "Argile à blocs").replace("{1:6}", "{-6:-1}")
    (tmp_path / "coupe é.geo").write_text(text, encoding=encoding, newline="\r\n")
    soil = CLAY | {"name": unicodedata.normalize("NFD", "argile À blocs")}
    case = from_file(tmp_path / "coupe é.geo", {"scale": "mm"}, soil=[soil], mesh={"size": 1})
    assert_is_the_cut(section_of(case), shift)
    if encoding == "cp1252":
        areas = tb.mesh(case).areas()
        assert areas.min() > 0
        assert areas.sum() == pytest.approx(102.5)


def test_a_script_in_x_and_z(tmp_path):
    (tmp_path / "cut.geo").write_text(script() + "Rotate {{1, 0, 0}, {0, 0, 0}, Pi/2} {Surface{1};}\n")
    assert_is_the_cut(section_of(from_file(tmp_path / "cut.geo")))


def test_an_arc_typed_to_the_centimetre_and_a_hole_that_touches_the_outline(tmp_path):
    (tmp_path / "arc.geo").write_text(
        "Point(1) = {0, 0, 0}; Point(2) = {10, 0, 0}; Point(3) = {7.07, 7.07, 0}; Point(4) = {6, 1, 0};\n"
        "Point(5) = {6, 2, 0}; Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {3, 1}; Curve Loop(1) = {1:3};\n"
        "Line(4) = {2, 4}; Line(5) = {4, 5}; Line(6) = {5, 2}; Curve Loop(2) = {4:6}; Plane Surface(1) = {1, 2};\n"
    )
    section = section_of(from_file(tmp_path / "arc.geo", {"fixed": "base"}))
    assert section.outline.area == pytest.approx(100 * math.pi / 8 - 2, rel=3e-3)


def test_a_round_tunnel_becomes_chords(tmp_path):
    (tmp_path / "hole.geo").write_text("Disk(2) = {0, -5, 0, 2};\n")
    (tmp_path / "tunnel.geo").write_text(
        'SetFactory("OpenCASCADE"); Rectangle(1) = {-10, -12, 0, 20, 12};\nInclude "hole.geo";\n'
        "BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};\n"
    )
    result = tb.solve(from_file(tmp_path / "tunnel.geo"))
    section = result.analyses[0].section
    assert 240 - section.outline.area == pytest.approx(4 * math.pi, rel=3e-3)
    assert section.corners == ()
    assert any("chords" in note for note in result.notes)
    assert "hole" in result.skipped["spiral"]


def drawing(path, polylines, lines=(), units=6):
    document = ezdxf.new(units=units)
    for layer, points in polylines:
        document.modelspace().add_lwpolyline(points, format="xyb", close=True, dxfattribs={"layer": layer})
    for layer, points in lines:
        document.modelspace().add_lwpolyline(points, dxfattribs={"layer": layer})
    document.modelspace().add_text("Section A-A")
    document.saveas(path)
    return path


def test_dxf_layers_name_regions_and_curves(tmp_path):
    lines = [("Base", CUT[2:4]), ("sides", CUT[1:3]), ("sides", CUT[3:5]), ("dimensions", [(0, 7), (10, 7)])]
    path = drawing(tmp_path / "cut.dxf", [("CLAY", CUT[::-1]), ("frame", box(-9, -9, 20, 20))], lines, units=4)
    with pytest.raises(tb.InputError, match=r"missing for the region 'frame'.*model\.ignore"):
        section_of(from_file(path))
    ground = drawn_ground(from_file(path, {"ignore": "frame"}))
    assert_is_the_cut(ground.section)
    assert "its unit is 0.001 m" in ground.warnings[0]


def test_two_dxf_regions_share_an_arc(tmp_path):
    upper, lower = [(0, 0, 0.5), (10, 0), (10, 3), (0, 3)], [(10, 0, -0.5), (0, 0), (0, -6), (10, -6)]
    path = drawing(tmp_path / "arc.dxf", [("clay", upper), ("marl", lower)])
    section = section_of(from_file(path, soil=[CLAY, CLAY | {"name": "marl"}]))
    angle = 4 * math.atan(0.5)
    assert section.outline.length == pytest.approx(38)
    assert section.layers[0].polygon.area == pytest.approx(30 + 6.25**2 * (angle - math.sin(angle)) / 2, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (script() + "Rotate {{1, 0, 0}, {0, 0, 0}, Pi/4} {Surface{1};}\n", "is 3D: in its surfaces"),
        (script() + "Line(9) = {1, 2;\n", "cannot be read by Gmsh.*syntax error"),
        (script() + "Exit;\n", "Remove any Exit"),
        (script([*CUT[:3], CUT[4], CUT[3], CUT[5]]), "'clay', whose outline is open or crosses itself"),
        ("Point(1) = {0, 0, 0};\n", "has no surfaces"),
    ],
    ids=["tilted", "syntax", "exit", "crossed", "empty"],
)
def test_a_bad_script_is_refused(tmp_path, text, said):
    (tmp_path / "bad.geo").write_text(text)
    with pytest.raises(tb.InputError, match=f"model.geometry.*{said}"):
        tb.solve(from_file(tmp_path / "bad.geo"))


def test_a_mesh_that_is_cut_short_is_refused(saved, tmp_path):
    whole = (saved / "4.1-binary.msh").read_bytes()
    (tmp_path / "half.msh").write_bytes(whole[: len(whole) // 2])
    with pytest.raises(tb.InputError, match=r"model\.geometry"):
        tb.solve(from_file(tmp_path / "half.msh"))


def marking(folder):
    return f'Printf("ran") > "{(folder / "marker").as_posix()}";\n'


def test_a_script_is_run(tmp_path):
    """This shows that the tests below would see a script that ran."""
    (tmp_path / "ground.geo").write_text(marking(tmp_path) + script())
    section_of(from_file(tmp_path / "ground.geo"))
    assert (tmp_path / "marker").exists()


@pytest.mark.parametrize(
    ("name", "start"),
    [
        *[(f"ground.{ending}", "") for ending in ("msh", "MSH", "step", "stp", "brep", "dxf", "geo.msh")],
        ("ground.msh", "\n$MeshFormat\n"),
        ("ground.msh", "$Comments\n"),
        ("ground.step", "ISO-10303-21;\n"),
        ("ground.brep", "DBRep_DrawableShape;\n"),
    ],
)
def test_a_script_under_another_name_is_not_run(tmp_path, name, start):
    (tmp_path / name).write_text(start + marking(tmp_path) + script())
    with pytest.raises(tb.InputError, match=r"model\.geometry"):
        section_of(from_file(tmp_path / name))
    assert not (tmp_path / "marker").exists()


def test_a_link_to_a_script_is_not_run(tmp_path):
    (tmp_path / "script.geo").write_text(marking(tmp_path) + script())
    (tmp_path / "ground.msh").symlink_to(tmp_path / "script.geo")
    with pytest.raises(tb.InputError, match=r"is not a \.msh file"):
        section_of(tb.changed(from_file(tmp_path / "ground.msh"), {}))
    assert not (tmp_path / "marker").exists()


@pytest.mark.parametrize("name", ["2.2.msh", "cut.step"])
def test_the_options_beside_a_file_are_not_run(saved, tmp_path, name):
    (tmp_path / name).write_bytes((saved / name).read_bytes())
    (tmp_path / f"{name}.opt").write_text(marking(tmp_path))
    assert_is_the_cut(section_of(from_file(tmp_path / name)))
    assert not (tmp_path / "marker").exists()


def test_a_missing_file_and_an_unknown_ending_are_refused(tmp_path):
    with pytest.raises(tb.InputError, match=r"nowhere\.geo, which is not a file"):
        tb.solve(from_file(tmp_path / "nowhere.geo"))
    with pytest.raises(tb.InputError, match=r"model\.geometry = 'ground\.txt': must name a \.geo"):
        tb.load(EXAMPLES / "embankment.toml", {"model.geometry": "ground.txt"})


def test_a_file_that_changes_is_read_again(tmp_path):
    path = drawing(tmp_path / "ground.dxf", [("clay", CUT)])
    assert section_of(from_file(path)).outline.area == pytest.approx(102.5)
    drawing(path, [("clay", box(0, 0, 3, 2))])
    assert section_of(from_file(path)).outline.area == pytest.approx(6)


def test_the_result_runs_again_from_another_folder(tmp_path):
    done = quick_command("solve", "embankment.toml", "--json", cwd=EXAMPLES)
    (tmp_path / "result.json").write_text(done.stdout)
    assert tb.solve(tb.load(tmp_path / "result.json")).document() == json.loads(done.stdout)
