import csv
import json
import math
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import terrabound as tb
from command_line import quick_command

N_C = math.pi + 2
COHESION = "soil.0.cohesion"


def test_the_command_writes_three_files(clay_file, tmp_path):
    vary = ["--vary", f"{COHESION}=10:30:3", "--vary", "footing.width=1,2"]
    done = quick_command("chart", clay_file, *vary, "--y", "collapse_load", "-o", tmp_path / "v1.5.png", "--json")
    assert json.loads(done.stdout)["files"] == [str(tmp_path / f"v1.5.{suffix}") for suffix in ("png", "svg", "csv")]
    assert np.ptp(Image.open(tmp_path / "v1.5.png")) == 255
    assert ElementTree.parse(tmp_path / "v1.5.svg").getroot().tag.endswith("svg")
    rows = list(csv.DictReader((tmp_path / "v1.5.csv").read_text().splitlines()))
    assert [float(row["collapse_load"]) / N_C for row in rows] == pytest.approx([10, 20, 20, 40, 30, 60])


def test_the_command_does_not_overwrite_its_table(clay_file, tmp_path):
    (tmp_path / "cases.csv").write_text("cohesion\n1\n2\n")
    done = quick_command("chart", clay_file, "--table", "cases.csv", "-o", "cases", cwd=tmp_path)
    assert (done.returncode, (tmp_path / "cases.csv").read_text()) == (2, "cohesion\n1\n2\n")


def test_each_curve_has_its_own_values_and_label(clay):
    (axes,) = tb.chart(clay, {COHESION: [10, 20], "footing.surcharge": [0, 5]}).figure.axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("soil.0.cohesion (kPa)", "Bearing pressure (kPa)")
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["0 kPa", "5 kPa"]
    for line, surcharge in zip(axes.lines, (0, 5), strict=True):
        assert line.get_xydata() == pytest.approx(np.array([[c, c * N_C + surcharge] for c in (10, 20)]))


def test_a_result_across_puts_the_input_up(clay):
    (axes,) = tb.chart(clay, table=[{COHESION: 10}, {COHESION: 20}], x="bearing_pressure", log="x").figure.axes
    assert axes.lines[0].get_xydata() == pytest.approx(np.array([[10 * N_C, 10], [20 * N_C, 20]]))
    assert axes.get_xscale() == "log"


def test_a_point_that_fails_is_a_gap_and_a_warning(clay):
    drawn = tb.chart(clay, {COHESION: [10, -1, 20]})
    assert np.isnan(drawn.figure.axes[0].lines[0].get_ydata()).tolist() == [False, True, False]
    assert "1 of 3 points have no value" in drawn.warnings[0]
    with pytest.raises(tb.AnalysisError, match=r"No point has a value.*must be at least 0"):
        tb.chart(clay, {COHESION: [-1]})


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({COHESION: [1]}, {"y": "bearing_presure"}, "Did you mean"),
        ({"footing.base": ["rough"]}, {}, "cannot be an axis"),
        ({COHESION: [1], "footing.width": "1:2:25"}, {}, "25 curves"),
        ({COHESION: "1:2:20001"}, {}, "limit is 20,000"),
        ({COHESION: [1]}, {"log": "z"}, "--log"),
    ],
)
def test_bad_requests_are_refused_by_name(clay, vary, options, message):
    with pytest.raises(tb.InputError, match=message):
        tb.chart(clay, vary, **options)
