import json
import pickle
import re
import subprocess
import sys

import jsonschema
import pytest
import tomlkit

import terrabound as tb
from support import EXAMPLES, ROOT, example_cases, long_if
from terrabound.jobs.schema import case_schema

CASES = sorted(EXAMPLES.glob("*.toml"))


@pytest.mark.parametrize("path", example_cases())
def test_each_case_runs_and_its_result_runs_again(path, tmp_path):
    tb.run(tb.load(path), tmp_path, bounds=False)
    assert {"mesh.msh", "mesh.vtu", "materials.json", "overlay.png", "report.html"} <= {
        file.name for file in tmp_path.iterdir()
    }
    saved = json.loads((tmp_path / "result.json").read_text())
    solved = tb.solve(tb.load(tmp_path / "result.json"))
    again = solved.document()
    assert (again["case"], again["results"]) == (saved["case"], saved["results"])
    assert pickle.loads(pickle.dumps(solved)).document() == again  # as when it comes back from another process


def test_make_example_shows_a_design_that_passes():
    (path,) = re.findall(r"terrabound run (\S+)", (ROOT / "Makefile").read_text(encoding="utf-8"))
    result = tb.bounds(tb.load(ROOT / path))
    assert (result.verdict.status, result.warnings) == ("pass", ())


LONG = ("drain_spacing", "nail_design_charts", "nail_mechanisms", "sheet-study", "wall_reliability")


@pytest.mark.parametrize("path", [long_if(x.stem in LONG, x, id=x.stem) for x in sorted(EXAMPLES.glob("*.py"))])
def test_each_script_runs(path, tmp_path):
    done = subprocess.run([sys.executable, path], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert done.stdout or list(tmp_path.iterdir())


def test_the_schema_accepts_the_examples_and_rejects_mistakes():
    schema = case_schema()
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for path in CASES:
        validator.validate(tomlkit.parse(path.read_text(encoding="utf-8")).unwrap())
        validator.validate(tb.load(path).document())
    good = tb.load(EXAMPLES / "reinforced-footing.toml").document()
    for mistake in ({"widht": 2}, {"width": -2}, {"width": 2, "base": "slick"}):
        assert not validator.is_valid(good | {"footing": mistake})
