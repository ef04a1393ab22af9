import numpy as np
import pytest
import shapely

import terrabound as tb


def solve(soil, strips=(), surcharge=0, width=2, **more):
    layers = [
        dict(zip(("unit_weight", "cohesion", "friction_angle", "thickness"), layer, strict=False)) for layer in soil
    ]
    return tb.solve(
        tb.FootingCase(footing={"width": width, "surcharge": surcharge}, soil=layers, strips=strips, **more)
    )


def pressure(*arguments, **options):
    return solve(*arguments, **options).results["bearing_pressure"]


@pytest.mark.parametrize("angle", [1e-6, 5, 20, 30, 45, 60])
def test_prandtl_reissner_and_the_strips_term(angle):
    friction = np.radians(angle)
    n_q = np.exp(np.pi * np.tan(friction)) * np.tan(np.pi / 4 + friction / 2) ** 2
    plain = 10 * (n_q - 1) / np.tan(friction) + 15 * n_q
    assert pressure([(0, 10, angle)], surcharge=15) == pytest.approx(plain, rel=1e-7)
    # Michalowski (2004), recalled.
    gain = 20 * (1 + np.sin(friction)) * np.exp((np.pi / 2 + friction) * np.tan(friction))
    assert pressure([(0, 10, angle)], [{"strength": 20}], 15) == pytest.approx(plain + gain, rel=1e-6)


@pytest.mark.parametrize("ratio", [0, 0.5, 1])
@pytest.mark.parametrize("inclination", [0, 90])
def test_reinforced_clay_is_exact(ratio, inclination):
    result = solve([(18, 20, 0)], [{"strength": 30, "compression_ratio": ratio, "inclination": inclination}], 10)
    assert result.results["bearing_pressure"] == pytest.approx((np.pi + 2) * 20 + 10 + (1 + ratio) * 30, rel=1e-9)
    assert result.document()["standing"]["bearing_pressure"] == "exact"
    assert not result.warnings


def test_anything_else_is_an_upper_bound():
    result = solve([(0, 20, 0)], [{"strength": 30, "inclination": 30}])
    assert result.document()["standing"]["bearing_pressure"] == "upper bound"
    assert "blocks" in result.mechanisms or "terrabound bounds" in result.warnings[0]
    assert solve([(18, 0, 30)]).document()["standing"]["bearing_pressure"] == "exact: to 0.2 %"
    # Martin (2005): the true N-gamma is 14.75.
    assert 14.75 < pressure([(1, 0, 30)]) < 2 * 14.75


def work_balance(result, mechanism):
    """The bearing pressure from the drawn field alone: finite differences, and the work of the weight itself."""
    case = result.case
    floors = np.cumsum([soil.thickness or np.inf for soil in case.soil])
    shapes = [shapely.Polygon(block.outline) for block in mechanism.blocks]

    def soil_at(points):
        table = np.array([(s.unit_weight, s.cohesion, np.radians(s.friction_angle)) for s in case.soil])
        return table[np.searchsorted(floors, -points[:, 1])].T

    def velocity(points):
        found = np.zeros_like(points)
        for block, shape in zip(mechanism.blocks, shapes, strict=True):
            inside = shapely.contains_xy(shape, *points.T)
            found[inside] = block.motion.at(points[inside])
        return found

    def dissipation(points, xx, yy, xy):
        _, cohesion, friction = soil_at(points)
        shear = np.hypot(xx - yy, 2 * xy)
        assert np.abs(xx + yy - np.sin(friction) * shear).sum() <= 3e-3 * shear.sum() + 1e-6  # the flow rule
        water = case.water.unit_weight * np.maximum(case.water.table[0][1] - points[:, 1], 0) if case.water else 0
        work = cohesion * np.cos(friction) * shear - water * (xx + yy)
        for strips in case.strips:
            cos, sin = np.cos(np.radians(strips.inclination)), np.sin(np.radians(strips.inclination))
            stretch = xx * cos**2 + yy * sin**2 + 2 * xy * sin * cos
            work += strips.strength * np.maximum(stretch, -strips.compression_ratio * stretch)
        return work

    total, shares = 0.0, (np.arange(200) + 0.5) / 200
    for block in mechanism.blocks:
        pole, rim = block.outline[0], block.outline[1:]
        first, second = rim[:-1] - pole, rim[1:] - pole
        chords = first[:, None] + shares[4::9, None] * (second - first)[:, None]
        points = (pole + shares[:, None, None, None] * chords).reshape(-1, 2)
        doubled = np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0])
        areas = (shares[:, None, None] * doubled[:, None] * np.ones(chords.shape[1]) / (200 * chords.shape[1])).ravel()
        by_x, by_y = (
            (block.motion.at(points + step) - block.motion.at(points - step)) / 2e-7 for step in 1e-7 * np.eye(2)
        )
        if not block.rigid:
            total += areas @ dissipation(points, by_x[:, 0], by_y[:, 1], (by_x[:, 1] + by_y[:, 0]) / 2)
        total += areas @ (soil_at(points)[0] * block.motion.at(points)[:, 1])
    for line in mechanism.slip_lines:
        steps = np.diff(line.points, axis=0)
        parts = np.where(np.linalg.norm(steps, axis=1) > 0.5, 400, 1)
        points = np.concatenate(
            [p + s * ((np.arange(n) + 0.5) / n)[:, None] for p, s, n in zip(line.points, steps, parts, strict=False)]
        )
        normals = np.repeat(steps[:, ::-1] * [-1, 1] / parts[:, None], parts, axis=0)
        jump = velocity(points + 1e-4 * normals) - velocity(points - 1e-4 * normals)
        mixed = (jump[:, 0] * normals[:, 1] + jump[:, 1] * normals[:, 0]) / 2
        total += dissipation(points, jump[:, 0] * normals[:, 0], jump[:, 1] * normals[:, 1], mixed).sum()
    x = np.arange(-60, 60, 0.002) + 0.001
    heave = velocity(np.column_stack([x, np.full_like(x, -1e-7)]))[:, 1] * 0.002
    beside = np.abs(x) > case.footing.width / 2
    return (total + case.footing.surcharge * heave[beside].sum()) / -heave[~beside].sum()


@pytest.mark.usefixtures("without_blocks")
@pytest.mark.parametrize(
    ("soil", "more", "name"),
    [
        ([(18, 5, 25)], {}, "prandtl"),
        ([(17, 30, 10, 0.8), (21, 8, 10)], {"water": {"table": [[0, -0.5], [1, -0.5]]}}, "prandtl"),
        ([(19, 0, 35, 1), (17, 12, 0)], {"water": {"table": [[0, -0.5], [1, -0.5]]}}, "spiral"),
    ],
)
def test_value_is_the_work_of_the_field_that_is_drawn(soil, more, name):
    strips = [{"strength": 15, "inclination": 25, "compression_ratio": 0.3}, {"strength": 5, "inclination": -70}]
    result = solve(soil, strips, 12, **more)
    mechanism = result.mechanisms[name]
    assert work_balance(result, mechanism) == pytest.approx(mechanism.values["bearing_pressure"], rel=3e-3)


def test_the_turning_block_is_fellenius_circle_in_clay():
    result = solve([(18, 1, 0, 0.7), (18, 1, 0)])
    assert result.mechanisms["spiral"].values["bearing_pressure"] == pytest.approx(5.5202, rel=1e-4)
    assert result.results["bearing_pressure"] == pytest.approx(np.pi + 2)


@pytest.mark.usefixtures("without_blocks")
def test_splitting_mirroring_and_scaling_change_nothing():
    def pressure(*arguments, **options):
        return solve(*arguments, **options).mechanisms["prandtl"].values["bearing_pressure"]

    strips = {"strength": 20, "inclination": 20}
    whole = pressure([(18, 5, 28)], [strips])
    assert pressure([(18, 5, 28, 1.3), (18, 5, 28)], [strips]) == pytest.approx(whole, rel=1e-6)
    assert pressure([(18, 5, 28)], [strips | {"inclination": -20}]) == pytest.approx(whole, rel=1e-6)
    assert pressure([(1.8, 5, 28)], [strips], width=20) == pytest.approx(whole, rel=1e-6)


def test_under_water_the_buoyant_weight_acts():
    flooded = pressure([(20, 0, 30)], water={"table": [[0, 3], [1, 3]], "unit_weight": 10})
    assert flooded == pytest.approx(pressure([(10, 0, 30)]) + 30)
    assert pressure([(20, 0, 30)], water={"pore_pressure_ratio": 0.5}) == pytest.approx(flooded - 30)


def test_on_sloping_layers_prandtl_gives_its_reason_and_the_turning_block_a_number():
    """The two clays are alike, so the block is Fellenius's circle, at 5.52 c."""
    soil = {"unit_weight": 18, "cohesion": 20, "friction_angle": 0}
    result = tb.solve(tb.FootingCase(footing={"width": 2}, soil=[soil, soil | {"top": [[-3, -1], [3, -2]]}]))
    assert result.mechanisms["spiral"].values["bearing_pressure"] == pytest.approx(5.5202 * 20, rel=1e-4)
    assert "level" in result.skipped["prandtl"]
    assert [region.name for region in tb.mesh(result).regions] == ["soil 1", "soil 2"]


def test_wide_spacing_is_warned_of():
    def warnings(spacing):
        return solve([(18, 20, 0)], [{"capacity": 12, "vertical_spacing": 0.2, "horizontal_spacing": spacing}]).warnings

    assert not warnings(0.4)
    assert "spacing" in warnings(0.8)[0]
