import csv
import json
import math
import re
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

import terrabound as tb
from collapse_decks import CLAY, DAWSON, NAILS, cards, footing, rows_of, run_solver, slope
from command_line import quick_command
from support import EXAMPLES
from terrabound_meshes.cards.collapse import read_collapse
from terrabound_meshes.cards.deck import header
from terrabound_meshes.cards.names import safe_names

pytestmark = pytest.mark.usefixtures("without_blocks")

COARSE = {"size": 1.5}
STRIPS = {"strength": 30, "compression_ratio": 1}
AWKWARD = ['a", b', "*STEP", "--> <x y='&'/>", "粘土", "9 ** #", "FOOTING"]


def text(path):
    """Return a file with its wrapped comments on one line."""
    return re.sub(r"\n(\*\*|#)? +", " ", path.read_text())


def nailed(**tables):
    return slope(6, 80, DAWSON, 0, nails=NAILS, **({"mesh": COARSE} | tables))


def test_the_command_writes_one_project_and_says_how_to_run_it(tmp_path):
    done = quick_command("export", EXAMPLES / "reinforced-footing.toml", "--to", "OGS", "--json", cwd=tmp_path)
    document = json.loads(done.stdout)
    assert document["command"] == "ogs model.prj"
    assert [path.name for path in (tmp_path / "reinforced-footing-ogs").glob("*.prj")] == ["model.prj"]
    assert all((tmp_path / file).is_file() for file in document["files"])
    refused = quick_command("export", EXAMPLES / "pile.toml", "--to", "ogs", "-o", "deck", cwd=tmp_path)
    assert refused.returncode == 2
    assert "no beam elements" in refused.stderr
    assert not (tmp_path / "deck").exists()


@pytest.mark.parametrize(
    ("case", "to", "mesh", "reason"),
    [
        (
            footing,
            "flac",
            None,
            "ogs, abaqus, calculix, plaxis, opensees, kratos, code_aster, json, vtu, msh, xdmf, med",
        ),
        (footing, "ogs", "cell", "It has: section"),
        (lambda: nailed(mesh=COARSE | {"reinforcement": "lines"}), "ogs", None, "mesh.reinforcement"),
        (lambda: slope(5, 90, CLAY, 0, strips=[STRIPS], safety={"reduce": "all"}), "calculix", None, "safety.reduce"),
        (lambda: tb.load(EXAMPLES / "consolidometer.toml"), "calculix", None, "no pore pressure"),
        (lambda: footing(mesh={"size": 1e-4, "growth": 0}), "abaqus", None, "mesh.size"),
        (lambda: footing(soil={"unit_weight": 0, "cohesion": 0, "friction_angle": 30}), "ogs", None, "no weight"),
    ],
)
def test_what_cannot_be_written_is_refused_with_the_reason(case, to, mesh, reason, tmp_path):
    with pytest.raises(tb.InputError, match=reason):
        tb.export(case(), to, tmp_path, mesh)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("to", ["ogs", "abaqus", "calculix", "plaxis"])
def test_a_card_starts_with_units_standing_and_inputs_and_warns_of_defaults(to, tmp_path):
    deck = tb.export(footing(STRIPS, mesh=COARSE), to, tmp_path)
    start = text(deck.main)[:3000]
    for expected in ("Units: kN, m, kPa", "Standing: Soil: exact", "strips.0.strength = 30", "default of 50000 kPa"):
        assert expected in start
    assert any("youngs_modulus" in warning for warning in deck.warnings)
    assert ("has not run" in start) == (to in ("abaqus", "plaxis"))
    soil = CLAY | {"youngs_modulus": 12345, "poissons_ratio": 0.4}
    given = tb.export(footing(soil=soil, mesh=COARSE), to, tmp_path)
    assert given.warnings == ()
    assert given.main.read_text().count("12345") == 2


@pytest.mark.parametrize("to", ["ogs", "abaqus", "calculix", "plaxis"])
def test_names_change_nothing_but_names(to, tmp_path):
    def skeleton(names):
        soils = [CLAY | {"name": name, "thickness": 0.5} for name in names[:-1]] + [CLAY | {"name": names[-1]}]
        case = tb.FootingCase(footing={"width": 2}, soil=soils, strips=[STRIPS | {"name": names[0]}], mesh=COARSE)
        main = tb.export(case, to, tmp_path).main
        if to == "ogs":
            return [element.tag for element in ElementTree.parse(main).iter()]
        if to == "plaxis":
            lines = [line for line in main.read_text().splitlines() if line[0] != "#"]
            return [re.sub(r'M_\w+|"Identification" "\w+"', "", line) for line in lines]
        return [(re.sub(r"=\w+", "", line), [len(row) for row in rows]) for line, rows in cards(main)]

    assert skeleton(AWKWARD) == skeleton(list("abcdef"))


def test_a_footing_on_bare_sand_is_warned_of(tmp_path):
    sand = {"unit_weight": 18, "cohesion": 0, "friction_angle": 30}
    for surcharge, warned in ((0, True), (10, False)):
        deck = tb.export(footing(soil=sand, footing={"width": 2, "surcharge": surcharge}, mesh=COARSE), "ogs", tmp_path)
        assert any("may stop short" in warning for warning in deck.warnings) == warned


def test_safe_names_stay_apart_and_headers_stay_in_their_comments():
    assert safe_names(["Clay", "clay", "clay 2", "é!", "", "1st"]) == [
        "Clay",
        "clay_2",
        "clay_2_2",
        "e",
        "unnamed",
        "n1st",
    ]
    lines = header(tb.mesh(footing(mesh=COARSE)), "a\n*STEP\u2028", ["x" * 500])
    assert all(line.isascii() and line.isprintable() and len(line) <= 110 for line in lines)


@pytest.mark.parametrize(
    ("mesh", "element", "locks"),
    [
        ({}, "CPE8R", ()),
        ({"order": 1}, "CPE3", ("abaqus", "calculix", "ogs")),
        ({"element": "quadrilateral"}, "CPE8R", ()),
        ({"element": "quadrilateral", "order": 1}, "CPE4", ("calculix",)),
    ],
)
def test_cells_are_plane_strain_and_those_that_lock_are_warned_of(mesh, element, locks, tmp_path):
    decks = {to: tb.export(footing(mesh=COARSE | mesh), to, tmp_path / to) for to in ("abaqus", "calculix", "ogs")}
    assert tuple(to for to, deck in decks.items() if any("lock" in line for line in deck.warnings)) == locks
    assert f"*ELEMENT, TYPE={element}, ELSET=SOIL_clay" in dict(cards(decks["abaqus"].main))


@pytest.mark.parametrize("to", ["abaqus", "calculix", "ogs"])
def test_linear_quadrilaterals_lock_with_friction_in_every_code(to, tmp_path):
    deck = tb.export(footing(soil=DAWSON, mesh=COARSE | {"element": "quadrilateral", "order": 1}), to, tmp_path)
    assert any("lock in soil that dilates" in line for line in deck.warnings)


def test_calculix_gets_friction_on_one_grid_of_temperatures_and_an_old_run_is_not_believed(tmp_path):
    case = slope(10, 45, DAWSON, mesh={"size": 3})
    deck = tb.export(case, "calculix", tmp_path)
    assert "2.21 or later" in deck.warnings[0]
    found = dict(cards(deck.main))
    assert [row[-1] for row in found["*ELASTIC"]] == [row[-1] for row in found["*MOHR COULOMB"]]
    if "MOHRCOULOMB" in run_solver(deck).stdout:  # it warns of the cards that it does not know
        with pytest.raises(tb.InputError, match="takes it for elastic"):
            tb.compare(case, tmp_path / "model.frd")
    else:
        assert read_collapse(tmp_path / "model.frd").value == pytest.approx(1, rel=0.1)


def test_only_a_symmetric_footing_is_halved_and_each_family_has_its_axes(tmp_path):
    def leftmost(*strips):
        return min(
            x for _, x, _ in rows_of(tb.export(footing(*strips, mesh=COARSE), "abaqus", tmp_path).main, "*NODE,")
        )

    assert leftmost(STRIPS) == 0
    assert leftmost(STRIPS, {"strength": 10, "inclination": 30}) < -3
    axes = np.array(rows_of(tmp_path / "model.inp", "*ORIENTATION"))
    assert axes == pytest.approx(np.array([[1, 0, 0, 0, 1, 0], [0.75**0.5, 0.5, 0, -0.5, 0.75**0.5, 0]]))
    assert rows_of(tmp_path / "model.inp", "*PLASTIC") == [[30, 0], [5, 0]]


def test_abaqus_reduces_mohr_coulomb_strength_with_the_temperature(tmp_path):
    deck = tb.export(slope(10, 45, DAWSON | {"tension_cutoff": 2}, mesh=COARSE), "abaqus", tmp_path)
    found = dict(cards(deck.main))
    friction, dilation, share = np.array(found["*MOHR COULOMB"], dtype=float).T
    assert np.tan(np.radians(friction)) == pytest.approx(share * math.tan(math.radians(20)))
    assert list(dilation) == list(friction)
    assert np.all(np.diff(share) > 0)
    cohesion, _, ends = np.array(found["*MOHR COULOMB HARDENING"], dtype=float).T
    assert cohesion == pytest.approx(12.38 * ends)
    assert ends == pytest.approx(share[[0, -1]])
    assert found["*TENSION CUTOFF"] == [["2.", "0."]]


def test_abaqus_trusses_yield_where_bond_and_bar_let_them(tmp_path):
    deck = tb.export(nailed(mesh={"size": 0.3, "reinforcement": "lines"}), "abaqus", tmp_path)
    tensions = 2 * np.array(rows_of(deck.main, "*PLASTIC"))[:, 0]
    assert tensions.max() == pytest.approx(60 / 1.5)
    assert tensions.min() < 15 * 1.0 / 1.5
    nodes = np.array(rows_of(deck.main, "*NODE,"))[:, 1:]
    ends = nodes[np.array(rows_of(deck.main, "*ELEMENT, TYPE=T2D3"), dtype=int)[:, 1:] - 1]
    assert ends[:, 1] == pytest.approx(ends[:, ::2].mean(axis=1))
    in_soil = 5 + 5 + 1 / math.sin(math.radians(15))  # the lowest nail runs into firm ground
    assert np.linalg.norm(ends[:, 2] - ends[:, 0], axis=1).sum() == pytest.approx(in_soil, rel=0.03)
    assert any("bond is approximated" in line for line in deck.standing)


def test_abaqus_has_the_drain_cell_ring_by_ring_and_the_section_with_its_error(tmp_path):
    case = tb.load(EXAMPLES / "consolidometer.toml")
    main, model = tb.export(case, "abaqus", tmp_path).main, tb.mesh(case)
    permeability = np.array(rows_of(main, "*PERMEABILITY, TYPE=ORTHOTROPIC, SPECIFIC=9.81"))
    numbers = [[int(row[0]) - 1 for row in rows] for line, rows in cards(main) if line.startswith("*ELEMENT")]
    for cells, (horizontal, vertical, hoop, _) in zip(numbers, permeability, strict=True):
        assert model.cell_fields["horizontal_permeability"][cells] / horizontal == pytest.approx(1)
        assert model.cell_fields["vertical_permeability"][cells] / vertical == pytest.approx(1)
        assert hoop == horizontal
    assert len(rows_of(main, "*ELEMENT, TYPE=CAX8P")) == len(model.cells)
    loaded = [(int(cell) - 1, int(face[1]) - 1) for cell, face, _ in dict(cards(main))["*DLOAD, AMPLITUDE=LOAD"]]
    ends = np.array([model.points[model.corners[cell, [face, (face + 1) % 4]]] for cell, face in loaded])
    assert not ends[..., 1].any()
    assert np.abs(np.diff(ends[..., 0])).sum() == pytest.approx(np.ptp(model.points[:, 0]))
    section = tb.export(case, "abaqus", tmp_path, "smeared")
    assert re.search(r"fit: largest error in the degree 0\.0\d+, on the \w+ side", section.standing[0])
    assert rows_of(section.main, "*ELEMENT, TYPE=CPE8P")
    assert len({node for row in rows_of(section.main, "*NSET, NSET=NODES_") for node in row}) == len(
        rows_of(section.main, "*NODE,")
    )
    assert "Abaqus has not run this deck" in tb.export(tb.load(EXAMPLES / "pile.toml"), "abaqus", tmp_path).standing


@pytest.mark.parametrize("to", ["vtu", "msh", "xdmf", "med"])
def test_a_mesh_reads_back_with_its_regions_and_their_names(to, tmp_path):
    case = nailed(surcharge=[{"pressure": 10}])
    model, mesh = tb.mesh(case), meshio.read(tb.export(case, to, tmp_path).main, {"msh": "gmsh"}.get(to))
    region = mesh.cell_data_dict["gmsh:physical" if to == "msh" else "region"]["triangle6"]
    assert region.dtype.kind == "i"
    with (tmp_path / "names.csv").open(encoding="utf-8") as file:
        names = {row["name"]: int(row["number"]) for row in csv.DictReader(file)}
    assert list(names) == [*(region.name for region in model.regions), *model.boundaries]
    for index, each in enumerate(model.regions):
        cells = mesh.cells_dict["triangle6"][region == names[each.name]]
        assert np.array_equal(mesh.points[cells, :2], model.points[model.cells[model.region == index]])
    loaded = len(model.boundaries["surcharge"])
    if to == "xdmf":
        assert (meshio.read(tmp_path / "facets.xdmf").cell_data["group"][0] == names["surcharge"]).sum() == loaded
    if to == "med":
        groups = [mesh.cell_tags[tag] for tag in mesh.cell_data_dict["cell_tags"]["line3"]]
        assert groups.count(["ground", "surcharge"]) == loaded
