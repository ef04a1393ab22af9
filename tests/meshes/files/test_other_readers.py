"""Our meshes as other programs read them."""

import csv

import medcoupling
import meshio
import numpy as np
import pytest

import terrabound as tb
from collapse_decks import DAWSON, slope
from support import EXAMPLES

pytestmark = pytest.mark.usefixtures("without_blocks")

LOADS = [{"pressure": 10}, {"pressure": 5, "offset": 1, "width": 2}]


@pytest.mark.parametrize(
    "options", [{"element": shape, "order": order} for shape in ("triangle", "quadrilateral") for order in (1, 2)]
)
def test_medcoupling_finds_areas_groups_and_fields(options, tmp_path):
    result = tb.solve(slope(5, 45, DAWSON, 2, surcharge=LOADS, mesh=options | {"size": 2}))
    path, model = str(tb.export(result, "med", tmp_path).main), tb.mesh(result)
    file = medcoupling.MEDFileUMesh(path)
    # It counts the area of a plane cell that runs anticlockwise as negative. Solvers want them anticlockwise.
    assert file[0].getMeasureField(False).getArray().toNumPyArray() == pytest.approx(-model.areas())
    assert file.getGroup(-1, "surcharge_2").getMeasureField(True).getArray().accumulate(0) == pytest.approx(2)
    assert file.getGroup(-1, "ground").getNumberOfCells() == len(model.boundaries["ground"])
    direction, region = (medcoupling.MEDFileField1TS(path, name) for name in ("reinforcement_direction", "region"))
    assert direction.getInfo() == ("X", "Y", "Z")
    assert region.getFieldAtLevel(medcoupling.ON_CELLS, 0).getArray().getValues() == list(model.region + 1)


def test_no_solid_is_inside_out_in_med(tmp_path):
    result = tb.solve(tb.load(EXAMPLES / "pile.toml"))
    solid = medcoupling.MEDFileUMesh(str(tb.export(result, "med", tmp_path, "solid").main))[0]
    assert solid.getMeshDimension() == 3
    assert solid.getMeasureField(False).getArray().getMinValueInArray() > 0


@pytest.mark.parametrize(
    ("to", "name", "field"), [("xdmf", "facets.xdmf", "group"), ("msh", "mesh.msh", "gmsh:physical")]
)
def test_each_facet_is_written_once_in_its_most_specific_group(to, name, field, tmp_path):
    deck = tb.export(slope(5, 45, DAWSON, 2, surcharge=LOADS, mesh={"size": 2}), to, tmp_path)
    mesh = meshio.read(tmp_path / name, {"msh": "gmsh"}.get(to))
    facets, tags = mesh.cells_dict["line3"], mesh.cell_data_dict[field]["line3"]
    assert len(np.unique(np.sort(facets), axis=0)) == len(facets)
    with (tmp_path / "names.csv").open(encoding="utf-8") as file:
        numbers = {row["name"]: int(row["number"]) for row in csv.DictReader(file)}
    spans = {name: mesh.points[facets[tags == number], 0] for name, number in numbers.items()}
    assert (spans["surcharge 2"].min(), spans["surcharge 2"].max()) == pytest.approx((6, 8))
    assert spans["ground"].max() == pytest.approx(5)
    assert [warning.split("'")[1] for warning in deck.warnings] == ["surcharge 1"]
    if to == "xdmf":
        assert meshio.read(deck.main).points.shape[1] == 2
        assert '<Grid Name="mesh"' in deck.main.read_text()
