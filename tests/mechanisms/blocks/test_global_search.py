"""What the blocks must find when features meet. Each is set against the bounds, which share no code with them."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

import terrabound as tb
from combined import combined_cases
from terrabound.kinds.slope.section import section_of
from terrabound_mechanisms.geometry.strata import Strata
from terrabound_mechanisms.methods.analysis import analyse
from terrabound_mechanisms.methods.blocks import search
from terrabound_mechanisms.methods.blocks.layout_optimisation import LayoutProgram
from terrabound_mechanisms.methods.blocks.node_forces import LinearSolverError


def soil(unit_weight, cohesion, friction_angle, **placement):
    return {"unit_weight": unit_weight, "cohesion": cohesion, "friction_angle": friction_angle, **placement}


def test_an_embedded_footing_beside_a_slope_has_an_answer():
    footing = {"width": 1.5, "depth": 0.6, "surcharge": 10, "slope": {"angle": 20, "height": 5, "distance": 3}}
    result = tb.solve(tb.FootingCase(footing=footing, soil=[soil(19, 3, 30)]))
    assert 571.5 < result.bearing_pressure < 1.03 * 580.8  # the bounds
    assert not result.warnings


def test_thin_strong_walls_topple_in_soft_clay():
    walls = [soil(17, 300, 0, polygon=[[x, 0], [x, -8], [x + 0.6, -8], [x + 0.6, 0]]) for x in np.arange(0.5, 11, 2)]
    soils = [soil(20, 5, 32, thickness=5), soil(16, 12, 0), *walls]
    result = tb.solve(tb.SlopeCase(slope={"height": 5, "angle": "2H:1V", "firm_depth": 8}, soil=soils))
    assert 0.963 < result.factor_of_safety < 1.08  # the bounds give 0.963 to 0.990, and sliding blocks 1.83
    assert "blocks_in_doubt" in [warning.code for warning in result.warnings]


def wall_with_sheets(length, strength):
    fill = soil(20.3, 0, 37.8, polygon=[[0, 0], [length, 0], [length + 1.5, 4.2], [1.5, 4.2]])
    return tb.SlopeCase(
        slope={"surface": [[0, 0], [1.5, 4.2], [2.5, 4.2], [7.5, 6.2]], "firm_depth": 3},
        soil=[soil(18.4, 3.9, 31.1, thickness=6.2), soil(18.8, 11.7, 31.1), fill],
        sheets={
            "heights": [0.3, 0.9, 1.5, 2.1, 2.7, 3.3, 3.9],
            "length": length,
            "strength": strength,
            "interface_friction": 25,
        },
        surcharge=[{"pressure": 17, "x": [9.2, 21.5]}],
    )


def test_a_wall_slides_on_its_lowest_sheet_and_shears_between_the_tails():
    result = tb.solve(wall_with_sheets(length=3.5, strength=34))
    assert 1.513 < result.factor_of_safety < 1.03 * 1.556  # the bounds; a slip through the foundation gives 1.65
    assert any("pull out several sheets" in warning for warning in result.warnings)


def test_blocks_that_break_the_sheets_of_a_wall_are_in_no_doubt():
    result = tb.solve(wall_with_sheets(length=7, strength=12))
    assert result.mechanisms["blocks"].values["row_limits"].count("strength") >= 4
    assert "blocks_in_doubt" not in [warning.code for warning in result.warnings]


def test_gravel_slides_on_the_grids_under_a_footing():
    gravel = soil(20.4, 0, 38.2, saturated_unit_weight=21.5, thickness=3.6)
    case = tb.FootingCase(
        footing={"width": 2.2, "depth": 1.5, "surcharge": 10},
        soil=[gravel, soil(16.6, 23.6, 0, cohesion_gradient=3)],
        sheets={"depths": [0.44, 0.88, 1.32], "length": 7, "strength": 43, "interface_friction": 28},
        water={"level": -1.8},
    )
    assert 519.1 < tb.solve(case).bearing_pressure < 1.04 * 529.4  # the bounds; without that sliding, 557


def test_the_crack_behind_a_line_load_is_not_hidden_by_those_that_open_together():
    soils = [
        soil(17.8, 5.6, 27.8, saturated_unit_weight=20, thickness=5),
        soil(17.1, 25.5, 0, cohesion_gradient=1.2, thickness=10),
        soil(21, 0, 37.5),
        soil(21, 0, 42, polygon=[[-1.5, 0], [-1, -1.5], [6.23, -1.5], [6.23, 2.28], [0, 0]]),
    ]
    bank = tb.SlopeCase(
        slope={"surface": [[0, 0], [10.38, 3.8], [13.88, 3.8], [25.79, 10]], "firm_depth": 6.8},
        soil=soils,
        water={"table": [[20.64, 6.9], [33.79, 7.2]]},
        surcharge=[{"pressure": 24, "x": [26.4, 32]}],
        line_load=[{"force": 105, "x": 28.6, "width": 1}],
        tension_crack={"depth": 1.1},
    )
    result = tb.solve(bank)
    assert result.mechanisms["blocks"].values["crack_x"] == pytest.approx(29.1)
    assert 1.134 < result.factor_of_safety < 1.214  # the lower bounds with that crack, and with one under the load


@pytest.mark.verify
def test_a_stiff_crust_bends_under_a_footing():
    case = tb.FootingCase(footing={"width": 2}, soil=[soil(18, 100, 0, thickness=2), soil(16, 15, 0)])
    assert 297.4 < tb.solve(case).bearing_pressure < 1.05 * 303.8  # the bounds; sliding blocks give 335


def test_a_zone_of_rockfill_slides_on_its_own():
    """Under water, an endless slope has F = tan φ (cos β - k sin β) / (sin β + k cos β), with k = kh γ / γ'."""
    rock = soil(21, 0, 42, polygon=[[-1.5, 0], [-1, -1.5], [5.72, -1.5], [5.72, 2.37], [0, 0]])
    slope = {"surface": [[0, 0], [9.53, 3.95], [13.93, 3.95], [23.93, 8.4]], "firm_depth": 7.5}
    case = tb.SlopeCase(slope=slope, soil=[soil(18, 60, 0), rock], water={"level": 4.3}, seismic={"horizontal": 0.06})
    angle, shaking = math.atan2(3.95, 9.53), 0.06 * 21 / (21 - 9.81)
    endless = math.tan(math.radians(42)) / math.tan(angle + math.atan(shaking))
    assert analyse(section_of(case), names=["face_spiral"]).value == pytest.approx(endless, rel=2e-3)


def test_rounding_does_not_take_a_speck_of_rockfill_under_deep_water_below_the_endless_slope():
    rock = soil(21, 0, 42, polygon=[[-1.5, 0], [-1, -1.5], [3.31, -1.5], [3.31, 1.23], [0, 0]])
    silt = soil(17.7, 9.7, 29.9, saturated_unit_weight=20, thickness=2.7)
    case = tb.SlopeCase(
        slope={"surface": [[0, 0], [5.52, 2.05], [9.42, 2.05], [14.67, 5.4]], "firm_depth": 8.5},
        soil=[silt, soil(18.3, 33.1, 0, cohesion_gradient=2.2, thickness=4.3), soil(21, 0, 36.5), rock],
        water={"table": [[11.74, 3.4], [22.67, 5.3]]},
        seismic={"horizontal": 0.15, "vertical": 0.04},
        tension_crack={"depth": 1.6, "water_depth": 1.6},
    )
    angle, shaking = math.atan2(2.05, 5.52), 0.15 * 21 / (1.04 * 21 - 9.81)
    endless = math.tan(math.radians(42)) / math.tan(angle + math.atan(shaking))
    found = analyse(section_of(case), names=["wedge", "spiral", "face_spiral", "deep_spiral"]).value
    assert (1 - 1e-5) * endless < found < 1.002 * endless


def rock_toe(corner):
    """A bank of clay, with rockfill at its toe whose upper corner is at y = `corner`. The surface there is at 1.347."""
    rock = soil(21, 0, 42, polygon=[[-1.5, 0], [-1, -1.5], [2.76, -1.5], [2.76, corner], [0, 0]])
    slope = {"surface": [[0, 0], [4.59, 2.24], [7.29, 2.24], [13.18, 5.6]], "firm_depth": 6.5}
    return section_of(tb.SlopeCase(slope=slope, soil=[soil(18, 38, 0), rock]))


def test_a_film_that_is_only_rounding_does_not_hold_a_zone_in_a_low_bank():
    endless = math.tan(math.radians(42)) * 4.59 / 2.24
    assert analyse(rock_toe(1.34), names=["face_spiral"]).value == pytest.approx(endless, rel=2e-3)


@pytest.mark.parametrize(
    ("corner", "codes"), [(1.36, []), (1.34, ["zone_raised_to_surface"]), (1.32, ["zone_under_a_film"]), (1.1, [])]
)
def test_a_film_of_clay_over_a_zone_is_named(corner, codes):
    assert [note.code for note in rock_toe(corner).notes] == codes


def test_a_mirror_and_a_shift_change_nothing():
    def blocks(side, right, up):
        def moved(*points):
            return [[side * x + right, y + up] for x, y in points]

        case = tb.SlopeCase(
            slope={"surface": moved((0, 0), (8.4, 6.7), (11.1, 6.7), (19.4, 11.2)), "firm_depth": 5},
            soil=[soil(19, 8, 33), soil(19, 15, 18, cohesion_gradient=1, top=moved((-10, 3), (40, 5)))],
            water={"table": moved((0, -0.9), (19, 6))},
            line_load=[{"force": 80, "x": side * 22 + right, "width": 1.5, "inclination": 10}],
            seismic={"horizontal": 0.1},
        )
        return analyse(section_of(case), names=["blocks"]).answers["blocks"]

    given, image = blocks(1, 0, 0), blocks(-1, 317.3, 41.7)
    assert image.value == pytest.approx(given.value, rel=1e-4)
    x, y = given.at_failure.values["upper_end"]
    assert image.at_failure.values["upper_end"] == pytest.approx([317.3 - x, y + 41.7], abs=0.01)


@pytest.mark.parametrize("name", ["benched cutting 0", "levee on clay 5"])
def test_rounding_leaves_no_slit_where_a_corner_of_one_layer_meets_the_side_of_another(name):
    assert not section_of(combined_cases()[name]).outline.interiors


def test_a_spike_of_no_thickness_does_not_take_the_place_of_the_soil_under_it():
    zone = shapely.box(0, 1, 1, 2)
    spiked = shapely.Polygon([(0, 0), (2, 0), (2, 2), (0, 2), (1, 2), (1, 1), (0, 1)])
    for shapes, place in (([zone, spiked], 0), ([spiked, zone], 1)):
        strata = Strata(shapes)
        assert strata.layers[strata.stratum_at(np.array([0.5]), np.array([1.5]))] == [place]


def test_a_thin_block_on_a_sand_face_is_no_weaker_than_the_endless_slope():
    """With five chords under a block 7 cm thick, the blocks gave 0.13 % less, which the bounds then contradicted."""
    case = tb.SlopeCase(
        slope={"height": 4.9, "angle": 28.6, "firm_depth": 6.7},
        soil=[soil(19.2, 0, 35.4, thickness=4.9), soil(16.4, 26.4, 0)],
        surcharge=[{"pressure": 12, "offset": 1.6, "width": 7.3}],
    )
    result, endless = tb.bounds(case), math.tan(math.radians(35.4)) / math.tan(math.radians(28.6))
    assert result.mechanisms["blocks"].values["factor_of_safety"] >= endless
    assert result.bounds.lower == pytest.approx(endless, rel=0.03)


def test_a_fan_passes_from_one_soil_into_the_next():
    soils = [soil(19.5, 2.8, 32.3, thickness=2.8), soil(19.1, 22.3, 24.5, cohesion_gradient=1.1)]
    footing = {"width": 3, "depth": 1.2, "surcharge": 5, "slope": {"angle": 25.5, "height": 4, "distance": 1.7}}
    result = tb.solve(tb.FootingCase(footing=footing, soil=soils, water={"level": -5}))
    assert 703 < result.bearing_pressure < 1.02 * 717.6  # the bounds; with one ray, the blocks give 740


def test_blocks_through_three_grids_are_doubted():
    soils = [soil(20, 0, 38.7, thickness=3.8), soil(17, 24.8, 0, cohesion_gradient=2.8)]
    grids = {"depths": [0.4, 0.8, 1.2], "length": 6.2, "strength": 60, "interface_friction": 28}
    result = tb.solve(tb.FootingCase(footing={"width": 2, "depth": 1.1}, soil=soils, sheets=grids))
    assert any("several grids" in warning for warning in result.warnings)


def test_blocks_that_slide_on_one_grid_are_doubted():
    case = tb.FootingCase(
        footing={"width": 1.3, "depth": 0.4, "eccentricity": 0.16, "inclination": 6},
        soil=[soil(20.8, 0, 35.8, saturated_unit_weight=21.5, thickness=2.8), soil(17.4, 33.7, 0)],
        sheets={"depths": [0.26], "length": 5.2, "strength": 38, "interface_friction": 28},
        water={"level": -0.6},
    )
    assert any("slide on a grid" in warning for warning in tb.solve(case).warnings)  # they are about 5 % too high


def test_a_failure_of_the_solver_in_a_later_layout_keeps_the_blocks_that_were_found(monkeypatch):
    first, calls = LayoutProgram.worst, []

    def failing_later(*arguments):
        calls.append(arguments)
        if len(calls) > 1:
            raise LinearSolverError("Unknown")
        return first(*arguments)

    section = section_of(combined_cases()["benched cutting 0"])
    whole = analyse(section, names=["blocks"]).value
    monkeypatch.setattr(LayoutProgram, "worst", failing_later)
    assert analyse(section, names=["blocks"]).value == pytest.approx(whole, rel=0.03)
    assert len(calls) > 1


def test_a_layout_keeps_its_value_where_the_solver_fails_to_sharpen_it(monkeypatch):
    values, refined = [], search.BlockSearch.refined

    def noted(self, layout, *given, **named):
        found = refined(self, layout, *given, **named)
        values.append((layout.demand.value, found.demand.value))
        return found

    monkeypatch.setattr(search.BlockSearch, "refined", noted)
    monkeypatch.setattr(search, "Refinement", lambda *_: SimpleNamespace(step=lambda _: False))
    analyse(section_of(combined_cases()["benched cutting 0"]), names=["blocks"])
    assert {before == after for before, after in values} == {True}


@pytest.mark.parametrize("front", [1, -1])
def test_a_weak_seam_that_takes_in_the_toe_fails_in_its_own_outcrop(front):
    soils = [soil(18.8, 31.4, 24, thickness=9.9), soil(19, 0.1, 12.8, thickness=0.5), soil(20.7, 49, 27)]
    surface = sorted([[0, 0], [front * 20.8, 10.1]])
    section = section_of(tb.SlopeCase(slope={"surface": surface, "firm_depth": 4.8}, soil=soils))
    assert 0.832 < analyse(section, names=["face_spiral"]).value < 1.01 * 0.844  # the bounds; the whole has 1.57


def test_the_fan_of_a_footing_passes_from_one_soil_into_another():
    # The bounds prove 467.4 to 473.3 kPa. With no nodes on the boundary, one block turns, at 515.
    beside = {"angle": 27.8, "height": 2.9, "distance": 0.9}
    case = tb.FootingCase(
        footing={"width": 1.7, "depth": 0.7, "surcharge": 5, "eccentricity": -0.05, "slope": beside},
        soil=[soil(19.8, 2.6, 33.3, thickness=2), soil(19.3, 12.4, 28.5, cohesion_gradient=1.8)],
        water={"level": -2.6},
    )
    assert 467.4 < tb.solve(case).bearing_pressure < 1.03 * 473.3


@pytest.mark.parametrize(("eccentricity", "is_in_doubt"), [(-0.36, True), (-0.2, False)])
def test_a_load_outside_the_middle_third_is_in_doubt(eccentricity, is_in_doubt):
    """Under the first the bounds prove 451 to 463 kPa, where the blocks give 496."""
    case = tb.FootingCase(
        footing={"width": 1.7, "depth": 0.5, "inclination": -2.3, "eccentricity": eccentricity},
        soil=[{"unit_weight": 19.8, "cohesion": 17.8, "friction_angle": 26}],
    )
    assert any("middle third" in warning for warning in tb.solve(case).warnings) == is_in_doubt
