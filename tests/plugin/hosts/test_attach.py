"""`attach` on the live model of a script."""

import numpy as np
import pytest

import terrabound as tb
from drawings import CLAY, CUT, drawn, script
from support import EXAMPLES
from terrabound_meshes.domains.session import in_gmsh


def _views(gmsh):
    return {gmsh.view.option.getString(tag, "Name"): tag for tag in gmsh.view.getTags()}


def _state(gmsh):
    model = gmsh.model
    options = [gmsh.option.getNumber(f"Mesh.{name}") for name in ("ElementOrder", "MeshSizeMax")]
    return model.list(), model.getEntities(), model.getPhysicalGroups(), model.mesh.getNodes()[1].tolist(), options


def _in_millimetres(gmsh, folder):
    (folder / "cut.geo").write_text(script([(1000 * x, 1000 * y) for x, y in CUT]))
    gmsh.merge(str(folder / "cut.geo"))
    gmsh.option.setNumber("Mesh.ElementOrder", 2)
    gmsh.model.mesh.generate(2)
    gmsh.view.add("mine")
    before, inputs = _state(gmsh), {"fixed": ["base", "sides"], "scale": "1 mm"}
    tb.attach(soil=[CLAY | {"cohesion": 5}], **inputs)
    count = len(gmsh.view.getTags())
    result = tb.attach(soil=[tb.Soil(**CLAY)], **inputs)
    assert (_state(gmsh), len(gmsh.view.getTags())) == (before, count)
    assert "mine" in _views(gmsh)
    drawn_x = np.reshape(gmsh.view.getListData(_views(gmsh)["Terrabound: Mechanism"])[2], (-1, 8))[:, :2]
    assert drawn_x.max() == pytest.approx(1000 * max(line.points[:, 0].max() for line in result.governing.slip_lines))
    with pytest.raises(tb.InputError, match="Its curves are: 'sides', 'base'"):
        tb.attach(soil=[CLAY], fixed=["floor"])
    return result


def test_the_model_is_solved_and_left_alone(tmp_path):
    result = in_gmsh(_in_millimetres, tmp_path)
    found, expected = (each.mechanisms["spiral"].values for each in (result, tb.solve(drawn([("clay", CUT)]))))
    assert found["factor_of_safety"] == pytest.approx(expected["factor_of_safety"], rel=1e-6)
    assert tb.solve(tb.changed(result.case, {})).results == result.results  # with the session closed


def _with_a_case_file(gmsh):
    with pytest.raises(tb.InputError, match="synchronize"):
        tb.attach(EXAMPLES / "embankment.toml")
    gmsh.merge(str(EXAMPLES / "embankment.geo"))
    with pytest.raises(tb.InputError, match='must be "model"'):
        tb.attach(EXAMPLES / "reinforced-footing.toml")
    result = tb.attach(EXAMPLES / "embankment.toml", bounds={"gap": 0.3})
    assert result.bounds.lower <= result.results["factor_of_safety"]
    assert "Terrabound: Dissipation" in _views(gmsh)
    assert len(gmsh.model.mesh.getNodes()[0]) == 0


def test_a_case_file_and_the_bounds():
    in_gmsh(_with_a_case_file)


def test_it_needs_a_session():
    with pytest.raises(tb.AnalysisError, match="no Gmsh session"):
        tb.attach(soil=[CLAY], fixed=["base"])
