"""The commands for PLAXIS, read back into the model that they describe. PLAXIS itself has not run them."""

import json
import re
import shlex

import numpy as np
import pytest
import shapely

import terrabound as tb
from collapse_decks import CLAY, DAWSON, NAILS, footing, slope
from support import EXAMPLES

pytestmark = pytest.mark.usefixtures("without_blocks")

COARSE = {"size": 1.5}


class Script:
    def __init__(self, case, folder):
        self.deck = tb.export(case, "plaxis", folder)
        self.lines = [line for line in self.deck.main.read_text().splitlines() if line[0] != "#"]
        made = re.findall(r'rename Materials\[-1\] "(\w+)"', "\n".join(self.lines))
        assert len(set(made)) == len(made)
        assert set(re.findall(r"\bM_\w+", " ".join(self.lines))) == set(made)

    def made(self, verb):
        """Return the points and the properties of each object that `verb` makes."""
        found = []
        for line in self.lines:
            if line.split()[0] == verb:
                words = shlex.split(re.sub(r"\(.*?\)", "", line))[1:]
                points = np.array([pair.split() for pair in re.findall(r"\((.*?)\)", line)], dtype=float)
                found.append((points, dict(zip(words[::2], words[1::2], strict=True))))
        return found

    def value(self, target):
        return next(shlex.split(line)[-1] for line in self.lines if line.startswith(f"set {target} "))


def test_a_nailed_slope_is_whole_and_characteristic(tmp_path):
    lens = CLAY | {"polygon": [[8, -1], [10, -1], [10, 1], [8, 1]]}
    tables = {
        "nails": {k: v for k, v in NAILS.items() if k != "bond"} | {"hole_diameter": 0.15, "bond_stress": 100},
        "surcharge": [{"pressure": 10, "end_pressure": 30, "x": [2, 8]}],
        "water": {"table": [[0, 0], [6, 2]]},
        "seismic": {"horizontal": 0.1},
        "mesh": COARSE,
    }
    case = tb.changed(slope(6, 60, DAWSON, 2, **tables), {"soil": [DAWSON, lens], "slope.mechanisms": ["wedge"]})
    script = Script(tb.changed(case, {"safety.factors": "DA3"}), tmp_path)
    assert re.search(r"characteristic.*DA3.*friction 1\.25", script.deck.warnings[0])
    (_, sand), (_, clay) = script.made("soilmat")
    assert (sand["cRef"], sand["phi"], clay["DrainageType"], clay["sURef"]) == ("12.38", "20", "Undrained C", "20")
    shapes = [shapely.Polygon(points) for points, _ in script.made("polygon")]
    assert sum(shape.area for shape in shapes) == pytest.approx(tb.mesh(case).section.outline.area)
    force = sum(
        np.linalg.norm(ends[1] - ends[0]) * (float(load["qy_start"]) + float(load["qy_end"])) / 2
        for ends, load in script.made("lineload")
    )
    assert force == pytest.approx(-20 * 6), "part of it lies on the face"
    assert [np.linalg.norm(ends[1] - ends[0]) for ends, _ in script.made("embeddedbeam")] == pytest.approx([5] * 3)
    nail = script.made("embeddedbeammat")[0][1]
    assert [float(nail[key]) for key in ("LSpacing", "Diameter", "TSkinEndMax")] == pytest.approx(
        [1.5, 0.15, 15 * np.pi]
    )
    assert script.value("M_nail_row_1.Np") == "60"
    assert [script.value(f"EmbeddedBeam_3.{key}") for key in ("Behaviour", "Connection")] == ["Rock bolt", "Hinged"]
    assert sum(np.ptp(ends[:, 1]) for ends, _ in script.made("plate")) == pytest.approx(6)
    assert script.made("waterlevel")[0][0][1:3].tolist() == [[0, 0], [6, 2]]
    assert script.value("PseudoStatic.AccelerationX") == "0.1", "the soil is thrown towards -x, out of the face"
    assert script.value("Phase_2.DeformCalcType") == "Safety"


def test_sheets_have_interfaces_and_each_kind_of_warning_comes_once(tmp_path):
    case = tb.load(EXAMPLES / "geosynthetic-wall.toml", {"mesh": COARSE})
    script, bars = Script(case, tmp_path), tb.mesh(case).section.bars
    assert len(script.made("geogrid")) == script.lines.count("posinterface Lines[-1]") == len(bars)
    assert np.tan(np.radians(float(script.made("soilmat")[-1][1]["phi"]))) == pytest.approx(bars[-1].interface.friction)
    assert len(script.deck.warnings) <= 6
    assert "has not run" in script.deck.standing[-1]


def test_an_anchor_is_a_tendon_and_a_grout_body(tmp_path):
    row = {"height": 3, "free_length": 4, "bond_length": 3, "bond": 40, "horizontal_spacing": 2, "strength": 100}
    script = Script(slope(6, 90, DAWSON, 0, anchors=[row], mesh=COARSE), tmp_path)
    assert [script.made(verb)[0][0].tolist() for verb in ("n2nanchor", "embeddedbeam")] == [
        [[0, 3], [4, 3]],
        [[4, 3], [7, 3]],
    ]
    assert script.made("embeddedbeammat")[0][1]["TSkinStartMax"] == "40"
    assert script.value("EmbeddedBeam_1.Behaviour") == "Grout body"
    assert script.made("anchormat")[0][1]["FMaxTens"] == "100"
    assert all(ends[:, 0].any() for ends, _ in script.made("linedispl")), "the face is not held"


def test_a_footing_takes_its_load_where_and_as_it_acts(tmp_path):
    shape = {"width": 2, "eccentricity": 0.2, "inclination": 10}
    result = tb.solve(footing(soil=CLAY | {"cohesion_gradient": 2}, footing=shape, mesh=COARSE))
    script = Script(result, tmp_path)
    assert script.made("pointload")[0][0].tolist() == [[0.2, 0]]
    across, up = (float(script.value(f"PointLoad_1_1.F{axis} Phase_3")) for axis in "xy")
    assert (across, up) == pytest.approx(3 * result.results["bearing_pressure"] * np.array([np.tan(np.pi / 18), -1]))
    assert [script.made("soilmat")[0][1][key] for key in ("sUInc", "verticalRef")] == ["2", "0"]


def test_strips_become_geogrids_of_the_same_strength(tmp_path):
    script = Script(footing({"strength": 30, "compression_ratio": 1}, mesh=COARSE), tmp_path)
    length = sum(np.ptp(ends[:, 0]) for ends, _ in script.made("geogrid"))
    area = shapely.Polygon(script.made("polygon")[0][0]).area
    assert length * float(script.made("geogridmat")[0][1]["Np1"]) == pytest.approx(30 * area)
    assert any(re.search(r"fit; largest error .*%, on the safe side", line) for line in script.deck.standing)


def test_what_plaxis_cannot_hold_is_said(tmp_path):
    deck = tb.export(slope(6, 45, DAWSON, 2, water={"pore_pressure_ratio": 0.2}, mesh=COARSE), "plaxis", tmp_path)
    assert [file.name for file in deck.files] == ["materials.txt"]
    assert "no pore_pressure_ratio" in deck.warnings[0]
    with pytest.raises(tb.InputError, match="cohesion_datum"):
        tb.export(slope(6, 45, CLAY | {"cohesion_gradient": 2}, 2, mesh=COARSE), "plaxis", tmp_path)


def test_drains_become_a_permeability(tmp_path):
    case = tb.load(EXAMPLES / "consolidometer.toml")
    written = re.findall(r'"PermVertical" (\S+)', tb.export(case, "plaxis", tmp_path).main.read_text())
    assert float(written[0]) == pytest.approx(tb.mesh(case).regions[0].properties["equivalent_vertical_permeability"])


def test_a_bond_that_steps_with_the_soil_keeps_its_steps_and_its_force(tmp_path):
    nails = {"length": 6, "inclination": 30, "heights": [5], "horizontal_spacing": 1.5, "head_strength": 0}
    nails |= {"hole_diameter": 0.1, "bond_stress": [50, 300]}
    soils = [DAWSON | {"name": "upper", "thickness": 3}, DAWSON | {"name": "lower", "cohesion": 20}]
    shape = {"height": 6, "angle": 90, "firm_depth": 2, "mechanisms": ["wedge"]}
    script = Script(tb.SlopeCase(slope=shape, soil=soils, nails=nails, mesh=COARSE), tmp_path)
    table = json.loads(script.made("embeddedbeammat")[0][1]["MultiLinearAxialSkinResistance"])
    distances, bonds = np.reshape(table, (-1, 2)).T
    assert distances == pytest.approx([0, 4, 4, 6], abs=1e-3)
    assert (np.diff(distances) > 0).all()
    assert np.diff(distances) @ (bonds[1:] + bonds[:-1]) / 2 == pytest.approx(0.1 * np.pi * (4 * 50 + 2 * 300))
    assert script.value("EmbeddedBeam_1.Connection") == "Free"


def test_each_family_of_nails_in_a_drawing_has_its_own_hole(tmp_path):
    ground = {"names": "soil", "points": [[-6, -2], [12, -2], [12, 5], [0, 5], [0, 0], [-6, 0]]}
    nails = [
        {"ends": [[0, y], [5, y - 1]], "horizontal_spacing": 1, "bond_stress": 100, "hole_diameter": hole}
        for y, hole in ((2, 0.12), (4, 0.2))
    ]
    model = {"surfaces": [ground], "fixed": ["base", "sides"]}
    script = Script(tb.ModelCase(model=model, soil=DAWSON | {"name": "soil"}, nails=nails, mesh=COARSE), tmp_path)
    assert sorted(nail["Diameter"] for _, nail in script.made("embeddedbeammat")) == ["0.12", "0.2"]


def test_the_ground_under_an_embankment_has_its_weight_and_its_strength(tmp_path):
    case = tb.load(EXAMPLES / "staged-embankment.toml").document()
    silt = {"name": "silt", "thickness": 2, "unit_weight": 18, "saturated_unit_weight": 19, "cohesion": 3}
    silt |= {
        "friction_angle": 28,
        "compressibility": 2e-4,
        "vertical_permeability": "0.001 m/day",
        "horizontal_permeability": "0.001 m/day",
    }
    changes = {"soil": [silt, *case["soil"]], "stages": case["stages"][:1]}
    deck = tb.export(
        tb.changed(tb.load(EXAMPLES / "staged-embankment.toml"), changes), "plaxis", tmp_path, "consolidation"
    )
    lines = [shlex.split(line)[1:] for line in deck.main.read_text().splitlines() if line.startswith("soilmat")]
    soils = {words[1]: dict(zip(words[::2], words[1::2], strict=True)) for words in lines}
    assert {soil["SoilModel"] for name, soil in soils.items() if not name.endswith("_soft")} == {"Mohr-Coulomb"}
    for name, wanted in {
        "soft_clay": {
            "DrainageType": "Undrained B",
            "gammaSat": "16",
            "sURef": "10",
            "sUInc": "1.5",
            "verticalRef": "-2",
        },
        "silt": {"DrainageType": "Undrained A", "gammaUnsat": "18", "gammaSat": "19", "phi": "28", "psi": "0"},
        "fill": {"DrainageType": "Drained", "gammaUnsat": "20", "cRef": "2", "phi": "32"},
    }.items():
        assert {key: soils[name][key] for key in wanted} == wanted
    assert any("strength_gain of 'soft clay' is left out" in warning for warning in deck.warnings)


def test_a_step_of_the_water_table_on_a_face_is_just_inside_the_ground(tmp_path):
    water = {"table": [[-5, 0], [0, 0], [0, 4], [9, 4]]}
    script = Script(slope(6, 90, DAWSON, 2, water=water, mesh=COARSE), tmp_path)
    assert script.made("waterlevel")[0][0][1:3].tolist() == [[0.006, 0], [0.006, 4]]
