"""What the names in a case make of a geometry, and what is refused."""

import math

import numpy as np
import pytest
import shapely

import terrabound as tb
from drawings import CLAY, CUT, SLOPE, box, drawn, section_of
from terrabound.kinds.model.kind import KIND
from terrabound.kinds.model.solving import drawn_ground
from terrabound_meshes.cards.neutral import neutral_card

pytestmark = pytest.mark.usefixtures("without_blocks")

SAND = CLAY | {"name": "sand", "cohesion": 0, "friction_angle": 35}
HELD = [("base", CUT[2:4]), ("sides", CUT[1:3]), ("sides", CUT[3:5]), ("crest", CUT[4:]), ("face", [(0, 0), (0, 5)])]
EMBANKMENT = [(-20, -4), (20, -4), (20, 0), (12, 0), (4, 4), (-4, 4), (-12, 0), (-20, 0)]
NAILS = {"region": "nailed", "inclination": 15, "vertical_spacing": 1, "horizontal_spacing": 1.5, "bond": 30}
DRAINS = {"region": "improved", "radius": 0.05, "influence_radius": 0.75}
ONE = [("clay", CUT)]


@pytest.mark.parametrize(
    ("surfaces", "tables", "said"),
    [
        (ONE, {"soil": [CLAY | {"name": "cley"}]}, "soil.0.name.*Did you mean 'clay'.*surfaces are: 'clay'"),
        (ONE, {"model": {"fixed": ["bottom"]}}, "model.fixed.0 = 'bottom'.*'base', 'sides', 'crest', 'face'"),
        ([*ONE, ("fill", box(1, 5, 9, 6))], {}, r"missing for the region 'fill', near \(5, 5.5\)"),
        ([*ONE, ([], box(1, 5, 9, 6))], {}, "missing for the region surface 2"),
        ([*ONE, ("sand", box(1, 4, 9, 6))], {"soil": [CLAY, SAND]}, "'sand': overlaps 'clay' by 8 m2"),
        ([(["clay", "sand"], CUT)], {"soil": [CLAY, SAND]}, "'sand': overlaps 'clay'"),
        ([*ONE, ("clay", box(1, 1, 2, 2))], {}, "overlaps itself by 1 m2"),
        ([*ONE, ("clay", box(1, 6, 2, 7))], {}, "nothing to stand on"),
        (ONE, {"model": {"fixed": [], "rollers": "sides"}}, "nothing to stand on"),
        (ONE, {"model": {"rollers": "base"}}, "model.rollers: shares a line"),
        (ONE, {"model": {"fixed": []}}, "model.fixed: is missing"),
        (ONE, {"model": {"ignore": "clay"}}, "is in model.ignore too"),
        (ONE, {"model": {"fixed": ["base", "pile"]}}, "'pile': leaves the outline"),
        (ONE, {"surcharge": [{"pressure": 5, "curve": "face"}]}, "'face': is vertical"),
        (ONE, {"surcharge": [{"pressure": 5, "curve": "base"}]}, "'base': is held by a support"),
        (ONE, {"surcharge": [{"pressure": 5, "x": [40, 50]}]}, "surcharge.0: lies on no free ground"),
        (ONE, {"strips": [{"name": "grid", "strength": 9}]}, "strips.0.name = 'grid': is not a physical surface"),
        (ONE, {"soil": [CLAY | {"thickness": 2}]}, "soil.0.thickness: does not apply"),
        ([*ONE, ("nailed", box(2, 0, 5, 3))], {"nails": NAILS}, "nails.0: has no free face"),
        ([*ONE, ("improved", box(2, 0, 5, 3))], {"drains": DRAINS}, "soil.0.horizontal_permeability: is missing"),
        ([("clay", [(0, 0), (1, 1), (1, 0), (0, 1)])], {}, "surfaces.0.points: has no area, or crosses itself"),
        (
            ONE,
            {"soil": [CLAY | {"unit_weight": 8}], "water": {"table": [(0, 0), (1, 0)]}},
            "less than that of the water",
        ),
    ],
)
def test_refusals_name_the_key_and_the_group(surfaces, tables, said):
    with pytest.raises(tb.InputError, match=said):
        section_of(drawn(surfaces, [*HELD, ("pile", [(3, 5), (3, 0)])], **tables))


def test_all_missing_names_are_reported_together():
    with pytest.raises(tb.InputError) as refusal:
        section_of(drawn(ONE, HELD, {"fixed": ["floor", "walls"]}, soil=[SAND]))
    assert [fault.key for fault in refusal.value.faults] == ["soil.0.name", "model.fixed.0", "model.fixed.1"]


@pytest.mark.parametrize(
    ("surfaces", "tables", "said"),
    [
        ([("clay", 1000 * np.array(CUT))], {}, "millimetres"),
        (ONE, {"model": {"fixed": "base"}}, "is free, like a vertical cut"),
        (ONE, {"model": {"fixed": "sides"}}, "Nothing holds up"),
        ([("clay", box(0, 0, 5, 5)), ("clay", box(5.003, 0, 10, 5))], {}, "narrow gap"),
        (ONE, {"water": {"table": [(0, 2000), (1000, 2000)]}}, "water table is nowhere near"),
        (ONE, {"strips": {"capacity": 9, "vertical_spacing": 2, "horizontal_spacing": 1}}, "spacing of strips.0"),
    ],
)
def test_likely_slips_are_pointed_out(surfaces, tables, said):
    surfaces = [(name, np.asarray(points).tolist()) for name, points in surfaces]
    assert [warning for warning in drawn_ground(drawn(surfaces, **tables)).warnings if said in warning]
    assert drawn_ground(drawn(ONE)).warnings == ()


def test_loads_and_corners():
    loads = [
        {"pressure": 10, "curve": "crest"},
        {"pressure": 7, "offset": 1, "width": 2},
        {"pressure": 3, "x": [-2, 4]},
    ]
    case = drawn(ONE, HELD, {"fixed": "base", "rollers": "sides"}, surcharge=loads, mesh={"size": 1})
    model = tb.mesh(case)
    spans = {name: np.abs(np.diff(model.points[e[:, :2], 0])).sum() for name, e in model.boundaries.items()}
    parts = {part.name: part for part in model.section.boundaries}
    assert sum(load.pressure * spans[load.name] for load in model.section.loads) == pytest.approx(100 + 14 + 18)
    assert (parts["base"].support, parts["sides"].support, parts["face"].support) == ("fixed", "roller", "free")
    assert sorted(model.section.corners) == [(-2, 0), (0, 0), (1, 5), (3, 5), (4, 5)]


def test_a_face_on_a_firm_base_has_its_toe_there():
    assert section_of(drawn([("clay", box(0, 0, 10, 5))], model={"fixed": ["base", "right"]})).corners == ((0, 0),)


def test_an_earthquake_acts_out_of_the_slope():
    shaken = {"seismic": {"horizontal": 0.1}}
    assert section_of(drawn(ONE, **shaken)).seismic == -0.1
    assert section_of(drawn([("clay", [(-x, y) for x, y in CUT])], **shaken)).seismic == 0.1
    assert section_of(drawn([("clay", EMBANKMENT)], model={"facing": "right"}, **shaken)).seismic == 0.1
    with pytest.raises(tb.InputError, match=r"model\.facing: is missing"):
        section_of(drawn([("clay", EMBANKMENT)], **shaken))


def test_strips_fill_their_surface_alone():
    case = drawn([*ONE, ("grid", box(0, 0, 3, 5))], strips=[tb.Strips(name="grid", strength=40)], mesh={"size": 1})
    model = tb.mesh(case)
    assert model.cell_fields["reinforcement_strength"] @ model.areas() == pytest.approx(40 * 15)
    assert [region.name for region in model.regions] == ["clay", "clay + grid"]


def test_smeared_nails_carry_what_their_rows_do():
    zone = [(0, 0), (0, -3), (6, -3), (16, 10), (10, 10)]
    case = drawn([("clay", SLOPE), ("nailed", zone)], nails=NAILS | {"vertical_spacing": 0.05})
    section = section_of(case)
    (family,) = section.groups[0].smeared
    rows = sum(bar.length * bar.bond.values[0] for bar in section.bars)
    assert family.bond.values[0] * family.zone.area == pytest.approx(rows, rel=1e-4)
    assert family.direction == pytest.approx([math.cos(math.radians(15)), -math.sin(math.radians(15))])
    assert len(section.bars) == 200
    # No nail starts in the ground surface behind the crest, nor in the soil under the toe.
    assert not shapely.intersects_xy(family.zone, [15, 0.5], [9.9, -2]).any()
    assert "reaches" in drawn_ground(case).warnings[0]


def test_nails_can_be_meshed_as_lines():
    case = drawn([*ONE, ("nailed", box(0, -2, 4, 5))], nails=NAILS, mesh={"size": 1, "reinforcement": "lines"})
    model = tb.mesh(case)
    lengths = [np.linalg.norm(np.diff(model.points[e[:, :2]], axis=1), axis=2).sum() for e in model.lines.values()]
    assert lengths == pytest.approx([4 / math.cos(math.radians(15))] * 5)


def test_drains_give_their_surface_equivalent_permeabilities():
    soil = CLAY | {"horizontal_permeability": "2e-4 m/day", "vertical_permeability": "1e-4 m/day"}
    case = drawn([*ONE, ("improved", box(2, -3, 8, 5))], soil=[soil], drains=DRAINS, mesh={"size": 1})
    result = tb.solve(case)
    model = tb.mesh(result)
    # Barron's smear factor for n = 15; Chai's vertical permeability; Hird's for walls one cell diameter apart.
    smear = 225 / 224 * math.log(15) - (3 * 225 - 1) / (4 * 225)
    vertical, plane = 1e-4 + 2.5 * 8**2 * 2e-4 / (smear * 1.5**2), 2e-4 * 2 / (3 * smear)
    inside = shapely.contains_xy(shapely.box(2, -3, 8, 5), *model.centres().T)
    assert model.areas()[inside].sum() == pytest.approx(48)
    assert model.cell_fields["equivalent_vertical_permeability"] == pytest.approx(np.where(inside, vertical, 1e-4))
    assert model.cell_fields["plane_strain_permeability"] == pytest.approx(np.where(inside, plane, 2e-4))
    plain, improved = neutral_card(model)["materials"]
    assert (plain["name"], improved["name"]) == ("clay", "clay + drains")
    assert improved["equivalent_vertical_permeability"] == pytest.approx(vertical)
    assert 0 < abs(improved["equivalent_vertical_error"]) < 0.2
    assert result.document()["results"]["drains"][0]["smear_factor"] == pytest.approx(smear)
    assert "Drains" in [chapter.title for chapter in KIND.chapters(result)]
    assert tb.changed(case, {}) == case
